"""The tutorial, followed in a browser, leads to a public record."""

import re

import pytest
from playwright.sync_api import expect

from docs.manual import ROOT
from harness.browsing import field, press

pytestmark = pytest.mark.slow


class Reader:
    """Uses a page's links, fields and buttons, and notes their names."""

    def __init__(self, page, used):
        self.page, self._used = page, used

    def follow(self, name):
        self._used.add(name)
        with self.page.expect_navigation():
            self.page.get_by_role("link", name=name, exact=True).first.click()

    def take_step(self, name):
        self.page.get_by_role("banner").get_by_role("link").first.click()
        self.follow(name)

    def field(self, name):
        self._used.add(name)
        return self.page.get_by_label(name) if name == "Select all" else field(self.page, name)

    def pick(self, name, typed, option):
        self.field(name).fill(typed)
        self.page.get_by_role("listbox").get_by_role("option", name=re.compile(option)).first.click()

    def press(self, name):
        self._used.add(name)
        press(self.page, name)


def test_its_steps_publish_a_microscope_and_it_names_just_what_the_pages_have(start, open_page):
    site, used = start(), set()
    owner = Reader(open_page(site, "/", "admin"), used)
    owner.take_step("Load an ontology")
    owner.field("Files").set_input_files(ROOT / "ontology/demo.ttl")
    owner.press("Load")
    expect(owner.page.get_by_role("status")).to_contain_text("Loaded 1 file", timeout=30_000)
    owner.follow("Ontology")
    owner.take_step("Set a name and a logo")
    owner.field("Site name").fill("Imaging resources")
    owner.press("Save")
    owner.take_step("Add a workspace")
    owner.field("Name").fill("Imaging core")
    owner.field("Anyone may read its releases").check()
    owner.press("Save")
    owner.take_step("Add an editor")
    owner.field("User name").fill("ana")
    owner.field("Password").fill("ana-secret")
    owner.field("Role in Imaging core").select_option("editor")
    owner.press("Save")

    editor = Reader(open_page(site, "/", "ana"), used)
    editor.follow("New")
    editor.pick("Or search for a more exact one", "micro", "^Microscope")
    editor.press("Continue")
    editor.field("Name").fill("Upright confocal")
    editor.pick("Technique", "conf", "^Confocal microscopy")
    with editor.page.expect_navigation():
        editor.pick("Held by", "Optics lab", "as a new laboratory")
    editor.press("Save")
    microscope = editor.page.url.partition("?")[0]
    editor.press("Submit")
    editor.follow("Optics lab")
    editor.press("Submit")
    assert site.anonymous.found("confocal") == []

    owner.follow("Queue")
    owner.field("Select all").check()
    owner.press("Release selected")
    owner.press("Log out")
    assert site.anonymous.found("equipment optics") == [microscope]
    assert set(re.findall(r"\*\*(.+?)\*\*", (ROOT / "docs/tutorial.md").read_text())) == used

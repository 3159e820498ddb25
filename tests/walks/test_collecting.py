"""On the demo, a curator does in the browser what the API does to a resource."""

import pytest
from playwright.sync_api import expect

from harness import ok
from harness.browsing import PHONE, barriers, field, press

pytestmark = pytest.mark.slow

STREAMS, ENDOSOMES = "Three streams of neural crest cells", "Early endosomes round a nucleus"


@pytest.fixture
def site(start):
    return start("--demo")


@pytest.fixture
def page(site, open_page):
    """At the width of a phone, which all these pages must fit."""
    return open_page(site, "/ui/new", "curator", "demo", viewport=PHONE)


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("main").get_by_role("link", name=name, exact=True).first.click()


def pick(page, label, typed, name):
    field(page, label).fill(typed)
    page.get_by_role("listbox").get_by_role("option", name=name).first.click()


def assert_usable(page):
    assert barriers(page) == {}
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


def test_an_ordered_collection_is_built_with_a_table_of_contents_and_taken_back_to_an_earlier_version(site, page):
    field(page, "Type").select_option(label="Collection")
    field(page, "Content model").select_option(label="Collection")
    press(page, "Continue")
    field(page, "Title").fill("Summer school")
    press(page, "Save")
    collection = page.url.partition("?")[0]
    follow(page, "Members")
    rows = page.locator(".rows > li")
    for typed, name in (("three str", STREAMS), ("early endo", ENDOSOMES), ("spectral", "Spectral cell sorter")):
        pick(page, "Resource", typed, name)
        press(page, "Add member")
    expect(page.get_by_role("alert")).to_contain_text("“Spectral cell sorter” cannot be a member")
    assert_usable(page)
    press(page, f"Move {ENDOSOMES} up")
    expect(rows).to_contain_text([ENDOSOMES, STREAMS])

    follow(page, "Table of contents")
    assert_usable(page)
    press(page, "Make it")
    field(page, "Label").fill("In embryos")
    press(page, "Add entry")
    press(page, "Move In embryos up")
    press(page, f"Put {STREAMS} under the entry above")
    expect(rows).to_contain_text([f"Level 1: {ENDOSOMES}", "Level 1: In embryos", f"Level 2: {STREAMS}"])
    assert_usable(page)
    press(page, "Submit")
    press(page, "Release")

    page.goto(collection)
    follow(page, "Members")
    press(page, f"Remove {ENDOSOMES}")
    follow(page, "Summer school")
    follow(page, "History")
    follow(page, "Go back to version 4…")
    expect(page.locator(".list-group-item-success")).to_have_text([f"Added {ENDOSOMES}"])
    assert_usable(page)
    press(page, "Go back to version 4")
    follow(page, "Summer school")
    press(page, "Submit")
    press(page, "Release")
    assert site.anonymous.members(collection) == [f"{site.url}/i/endosomes", f"{site.url}/i/crest-streams"]
    assert site.anonymous.ask(
        f'?table qk:contentsOf <{collection}> ; qk:entry [ rdfs:label "In embryos" ; qk:entry [] ]'
    )


def test_an_item_is_tagged_related_given_an_identifier_and_shown_in_another_workspace(site, page):
    confocal = f"{site.url}/i/confocal"
    page.goto(confocal)
    follow(page, "Tags and relations")
    field(page, "Tag").fill("booked weekly")
    press(page, "Add tag")
    pick(page, "Tag", "immunofl", "Immunofluorescence")
    press(page, "Add tag")
    field(page, "This resource").select_option(label="requires")
    pick(page, "Other resource", "three str", STREAMS)
    press(page, "Add relation")
    assert_usable(page)
    public = ok(site.anonymous.get(confocal, headers={"Accept": "text/html"})).text
    assert [words in public for words in ("booked weekly", "Immunofluorescence", STREAMS)] == [True] * 3

    follow(page, "Identifier")
    assert_usable(page)
    press(page, "Mint an identifier")
    assert site.anonymous.get("/" + page.locator("#identifier").inner_text()).status_code == 303
    for section in ("Files", "Records", "Attributes", "Surrogates"):
        follow(page, section)
        assert_usable(page)

    field(page, "Workspace").select_option(label="Imaging course")
    field(page, "Shows").select_option(label="Fixed to version 1")
    press(page, "Make surrogate")
    surrogate = page.url.partition("?")[0]
    other_tab = page.context.new_page()
    other_tab.goto(surrogate)
    follow(other_tab, "Tags and relations")
    follow(other_tab, "Records")
    field(other_tab, "Name").fill("course")
    press(other_tab, "Add record")
    press(page, "Submit")
    expect(page.get_by_role("alert")).to_contain_text("Someone changed it")
    assert_usable(page)
    press(page, "Submit")
    press(page, "Release")
    workspace = f"<{site.url}/workspaces/teaching>"
    assert site.anonymous.ask(f"<{surrogate}> qk:origin <{confocal}> ; qk:originVersion 1 ; qk:workspace {workspace}")

"""A form is filled in by keyboard alone."""

import pytest
from playwright.sync_api import expect

from forms.ontology import ONTOLOGY
from harness import ok, term, values
from harness.browsing import PHONE, barriers

pytestmark = pytest.mark.slow

_FOCUSED = """() => { const it = document.activeElement;
    return (it.ariaLabel || it.labels?.[0]?.textContent || it.textContent).replace("+", "").trim() }"""


def tab_to(page, name):
    for _ in range(60):
        page.keyboard.press("Tab")
        if page.evaluate(_FOCUSED) == name:
            return
    raise AssertionError(f"The Tab key does not reach {name}.")


def enter(page):
    with page.expect_navigation():
        page.keyboard.press("Enter")


def choose(page, typed, option):
    page.keyboard.type(typed)
    expect(page.get_by_role("listbox").get_by_role("option").first).to_contain_text(option)
    page.keyboard.press("ArrowDown")
    expect(page.get_by_role("listbox").get_by_role("option", selected=True)).to_contain_text(option)


def test_a_resource_is_created_without_a_mouse(start, open_page):
    server = start()
    ok(server.admin.put_rdf("/ontologies/forms", ONTOLOGY))
    page = open_page(server, "/ui/new", "admin", viewport=PHONE)
    tab_to(page, "Or search for a more exact one")
    choose(page, "micros", "Microscope")
    page.keyboard.press("Enter")
    enter(page)

    tab_to(page, "Name")
    page.keyboard.type("Keyed in")
    tab_to(page, "Method")
    choose(page, "time", "Live imaging")
    page.keyboard.press("Escape")
    expect(page.locator(":focus")).to_have_attribute("aria-expanded", "false")
    page.keyboard.press("ArrowDown")
    choose(page, "", "Live imaging")
    page.keyboard.press("Enter")
    tab_to(page, "Add lens")
    enter(page)
    expect(page.locator(":focus")).to_have_accessible_name("Label")
    tab_to(page, "Power")
    page.keyboard.type("forty")
    tab_to(page, "Place")
    choose(page, "Cellar", "Create “Cellar” as a new laboratory")
    enter(page)
    expect(page.locator(":focus")).to_have_value("Cellar")
    enter(page)

    expect(page.locator(":focus")).to_have_value("forty")
    assert (barriers(page), page.evaluate("document.documentElement.scrollWidth")) == ({}, PHONE["width"])
    page.keyboard.press("Control+A")
    page.keyboard.type("40")
    enter(page)
    got = server.admin.read(page.url.partition("?")[0])
    assert (values(got, "ex:method"), values(got, "ex:power")) == ([term("ex:Live")], ["40"])
    assert values(server.admin.read(*values(got, "ex:place")), "rdfs:label") == ["Cellar"]

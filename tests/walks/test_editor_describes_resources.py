"""On eagle-i's ontology alone, an editor describes a microscope and a plasmid, and types no IRI."""

import pytest
from playwright.sync_api import expect

from harness import pdf, values
from harness.browsing import barriers, field, press
from harness.sites import load_ontologies

pytestmark = pytest.mark.slow


def pick(page, box, typed, option):
    box.fill(typed)
    page.get_by_role("option").filter(has=page.get_by_text(option, exact=True)).first.click()


def create(page, name, typed, class_name):
    """Makes what a picker does not find, and returns the small form for it."""
    field(page, name).fill(typed)
    with page.expect_navigation():
        page.get_by_role("option", name=f"as a new {class_name}").click()
    return page.get_by_role("group", name=name, exact=True)


def test_an_editor_creates_and_submits_a_microscope_and_a_plasmid(start, real_data, open_page):
    server = start()
    load_ontologies(server, sorted((real_data / "eagle-i/ontology").iterdir()))
    editor = server.user("ed", default="editor")
    page = open_page(server, "/ui/new", "ed")
    pick(page, field(page, "Or search for a more exact one"), "confocal micro", "Confocal microscope")
    assert barriers(page) == {}
    press(page, "Continue")

    field(page, "Name").fill("LSM 900")
    field(page, "Resource Description").fill("Point scanner with four lasers.")
    field(page, "Related Technique").fill("confocal")
    technique = page.get_by_role("option").filter(has=page.get_by_text("Confocal microscopy", exact=True))
    expect(technique).to_contain_text("Imaging assay \u203a Microscopy")
    technique.click()
    create(page, "Manufacturer", "Zeiss", "organization")
    pick(page, field(create(page, "Location", "Optics lab", "organization"), "Type"), "laborat", "Laboratory")
    press(page, "Save")
    microscope = page.url.partition("?")[0]
    assert barriers(page) == {}
    made = [page.get_by_text("Made with it").get_by_role("link", name=name) for name in ("Zeiss", "Optics lab")]
    drafts = [server.url + link.get_attribute("href") for link in made]
    press(page, "Submit")
    page.goto(drafts[1])
    press(page, "Submit")

    page.get_by_role("link", name="New", exact=True).click()
    page.get_by_role("link", name="Reagent", exact=True).click()
    pick(page, field(page, "Or search for a more exact one"), "plasmid", "Plasmid")
    press(page, "Continue")
    page.set_input_files("[type=file]", {"name": "map.pdf", "mimeType": "text/plain", "buffer": pdf("pTol2")})
    for name in ("EGFP", "Rab7a"):
        press(page, "Add construct insert")
        expect(page.locator(":focus")).to_have_accessible_name("Label")
        page.keyboard.type(name)
    field(page, "Location").fill("Optics lab")
    press(page, "Save")
    expect(field(page, "Name")).to_have_accessible_description("Give it a name.")
    expect(page.get_by_role("group", name="Files")).to_contain_text("map.pdf")
    field(page, "Related Technique").fill("clon")
    expect(page.get_by_role("option").first).to_be_visible()
    assert barriers(page) == {}
    field(page, "Related Technique").clear()
    field(page, "Name").fill("pTol2-EGFP-Rab7a")
    press(page, "Save")
    plasmid = page.url.partition("?")[0]
    press(page, "Submit")

    assert [editor.status(uri) for uri in (microscope, plasmid, drafts[1])] == ["Curation"] * 3
    got = editor.read(microscope)
    assert values(got, "obo:ERO_0000034") + values(got, "obo:RO_0001025") == drafts
    assert editor.found("confocal microscopy") == [microscope]
    got = editor.read(plasmid)
    assert values(got, "rdfs:label") == ["EGFP", "Rab7a", "pTol2-EGFP-Rab7a"]
    assert [values(got, name) for name in ("qk:version", "qk:mediaType", "obo:RO_0001025")] == [
        ["1"],
        ["application/pdf"],
        [drafts[1]],
    ]

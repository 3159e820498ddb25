"""What the catalogue's pages do that only a browser can show."""

import pytest
from playwright.sync_api import expect

from harness.browsing import PHONE, barriers

pytestmark = pytest.mark.slow

LAB = "https://example.org/lab%23"


@pytest.mark.parametrize("viewport", [PHONE, {"width": 1280, "height": 800}], ids=["phone", "wide"])
def test_each_page_fits_and_has_no_barriers(open_page, demo, viewport):
    page = open_page(demo, "/", viewport=viewport)
    searches = [
        "q=microscopy",
        "q=mikroscopy",
        "offset=20",
        f"type={LAB}Reagent&where={LAB}technique+{LAB}Immunofluorescence",
    ]
    paths = ["/", "/ui/ontology?q=micro", f"/ui/ontology?uri={LAB}Microscope"]
    paths += [f"/ui/search?{query}" for query in searches]
    paths += [f"/ui/term?uri={LAB}{name}" for name in ("Instrument", "LightMicroscopy", "heldBy", "Apparatus")]
    for path in paths:
        assert page.goto(path).status == 200, path
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"], path
        assert barriers(page) == {}, path


def test_filters_fold_on_a_phone_alone_and_need_no_script(open_page, demo):
    page = open_page(demo, "/ui/search", java_script_enabled=False)
    plasmids = page.get_by_role("navigation", name="Filters").get_by_role("link", name="Plasmid")
    expect(plasmids).to_be_visible()
    page.set_viewport_size(PHONE)
    expect(plasmids).to_be_hidden()
    page.get_by_role("link", name="Filter", exact=True).click()
    plasmids.click()
    expect(page.get_by_role("status")).to_have_text("3 results")


def test_a_suggestion_is_chosen_by_keyboard_and_enter_alone_searches(open_page, demo):
    page = open_page(demo, "/")
    box = page.get_by_role("searchbox")
    box.fill("nanob")
    expect(page.get_by_role("option").first).to_contain_text("Nanobody")
    assert barriers(page) == {}
    box.press("Enter")
    page.wait_for_url("**/ui/search?q=nanob")
    box.fill("nanobo")
    expect(page.get_by_role("option").first).to_be_visible()
    box.press("ArrowDown")
    box.press("Enter")
    expect(page.get_by_role("heading", level=1)).to_have_text("Nanobody")


@pytest.mark.parametrize("has_script", [True, False])
def test_a_large_branch_opens_in_place_or_else_by_its_link(open_page, empty_server, has_script):
    ontology = "".join(f"ex:Nut{size} rdfs:subClassOf ex:Nut ." for size in range(40))
    assert empty_server.admin.put_rdf("/ontologies/nuts", ontology).is_success
    page = open_page(empty_server, "/ui/ontology", java_script_enabled=has_script)
    page.get_by_role("link", name="Open Nut").click()
    expect(page.get_by_role("link", name="Nut39")).to_be_visible()
    assert page.url.endswith("/ui/ontology") == has_script

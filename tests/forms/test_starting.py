"""New, and copying."""

import pytest

from forms.filling import Page
from harness import ok, refused, term, values


def options(page, name="type"):
    return [option.text_content() for option in page.main.get_element_by_id(name)]


def tiles(page):
    return [link.text_content() for link in page.main.xpath(".//*[@class='type-tiles']//a")]


def test_new_starts_from_the_creatable_classes_and_narrows_by_the_tree(site):
    page = Page.open(site.editor, "/ui/new")
    assert options(page) == tiles(page) == ["Device", "Organisation"]
    assert tiles(Page.open(site.editor, "/ui/new", under=term("ex:Device"))) == ["Optical device"]
    page = Page.open(site.editor, "/ui/new", under=term("ex:Optical"))
    assert options(page) == ["Microscope"]
    assert page.press("Continue").values("Type") == ["Microscope"]


def test_new_narrows_by_search(site):
    page = Page.open(site.editor, "/ui/new").set("other_type", "micro").press("Continue")
    assert page.tick("Microscope").press("Continue").values("Type") == ["Microscope"]
    for type_ in ("ex:Optical", "ex:Lens"):
        assert "itself" in Page.open(site.editor, "/ui/new").set("other_type", term(type_)).press("Continue").text


@pytest.mark.slow
def test_without_an_ontology_new_offers_the_types_in_use_and_some_standard_ones(empty_server):
    empty_server.admin.create('<> a ex:RockSample ; rdfs:label "Basalt" .')
    page = Page.open(empty_server.admin, "/ui/new")
    assert {"Rock sample", "Concept", "Person"} <= set(options(page))
    page = page.set("type", term("ex:RockSample")).press("Continue").fill("Name", "Granite").fill("Type", "Person")
    page.press("Save")
    assert values(empty_server.admin.read(page.uri), "rdf:type") == ["http://xmlns.com/foaf/0.1/Person"]


ORIGINAL = """<> a ex:Scope ; dcterms:title "Original"@en ; ex:price 9.90 ; dcterms:identifier "S-1" ;
    ex:lens [ a ex:Lens ; ex:power 40 ] ; ex:author ( "a" "b" ) ; ex:one _:p ; ex:two _:p . _:p ex:a 1 ."""


def test_a_copy_has_new_parts_and_no_identifier_and_no_file(site):
    uri = site.editor.create(ORIGINAL)
    ok(site.editor.upload(uri, "a.txt", b"a"))
    ok(site.curator.post("/pid", data={"uri": site.curator.release(uri)}))
    before = site.editor.read(uri)
    page = Page.open(site.editor, copy=uri).fill("Title", "Second").press("Add lens")
    assert ("Name" in page.labels, "not public." in page.text) == (False, False)
    page.press("Save")
    copy = site.editor.read(page.uri)
    assert [values(copy, name) for name in ("dcterms:identifier", "qk:pid", "qk:name")] == [[], [], []]
    assert [values(copy, name) for name in ("ex:price", "ex:power", "rdf:first")] == [["9.90"], ["40"], ["a", "b"]]
    assert values(copy, "ex:one") == values(copy, "ex:two") != values(before, "ex:one")
    assert (values(copy, "ex:lens") != values(before, "ex:lens"), site.editor.read(uri)) == (True, before)


def test_a_copy_has_only_what_the_caller_may_read(site):
    workspace = site.workspace()
    uri, draft = site.admin.publish(ORIGINAL, workspace=workspace), site.admin.create(ORIGINAL, workspace=workspace)
    page = Page.open(site.editor, copy=uri)
    assert (page.values("Title"), page.values("Price")) == (["Original"], [""])
    refused(site.editor.get("/ui/edit", params={"copy": draft}), 404)


def test_a_copy_of_what_is_not_public_stays_in_its_workspace_and_says_who_will_see_it(site):
    workspace = site.workspace(public=False)
    page = Page.open(site.admin, copy=site.admin.publish(ORIGINAL, workspace=workspace))
    assert page.main.get_element_by_id("workspace").value == workspace
    assert "What you are copying is not public." in page.press("Add lens").text


def test_a_copy_of_a_surrogate_has_the_inherited_values_and_no_origin(site):
    surrogate = site.editor.create(f"<> a ex:Scope ; qk:origin <{site.curator.publish(ORIGINAL)}> .")
    page = Page.open(site.editor, copy=surrogate)
    assert page.press("Save").status == 200
    copy = site.editor.read(page.uri)
    assert [values(copy, name) for name in ("dcterms:title", "ex:power", "qk:origin")] == [["Original"], ["40"], []]

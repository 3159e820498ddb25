"""Links in a form, without JavaScript."""

from forms.filling import Page
from harness import term, values


def test_a_name_a_synonym_and_a_pasted_iri_each_become_a_link(site, new):
    page = new("ex:Device").fill("Name", "Camera").fill("Method", "time-LAPSE").fill("Made by", "The state")
    assert page.fill("Compare", "https://example.com/other").press("Save").status == 200
    assert site.editor.ask(f"<{page.uri}> ex:method ex:Live ; ex:maker ex:state ; ex:see <https://example.com/other>")


def test_text_is_never_saved_into_a_link(site, new):
    page = new("ex:Device").fill("Name", "Camera").fill("Made by", "Zeiss").fill("Compare", "Sox10:GFP").press("Save")
    assert (page.status, page.values("Made by"), page.text.count("Nothing that fits here")) == (422, ["Zeiss"], 2)
    assert site.editor.fetch(page.uri).status_code == 404


def test_an_unclear_name_comes_back_with_the_candidates_and_where_they_stand(site, new):
    page = new("ex:Device").fill("Name", "Camera").fill("Method", "imag").press("Save")
    assert page.tick("Live imaging Method \u203a Imaging").press("Save").status == 200
    assert values(site.editor.read(page.uri), "ex:method") == [term("ex:Live")]


def test_a_picker_neither_finds_nor_names_what_the_caller_may_not_read(site, new):
    secret = site.admin.create('<> a ex:Org ; rdfs:label "Skunk works" .', workspace=site.workspace(public=False))
    assert "Nothing that fits here" in new("ex:Device").fill("Place", "Skunk works").press("Save").text
    page = Page.open(site.editor, uri=site.editor.create(f"<> a ex:Device ; ex:place <{secret}> ."))
    assert page.values("Place") == [secret]


def test_stored_text_in_a_link_stays_until_it_is_replaced_by_a_link(site):
    uri = site.editor.create('<> a ex:Device ; ex:maker "Zeiss" .')
    assert "no new version" in Page.open(site.editor, uri=uri).press("Save").text
    Page.open(site.editor, uri=uri).fill("Made by", "The state").press("Save")
    assert values(site.editor.read(uri), "ex:maker") == [term("ex:state")]


def test_a_missing_resource_is_made_with_the_save_or_not_at_all(site, new, with_shapes):
    with_shapes("""ex:D sh:targetClass ex:Device ; sh:property [ sh:path ex:price ; sh:minCount 1 ] ,
            [ sh:path ex:maker ; sh:class ex:Org ] .
        ex:L sh:targetClass ex:Lab ; sh:property [ sh:path ex:motto ; sh:minCount 1 ; sh:message "Be brief." ] .""")
    page = new("ex:Device").fill("Name", "Camera").fill("Place", "Dark room").press("New organisation for place")
    assert page.values("Name") == ["Camera", "Dark room"]
    page = page.fill("Type", "Laboratory", 1).press("Save")
    assert (page.status, "Be brief." in page.text) == (422, True)
    page = page.fill("Motto", "Lights out").press("Save")
    assert (page.status, site.editor.found("dark room")) == (422, [])
    saved = page.fill("Price", "1").press("Save")
    [lab] = values(site.editor.read(page.uri), "ex:place")
    assert "Made with it, as a draft: Dark room" in saved.text
    assert (values(site.editor.read(lab), "rdf:type"), site.editor.status(lab)) == ([term("ex:Lab")], "Draft")


def test_a_defined_range_offers_to_make_the_classes_in_its_definition(site, new):
    page = new("ex:Device").fill("Name", "Camera").fill("Made by", "Ada").press("New person for made by")
    page.press("Save")
    assert site.editor.ask(f'<{page.uri}> ex:maker [ a ex:Person ; rdfs:label "Ada" ]')


def test_a_resource_that_is_made_on_the_way_meets_the_class_that_a_shape_demands(site, new, with_shapes):
    with_shapes("ex:D sh:targetClass ex:Device ; sh:property [ sh:path ex:maker ; sh:class ex:Org ; sh:maxCount 1 ] .")
    page = new("ex:Device").fill("Name", "Camera").fill("Made by", "The state")
    assert page.inputs("Made by")[0].tag == "select"
    page.press("New organisation for made by").fill("Name", "Lens works", 1).press("Save")
    [maker] = values(site.editor.read(page.uri), "ex:maker")
    assert values(site.editor.read(maker), "rdfs:label") == ["Lens works"]

"""Which fields a form has, on the page and as SHACL."""

from collections import defaultdict

import pytest

from forms.filling import Page
from harness import ok, refused, term, triples, turtle


def form(client, type_, **arguments):
    """The form's property shapes in order, by their names, each with its values by their local names."""
    said = defaultdict(dict)
    statements = triples(ok(client.get("/forms", params={"type": term(type_), **arguments})).content)
    for subject, predicate, value in statements:
        said[subject].setdefault(predicate.value.rpartition("#")[2], []).append(value)
    [root] = [shape for shape in said.values() if "targetClass" in shape]
    fields = [{name: values[0].value for name, values in said[field].items()} for field in root["property"]]
    return {field["name"]: field for field in sorted(fields, key=lambda field: int(field["order"]))}


def test_labels_help_and_order_come_from_the_ontology_and_the_page_has_the_same_fields(site, new):
    fields = form(site.anonymous, "ex:Scope")
    assert list(fields) == ["Name", "Description", "Method", "Made by", "Lens", "Compare", "Place", "Price", "Store"]
    assert fields["Method"]["description"] == "What it is used for."
    page = new("ex:Scope")
    assert [label for label in page.labels if label not in ("Type", "Another field", "Files")] == list(fields)
    assert "Method What it is used for." in page.text
    refused(site.anonymous.get("/forms"), 400, "type")


def test_a_field_takes_what_the_range_a_restriction_or_the_property_above_says(site):
    fields = form(site.anonymous, "ex:Scope")
    assert (fields["Place"]["class"], fields["Store"]["class"]) == (term("ex:Lab"), term("ex:Org"))
    assert (fields["Method"]["rootClass"], fields["Price"]["datatype"]) == (term("ex:Method"), term("xsd:decimal"))
    assert {fields[name]["nodeKind"] for name in ("Method", "Made by", "Compare")} == {term("sh:IRI")}
    assert (fields["Lens"]["class"], "node" in fields["Lens"]) == (term("ex:Lens"), True)
    assert form(site.anonymous, "ex:Lens")["Power"]["maxCount"] == "1"


def test_a_name_is_required_but_not_of_a_resource_that_has_none(site, new):
    assert form(site.anonymous, "ex:Device")["Name"]["minCount"] == "1"
    page = new("ex:Device").fill("Price", "3").press("Save")
    assert (page.status, "Give it a name." in page.text, page.values("Price")) == (422, True, ["3"])
    nameless = site.editor.create("<> a ex:Device .")
    assert Page.open(site.editor, uri=nameless).fill("Price", "3").press("Save").status == 200


def test_a_hidden_property_is_marked_as_not_public(site, new):
    assert [name for name, field in form(site.anonymous, "ex:Device").items() if "visibility" in field] == ["Price"]
    assert "Price not public" in new("ex:Device").text


def test_a_shape_refines_its_property_and_removes_no_other_field(site, with_shapes):
    before = form(site.anonymous, "ex:Scope")
    with_shapes("""ex:S sh:targetClass ex:Device ; sh:property [ sh:path ex:price ; sh:name "Cost" ; sh:minCount 1 ],
        [ sh:path ex:serial ; sh:order 1 ], [ sh:path ex:see ; sh:maxCount 0 ] .""")
    fields = form(site.anonymous, "ex:Scope")
    assert set(fields) == set(before) - {"Price", "Compare"} | {"Cost", "Serial"}
    assert (fields["Cost"]["minCount"], fields["Cost"]["datatype"]) == ("1", term("xsd:decimal"))
    assert list(fields)[:2] == ["Name", "Serial"]


def test_a_shape_without_a_message_is_explained_in_plain_words(new, with_shapes):
    with_shapes("""ex:S sh:targetClass ex:Device ; sh:property [ sh:path ex:price ; sh:minInclusive 0 ],
        [ sh:path ex:serial ; sh:minCount 1 ], [ sh:path rdfs:label ; sh:minLength 2 ; sh:message "Too short." ],
        [ sh:path ex:see ; sh:minCount 1 ; sh:severity sh:Warning ] .""")
    page = new("ex:Device").fill("Name", "X").fill("Price", "-1").press("Save")
    errors = [error.text for error in page.main.find_class("invalid-feedback")]
    assert errors == ["Too short.", "“-1” must be 0 or more.", "Fill this in."]
    assert "Compare: Fill this in." in page.fill("Name", "XY").fill("Price", "1").fill("Serial", "1").press("Save").text


def test_a_closed_shape_leaves_only_the_properties_that_it_allows(site, with_shapes):
    with_shapes("""ex:S sh:targetClass ex:Device ; sh:closed true ; sh:ignoredProperties ( rdf:type rdfs:label ) ;
        sh:property [ sh:path ex:price ] .""")
    assert list(form(site.anonymous, "ex:Scope")) == ["Name", "Price"]


def test_a_form_that_a_map_chooses_stays_as_it_is(site, with_shapes):
    with_shapes("ex:Short sh:property [ sh:path ex:price ; sh:order 1 ], [ sh:path ex:maker ; sh:order 2 ] .")
    workspace = site.workspace()
    ok(site.admin.put(f"/maps/input-form/keys/collection:{workspace}", content=term("ex:Short")))
    ok(site.admin.put("/maps/input-form/rules/default", content="collection:?"))
    assert list(form(site.admin, "ex:Scope", workspace=workspace)) == ["Price", "Made by"]
    page = Page.open(site.admin, type=term("ex:Scope"), workspace=workspace)
    assert page.labels == ["Type", "Price", "Made by", "Files"]

    with_shapes("""ex:Short sh:property [ sh:path ex:price ] .
        ex:S sh:targetClass ex:Scope ; sh:property [ sh:path ex:size ; sh:minCount 1 ; sh:in ( 1 2 ) ] .""")
    assert page.press("Save").fill("Size", "2").press("Save").status == 200, "What a shape demands gets a field."


def test_a_field_with_several_ranges_takes_a_value_of_each(site, new):
    text = """PREFIX schema: <https://schema.org/>
        ex:count schema:domainIncludes ex:Event ; schema:rangeIncludes schema:Integer, schema:Text .
        ex:when rdfs:domain ex:Event ; rdfs:range [ owl:unionOf ( xsd:date xsd:gYear ) ] ."""
    ok(site.admin.put_rdf("/ontologies/ranges", text))
    page = new("ex:Event").fill("Name", "Fair").fill("Count", "many").fill("When", "1999")
    assert page.inputs("When")[0].type == "text"
    page.press("Add another count").fill("Count", "7", 1).press("Save")
    assert turtle('<> ex:count "many", 7 ; ex:when "1999"^^xsd:gYear .', base=page.uri) <= site.editor.read(page.uri)


def test_listed_values_are_choices_and_one_that_is_not_listed_is_kept(site, new):
    text = """ex:colour rdfs:domain ex:Wine ; rdfs:range ex:Colour .
        ex:Colour owl:equivalentClass [ owl:oneOf ( ex:deepRed ex:white ) ] . ex:white rdfs:label "Blanc" .
        ex:sugar rdfs:domain ex:Wine ; rdfs:range [ a rdfs:Datatype ; owl:oneOf ( "dry" "sweet" ) ] ."""
    ok(site.admin.put_rdf("/ontologies/wine", text))
    assert "in" in form(site.anonymous, "ex:Wine")["Sugar"]
    page = new("ex:Wine").fill("Name", "Rioja").fill("Colour", "Deep red").fill("Sugar", "dry").press("Save")
    assert turtle('<> ex:colour ex:deepRed ; ex:sugar "dry" .', base=page.uri) <= site.editor.read(page.uri)
    odd = site.editor.create('<> a ex:Wine ; ex:sugar "brut" .')
    Page.open(site.editor, uri=odd).fill("Colour", "Blanc").press("Save")
    assert turtle('<> ex:colour ex:white ; ex:sugar "brut" .', base=odd) <= site.editor.read(odd)


def test_narrowed_datatypes_and_qualified_cardinalities_shape_their_fields(site):
    text = """PREFIX schema: <https://schema.org/>
        ex:Percent a rdfs:Datatype ; owl:equivalentClass [ a rdfs:Datatype ; owl:onDatatype xsd:decimal ] .
        ex:humidity rdfs:domain ex:Room ; rdfs:range ex:Percent .
        ex:seats rdfs:domain ex:Room ; rdfs:range [ a rdfs:Datatype ; owl:onDatatype xsd:integer ] .
        ex:bookedFor rdfs:label "bookedFor" ; schema:domainIncludes ex:Room ; schema:rangeIncludes schema:Duration .
        ex:opening rdfs:range ex:Opening . ex:Door rdfs:subClassOf ex:Opening .
        ex:Room rdfs:subClassOf [ owl:onProperty ex:floor ; owl:qualifiedCardinality 1 ; owl:onClass ex:Floor ],
            [ owl:onProperty ex:opening ; owl:maxQualifiedCardinality 1 ; owl:onClass ex:Door ] ."""
    ok(site.admin.put_rdf("/ontologies/rooms", text))
    fields = form(site.anonymous, "ex:Room")
    assert (fields["Humidity"]["datatype"], fields["Seats"]["datatype"]) == (term("xsd:decimal"), term("xsd:integer"))
    assert (fields["Floor"].get("maxCount"), fields["Opening"].get("maxCount")) == ("1", None)
    assert fields["Booked for"]["nodeKind"] == term("sh:Literal")


@pytest.mark.slow
def test_the_demo_asks_for_a_technique_wherever_its_ontology_has_one(demo):
    editor = demo.client("editor", "demo")
    for name in ("Instrument", "Microscope", "Antibody", "Article"):
        assert "Technique" in Page.open(editor, type=f"https://example.org/lab#{name}", workspace="default").labels


def test_a_long_form_leads_with_what_is_filled_and_folds_the_rest(site):
    properties = "".join(f'ex:p{number} rdfs:domain ex:Wide ; rdfs:label "P{number}" .' for number in range(100))
    ok(site.admin.put_rdf("/ontologies/wide", properties))
    page = Page.open(site.editor, uri=site.editor.create('<> a ex:Wide ; ex:p77 "filled" .'))
    [fold] = page.main.find_class("more-fields")
    assert (len(fold.find_class("form-field")), "P77" in fold.text_content()) == (99, False)
    assert page.fill("P5", "unfolded").press("Save").status == 200


def test_without_an_ontology_a_form_has_what_others_of_the_type_have_that_the_caller_may_read(site):
    site.curator.publish('<> a ex:Rock ; dcterms:title "Basalt"@en ; ex:hardness 6 .')
    site.admin.create('<> a ex:Rock ; ex:codeName "x" .', workspace=site.workspace(public=False))
    fields = form(site.editor, "ex:Rock")
    assert (list(fields), fields["Hardness"]["datatype"]) == (["Title", "Description", "Hardness"], term("xsd:integer"))

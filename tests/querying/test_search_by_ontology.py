"""What an ontology and a resource's links add to /search and /terms."""

import pytest

from harness import ok, refused, term

MORE_PREFIXES = """PREFIX skos: <http://www.w3.org/2004/02/skos/core#> PREFIX xl: <http://www.w3.org/2008/05/skos-xl#>
PREFIX foaf: <http://xmlns.com/foaf/0.1/> PREFIX vcard: <http://www.w3.org/2006/vcard/ns#>
PREFIX sdo: <https://schema.org/> PREFIX sdo1: <http://schema.org/>
"""
ONTOLOGY = """
ex:Device rdfs:label "Device or tool", "Gerät"@de . ex:Loaned rdfs:label "Loaned item" .
ex:Scope rdfs:subClassOf ex:Device ; rdfs:label "Microscope" ; obo:IAO_0000118 "magnifier" ;
    obo:IAO_0000115 "Shows small things." ;
    rdfs:subClassOf [ owl:onProperty ex:makes ; owl:someValuesFrom ex:Photo ] .
ex:Lamp rdfs:subClassOf ex:Device ; rdfs:label "Lamp" .
ex:OldScope rdfs:subClassOf ex:Device ; rdfs:label "Microscope, obsolete" ; owl:deprecated true .
ex:Photo rdfs:subClassOf ex:Picture . ex:makes rdfs:subPropertyOf ex:gives .
ex:Imager rdfs:label "Imager" ; owl:equivalentClass
    [ owl:intersectionOf ( ex:Device [ owl:onProperty ex:gives ; owl:someValuesFrom ex:Picture ] ) ] .
ex:Optics rdfs:label "Optics" ; owl:equivalentClass [ owl:unionOf ( ex:Imager ex:Lamp ) ] .
ex:Loop1 rdfs:subClassOf ex:Loop2 ; rdfs:label "Ouroboros" . ex:Loop2 rdfs:subClassOf ex:Loop1 .
ex:Staining rdfs:label "Staining" ; app:synonym "dyeing" .
ex:at rdfs:label "Location" ; app:inPropertyGroup app:PropertyGroup_SearchFacet .
ex:url app:inPropertyGroup app:PropertyGroup_SearchIndexExclude .
"""


@pytest.fixture(scope="module")
def things(server):
    ok(server.admin.put_rdf("/ontologies/devices", ONTOLOGY))
    data = """
    <x:north> a ex:Lab ; rdfs:label "Northern lab" . <x:south> a ex:Lab ; rdfs:label "Southern lab" .
    <x:scope> a ex:Scope, ex:Loaned ; rdfs:label "Axio" ; ex:at <x:north> ; ex:for ex:Staining ; ex:url "unsearched" .
    <x:both> a ex:Scope, ex:Lamp ; rdfs:label "Lumar" ; ex:at <x:north> ; ex:colour "dark red" .
    <x:lamp> a ex:Lamp ; rdfs:label "Anglepoise" ; ex:at <x:south> .
    <x:note> a ex:Loop2 ; rdfs:label "On the microscope" .
    """
    ok(server.curator.import_(data, status="released"))
    return server.anonymous


def counts(classes):
    return {node["label"]: (node["count"], counts(node["children"])) for node in classes}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("magnifiers", {"scope", "both"}),
        ("gerät", {"scope", "both", "lamp"}),
        ("imager", {"scope", "both"}),
        ("optics", {"scope", "both", "lamp"}),
        ("ouroboros", {"note"}),
        ("dyeing", {"scope"}),
        ("northern", {"north", "scope", "both"}),
        ("northern lamp", {"both"}),
        ("device -northern", {"lamp"}),
        ("device -imagers", {"lamp"}),
        ("lamp -tool", {"both", "lamp"}),
        ("unsearched", set()),
    ],
)
def test_a_resource_is_found_by_its_types_and_by_what_it_links_to(things, text, expected):
    assert set(things.found(text)) == {f"x:{name}" for name in expected}


def test_its_own_name_ranks_first_and_the_snippet_explains_the_rest(things):
    assert things.found("microscope")[0] == "x:note"
    assert things.found("northern")[0] == "x:north"
    snippets = [things.search(text)["hits"][-1]["snippet"] for text in ("magnifier", "southern", "dyeing")]
    assert snippets == ["Type: Microscope (magnifier)", "Location: Southern lab", "For: Staining (dyeing)"]


def test_the_tree_of_classes_counts_each_resource_once(things):
    facets = things.search(type=term("ex:Optics"))["facets"]
    optics = (3, {"Imager": (2, {"Microscope": (2, {})}), "Lamp": (2, {})})
    assert counts(facets["classes"]) == {"Device or tool": (3, {"Optics": optics}), "Loaned item": (1, {})}
    assert things.search(type=term("ex:Optics"), lang="de")["facets"]["classes"][0]["label"] == "Gerät"


def test_a_marked_property_is_a_facet_and_where_filters_by_any(things):
    north, south = {"value": "x:north", "label": "Northern lab"}, {"value": "x:south", "label": "Southern lab"}
    assert things.search("device")["facets"]["values"] == [
        {"property": term("ex:at"), "label": "Location", "values": [north | {"count": 2}, south | {"count": 1}]}
    ]
    at_north, is_red = f"{term('ex:at')} x:north", f"<{term('ex:colour')}> dark red"
    assert things.found(where=at_north) == ["x:scope", "x:both"]
    assert things.found(where=[at_north, is_red]) == ["x:both"]
    assert things.found(where=f"{term('ex:colour')} dark") == []
    refused(things.get("/search", params={"where": term("ex:at")}), 400, "a space")
    refused(things.get("/search", params={"where": "at x:north"}), 400, "IRI")


def test_without_marks_the_facets_are_the_links_and_short_lists_that_repeat(server):
    lines = (
        f'<x:rock{n}> a ex:Rock ; rdfs:label "Rock" ; ex:serial "S{n}" ; ex:grain "{("fine", "coarse")[n % 2]}" ;'
        f" ex:from <https://example.org/site/{('Quarry', 'Beach')[n > 3]}> ; ex:twin <x:rock{n ^ 1}> ."
        for n in range(6)
    )
    ok(server.curator.import_(" ".join(lines), status="released"))
    facets = server.anonymous.search(type=term("ex:Rock"))["facets"]["values"]
    assert {facet["label"]: {value["label"]: value["count"] for value in facet["values"]} for facet in facets} == {
        "From": {"Quarry": 4, "Beach": 2},
        "Grain": {"coarse": 3, "fine": 3},
    }


def test_search_follows_a_linked_resource_and_a_changed_ontology(server):
    workspace, found = server.workspace(), server.anonymous.found
    lab = server.admin.publish('<> a ex:Lab ; rdfs:label "Kea lab" .', workspace=workspace)
    held = server.curator.publish(f"<> a ex:Gadget ; ex:authors ( <{lab}> ) .")
    assert found("kea") == [lab, held]
    ok(server.admin.write("replace", lab, insert='<> a ex:Lab ; rdfs:label "Kaka lab" .'))
    assert (found("kea"), found("kaka"), server.admin.found("kaka")) == ([lab, held], [], [lab, held])
    server.admin.release(lab)
    assert (found("kea"), found("kaka")) == ([], [lab, held])
    server.workspace(workspace, public=False)
    assert found("kaka") == []
    server.workspace(workspace, public=True)
    assert found("kaka") == [lab, held]
    server.admin.withdraw(lab)
    assert found("kaka") == []
    ok(
        server.admin.put_rdf(
            "/ontologies/gadgets", 'ex:Gadget rdfs:subClassOf [ owl:equivalentClass ex:G ] . ex:G rdfs:label "Widget" .'
        )
    )
    assert found("widgets") == [held]
    ok(server.admin.delete("/ontologies/gadgets"))
    assert found("widgets") == []


def test_a_word_in_very_many_names_still_finds_all_that_link_to_them(server):
    lines = [f'<x:batch{n}> a ex:Thing ; rdfs:label "Batch {n}" .' for n in range(310)]
    lines += [f'<x:vial{n}> a ex:Vial ; rdfs:label "V" ; ex:of <x:batch{n * 100}>, <x:north> .' for n in range(5)]
    ok(server.curator.import_(" ".join(lines), status="released"))
    assert server.anonymous.search("batch")["total"] == 314
    assert sorted(server.anonymous.found("batch", type=term("ex:Vial"))) == [f"x:vial{n}" for n in range(4)]


def test_a_word_in_very_many_names_ranks_the_same_on_pages_of_any_size(server):
    lines = (f'<x:flask{n}> a ex:Thing ; rdfs:label "Flask {n}" .' for n in range(310))
    others = """<x:alias> a ex:Thing ; rdfs:label "Tube" ; skos:altLabel "flask" .
        <x:inside> a ex:Thing ; rdfs:label "T" ; skos:altLabel "CryoFlask" . <x:typed> a ex:Flask ; rdfs:label "U" ."""
    ok(server.admin.put_rdf("/ontologies/flasks", 'ex:Flask a owl:Class ; rdfs:label "Flask" .'))
    ok(server.curator.import_(MORE_PREFIXES + " ".join(lines) + others, status="released"))
    at_once = server.anonymous.found("flask", limit=400)
    assert (at_once[0], at_once[-2:]) == ("x:alias", ["x:typed", "x:inside"])
    in_pages = [uri for start in range(0, 313, 104) for uri in server.anonymous.found("flask", offset=start, limit=104)]
    assert in_pages == at_once


def test_a_name_passes_through_a_nameless_node_which_is_called_after_its_owner(server):
    data = """<x:paper> a ex:Paper ; rdfs:label "On takahe" ; ex:by <x:authorship> .
              <x:authorship> a ex:Authorship ; ex:who <x:author> . <x:author> a ex:Person ; rdfs:label "Orbell" ."""
    ok(server.curator.import_(data, status="released"))
    labels = {hit["label"] for hit in server.anonymous.search("orbell")["hits"]}
    assert labels == {"Orbell", "On takahe", "Authorship of On takahe"}


def test_a_tag_finds_what_has_it(server, things):
    uri = server.curator.publish('<> a ex:Thing ; rdfs:label "Tagged" .')
    for value in ('"night work"', "ex:Staining"):
        tag = f"<> a qk:Relation ; rdf:subject <{uri}> ; rdf:predicate qk:taggedWith ; rdf:object {value} ."
        last = server.editor.publish(tag)
    hits = things.search("nights", type=term("ex:Thing"))["hits"]
    assert [(hit["uri"], hit["snippet"]) for hit in hits] == [(uri, "Tag: night work")]
    assert things.found(where=f"{term('qk:taggedWith')} night work") == [uri]
    assert things.found("dyeing", type=term("ex:Thing")) == [uri]
    ok(server.editor.write("delete", last))
    assert things.found("dyeing", type=term("ex:Thing")) == []


NAMED = {
    "foaf:name 'N0'": "N0",
    "sdo1:name 'N1'": "N1",
    "sdo:name 'N2'": "N2",
    "dc:title 'N3'": "N3",
    "vcard:fn 'N4'": "N4",
    "foaf:givenName 'Given' ; foaf:familyName 'N5'": "Given N5",
    "vcard:hasName [ vcard:given-name 'Given' ; vcard:family-name 'N6' ]": "Given N6",
    "xl:prefLabel [ xl:literalForm 'N7' ] ; rdfs:label 'lesser'": "N7",
    "app:preferredLabel 'N8' ; skos:prefLabel 'lesser'@en": "N8",
    "rdfs:label 'anders'@de, 'N9'@en-GB ; skos:altLabel 'lesser'": "N9",
    "rdfs:label ' ' ; dcterms:title 'seul'@fr": "seul",
    "skos:altLabel 'lesser'": "Named",
}


def test_a_name_comes_from_any_usual_property(server):
    lines = (f"<x:named{number:02}> a ex:Named ; {statements} ." for number, statements in enumerate(NAMED))
    ok(server.curator.import_(MORE_PREFIXES + " ".join(lines), status="released"))
    hits = sorted(server.anonymous.search(type=term("ex:Named"))["hits"], key=lambda hit: hit["uri"])
    assert [hit["label"] for hit in hits] == list(NAMED.values())


def test_a_name_is_in_the_readers_language_or_else_the_sites(server):
    server.curator.publish('<> a ex:Bird ; rdfs:label "Owl", "Eule"@de, "Coruja"@pt-BR, "Mocho"@pt-PT .')

    def label(accepted="", **arguments):
        arguments["type"] = term("ex:Bird")
        response = ok(server.anonymous.get("/search", params=arguments, headers={"Accept-Language": accepted}))
        assert "Accept-Language" in response.headers["Vary"]
        return response.json()["hits"][0]["label"]

    assert [label(), label("fi"), label("fi, de-AT;q=0.8, en;q=0.5"), label("de;q=0.1, en")] == [
        "Owl",
        "Owl",
        "Eule",
        "Owl",
    ]
    assert [label("de", lang="pt-PT"), label(lang="pt-br"), label("de", lang="fi")] == ["Mocho", "Coruja", "Eule"]
    refused(server.anonymous.get("/search?lang=<de>"), 400, "language tag")


def test_a_declared_subproperty_names_what_was_stored_before_it(server):
    uri = server.curator.publish('<> a ex:Ship ; ex:christened "Endurance" ; ex:aka "Polaris" ; ex:blurb "Sank." .')

    def hit():
        (only,) = server.anonymous.search(type=term("ex:Ship"))["hits"]
        return only["label"], only["summary"], [found["uri"] for found in server.anonymous.terms("polaris")]

    assert hit() == ("Ship", "", [])
    declared = """ex:christened rdfs:subPropertyOf ex:called . ex:called rdfs:subPropertyOf foaf:name .
        ex:aka rdfs:subPropertyOf skos:altLabel . skos:altLabel rdfs:subPropertyOf rdfs:label .
        ex:blurb rdfs:subPropertyOf sdo1:description ."""
    ok(server.admin.put_rdf("/ontologies/ships", MORE_PREFIXES + declared))
    assert hit() == ("Endurance", "Sank.", [uri])
    ok(server.admin.delete("/ontologies/ships"))
    assert hit() == ("Ship", "", [])


def test_a_concept_follows_its_skos_xl_label(server):
    label = server.curator.create(MORE_PREFIXES + '<> a xl:Label ; xl:literalForm "Moa" .')
    concept = server.curator.publish(MORE_PREFIXES + f"<> a skos:Concept ; xl:prefLabel <{label}> .")
    assert (server.anonymous.terms("moa"), server.reader.terms("moa")[0]["uri"]) == ([], concept)
    server.curator.release(label)
    assert [(found["uri"], found["label"]) for found in server.anonymous.terms("moa")] == [(concept, "Moa")]


def test_terms_are_looked_up_by_the_start_of_any_name(things):
    microscope = {
        "uri": term("ex:Scope"),
        "label": "Microscope",
        "description": "Shows small things.",
        "kind": "class",
        "ancestors": [
            {"uri": term("ex:Device"), "label": "Device or tool"},
            {"uri": term("ex:Optics"), "label": "Optics"},
            {"uri": term("ex:Imager"), "label": "Imager"},
        ],
    }
    assert things.terms("magni") == [microscope]
    assert [found["label"] for found in things.terms("Micros")] == ["Microscope", "On the microscope"]
    assert [found["label"] for found in things.terms(under=term("ex:Imager"))] == [
        "Axio",
        "Imager",
        "Lumar",
        "Microscope",
    ]
    assert [found["label"] for found in things.terms("l", under=term("ex:Lamp"), limit=1)] == ["Lamp"]
    assert things.terms("angle")[0]["ancestors"][-1]["label"] == "Lamp"


def test_concepts_have_their_place_in_a_scheme_whichever_side_states_it(server):
    scheme = """<x:birds> a skos:ConceptScheme ; dcterms:title "Birds" .
        <x:rails> a skos:Concept ; skos:prefLabel "Rails" ; skos:inScheme <x:birds> ; skos:narrower <x:pukeko> .
        <x:pukeko> a skos:Concept ; skos:prefLabel "Pukeko" ; skos:altLabel "swamphen" ; skos:inScheme <x:birds> .
        <x:chick> a skos:Concept ; skos:prefLabel "Pukeko chick" ; skos:broader <x:pukeko>, <x:chick> ."""

    def paths(text, **arguments):
        found = server.anonymous.terms(text, **arguments)
        return [[step["label"] for step in (*concept["ancestors"], concept)] for concept in found]

    expected = [["Birds", "Rails", "Pukeko"], ["Birds", "Rails", "Pukeko", "Pukeko chick"]]
    ok(server.admin.put_rdf("/ontologies/birds", MORE_PREFIXES + scheme))
    assert paths("puk") == paths("puk", under="x:birds") == expected
    ok(server.admin.delete("/ontologies/birds"))
    assert paths("puk") == []
    ok(server.curator.import_(MORE_PREFIXES + scheme, status="released"))
    assert paths("puk") == paths("puk", under="x:birds") == expected
    assert (paths("swamp"), paths("puk", under="x:chick")) == (expected[:1], expected[1:])


def test_inference_refuses_no_write(server, things):
    shape = "ex:S sh:targetClass ex:Imager ; sh:property [ sh:path ex:lens ; sh:minCount 1 ] ."
    ok(server.admin.put_rdf("/shapes/imagers", shape))
    ok(server.editor.deposit("<> a ex:Scope .", dry_run=True))
    refused(server.editor.deposit("<> a ex:Imager ."), 422)


def test_a_definition_is_met_through_a_transitive_property(server):
    def part_of(whole, link="ex:partOf"):
        return f"[ owl:onProperty {link} ; owl:someValuesFrom {whole} ]"

    ontology = f"""ex:partOf a owl:TransitiveProperty . ex:Cortex rdfs:subClassOf ex:Layer .
    ex:Layer rdfs:subClassOf {part_of("ex:Lobe")} . ex:Lobe rdfs:subClassOf {part_of("ex:Brain")} .
    ex:Granule rdfs:subClassOf ex:Cell, {part_of("ex:Cortex")} .
    ex:Meningeal rdfs:subClassOf ex:Cell, {part_of("ex:Lobe", "ex:near")} .
    ex:BrainCell owl:equivalentClass [ owl:intersectionOf ( ex:Cell {part_of("ex:Brain")} ) ] ."""
    ok(server.admin.put_rdf("/ontologies/anatomy", ontology))
    ok(server.curator.import_("<x:granule> a ex:Granule . <x:meningeal> a ex:Meningeal .", status="released"))
    assert server.anonymous.found(type=term("ex:BrainCell")) == ["x:granule"]


def test_equivalent_classes_of_one_name_are_counted_and_offered_once(server):
    ontology = """ex:Survey rdfs:label "Survey" ; rdfs:comment "The fuller one." ; owl:equivalentClass ex:Poll .
        ex:Poll rdfs:label "Survey" ."""
    ok(server.admin.put_rdf("/ontologies/surveys", ontology))
    ok(server.curator.import_("<x:census> a ex:Survey . <x:straw> a ex:Poll .", status="released"))
    assert counts(server.anonymous.search("survey")["facets"]["classes"]) == {"Survey": (2, {})}
    assert [found["uri"] for found in server.anonymous.terms("surv")] == [term("ex:Survey")]


def test_an_individual_without_a_name_goes_by_the_words_in_its_iri(server):
    ok(server.admin.put_rdf("/ontologies/weather", "ex:heavyDrizzle a ex:Weather ."))
    uri = server.curator.publish("<> a ex:Day ; ex:weather ex:heavyDrizzle .")
    assert server.anonymous.found("drizzle") == [uri]
    assert [found["label"] for found in server.anonymous.terms("dri", under=term("ex:Weather"))] == ["Heavy drizzle"]

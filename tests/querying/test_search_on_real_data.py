"""Search and /terms on the eagle-i ontology with its organisms, and on the demo."""

import pytest

from harness import ok, term
from harness.sites import load_eagle_i

REAGENT, INSTRUMENT, LOCATION = term("obo:ERO_0000006"), term("obo:ERO_0000004"), term("obo:RO_0001025")


@pytest.fixture(scope="module")
def eagle_i(empty_server, real_data):
    public = load_eagle_i(empty_server, real_data).anonymous

    def class_called(name):
        return next(found["uri"] for found in public.terms(name) if found["label"] == name)

    data = f"""
    <x:lab> a obo:ERO_0000001 ; rdfs:label "Kestrel Imaging Core" .
    <x:scanner> a <{class_called("MRI Scanner")}> ; rdfs:label "Bruker 9.4T" ; <{LOCATION}> <x:lab> ;
        obo:ERO_0000543 <{class_called("Confocal microscopy")}> .
    <x:plasmid> a obo:OBI_0000410 ; rdfs:label "pUC19" ; <{LOCATION}> <x:lab> ."""
    ok(empty_server.admin.import_(data, status="released"))
    return public


def labels(results):
    return [hit["label"] for hit in results["hits"]]


def all_classes(nodes):
    return [found for node in nodes for found in (node, *all_classes(node["children"]))]


@pytest.mark.slow
class TestEagleI:
    def test_an_organism_is_found_by_a_synonym_an_ancestor_and_its_taxon(self, eagle_i):
        assert "Mus musculus" in labels(eagle_i.search("mouse"))[:3]
        assert labels(eagle_i.search("house mice")) == labels(eagle_i.search("NCBITaxon:10090")) == ["Mus musculus"]
        mammals = eagle_i.search("Mammalia")
        assert (mammals["total"], labels(mammals)[0]) == (73, "Mammalia")
        assert {node["count"] for node in all_classes(mammals["facets"]["classes"]) if node["label"] == "Mammalia"} == {
            73
        }
        assert "Homo sapiens" in labels(eagle_i.search("human -virus"))

    def test_a_plasmid_is_under_reagent_which_has_no_stated_subclass(self, eagle_i):
        assert not eagle_i.ask(f"?class rdfs:subClassOf <{REAGENT}>", view="ontology")
        assert eagle_i.found(type=REAGENT) == eagle_i.found("reagent") == ["x:plasmid"]
        counts = {node["uri"]: node["count"] for node in all_classes(eagle_i.search()["facets"]["classes"])}
        assert counts[REAGENT] == 1
        plasmid = eagle_i.terms("plasm", under=REAGENT)[0]
        assert (plasmid["label"], plasmid["ancestors"][-2]["label"]) == ("Plasmid", "Reagent")

    def test_an_instrument_is_found_by_a_synonym_its_technique_and_its_lab(self, eagle_i):
        for text in ("magnetic resonance imaging scanner", "confocal microscopy", "kestrel"):
            assert eagle_i.found(text, type=INSTRUMENT) == ["x:scanner"], text
        facets = {facet["property"]: facet for facet in eagle_i.search()["facets"]["values"]}
        assert facets[LOCATION]["values"] == [{"value": "x:lab", "label": "Kestrel Imaging Core", "count": 2}]
        assert set(eagle_i.found(where=f"{LOCATION} x:lab")) == {"x:scanner", "x:plasmid"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("plasmid", {"pTol2-sox10:EGFP", "pCMV-mCherry-Rab5a"}),
        ("antibody", {"Anti-Foxd3 serum", "Anti-Rab11a, clone 4F2", "GFP binder, clone N7"}),
        ("GFP", {"pTol2-sox10:EGFP", "GFP binder, clone N7"}),
    ],
)
def test_the_demo_finds_what_one_would_expect(demo, text, expected):
    assert set(labels(demo.anonymous.search(text))[:3]) == expected

"""What /terms offers to a picker."""

import pytest

from harness import refused, term


@pytest.fixture(scope="module")
def labels(site):
    for type_, name in (("ex:Lab", "Tiny lab"), ("ex:Person", "Tiny Tim"), ("ex:Imaging", "Tiny imaging run")):
        site.curator.publish(f'<> a {type_} ; rdfs:label "{name}" .')
    site.curator.publish('<> a <http://www.w3.org/2004/02/skos/core#Concept> ; rdfs:label "Tiny things" .')
    return lambda text="", **arguments: {found["label"] for found in site.editor.terms(text, **arguments)}


def test_a_taxonomy_offers_its_subclasses_and_no_resource(labels):
    assert labels(range=term("ex:Method")) == {"Imaging", "Live imaging"}


def test_another_range_offers_resources_and_individuals_and_no_class(labels):
    assert labels("tiny OR state OR laboratory", range=term("ex:Org")) == {"Tiny lab", "The state"}


def test_a_defined_range_offers_the_instances_of_the_classes_in_its_definition(labels):
    assert labels("tiny", range=term("ex:Maker")) == {"Tiny lab", "Tiny Tim"}


def test_under_may_be_repeated_and_kind_and_held_narrow(site, labels):
    assert labels(under=[term("ex:Lab"), term("ex:Person")], kind="class") == {"Laboratory", "Person"}
    assert labels("tiny", kind="concept") == {"Tiny things"}
    assert labels("tiny", kind="resource") == {"Tiny lab", "Tiny Tim", "Tiny imaging run"}
    assert labels("tiny OR state", under=term("ex:Org"), held="true") == {"Tiny lab"}
    refused(site.editor.get("/terms?kind=other"), 400, "concept")

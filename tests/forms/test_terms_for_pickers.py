"""What /terms offers to a picker."""

import pytest

from forms.ontology import ONTOLOGY
from harness import ok, refused, term


@pytest.fixture(scope="module")
def labels(server):
    ok(server.admin.put_rdf("/ontologies/forms", ONTOLOGY))
    for type_, name in (("ex:Lab", "Optics lab"), ("ex:Person", "Lens grinder"), ("ex:Imaging", "One imaging run")):
        server.curator.publish(f'<> a {type_} ; rdfs:label "{name}" .')
    server.curator.publish('<> a <http://www.w3.org/2004/02/skos/core#Concept> ; rdfs:label "Optics" .')
    return lambda text="", **arguments: {found["label"] for found in server.editor.terms(text, **arguments)}


def test_a_taxonomy_offers_its_subclasses_and_no_resource(labels):
    assert labels(range=term("ex:Method")) == {"Imaging", "Live imaging"}


def test_another_range_offers_resources_and_individuals_and_no_class(labels):
    assert labels(range=term("ex:Org")) == {"Optics lab", "The state"}


def test_a_defined_range_offers_the_instances_of_the_classes_in_its_definition(labels):
    assert labels(range=term("ex:Maker")) == {"Optics lab", "The state", "Lens grinder"}


def test_under_may_be_repeated_and_kind_and_held_narrow(server, labels):
    assert labels(under=[term("ex:Lab"), term("ex:Person")], kind="class") == {"Laboratory", "Person"}
    assert (labels("optics", kind="concept"), labels("optics", kind="resource")) == ({"Optics"}, {"Optics lab"})
    assert labels(under=term("ex:Org"), held="true") == {"Optics lab"}
    refused(server.editor.get("/terms?kind=other"), 400, "concept")

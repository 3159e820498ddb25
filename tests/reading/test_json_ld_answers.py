"""JSON-LD answers have @type, and short keys for those who ask for the compacted profile."""

import json

import pytest
import rdflib
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple

from harness import NAMESPACES, canonical, ok, term, triples

pytestmark = pytest.mark.slow

EXPANDED = "application/ld+json"
COMPACTED = 'application/ld+json;profile="http://www.w3.org/ns/json-ld#compacted"'


@pytest.fixture(scope="module")
def uri(server):
    return server.admin.publish(
        '<> a ex:Thing, ex:Other ; rdfs:label "Zürich" ; ex:size 7 ; ex:link ex:a ; ex:version 1.50 .'
    )


def test_classes_are_given_as_type(server, uri):
    (node,) = ok(server.anonymous.fetch(uri, {"Accept": EXPANDED})).json()
    assert sorted(node["@type"]) == [term("ex:Other"), term("ex:Thing")]
    assert term("rdf:type") not in node


def test_the_compacted_profile_gives_short_keys(server, uri):
    response = ok(server.anonymous.fetch(uri, {"Accept": COMPACTED}))
    node = response.json()
    assert response.headers["Content-Type"] == COMPACTED
    assert (node["@id"], sorted(node["@type"]), node["label"], node["size"]) == (uri, ["Other", "Thing"], "Zürich", 7)
    assert (node["link"], node["qk:version"]) == ({"@id": term("ex:a")}, 1)
    assert node["version"] == {"@value": "1.50", "@type": "xsd:decimal"}
    assert len(rdflib.Graph().parse(data=response.text, format="json-ld")) == len(server.anonymous.read(uri))


@pytest.mark.parametrize(
    ("accept", "format", "chosen"),
    [
        (
            'application/ld+json; profile="http://www.w3.org/ns/json-ld#flattened http://www.w3.org/ns/json-ld#compacted"',
            "",
            COMPACTED,
        ),
        (f"{COMPACTED};q=0.5, {EXPANDED}", "", EXPANDED),
        (f"{COMPACTED}, {EXPANDED};q=0.5", "", COMPACTED),
        ('application/ld+json;profile="http://www.w3.org/ns/json-ld#expanded"', "", EXPANDED),
        ("application/json", "", EXPANDED),
        ("text/turtle", "compacted", COMPACTED),
        ("text/turtle", COMPACTED, COMPACTED),
    ],
)
def test_only_those_who_ask_get_the_profile(server, uri, accept, format, chosen):
    assert ok(server.anonymous.fetch(uri, {"Accept": accept}, format=format)).headers["Content-Type"] == chosen


def test_the_profile_has_its_own_etag_which_guards_a_write_of_what_was_read(server):
    uri = server.editor.create('<> a ex:Thing ; ex:size 7 ; ex:part [ ex:size "07"^^xsd:integer ] .')
    expanded, compacted = (server.editor.fetch(uri, {"Accept": form}) for form in (EXPANDED, COMPACTED))
    tag = compacted.headers["ETag"]
    ok(server.editor.fetch(uri, {"Accept": COMPACTED, "If-None-Match": tag}), 304)
    ok(server.editor.fetch(uri, {"Accept": COMPACTED, "If-None-Match": expanded.headers["ETag"]}), 200)
    receipt = ok(server.editor.post("/update?action=replace", content=compacted.content, headers={"If-Match": tag}))
    assert (receipt.json()["changed"], receipt.json()["warnings"]) == (False, [])


SPACES = [
    *(NAMESPACES[name] for name in ("ex", "dc", "dcterms", "xsd", "qk", "rdf")),
    "doi:",
    "xsd:",
    "dc:x/",
    "x://h/@",
]
LOCAL_NAMES = ["title", "type", "doi", "dc", "xsd", "http", "integer", "", "1", "a:b", "é", "id"]
IRIS = st.builds(lambda space, name: NamedNode(space + name), st.sampled_from(SPACES), st.sampled_from(LOCAL_NAMES))
NODES = IRIS | st.sampled_from([BlankNode("a"), BlankNode("b")])
TEXTS = st.sampled_from(["0", "-0", "07", "+7", "-7", "true", "1", "9007199254740993", "1.50", "@id"]) | st.text(
    max_size=4
)
DATATYPES = IRIS | st.sampled_from(
    [NamedNode(term(name)) for name in ("xsd:integer", "xsd:boolean", "xsd:double", "rdf:JSON")]
)
LITERALS = st.builds(Literal, TEXTS, datatype=st.none() | DATATYPES) | st.builds(
    Literal, TEXTS, language=st.just("de-ch")
)
STATEMENTS = st.lists(
    st.builds(Triple, NODES, IRIS | st.just(NamedNode(term("rdf:type"))), NODES | LITERALS), min_size=1
)


@pytest.mark.parametrize("form", [EXPANDED, COMPACTED])
def test_a_query_answers_in_both_forms(server, form):
    query = "CONSTRUCT { <x:a> a ex:Thing ; ex:n 1 } {}"
    answer = ok(server.editor.sparql(query, format=form))
    node = answer.json() if form == COMPACTED else answer.json()[0]
    assert node["@type"] == ("Thing" if form == COMPACTED else [term("ex:Thing")])
    assert triples(answer.content, RdfFormat.JSON_LD) == triples(ok(server.editor.sparql(query)).content)


def test_both_forms_read_back_as_the_same_statements(start, long):
    """An ontology can hold any graph. Each answer is read by Oxigraph, and by the site itself."""
    admin = start().admin

    def stored():
        return canonical(triples(ok(admin.get("/ontologies/any")).content))

    @settings(max_examples=2000 if long else 200)
    @given(STATEMENTS)
    def round_trip(statements):
        ok(admin.put("/ontologies/any", content="".join(f"{statement} .\n" for statement in statements)))
        for form in (EXPANDED, COMPACTED):
            answer = ok(admin.get("/ontologies/any", headers={"Accept": form})).content
            assert canonical(triples(answer, RdfFormat.JSON_LD)) == canonical(statements), json.loads(answer)
            ok(admin.put("/ontologies/any", content=answer))
            assert stored() == canonical(statements)

    round_trip()

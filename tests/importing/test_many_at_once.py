"""New resources that come together are drafted and checked in batches. Each still gets the verdict of its own."""

import pytest

from harness import content, fresh_iri, ok, refused, turtle

SHAPES = """
ex:Named sh:targetClass ex:Tool ; sh:property [ sh:path ex:name ; sh:minCount 1 ] .
ex:Placed sh:targetSubjectsOf ex:lab ; sh:property [ sh:path ex:lab ; sh:class ex:Lab ] .
ex:Unique sh:targetObjectsOf ex:code ; sh:property [ sh:path [ sh:inversePath ex:code ] ; sh:maxCount 1 ] .
"""
WAYS = {
    "import": lambda client, text: client.import_(text),
    "update": lambda client, text: client.sparql_update(f"INSERT DATA {{ {text} }}"),
}


def padding(count, statements="a ex:Thing"):
    base = fresh_iri()
    return "".join(f"<{base}/{number}> {statements} .\n" for number in range(count))


@pytest.fixture(scope="module", autouse=True)
def shapes(server):
    ok(server.admin.put_rdf("/shapes/many", SHAPES))


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("between", [3, 210])
@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("<{0}> a ex:Thing .", "<{1}> a ex:Tool ."),
        ("<{0}> a ex:Thing ; ex:lab <{1}> .", "<{1}> a ex:Office ."),
        ("<{0}> a <{1}> .", "<{1}> a rdfs:Class ; rdfs:subClassOf ex:Tool ."),
        ("<{0}> a ex:Thing ; ex:code <{2}> .", "<{1}> a ex:Thing ; ex:code <{2}> ."),
        ("<{0}> a ex:Thing ; ex:p <{2}> . <{2}> a ex:Part .", "<{1}> a ex:Thing ; ex:p <{2}> ."),
    ],
    ids=["a missing value", "a link's class", "a class that comes along", "a twin", "a second parent"],
)
def test_one_fault_among_many_refuses_all(server, way, between, first, last):
    iris = [fresh_iri() for _ in range(3)]
    refused(WAYS[way](server.editor, first.format(*iris) + padding(between) + last.format(*iris)), 422)
    for uri in iris:
        refused(server.editor.fetch(uri), 404)


@pytest.mark.parametrize("way", WAYS)
def test_an_instance_cannot_take_an_iri_that_a_stored_resource_links_to(server, way):
    uri, part = fresh_iri(), fresh_iri()
    server.editor.create(f"<> a ex:Thing ; ex:p <{part}> .")
    text = f"{padding(5)} <{uri}> a ex:Thing ; ex:p <{part}> . <{part}> a ex:Part ."
    refused(WAYS[way](server.editor, text), 422, "second parent")


def test_a_resource_is_gathered_from_the_whole_of_a_long_file(server):
    uri = f"{fresh_iri()}\u00a0\u2028x"
    part, odd = f"{uri}/part", f'"a\u2028b\u0085c \\" <{uri}/part> .\\n_:b ."'
    start = f"<{part}> ex:n {odd} . <{uri}> a ex:Thing ; ex:p <{part}> ; ex:n {odd} ."
    end = f"<{uri}> ex:p <{part}> ; ex:n 2 . <{part}> a ex:Part ."
    between = padding(2, f"a ex:Thing ; ex:n {', '.join(map(str, range(5001)))}")
    assert ok(server.editor.import_(start + between + end)).json()["created"] == 3
    assert content(server.editor.read(uri)) == turtle(start + end)

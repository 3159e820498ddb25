"""Other people's clients write as they are, and an ontologist renames a property in other people's data."""

import pytest
from rdflib import RDF, XSD, Dataset, Graph, Literal, Namespace, URIRef
from rdflib.graph import DATASET_DEFAULT_GRAPH_ID
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import POST, POSTDIRECTLY, URLENCODED, SPARQLWrapper

from harness import content, fresh_iri, ok, refused, term, turtle, values

EX = Namespace("http://example.org/")


def store_of(server, **options):
    endpoint = f"{server.url}/sparql"
    return SPARQLUpdateStore(endpoint, endpoint, auth=("editor", "editor-secret"), **options)


@pytest.mark.parametrize("names_the_graph", [True, False])
def test_rdflib_adds_sets_updates_and_removes(server, names_the_graph):
    uri = URIRef(fresh_iri())
    graph = Graph(store_of(server), uri if names_the_graph else DATASET_DEFAULT_GRAPH_ID)
    graph.add((uri, RDF.type, EX.Thing))
    graph.add((uri, EX.note, Literal('two\r\nlines, "quoted" \\ é', lang="en")))
    graph.addN((uri, EX.n, Literal(number, datatype=XSD.int), graph) for number in (1, 2))
    graph.set((uri, EX.n, Literal("1.50", datatype=XSD.decimal, normalize=False)))
    graph.update("DELETE { ?s ex:note ?o } INSERT { ?s ex:remark ?o } WHERE { ?s ex:note ?o }", initNs={"ex": EX})
    expected = r'<> a ex:Thing ; ex:n 1.50 ; ex:remark "two\r\nlines, \"quoted\" \\ é"@en .'
    assert content(server.editor.read(uri)) == turtle(expected, base=uri)
    assert (uri, RDF.type, EX.Thing) in graph
    assert graph.query(f"ASK {{ <{uri}> a <{EX.Thing}> }}").askAnswer
    graph.remove((uri, None, None))
    refused(server.editor.fetch(uri), 410)


def test_a_transaction_of_rdflibs_is_one_version_of_each_resource(server):
    store, uris = store_of(server, autocommit=False), [URIRef(fresh_iri()) for _ in range(3)]
    dataset = Dataset(store)
    for uri in uris:
        graph = dataset.graph(uri)
        for number in range(3):
            graph.set((uri, EX.n, Literal(number)))
        graph.add((uri, RDF.type, EX.Thing))
    store.commit()
    for uri in uris:
        statements = server.editor.read(uri)
        assert (values(statements, "ex:n"), values(statements, "qk:version")) == (["2"], ["1"])
    dataset.remove_graph(uris[0])
    store.commit()
    refused(server.editor.fetch(uris[0]), 410)


@pytest.mark.parametrize("way", [URLENCODED, POSTDIRECTLY])
def test_sparqlwrapper_writes(server, way):
    uri, client = fresh_iri(), SPARQLWrapper(f"{server.url}/sparql")
    client.setCredentials("editor", "editor-secret")
    client.setMethod(POST)
    client.setRequestMethod(way)
    client.setQuery(f'PREFIX ex: <{EX}> INSERT DATA {{ <{uri}> a ex:Thing ; ex:n "a&b=c+é" }}')
    assert client.query().convert()["resources"][0]["uri"] == uri
    assert values(server.editor.read(uri), "ex:n") == ["a&b=c+é"]


@pytest.mark.slow
def test_one_update_renames_a_property_of_all_eagle_i_organisms_or_of_none(start, real_data):
    server = start()
    for file in sorted((real_data / "eagle-i/ontology").iterdir()):
        ok(server.admin.put(f"/ontologies/{file.stem}", content=file.read_bytes()))
    organisms = (real_data / "eagle-i/ei_organism.owl").read_bytes()
    ok(server.admin.post("/import", params={"status": "released"}, content=organisms))
    curator = server.user(default="curator")
    before, mark = curator.harvest()
    labels = {uri: values(statements, "rdfs:label") for uri, statements in before.items()}
    labelled = {uri for uri in labels if labels[uri]}
    assert len(labelled) >= 1000
    rename = "DELETE { ?s rdfs:label ?o } INSERT { ?s dcterms:title ?o } WHERE { ?s rdfs:label ?o ; qk:workspace [] }"

    misfit = sorted(labelled)[500]
    shape = f"ex:S a sh:NodeShape ; sh:targetNode <{misfit}> ; sh:property [ sh:path dcterms:title ; sh:maxLength 1 ] ."
    ok(server.admin.put_rdf("/shapes/short", shape))
    problem = refused(curator.sparql_update(rename, status="released"), 422, misfit)
    assert [each["uri"] for each in problem["refused"]] == [misfit]
    assert curator.changes(mark) == {}

    ok(server.admin.delete("/shapes/short"))
    answer = ok(curator.sparql_update(rename, status="released")).json()
    assert {each["uri"]: each["version"] for each in answer["resources"]} == dict.fromkeys(labelled, 2)
    after = server.anonymous.changes(mark)
    assert set(after) == labelled
    for uri, statements in after.items():
        assert (values(statements, "dcterms:title"), values(statements, "qk:version")) == (labels[uri], ["2"])
        changed = {each.predicate.value for each in content(statements) ^ content(before[uri])}
        assert changed == {term("rdfs:label"), term("dcterms:title")}
    assert server.problems() == []

"""/sparql: the protocol, the views, real clients and the limits."""

import socket
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import rdflib
import SPARQLWrapper
from rdflib.plugins.stores.sparqlstore import SPARQLStore

from harness import ok, refused, rows, term, triples, turtle, values

LABEL = rdflib.RDFS.label
TEN = "VALUES ?v{} {{ 0 1 2 3 4 5 6 7 8 9 }}"
HUGE = " ".join(TEN.format(n) for n in range(12))
ENDLESS = f"SELECT (COUNT(*) AS ?n) {{ {HUGE} }}"


@pytest.fixture(scope="module")
def uri(server):
    return server.curator.publish('<> a ex:Thing ; rdfs:label "Größe"@de ; ex:secret "for members" .')


def test_the_three_forms_of_the_protocol_work(server, uri):
    query = f"SELECT ?label {{ <{uri}> <{LABEL}> ?label }}"
    answers = [
        server.anonymous.get("/sparql", params={"query": query}),
        server.anonymous.post("/repository/sparql", data={"query": query}),
        server.anonymous.post("/sparql", content=query, headers={"Content-Type": "application/sparql-query"}),
    ]
    assert [rows(answer) for answer in answers] == [[{"label": "Größe"}]] * 3


@pytest.mark.parametrize("format", ["json", "xml", "csv", "tsv"])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_sparqlwrapper_selects(server, uri, format, method):
    client = SPARQLWrapper.SPARQLWrapper(f"{server.url}/sparql", returnFormat=format)
    client.setMethod(method)
    client.setQuery(f"SELECT ?label {{ <{uri}> <{LABEL}> ?label }}")
    result = client.queryAndConvert()
    assert "Größe" in (result.toxml() if format == "xml" else str(result) if format == "json" else result.decode())


@pytest.mark.parametrize("format", ["xml", "rdf+xml", "json-ld"])
def test_sparqlwrapper_logs_in_and_describes(server, uri, format):
    client = SPARQLWrapper.SPARQLWrapper(f"{server.url}/sparql", returnFormat=format)
    client.setCredentials("reader", "reader-secret")
    client.setQuery(f"DESCRIBE <{uri}>")
    assert rdflib.Literal("for members") in set(client.queryAndConvert().objects())


def test_rdflib_queries_the_endpoint_and_parses_a_resource_by_its_url(server, uri):
    graph, label = rdflib.Graph(SPARQLStore(f"{server.url}/sparql")), rdflib.Literal("Größe", lang="de")
    assert graph.value(rdflib.URIRef(uri), LABEL) == label
    assert graph.query(f"ASK {{ <{uri}> ?p ?o }}").askAnswer
    assert len(graph) == len(server.anonymous.select("SELECT * { ?s ?p ?o }"))
    assert rdflib.Graph().parse(uri).value(rdflib.URIRef(uri), LABEL) == label


def test_there_is_a_service_description_and_cors(server):
    response = ok(server.anonymous.get("/sparql"))
    endpoints = [each.object.value for each in triples(response.content) if each.predicate.value.endswith("#endpoint")]
    assert endpoints == [f"{server.url}/sparql"]
    preflight = server.anonymous.options("/sparql")
    for answer in (response, preflight, server.anonymous.sparql("nonsense")):
        assert answer.headers["Access-Control-Allow-Origin"] == "*"
    assert "Authorization" not in preflight.headers["Access-Control-Allow-Headers"]


def test_a_query_sees_each_acknowledged_write_and_old_checkpoints_go(server):
    uri = server.editor.create()
    for number in range(5):
        ok(server.editor.update(uri, insert=f"<> ex:n {number} ."))
        assert server.editor.ask(f"<{uri}> ex:n {number}")
    assert len(list(server.data.glob("scratch/checkpoint-*"))) == (0 if server.engine else 1)


@pytest.mark.embedded
def test_a_draft_costs_the_public_no_checkpoint_and_its_release_shows_at_once(server):
    def seen():
        return server.anonymous.ask(f"<{uri}> a ex:Thing"), list(server.data.glob("scratch/checkpoint-*"))

    uri = server.editor.create()
    before = seen()
    ok(server.editor.update(uri, insert="<> ex:n 1 ."))
    assert seen() == before == (False, before[1])
    for transition in ("submit", "release"):
        ok(server.curator.post("/workflow/push", data={"uri": uri, "transition": transition}))
    assert seen()[0]


def test_members_see_the_release_and_the_pending_version_and_nothing_twice(server):
    uri = server.curator.publish("<> a ex:Thing ; ex:n 1, 2.0 .")
    ok(server.curator.write("replace", uri, insert="<> a ex:Thing ; ex:n 2.00, 3 ."))

    def numbers(client, source="", **arguments):
        return sorted(row["n"] for row in client.select(f"SELECT ?n {source} {{ <{uri}> ex:n ?n }}", **arguments))

    assert numbers(server.anonymous) == numbers(server.reader, view="public") == ["1", "2"]
    assert numbers(server.reader) == numbers(server.admin, view="all") == ["1", "2", "3"]
    assert numbers(server.reader, f"FROM <{uri}>") == numbers(server.reader, **{"default-graph-uri": uri}) == ["2", "3"]
    assert numbers(server.reader, "FROM repo:NG_Published") == ["1", "2"]
    assert numbers(server.reader, f"FROM <{uri}>", **{"default-graph-uri": term("repo:NG_Published")}) == ["1", "2"]
    assert numbers(server.reader, view="ontology") == numbers(server.reader, f"FROM NAMED <{uri}>") == []
    assert server.reader.ask(f"GRAPH <{uri}> {{ ?s ex:n 3 }}", **{"named-graph-uri": uri})
    assert {"g": uri} in server.admin.select("SELECT ?g { GRAPH ?g { ?s ex:n 3 } }", view="all")
    assert server.admin.ask(f"<{uri}> qk:releasedVersion 1 ; repo:hasWorkflowState repo:WFS_Draft", view="metadata")


def test_workspace_narrows_to_its_own_resources(server, uri):
    workspace = server.workspace()
    released, draft = server.admin.publish(workspace=workspace), server.admin.create(workspace=workspace)
    query = "SELECT ?s { ?s a ex:Thing }"
    assert server.anonymous.select(query, workspace=workspace) == [{"s": released}]
    assert {row["s"] for row in server.admin.select(query, workspace=workspace)} == {released, draft}


def test_construct_gives_rdf(server, uri):
    query = f"CONSTRUCT WHERE {{ <{uri}> a ?type }}"
    assert triples(ok(server.anonymous.sparql(query)).content) == turtle(f"<{uri}> a ex:Thing .")
    refused(server.anonymous.sparql(query, format="text/csv"), 406, "RDF format")


def test_a_syntax_error_has_its_line_and_updates_are_refused(server):
    assert refused(server.anonymous.sparql("SELECT * {\n ?s ?p }"), 400)["line"] == 2
    refused(server.admin.sparql("INSERT DATA { ex:a ex:b ex:c }"), 400, "/update")
    refused(server.admin.post("/sparql", data={"update": "CLEAR ALL"}), 400, "/update")
    refused(server.admin.sparql("SELECT (ex:unknown(1) AS ?x) {}"), 400, "unknown")


@pytest.mark.parametrize("pattern", ["?s foaf:name ?o", "FILTER (foaf:f(1))", '?s ?p "1"^^foaf:type'])
def test_an_undeclared_prefix_is_named_with_its_usual_iri(server, pattern):
    problem = refused(
        server.anonymous.sparql(f"ASK {{\n{pattern} }}"), 400, "PREFIX foaf: <http://xmlns.com/foaf/0.1/>"
    )
    assert (problem["prefixes"], problem["line"]) == ({"foaf": "http://xmlns.com/foaf/0.1/"}, 2)


def test_the_sites_ontologies_and_shapes_say_what_a_prefix_usually_is(server):
    vann = "http://purl.org/vocab/vann/preferredNamespace"
    declared = f'ex:o <{vann}Prefix> "org" ; <{vann}Uri> "x:org#" . ex:bad <{vann}Prefix> "bad" ; <{vann}Uri> "x:> a" .'
    ok(server.admin.put_rdf("/ontologies/prefixes", declared))
    ok(server.admin.put_rdf("/shapes/prefixes", 'ex:s sh:declare [ sh:prefix "own" ; sh:namespace "x:own#" ] .'))
    problem = refused(server.anonymous.sparql("ASK { org:a own:b bad:c, :d }"), 400, "The prefix bad: is not declared")
    assert problem["prefixes"] == {"org": "x:org#", "own": "x:own#", "bad": None, "": None}


def test_another_mistake_is_not_blamed_on_a_prefix(server):
    query = 'PREFIXown:<x:> ASK { _:b own:p "foaf:name", <foaf:name> # foaf:name\n ?surplus }'
    assert "prefixes" not in refused(server.anonymous.sparql(query), 400, "cannot be read")


@pytest.mark.parametrize("clause", ["SERVICE <{}>", "service SILENT <{}>", "FILTER(1<2)SeRvIcE<{}>", "SERVICEhere:x"])
def test_service_is_refused_and_never_called(server, clause):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        query = f"PREFIX here: <{address}> ASK {{ {clause.format(address)} {{ ?s ?p ?o }} }}"
        refused(server.anonymous.sparql(query, time=2), 400, "SERVICE")
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


def test_the_word_service_is_fine_in_any_other_place(server):
    query = """PREFIX service: <x:service> # SERVICE
               SELECT ?service { BIND("SERVICE <x:a> {}" AS ?service) FILTER(service:a != 1) }"""
    assert server.anonymous.select(query) == [{"service": "SERVICE <x:a> {}"}]


def test_hostile_queries_get_clear_errors_while_others_are_served(server, uri):
    hostile = {
        ENDLESS: (413, "time limit of 3 seconds"),
        "ASK " + "{" * 5000 + "}" * 5000: (413, "nested too deeply"),
        "ASK { FILTER(" + "1+" * 100000 + "1) }": (413, "too long an expression"),
        "ASK { SERVICE <http://127.0.0.1:1/> {} }": (400, "SERVICE"),
    }
    with ThreadPoolExecutor(4) as pool:
        answers = {query: pool.submit(server.anonymous.sparql, query, time=3) for query in hostile}
        assert values(server.editor.read(server.editor.create()), "qk:version") == ["1"]
        assert server.anonymous.ask(f"<{uri}> a ex:Thing")
        assert not answers[ENDLESS].done()
    for query, (status, words) in hostile.items():
        refused(answers[query].result(), status, words)
    assert server.anonymous.ask(f"<{uri}> a ex:Thing")


@pytest.mark.slow
def test_memory_and_result_size_are_limited(start):
    public = start(query_memory_mb=200, query_result_mb=1).anonymous
    refused(public.sparql(f"SELECT * {{ {HUGE} }} ORDER BY ?v1"), 413, "memory limit of 200 MB")
    for format in ("json", "csv"):
        refused(public.sparql(f"SELECT * {{ {HUGE} }}", format=format), 413, "limit of 1 MB")
    assert public.ask("")


def test_time_lowers_the_limit_and_cannot_raise_it(start):
    refused(start(query_seconds=0.3).anonymous.sparql(ENDLESS, time=600), 413, "0.3 seconds")


@pytest.mark.parametrize(
    "example", sorted(Path(__file__).parents[2].glob("queries/examples/*.rq")), ids=lambda path: path.stem
)
def test_each_example_query_finds_something_in_the_demo(demo, example):
    assert rows(demo.anonymous.post("/sparql", data={"query": example.read_text()}))


@pytest.mark.parametrize(
    ("sent", "meant"),
    [("a=3D%3D_b=", "a=3D=_b="), ("%c3%B6+%2B%20", "ö + "), ("100%25%2541", "100%%41"), ("5%+%4%41%zz", "5% %4A%zz")],
)
def test_an_argument_is_unescaped_once(server, sent, meant):
    answer = server.anonymous.post(
        "/sparql",
        content=f"query=SELECT+%3Fx+%7B+BIND(%22{sent}%22+AS+%3Fx)+%7D",
        headers={"Content-Type": "application/x-www-form-urlencoded"},
    )
    assert rows(answer) == [{"x": meant}]

"""/new and /update."""

from concurrent.futures import ThreadPoolExecutor

import pyoxigraph
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyoxigraph import Literal, NamedNode, RdfFormat, Triple

from harness import (
    PREFIXES,
    TURTLE,
    canonical,
    column,
    content,
    fresh_iri,
    ok,
    refused,
    rows,
    term,
    triples,
    turtle,
    values,
)

ALL = "repo:MatchAnything repo:MatchAnything"
SPELLINGS = """<> a ex:Thing ; ex:n "05"^^xsd:int, 1.50, 1.5, +1, "PT60M"^^xsd:duration, "yes"^^xsd:boolean,
    "2020-01-01T00:00:00.000+00:00"^^xsd:dateTime, " a\\r\\nb\\t\\\\u0041 \\"}; DROP ALL #"@en ;
    ex:b [ ex:n ( 1 01 ) ] ."""
FORMATS = [
    RdfFormat.TURTLE,
    RdfFormat.N_TRIPLES,
    RdfFormat.RDF_XML,
    RdfFormat.JSON_LD,
    RdfFormat.TRIG,
    RdfFormat.N_QUADS,
]


def test_new_gives_unused_local_iris(server):
    iris = column(server.editor.post("/new", params={"count": 3}), "new")
    assert len(set(iris)) == 3
    assert all(iri.startswith(f"{server.url}/i/") for iri in iris)
    refused(server.editor.post("/new", params={"count": 0}), 400, "count")
    refused(server.editor.post("/new", params={"count": 10**6}), 413)


def test_a_bare_body_deposits_under_a_new_iri_whatever_the_host_header(server):
    response = ok(server.editor.deposit('<> a ex:Thing ; rdfs:label "one" .'), 201)
    assert values(triples(ok(server.editor.get(response.headers["Location"])).content), "rdfs:label") == ["one"]
    forged = server.editor.post(
        "/update", content=PREFIXES + "<> a ex:Thing .", headers={**TURTLE, "Host": "evil.example"}
    )
    assert ok(forged).json()["uri"].startswith(f"{server.url}/i/")


def test_the_location_of_a_foreign_iri_is_on_this_server(server):
    uri = fresh_iri() + "/é#it"
    location = ok(server.editor.deposit(f"<{uri}> a ex:Thing ."), 201).headers["Location"]
    assert content(triples(ok(server.editor.get(location)).content)) == turtle(f"<{uri}> a ex:Thing .")


def test_arguments_come_in_a_form_a_multipart_form_or_the_path(server):
    first, second = fresh_iri(), column(server.editor.post("/new"), "new")[0]
    ok(server.editor.post("/update", data={"action": "create", "uri": first, "insert": f"<{first}> a <x:T> ."}), 201)
    part = (None, '{"@id": "", "@type": "x:T"}', "application/ld+json")
    path = "/repository/update/" + second.rpartition("/")[2]
    ok(server.editor.post(path, data={"action": "create"}, files={"insert": part}), 201)
    for uri in (first, second):
        assert content(server.editor.read(uri)) == turtle(f"<{uri}> a <x:T> .")


@pytest.mark.parametrize("format", FORMATS, ids=str)
def test_what_get_gives_is_spelt_as_deposited_and_can_be_sent_back(server, format):
    uri = server.editor.create(SPELLINGS)
    got = ok(server.editor.fetch(uri, {"Accept": format.media_type}))
    assert canonical(content(triples(got.content, format))) == canonical(turtle(SPELLINGS, base=uri))
    headers = {"Content-Type": format.media_type, "If-Match": got.headers["ETag"]}
    receipt = ok(server.editor.post("/update?action=replace", content=got.content, headers=headers)).json()
    assert (receipt["changed"], receipt["version"], receipt["warnings"]) == (False, 1, [])


@settings(max_examples=40)
@given(st.text(), st.sampled_from(["xsd:string", "xsd:decimal", "xsd:dateTime", "xsd:double", "ex:own"]))
def test_any_literal_comes_back_and_goes_away(server, text, datatype):
    uri = fresh_iri()
    statement = Triple(NamedNode(uri), NamedNode(term("ex:p")), Literal(text, datatype=NamedNode(term(datatype))))
    server.editor.create(f"<{uri}> a ex:Thing . {statement} .")
    assert statement in server.editor.read(uri)
    assert ok(server.editor.update(uri, delete=f"{statement} .")).json()["changed"]
    assert content(server.editor.read(uri)) == turtle(f"<{uri}> a ex:Thing .")


def test_removing_one_spelling_of_a_value_keeps_the_other_in_sparql(server):
    uri = server.editor.create("<> a ex:Thing ; ex:n 1.50, 1.5 .")
    ok(server.editor.update(uri, delete="<> ex:n 1.5 ."))
    assert values(server.editor.read(uri), "ex:n") == ["1.50"]
    assert server.editor.ask(f"<{uri}> ex:n 1.5")
    ok(server.editor.update(uri, delete="<> ex:n 1.5 ."))
    assert not server.editor.ask(f"<{uri}> ex:n ?any")


def test_an_iri_that_is_or_was_in_use_cannot_be_created(server):
    uri = server.editor.create()
    refused(server.editor.deposit(f"<{uri}> a ex:Thing ."), 409, uri)
    ok(server.editor.write("delete", uri))
    refused(server.editor.deposit(f"<{uri}> a ex:Thing ."), 409, uri)
    refused(server.editor.fetch(uri), 410)
    refused(server.anonymous.fetch(uri), 404)


@pytest.mark.parametrize(
    "iri", ["repo:NG_Published", "qk:NG_History", "<{}/users/admin>", "<{}/workspaces/default>", "<urn:quadkeep:store>"]
)
def test_the_repositorys_own_iris_are_refused(server, iri):
    iri = iri.format(server.url)
    refused(server.editor.deposit(f"{iri} a ex:Thing ."), 422, "uses this IRI itself")
    refused(server.editor.deposit(f"<> a ex:Thing ; ex:p {iri} . {iri} a ex:Part ."), 422, "uses this IRI itself")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<> ex:p 1 .", "rdf:type"),
        ("<> a ex:Thing . ex:other a ex:Thing .", "http://example.org/other"),
        ("<> a ex:Thing . [] ex:p 1 .", "blank node"),
        ("<> a ex:Thing ; repo:isDeleted true .", "Only the repository"),
        ("<> a ex:Thing ; qk:partOf ex:other .", "Only the repository"),
        ("<> a ex:Thing ; ex:p repo:MatchAnything .", "belongs in `delete`"),
    ],
)
def test_what_is_not_one_resource_is_refused(server, text, words):
    before = server.snapshot()
    refused(server.editor.deposit(text, uri=fresh_iri()), 422, words)
    assert server.snapshot() == before


def test_provenance_cannot_be_forged_and_a_records_own_is_content(server):
    text = "<> a ex:Thing ; dcterms:creator ex:me ; qk:createdBy ex:me ; repo:hasWorkflowState repo:WFS_Published ."
    receipt = ok(server.editor.deposit(text)).json()
    assert len(receipt["warnings"]) == 2
    got = server.editor.read(receipt["uri"])
    assert values(got, "qk:createdBy") == [f"{server.url}/users/editor"]
    assert values(got, "repo:hasWorkflowState") == [term("repo:WFS_Draft")]
    assert values(got, "dcterms:creator") == [term("ex:me")]


def test_the_same_token_comes_back_until_a_write_spends_it(server):
    uri = server.editor.create()
    request = {"action": "gettoken", "uri": uri}
    (first,), (second,) = (rows(client.post("/update", data=request)) for client in (server.editor, server.curator))
    assert (first["new"], first["creatorLabel"]) == ("true", "editor")
    assert second == {**first, "new": "false"}
    ok(server.editor.update(uri, insert="<> ex:n 1 .", token=first["token"]))
    refused(server.editor.update(uri, insert="<> ex:n 2 .", token=first["token"]), 409, "spent")
    assert server.editor.token(uri) != first["token"]
    refused(server.editor.post("/update", data={"action": "delete", "uri": uri}), 400, "token")


@pytest.mark.parametrize(("by", "loser"), [("token", 409), ("etag", 412)])
def test_of_many_writes_on_one_token_one_wins(server, by, loser):
    created = ok(server.editor.deposit("<> a ex:Thing ."))
    uri = created.json()["uri"]
    form = {"action": "update", "uri": uri} | ({"token": server.editor.token(uri)} if by == "token" else {})
    headers = {"If-Match": created.headers["ETag"]} if by == "etag" else {}

    def write(number):
        return server.editor.post(
            "/update", data={**form, "insert": f"<> <{term('ex:n')}> {number} ."}, headers=headers
        )

    with ThreadPoolExecutor(8) as pool:
        statuses = [response.status_code for response in pool.map(write, range(8))]
    assert sorted(statuses) == [200] + [loser] * 7
    assert values(server.editor.read(uri), "ex:n") == [str(statuses.index(200))]


def test_the_etag_of_a_filtered_view_cannot_overwrite_what_it_did_not_show(server):
    uri = server.curator.publish('<> a ex:Thing ; ex:secret "kept" .')
    seen = ok(server.anonymous.fetch(uri))
    refused(
        server.editor.post("/update?action=replace", content=seen.content, headers={"If-Match": seen.headers["ETag"]}),
        412,
    )


@pytest.mark.parametrize(
    ("delete", "insert", "left"),
    [
        ("<> ex:a 1 .", "<> ex:a 1, 3 .", "ex:a 1, 2, 3 ; ex:b 1"),
        ("<> ex:a repo:MatchAnything .", "", "ex:b 1"),
        ("<> repo:MatchAnything 1 .", "", "ex:a 2"),
        (f"<> {ALL} .", "<> a ex:Thing ; ex:c 1 .", "ex:c 1"),
    ],
)
def test_deletes_come_first_and_take_wildcards(server, delete, insert, left):
    uri = server.editor.create("<> a ex:Thing ; ex:a 1, 2 ; ex:b 1 .")
    ok(server.editor.update(uri, delete=delete, insert=insert))
    assert content(server.editor.read(uri)) == turtle(f"<> a ex:Thing ; {left} .", base=uri)


@pytest.mark.parametrize("by", ["wildcard", "listing"])
def test_deleting_every_statement_deletes_the_resource(server, by):
    uri = server.editor.create('<> a ex:Thing ; ex:p [ a ex:Part ; ex:n "gone-part" ], [ ex:n "gone-blank" ] .')
    delete = f"<> {ALL} ." if by == "wildcard" else server.editor.fetch(uri).text
    assert ok(server.editor.update(uri, delete=delete)).json()["status"] == "deleted"
    assert not [line for line in server.snapshot() if "gone-" in line]


def test_a_delete_that_misses_is_a_warning_and_one_about_another_subject_is_refused(server):
    uri = server.editor.create()
    receipt = ok(server.editor.update(uri, delete="<> ex:n 9 .")).json()
    assert (receipt["changed"], receipt["warnings"][0]["value"]) == (False, "9")
    refused(server.editor.update(uri, delete="ex:other ex:n 9 ."), 422, term("ex:other"))
    refused(server.editor.update(uri, delete="<> ex:p [ ex:n 9 ] ."), 422, "blank node")


def test_a_blank_node_keeps_its_iri_in_sparql_and_goes_with_its_link(server):
    uri = server.editor.create("<> a ex:Thing ; ex:p [ ex:n 1 ; ex:p [ ex:n 2 ] ] .")
    query = f"SELECT ?node {{ <{uri}> ex:p ?node }}"
    (before,) = server.editor.select(query)
    assert "/.well-known/genid/" in before["node"]
    ok(server.editor.update(uri, insert=f"<{before['node']}> ex:n 3 ."))
    assert server.editor.select(query) == [before]
    assert "genid" not in server.editor.fetch(uri).text
    ok(server.editor.update(uri, delete="<> ex:p repo:MatchAnything ."))
    assert content(server.editor.read(uri)) == turtle(f"<{uri}> a ex:Thing .")


def test_two_resources_never_share_a_blank_node(server):
    first = server.editor.create("<> a ex:Thing ; ex:p _:b . _:b ex:n 1 .")
    (label,) = values(server.editor.read(first), "ex:p")
    second = server.editor.create(f"<> a ex:Thing ; ex:p _:{label} . _:{label} ex:n 2 .")
    assert server.editor.select(f"SELECT ?n {{ <{second}> ex:p/ex:n ?n }}") == [{"n": "2"}]


@pytest.mark.parametrize(
    "body",
    [
        "[ ex:p [ ex:n 1 ] ], [ ex:p [ ex:n 1 ] ], ( 1 1 1 )",
        "[ a ex:Part ; ex:p [ a ex:Part ] ]",
        "_:a . _:a ex:p [ ex:p _:a ]",
    ],
)
def test_the_same_content_with_other_blank_nodes_makes_no_version(server, body):
    text = f"<> a ex:Thing ; ex:p {body} ."
    uri = server.editor.create(text)
    assert not ok(server.editor.write("replace", uri, insert=text)).json()["changed"]
    assert ok(server.editor.write("replace", uri, insert=text.replace("ex:p [ ", "ex:q [ ", 1))).json()["version"] == 2


def test_a_dry_run_validates_and_writes_nothing(server):
    uri = server.editor.create()
    token, before = server.editor.token(uri), server.snapshot()
    ok(server.editor.deposit("<> a ex:Thing .", dry_run="true"), 200)
    ok(server.editor.update(uri, insert="<> ex:n 1 .", dry_run="true"))
    ok(server.editor.write("delete", uri, dry_run="true"))
    refused(server.editor.deposit("<> ex:n 1 .", dry_run="true"), 422)
    refused(server.editor.deposit("<> a ex:Thing .", dryrun="true"), 400, "dry_run")
    assert (server.editor.token(uri), server.snapshot()) == (token, before)


@pytest.mark.parametrize(
    ("form", "words"),
    [
        ({"uri": "x:a"}, "`action` is missing"),
        ({"action": "upsert"}, "create, gettoken"),
        ({"action": "create", "uri": "no scheme", "insert": "<> a <x:T> ."}, "absolute IRI"),
        ({"action": "create"}, "`insert` is missing"),
        ({"action": "create", "insert": "<x:a> a <x:T> . <x:b> a <x:T> ."}, "no single root"),
        ({"action": "create", "insert": "[] a <x:T> ."}, "Write <>"),
        ({"action": "create", "insert": "<x:a> a <x:T> ; <x:p> <> ."}, "relative"),
        ({"action": "replace", "uri": "x:a", "insert": "<> a <x:T> .", "delete": "<> a <x:U> ."}, "takes no `delete`"),
        ({"action": "update", "uri": "x:a", "token": "t"}, "`delete`, `insert`"),
    ],
)
def test_a_malformed_request_names_its_fault(server, form, words):
    refused(server.editor.post("/update", data=form), 400, words)


def test_a_page_on_another_site_cannot_write_with_remembered_credentials(server):
    headers = {**TURTLE, "Sec-Fetch-Site": "cross-site"}
    refused(server.editor.post("/update", content="<> a <x:T> .", headers=headers), 403, "another site")


def test_a_caller_that_takes_only_rdf_gets_a_shacl_report(server):
    uri = fresh_iri()
    response = server.editor.post("/update", content=f"<{uri}> <x:p> 1 .", headers={"Accept": "application/rdf+xml"})
    report = {quad.triple for quad in pyoxigraph.parse(ok(response, 422).content, RdfFormat.RDF_XML)}
    assert (values(report, "sh:conforms"), values(report, "sh:focusNode")) == (["false"], [uri])


def test_a_route_without_a_dry_run_refuses_one(server):
    uri = server.editor.create()
    refused(server.editor.push(uri, "submit", dry_run="true"), 400, "no dry run")
    refused(server.admin.delete("/ontologies/test?dry_run=true"), 400, "no dry run")
    assert values(server.editor.read(uri), "repo:hasWorkflowState") == [term("repo:WFS_Draft")]


def test_an_update_cannot_move_a_resource_to_another_workspace(server):
    uri = server.editor.create()
    refused(server.editor.update(uri, insert="<> ex:n 1 .", workspace="other"), 409, "cannot move")
    ok(server.editor.update(uri, insert="<> ex:n 1 .", workspace="default"))


@pytest.mark.parametrize("identifier", ["été", "%C3%A9x"])
def test_a_local_iri_beyond_ascii_is_served_at_its_address(server, identifier):
    uri = server.editor.create(f"<{server.url}/i/{identifier}> a ex:Thing .")
    assert uri in ok(server.editor.get(uri)).text


def test_a_token_is_plain_enough_to_pass_through_csv_unaltered(server):
    asked = {"action": "gettoken", "format": "text/csv"}
    for uri in (server.admin.create() for _ in range(10)):
        row = ok(server.admin.post("/update", data={**asked, "uri": uri})).text.splitlines()[1]
        assert row.partition(",")[0] == server.admin.token(uri)
        assert server.admin.token(uri).isalnum()

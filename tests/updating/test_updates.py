"""SPARQL Update: what it does to resources, and what it refuses."""

from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from harness import PREFIXES, canonical, content, fresh_iri, ok, refused, term, turtle, values


def outcomes(response):
    return {
        each["uri"]: (each["outcome"], each["version"], each["status"]) for each in ok(response).json()["resources"]
    }


def says(client, uri, text):
    return canonical(content(client.read(uri))) == canonical(turtle(text, base=uri))


@pytest.fixture
def own():
    """A property that no other test uses."""
    return f"ex:p{uuid4().hex}"


def test_one_request_creates_changes_and_deletes_in_one_commit(server):
    editor, new = server.editor, fresh_iri()
    changed, gone = editor.create("<> a ex:Thing ; ex:n 1 ."), editor.create()
    response = editor.sparql_update(
        f"""INSERT DATA {{ <{new}> a ex:Thing . <{changed}> ex:link <{new}> }} ;
            DELETE DATA {{ <{changed}> ex:n 1 }} ; DELETE WHERE {{ <{gone}> ?p ?o }}"""
    )
    assert outcomes(response) == {
        new: ("created", 1, "pending"),
        changed: ("changed", 2, "pending"),
        gone: ("deleted", 1, "deleted"),
    }
    assert says(editor, changed, f"<> a ex:Thing ; ex:link <{new}> .")
    assert values(editor.read(new), "qk:created") == values(editor.read(changed), "qk:modified")
    refused(editor.fetch(gone), 410)


def test_each_way_of_the_protocol_takes_an_update(server):
    uri, raw = server.editor.create(), {"Content-Type": "application/sparql-update; charset=UTF-8"}
    for number, (path, is_form) in enumerate([("/sparql", True), ("/update", False), ("/repository/sparql", False)]):
        text = f"INSERT DATA {{ <{uri}> <x:n> {number} }}"
        request = {"data": {"update": text}} if is_form else {"content": text, "headers": raw}
        assert outcomes(server.editor.post(path, **request))[uri][1] == number + 2
    refused(server.editor.get("/sparql", params={"update": "CLEAR ALL"}), 400, "POST")
    assert outcomes(server.editor.post("/sparql", headers=raw)) == {}


def test_a_statement_goes_to_the_resource_that_holds_its_subject(server, own):
    uri = server.editor.create(f"<> a ex:Thing ; ex:part <#a>, [ {own} 1 ] . <#a> a ex:Part ; {own} 2 .")
    response = server.editor.sparql_update(
        f"INSERT {{ ?node ex:more [ ex:n ?n ] }} WHERE {{ ?node {own} ?n }} ; INSERT DATA {{ <{uri}#a> ex:n 3 }}"
    )
    assert outcomes(response) == {uri: ("changed", 2, "pending")}
    assert says(
        server.editor,
        uri,
        f"""<> a ex:Thing ; ex:part <#a>, [ {own} 1 ; ex:more [ ex:n 1 ] ] .
            <#a> a ex:Part ; {own} 2 ; ex:n 3 ; ex:more [ ex:n 2 ] .""",
    )


def test_a_typed_blank_node_that_nothing_links_to_gets_a_new_iri(server):
    workspace = server.workspace()
    response = server.admin.sparql_update("INSERT DATA { [] a ex:Thing ; ex:p [ a ex:Part ] }", workspace=workspace)
    (uri,) = outcomes(response)
    statements = server.admin.read(uri)
    assert values(statements, "qk:workspace") == [f"{server.url}/workspaces/{workspace}"]
    assert uri.startswith(f"{server.url}/i/")
    assert values(statements, "ex:p")[0].startswith(f"{server.url}/i/")


SPELLINGS = '"05"^^xsd:int, "1.50"^^xsd:decimal, "1.5"^^xsd:decimal, "PT60M"^^xsd:duration, "1"^^xsd:boolean, 1E3'


@pytest.mark.parametrize(
    "update",
    [
        "DELETE { ?s OLD ?o } INSERT { ?s ex:new ?o } WHERE { ?s OLD ?o }",
        "INSERT { ?s ex:new ?o } WHERE { ?s OLD ?o } ; DELETE WHERE { ?s OLD ?o }",
        "DELETE { ?s ?p ?o } INSERT { ?s ex:new ?o } WHERE { VALUES ?p { OLD } ?s ?p ?o }",
        "DELETE { GRAPH ?g { ?s OLD ?o } } INSERT { GRAPH ?g { ?s ex:new ?o } } WHERE { GRAPH ?g { ?s OLD ?o } }",
        "DELETE { ?s OLD ?o } INSERT { ?s ex:between ?o } WHERE { ?s OLD ?o } ;"
        "DELETE { ?s ex:between ?o } INSERT { ?s ex:new ?o } WHERE { ?s ex:between ?o }",
    ],
)
def test_a_renamed_property_keeps_the_spelling_of_its_values(server, own, update):
    uri = server.editor.create(f"<> a ex:Thing ; {own} {SPELLINGS} ; ex:p [ {own} +07 ] .")
    assert outcomes(server.editor.sparql_update(update.replace("OLD", own))) == {uri: ("changed", 2, "pending")}
    assert says(server.editor, uri, f"<> a ex:Thing ; ex:new {SPELLINGS} ; ex:p [ ex:new +07 ] .")


def test_a_written_value_is_kept_as_written_and_a_computed_one_takes_no_others_spelling(server):
    uri = server.editor.create('<> a ex:Thing ; ex:size "05"^^xsd:int ; ex:n 4 ; ex:p [ ex:q 2.50 ] .')
    update = f"""INSERT {{ <{uri}> ex:next ?next ; ex:written 1.50, TRUE ; ex:copied ?q }}
                 WHERE {{ <{uri}> ex:n ?n ; ex:p/ex:q ?q BIND (?n + 1 AS ?next) }} ;
                 DELETE DATA {{ <{uri}> ex:size 5 }}"""
    ok(server.editor.sparql_update(update))
    expected = "<> a ex:Thing ; ex:n 4 ; ex:p [ ex:q 2.50 ] ; ex:next 5 ; ex:written 1.50, true ; ex:copied 2.50 ."
    assert says(server.editor, uri, expected)


def test_an_update_warns_when_a_hidden_value_would_come_to_show(server, own):
    hide = "app:inPropertyGroup app:PropertyGroup_AdminData"
    ok(server.admin.put_rdf(f"/ontologies/{own[3:]}", f"{own} {hide} . {own}-too {hide} ."))
    uri = server.curator.publish(f'<> a ex:Thing ; ex:n 1 ; {own} "Freezer 2", 1, [ ex:box 14 ] .')

    def warned(template):
        update = f"DELETE {{ ?s {own} ?o }} INSERT {{ ?s {template} }} WHERE {{ ?s {own} ?o }}"
        (resource,) = ok(server.curator.sparql_update(update, dry_run="true")).json()["resources"]
        return [(each["node"], each["path"]) for each in resource["warnings"] if "kept hidden" in each["message"]]

    assert warned("ex:storedIn ?o") == [(uri, term("ex:storedIn"))]
    assert warned(f"{own}-too ?o ; ex:count 14, 1") == []


def test_where_reads_the_pending_version_and_the_public_keeps_the_release(server, own):
    uri = server.curator.publish(f"<> a ex:Thing ; {own} 1 .")
    for _ in range(2):
        update = f"DELETE {{ ?s {own} ?n }} INSERT {{ ?s {own} ?m }} WHERE {{ ?s {own} ?n BIND (?n * 10 AS ?m) }}"
        ok(server.editor.sparql_update(update))
    assert (values(server.editor.read(uri), own), values(server.anonymous.read(uri), own)) == (["100"], ["1"])


def test_a_curator_releases_with_the_update_and_an_editor_cannot(server):
    uri, new = server.curator.publish(), fresh_iri()
    update = f"INSERT DATA {{ <{uri}> ex:n 1 . <{new}> a ex:Thing }}"
    refused(server.editor.sparql_update(update, status="released"), 403, "curator")
    assert outcomes(server.curator.sparql_update(update, status="released")) == {
        uri: ("changed", 2, "released"),
        new: ("created", 1, "released"),
    }
    assert values(server.anonymous.read(uri), "ex:n") == ["1"]


def test_a_dry_run_gives_the_difference_and_changes_nothing(server):
    uri = server.editor.create("<> a ex:Thing ; ex:n 1.50 .")
    before = server.snapshot()
    update = f'DELETE DATA {{ <{uri}> ex:n 1.5 }} ; INSERT DATA {{ <{uri}> ex:n "two" }}'
    answer = ok(server.editor.sparql_update(update, dry_run="true")).json()
    (change,) = answer["resources"]
    assert (answer["dry_run"], change["version"]) == (True, 2)
    assert turtle("".join(change["deleted"])) == turtle(f"<{uri}> ex:n 1.50 .")
    assert turtle("".join(change["inserted"])) == turtle(f'<{uri}> ex:n "two" .')
    assert server.snapshot() == before


def test_an_update_that_ends_where_it_began_makes_no_version(server):
    uri = server.editor.create('<> a ex:Thing ; ex:n "05"^^xsd:int ; ex:p [ ex:n 1 ] .')
    assert outcomes(
        server.editor.sparql_update(f"DELETE {{ <{uri}> ?p ?o }} INSERT {{ <{uri}> ?p ?o }} WHERE {{ <{uri}> ?p ?o }}")
    ) in (
        {},
        {uri: ("unchanged", 1, "pending")},
    )
    assert values(server.editor.read(uri), "qk:version") == ["1"]


def test_graph_and_with_name_a_resource(server, own):
    uri, other = (server.editor.create(f"<> a ex:Thing ; {own} 1 ; ex:p [ {own} 2 ] .") for _ in range(2))
    ok(
        server.editor.sparql_update(
            f"WITH <{uri}> DELETE {{ ?s {own} ?n }} INSERT {{ ?s ex:n ?n }} WHERE {{ ?s {own} ?n }}"
        )
    )
    assert says(server.editor, uri, "<> a ex:Thing ; ex:n 1 ; ex:p [ ex:n 2 ] .")
    assert outcomes(server.editor.sparql_update(f"DELETE DATA {{ GRAPH <{uri}> {{ <{other}> {own} 1 }} }}")) == {}
    misplaced = f"INSERT DATA {{ GRAPH <{uri}> {{ <{other}> ex:n 1 }} }}"
    refused(server.editor.sparql_update(misplaced), 422, other, "resource of its own")
    assert outcomes(server.editor.sparql_update(f"DROP GRAPH <{uri}>")) == {uri: ("deleted", 2, "deleted")}
    refused(server.editor.sparql_update(f"DROP GRAPH <{uri}>"), 404)
    refused(server.editor.sparql_update(f"CREATE GRAPH <{other}>"), 409)
    assert outcomes(server.editor.sparql_update(f"DROP SILENT GRAPH <{uri}> ; CREATE GRAPH <{fresh_iri()}>")) == {}


def test_the_protocol_names_the_graphs_of_where(server, own):
    uri, _ = (server.editor.create(f"<> a ex:Thing ; {own} 1 .") for _ in range(2))
    using = {"using-graph-uri": uri}
    assert list(outcomes(server.editor.sparql_update(f"DELETE WHERE {{ ?s {own} ?n }}", **using))) == [uri]
    refused(server.editor.sparql_update(f"WITH <{uri}> DELETE {{ ?s ?p 1 }} WHERE {{}}", **using), 400, "both")


def test_shapes_see_the_end_of_the_update_whatever_the_order(server, own):
    kind = f"ex:C{uuid4().hex}"
    shapes = f"""{kind} a rdfs:Class, sh:NodeShape ; sh:targetClass {kind} ;
        sh:property [ sh:path ex:next ; sh:class {kind} ],
            [ sh:path ( {own} [ sh:inversePath {own} ] ) ; sh:maxCount 1 ] ."""
    ok(server.admin.put_rdf(f"/shapes/{kind[3:]}", shapes))
    a, b = fresh_iri(), fresh_iri()
    cycle = f"<{a}> a {kind} ; ex:next <{b}> ; {own} 1 . <{b}> a {kind} ; ex:next <{a}> ; {own} 2"
    ok(server.editor.sparql_update(f"INSERT DATA {{ {cycle} }}"))
    change = f"DELETE {{ ?s {own} ?n }} INSERT {{ ?s {own} ?m }} WHERE {{ ?s {own} ?n BIND (%s AS ?m) }}"
    assert len(outcomes(server.editor.sparql_update(change % "3 - ?n"))) == 2
    before = server.snapshot()
    problem = refused(server.editor.sparql_update(change % "7"), 422, "Nothing was changed")
    assert {each["uri"] for each in problem["refused"]} == {a, b}
    assert server.snapshot() == before
    (warning,) = ok(
        server.editor.sparql_update(f"DELETE DATA {{ <{a}> a {kind} }} ; INSERT DATA {{ <{a}> a ex:Thing }}")
    ).json()["warnings"]
    assert warning["node"] == b


def test_one_claimed_released_or_foreign_resource_refuses_the_whole_request(server):
    free, claimed, released = server.editor.create(), server.editor.create(), server.curator.publish()
    foreign = server.admin.publish(workspace=server.workspace())
    ok(server.curator.post("/workflow/claim", data={"uri": claimed}))
    before = server.snapshot()
    for operation, status, uri in [
        (f"INSERT DATA {{ <{claimed}> ex:n 1 }}", 409, claimed),
        (f"DROP GRAPH <{released}>", 409, released),
        (f"INSERT DATA {{ <{foreign}> ex:n 1 }}", 403, foreign),
    ]:
        response = server.editor.sparql_update(f"INSERT DATA {{ <{free}> ex:n 1 }} ; {operation}")
        assert refused(response, status)["uri"] == uri
    assert server.snapshot() == before


def test_if_match_guards_each_resource_that_is_changed(server):
    uris = [server.editor.create() for _ in range(2)]
    tags = [server.editor.fetch(uri).headers["ETag"] for uri in uris]
    update = "INSERT DATA { " + " ".join(f"<{uri}> ex:n 1 ." for uri in uris) + " }"
    refused(server.editor.sparql_update(update, headers={"If-Match": tags[0]}), 412, uris[1])
    ok(server.editor.sparql_update(update, headers={"If-Match": ", ".join(tags)}))


def test_an_import_cannot_link_to_a_blank_node_of_a_resource_that_it_replaces(server):
    """Like an update, it changes several resources in one transaction."""
    uri = server.admin.publish("<> a ex:Thing ; ex:p [ ex:n 1 ] .")
    (blank,) = server.admin.select(f"SELECT ?node {{ <{uri}> ex:p ?node }}")
    text = f"<{uri}> a ex:Thing . <{fresh_iri()}> a ex:Thing ; ex:p <{blank['node']}> ."
    refused(server.admin.import_(text, duplicate="replace"), 422, "second parent")


def test_what_no_resource_holds_is_not_passed_over(server, own):
    origin = server.admin.publish(f"<> a ex:Thing ; {own} 1 .")
    surrogate = server.admin.create(f"<> a ex:Thing ; qk:origin <{origin}> .")
    container = server.admin.modelled(server.admin.model("qk:primaryType qk:Container"))
    ok(server.admin.add(container, origin))
    refused(server.admin.sparql_update(f"DELETE WHERE {{ ?s {own} ?n }}"), 422, surrogate, "inherits")
    refused(server.admin.sparql_update(f"DELETE WHERE {{ <{container}> qk:member ?m }}"), 422, "/members")
    refused(server.admin.sparql_update(f"INSERT DATA {{ <{container}> qk:member <x:y> }}"), 422, "/members")
    refused(server.admin.sparql_update("DELETE WHERE { ?s rdfs:subClassOf ex:Part }"), 422, "ontology")
    narrowed = f"DELETE {{ ?s {own} ?n }} WHERE {{ ?s {own} ?n FILTER NOT EXISTS {{ ?s qk:origin [] }} }}"
    assert list(outcomes(server.admin.sparql_update(narrowed))) == [origin]


REFUSALS = [
    ("LOAD <http://127.0.0.1:1/data>", 400, "never fetches"),
    ("INSERT { <R> ex:n ?o } WHERE { SERVICE <http://127.0.0.1:1/> { ?s ?p ?o } }", 400, "SERVICE"),
    ("INSERT { <R> ex:n 1 } WHERE { FILTER (EXISTS { SERVICE<http://127.0.0.1:1/>{} }) }", 400, "SERVICE"),
    ("INSERT { <R> ex:n 1 } WHERE { SERVICESILENT <http://127.0.0.1:1/> {} }", 400, "SERVICE"),
    *[(text, 400, "all graphs") for text in ("DROP ALL", "CLEAR SILENT NAMED", "clear default")],
    ("COPY <R> TO <x:copy>", 400, "COPY"),
    ("DROP GRAPH repo:NG_Published", 400, "repository's own"),
    ("INSERT DATA { GRAPH qk:NG_Ontology { ex:A a ex:B } }", 400, "repository's own"),
    ("WITH repo:NG_Metadata DELETE { <R> ?p ?o } WHERE { BIND (ex:n AS ?p) BIND (1 AS ?o) }", 400, "repository's own"),
    ("INSERT { <R> ex:in ?g } WHERE { GRAPH ?g { <R> a ?type } }", 400, "GRAPH with a variable"),
    ("DELETE WHERE { GRAPH ?g { ?s ex:link ?o . ?o ex:n ?n } }", 400, "GRAPH with a variable"),
    ("SELECT * {}", 400, "query"),
    ("INSERT DATA { <R> ex:n ?n }", 400, "?n"),
    ("DELETE DATA { <R> ex:p [] }", 400, "blank node"),
    ("INSERT DATA { <R> ex:p _:a } ; INSERT DATA { _:a a ex:Thing }", 400, "two operations"),
    ("INSERT DATA { <R> ex:p <<( ex:a ex:b ex:c )>> }", 400, "RDF 1.2"),
    ("INSERT { <R> ex:p ?t } WHERE { BIND (TRIPLE(ex:a, ex:b, ex:c) AS ?t) }", 400, "RDF 1.2"),
    ("INSERT { <R> ex:p '1'^^?type } WHERE { BIND (xsd:int AS ?type) }", 400, "STRDT"),
    ("INSERT DATA { <R> foaf:name 'x' }", 400, "foaf:"),
    ("DELETE { <R> ex:n ?n } WHERE { <R> ex:n ?n FILTER (?n = foaf:x) }", 400, "foaf: is not declared"),
    ("INSERT DATA { <x:unknown> ex:n 1 }", 422, "rdf:type"),
    ("INSERT DATA { <> a ex:Thing }", 422, "[]"),
    ("INSERT DATA { [] ex:n 1 }", 422, "No resource links"),
    ("INSERT DATA { <x:orphan> a ex:Part }", 422, "needs a parent"),
    ("INSERT DATA { <R> ex:p _:both . <x:new> a ex:Thing ; ex:p _:both }", 422, "one parent"),
    ("INSERT { <x:new> a ex:Thing ; ex:p ?blank } WHERE { <R> ex:p ?blank }", 422, "second parent"),
    ("INSERT { <x:new> a ex:Thing ; ex:p ?b } WHERE { <R> ex:p ?b } ; DROP GRAPH <R>", 422, "second parent"),
    ("DELETE WHERE { <R> ex:p ?blank }", 422, "blank node"),
    ("DELETE WHERE { <R> ?p ?o }", 422, "DROP GRAPH"),
    ("INSERT DATA { <R> qk:sha256 'forged' }", 422, "sha256"),
    ("INSERT DATA { <urn:quadkeep:feed:public> a ex:Thing }", 422, "uses this IRI"),
]


@pytest.fixture(scope="module")
def target(server):
    return server.admin.create("<> a ex:Thing ; ex:n 1 ; ex:p [ ex:n 2 ] .")


@pytest.mark.parametrize(("update", "status", "reason"), REFUSALS)
def test_a_refusal_gives_its_reason_and_undoes_the_operations_before(server, target, update, status, reason):
    text = f"INSERT DATA {{ <R> ex:earlier 1 }} ; {update}".replace("<R>", f"<{target}>")
    refused(server.admin.sparql_update(text), status, reason)
    assert values(server.admin.read(target), "qk:version") == ["1"]


@pytest.mark.parametrize(
    ("update", "line"),
    [
        ("\nINSERT DATA {\n <x:a> <x:b> 1 ;\n <x:c> }", 4),
        ("INSERT DATA { <x:a> a <x:T> } ;\n\nDELETE { ?s ?p ?o }\nWHERE {\n ?s ?p ?o FILTER (1 +) }", 5),
        ("INSERT DATA { <x:a> a <x:T> }\nINSERT DATA {}", 2),
        ("DELETE WHERE {\n ?s <x:p> ?o\n", 3),
    ],
)
def test_a_mistake_is_placed_in_the_request(server, update, line):
    assert refused(server.editor.sparql_update(update), 400)["line"] == line


@pytest.mark.parametrize(
    "arguments", [{"uri": "x:a"}, {"view": "published"}, {"inferred": "true"}, {"query": "ASK {}"}]
)
def test_an_argument_that_would_narrow_another_request_is_not_ignored(server, arguments):
    refused(server.editor.sparql_update("DELETE WHERE { ?s ex:none ?o }", **arguments), 400)


def test_an_update_is_a_write(server):
    update = PREFIXES + "DELETE WHERE { ?s ex:none ?o }"
    refused(server.anonymous.post("/sparql", data={"update": update}), 401)
    for headers in ({"Origin": "http://other.example"}, {"Sec-Fetch-Site": "cross-site"}):
        refused(server.editor.post("/sparql", data={"update": update}, headers=headers), 403, "another site")
    key = ok(server.editor.post("/keys", json={"label": "session"})).json()["key"]
    with_cookie = server.anonymous.post(
        "/sparql", data={"update": update}, headers={"Cookie": f"quadkeep_session={key}"}
    )
    refused(with_cookie, 403, "form")


@pytest.mark.slow
def test_eight_clients_that_each_add_one_a_hundred_times_leave_800(server):
    uri = server.editor.create("<> a ex:Counter ; ex:n 0 .")
    update = (
        f"DELETE {{ <{uri}> ex:n ?n }} INSERT {{ <{uri}> ex:n ?m }} WHERE {{ <{uri}> ex:n ?n BIND (?n + 1 AS ?m) }}"
    )

    def count(client):
        return [outcomes(client.sparql_update(update))[uri][1] for _ in range(100)]

    with ThreadPoolExecutor(8) as pool:
        versions = pool.map(count, [server.user(default="editor") for _ in range(8)])
    assert sorted(number for each in versions for number in each) == list(range(2, 802))
    assert values(server.editor.read(uri), "ex:n") == ["800"]


def test_a_withdrawn_resource_refuses_an_update_unless_it_is_left_out(server, own):
    kept, withdrawn = (
        server.editor.create(f"<> a ex:Thing ; {own} 1 ."),
        server.admin.publish(f"<> a ex:Thing ; {own} 1 ."),
    )
    server.admin.withdraw(withdrawn)
    update = f"DELETE {{ ?s {own} ?n }} WHERE {{ ?s {own} ?n %s }}"
    assert refused(server.editor.sparql_update(update % ""), 409)["uri"] == withdrawn
    leaving_out = "FILTER NOT EXISTS { ?s ?any <http://eagle-i.org/ont/repo/1.0/WFS_Withdrawn> }"
    assert list(outcomes(server.editor.sparql_update(update % leaving_out))) == [kept]

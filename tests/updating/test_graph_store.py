"""The Graph Store Protocol, at /store and at a resource's own address."""

from uuid import uuid4

import pytest

from harness import PREFIXES, TURTLE, canonical, content, fresh_iri, ok, refused, triples, turtle, values


class Address:
    def __init__(self, client, path, uri, /, **arguments):
        self.client, self.path, self.uri, self.arguments = client, path, uri, arguments

    def send(self, method, text=None, headers=None, **arguments):
        request = {"params": self.arguments | arguments, "headers": TURTLE | (headers or {})}
        return self.client.request(method, self.path, content=text and PREFIXES + text, **request)

    def says(self, text):
        return canonical(content(triples(ok(self.send("GET")).content))) == canonical(turtle(text, base=self.uri))


@pytest.fixture(params=["/store", "/resource", "/i/"])
def graph(server, request):
    if request.param == "/i/":
        name = uuid4().hex
        return Address(server.editor, f"/i/{name}", f"{server.url}/i/{name}")
    uri = fresh_iri()
    return Address(server.editor, request.param, uri, **{"graph" if request.param == "/store" else "uri": uri})


def test_put_creates_and_replaces_post_merges_and_delete_deletes(server, graph):
    assert graph.send("HEAD").status_code == 404
    created = ok(graph.send("PUT", "<> a ex:Thing ; ex:n 1 ."), 201)
    assert ok(server.editor.get(created.headers["Location"])).headers["ETag"] == created.headers["ETag"]
    ok(graph.send("PUT", "<> a ex:Thing ; ex:p _:a . _:a ex:n 1.50 ."), 200)
    assert ok(graph.send("POST", "<> ex:p _:a . _:a ex:n 2 ."), 200).json()["version"] == 3
    assert graph.says("<> a ex:Thing ; ex:p [ ex:n 1.50 ], [ ex:n 2 ] .")
    unchanged = ok(graph.send("PUT", graph.send("GET").text)).json()
    assert (unchanged["changed"], unchanged["warnings"]) == (False, [])
    ok(graph.send("DELETE"))
    refused(graph.send("GET"), 410)
    ok(graph.send("POST", "<> a ex:Other ."), 201)
    assert graph.says("<> a ex:Other .")


def test_conditions_are_honoured(graph):
    refused(graph.send("PUT", "<> a ex:Thing .", {"If-Match": "*"}), 412)
    tag = ok(graph.send("PUT", "<> a ex:Thing .", {"If-None-Match": "*"}), 201).headers["ETag"]
    refused(graph.send("PUT", "<> a ex:Other .", {"If-None-Match": "*"}), 412)
    assert graph.send("GET", headers={"If-None-Match": tag}).status_code == 304
    ok(graph.send("POST", "<> ex:n 1 .", {"If-Match": tag}))
    for method in ("PUT", "POST", "DELETE"):
        refused(graph.send(method, "<> a ex:Other ." if method != "DELETE" else None, {"If-Match": tag}), 412)
    assert graph.says("<> a ex:Thing ; ex:n 1 .")


def test_the_rules_of_any_write_hold(server):
    uri = fresh_iri()
    graph = Address(server.editor, "/store", uri, graph=uri)
    refused(graph.send("PUT", "<> ex:n 1 ."), 422, "rdf:type")
    assert ok(graph.send("PUT", "<> a ex:Thing .", dry_run="true"), 200).json()["dry_run"]
    refused(graph.send("DELETE"), 404)
    ok(graph.send("PUT", "<> a ex:Thing ; ex:p <#part> . <#part> a ex:Part ."), 201)
    refused(graph.send("POST", "ex:other a ex:Thing ."), 422, "a write of its own")
    refused(graph.send("PUT"), 400, "body")
    refused(Address(server.editor, "/store", uri, graph=f"{uri}#part").send("PUT", "<> a ex:Part ."), 422, "embedded")
    server.curator.release(uri)
    refused(graph.send("DELETE"), 409, "withdraw")
    ok(server.curator.post("/workflow/claim", data={"uri": uri}))
    refused(graph.send("POST", "<> ex:n 1 ."), 409, "claimed")


def test_post_to_the_store_itself_mints_an_iri_and_there_is_no_default_graph(server):
    workspace = server.workspace()
    response = server.admin.post("/store", params={"workspace": workspace}, content="<> a <x:T> .", headers=TURTLE)
    statements = triples(server.admin.get(ok(response, 201).headers["Location"]).content)
    assert values(statements, "qk:workspace") == [f"{server.url}/workspaces/{workspace}"]
    for method in ("GET", "PUT", "POST", "DELETE"):
        refused(server.admin.request(method, "/store?default", content="<> a <x:T> ."), 400, "one resource")


def test_post_merges_each_file_of_a_form(server):
    uri = server.editor.create()
    files = [("file", (f"{number}.ttl", f"<{uri}> <x:p> _:a . _:a <x:n> {number} .")) for number in (1, 2)]
    ok(server.editor.post("/store", params={"graph": uri}, files=files))
    assert Address(server.editor, "/store", uri, graph=uri).says("<> a ex:Thing ; <x:p> [ <x:n> 1 ], [ <x:n> 2 ] .")

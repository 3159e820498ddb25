"""Each role against each route. Restricted text carries a marker, which must not reach the wrong caller."""

from types import SimpleNamespace
from urllib.parse import quote_plus

import pytest

from harness import PREFIXES, fresh_iri, ok, slow_cases, term

ROLES = ["anonymous", "outsider", "reader", "editor", "curator", "admin"]
# Seen by the members of `default`, by administrators alone, and by nobody.
MEMBERS, PRIVATE, SECRETS = "members-only", "private-lab", ["argon2", "admin-secret", "passwordHash"]


def forbidden_for(role):
    return SECRETS + ([] if role == "admin" else [PRIVATE] if role in ROLES[2:] else [PRIVATE, MEMBERS])


@pytest.fixture(scope="module")
def world(server):
    admin, mark = server.admin, f"http://example.org/{MEMBERS}"
    server.outsider = server.user("outsider", **{server.workspace("elsewhere"): "curator"})
    hidden = f"""ex:secret "{MEMBERS} value" ; ex:subSecret [ ex:n "{MEMBERS} blank" ], <{mark}/part> .
                 <{mark}/part> a ex:Part ; ex:n "{MEMBERS} part" ."""
    released = admin.create(f'<> a ex:Thing ; ex:n "{MEMBERS} first draft" .')
    for number in (2, 3):
        ok(admin.write("replace", released, insert=f'<> a ex:Thing ; ex:n "public {number}" ; {hidden}'))
        ok(admin.push(released, "submit", comment=f"{MEMBERS} comment"))
        ok(admin.push(released, "release", comment=f"{MEMBERS} comment"))
    ok(admin.update(released, insert=f'<> ex:n "{MEMBERS} pending" ; ex:p <{mark}/new> . <{mark}/new> a ex:Part .'))
    withdrawn = admin.publish(f'<> a ex:Thing ; ex:n "{MEMBERS} withdrawn" .')
    admin.withdraw(withdrawn)
    ok(admin.write("delete", admin.create(f"<{mark}/deleted> a ex:Thing .")))
    draft = admin.create(f'<{mark}/draft> a ex:Thing ; rdfs:label "{MEMBERS} draft" ; ex:link <{released}> .')
    private = admin.publish(
        f'<> a ex:Thing ; ex:n "{PRIVATE} value" ; ex:link <{released}> ; ex:p <#part> . <#part> a ex:Part .',
        workspace=server.workspace(PRIVATE, public=False),
        uri=f"http://example.org/{PRIVATE}/one",
    )
    return SimpleNamespace(
        released=released,
        withdrawn=withdrawn,
        draft=draft,
        private=private,
        deleted=f"{mark}/deleted",
        hidden_part=f"{mark}/part",
        pending_part=f"{mark}/new",
        private_part=f"{private}#part",
    )


def assert_no_leak(role, response, *asked_for):
    """An answer may repeat what the request itself said."""
    text = response.text + str(response.headers.items())
    for said in asked_for:
        text = text.replace(said, "")
    assert [marker for marker in forbidden_for(role) if marker in text] == []


def submitted(server):
    uri = server.admin.create()
    ok(server.admin.push(uri, "submit"))
    return uri


def claimed(server):
    uri = server.admin.create()
    ok(server.admin.post("/workflow/claim", data={"uri": uri}))
    return uri


def write(action, make, **form):
    def request(server):
        uri = make(server)
        return {"data": {"action": action, "uri": uri, "token": server.admin.token(uri), **form}}

    return request


def on(make, **form):
    return lambda server: {"data": {"uri": make(server), **form}}


def inserting(make):
    headers = {"Content-Type": "application/sparql-update"}
    return lambda server: {"content": f"INSERT DATA {{ <{make(server)}> a <x:Other> }}", "headers": headers}


def after_put(path, **request):
    return lambda server: ok(server.admin.put(path, **request)) and {}


def draft(server):
    return server.admin.create()


def release(server):
    return server.admin.publish()


def furnished(server):
    uri = server.admin.create('<> a ex:Thing ; qk:record [ a qk:MetadataRecord ; qk:name "extra" ] .')
    for folder in ("files", "streams"):
        ok(server.admin.upload(uri, "f", b"bytes", folder=folder))
    return uri


def container(server):
    uri = server.admin.modelled(server.admin.model("qk:primaryType qk:Container"))
    ok(server.admin.add(uri, "x:held"))
    return uri


def table_of_contents(server):
    model = server.admin.model("qk:primaryType qk:TableOfContents")
    return server.admin.modelled(model, f"qk:contentsOf <{container(server)}>")


def tag(uri):
    return f'{PREFIXES} <> a qk:Relation ; rdf:subject <{uri}> ; rdf:predicate qk:taggedWith ; rdf:object "tag" .'


def identified(server, pid):
    return ok(server.admin.post("/pid", data={"uri": draft(server), "pid": pid})).json()["pid"]


MODEL = PREFIXES + "<> a qk:ContentModel, sh:NodeShape ; qk:primaryType qk:Item ."
FOR_MEMBERS, FOR_EDITORS = "404 404 200 200 200 200", "401 404 403 200 200 200"
FOR_EDITORS_PAGE = "303 404 403 303 303 303"
RDF = {"content": PREFIXES + "ex:a ex:b ex:c ."}
LOGO = {"content": '<svg xmlns="http://www.w3.org/2000/svg"/>'}
CONTEXT = {"json": {"@context": {"name": "x:name"}}}
THING = "<> a <x:Other> ."
ANYONE, LOGGED_IN, ADMIN = "200 " * 6, "401 " + "200 " * 5, "401 403 403 403 403 "
ADMIN_PAGE = "303 403 403 403 403 "
ROUTES = [
    # Method, path, the request, and the status for each role in the order of ROLES.
    ("GET", "/", {}, ANYONE),
    ("GET", "/health", {}, ANYONE),
    ("GET", "/whoami", {}, ANYONE),
    ("GET", "/ns", {}, ANYONE),
    *[("GET", path, {}, ANYONE) for path in ("/users/admin", "/users/nobody/2", "/workspaces/default")],
    *[("GET", f"/workspaces/{PRIVATE}{path}", {}, "404 " * 5 + "200") for path in ("", "/published")],
    ("GET", "/.well-known/genid/none", {}, "404 " * 6),
    ("GET", "/harvest", {}, ANYONE),
    ("POST", "/harvest", {"data": {"from": "2000-01-01"}}, ANYONE),
    ("GET", "/sparql", {}, ANYONE),
    ("POST", "/sparql", {"data": {"query": "ASK {}", "view": "all"}}, ADMIN + "200"),
    ("POST", "/sparql", {"data": {"query": "ASK {}", "view": "metadata"}}, ADMIN + "200"),
    ("GET", "/i/none", {}, "404 " * 6),
    ("GET", "/resource", lambda server: {"params": {"uri": draft(server)}}, "404 404 200 200 200 200"),
    ("GET", "/versions", lambda server: {"params": {"uri": draft(server)}}, "404 404 200 200 200 200"),
    ("GET", "/cite", lambda server: {"params": {"uri": draft(server)}}, FOR_MEMBERS),
    ("POST", "/new", {}, "401 200 403 200 200 200"),
    ("POST", "/update", {"content": THING}, "401 403 403 201 201 201"),
    ("POST", "/update", {"content": THING, "params": {"workspace": PRIVATE}}, "401 404 404 404 404 201"),
    ("POST", "/update/none", {"data": {"action": "gettoken"}}, "401 404 404 404 404 404"),
    ("POST", "/update", write("gettoken", draft), "401 404 403 200 200 200"),
    ("POST", "/update", write("update", draft, insert=THING), "401 404 403 200 200 200"),
    ("POST", "/update", write("update", draft, insert=THING, dry_run="true"), "401 404 403 200 200 200"),
    ("POST", "/update", write("replace", release, insert=THING), "401 403 403 200 200 200"),
    ("POST", "/update", write("replace", submitted, insert=THING), "401 404 403 403 200 200"),
    ("POST", "/update", write("delete", draft), "401 404 403 200 200 200"),
    *[("POST", path, inserting(lambda _: fresh_iri()), "401 403 403 200 200 200") for path in ("/sparql", "/update")],
    ("POST", "/sparql?status=released", inserting(lambda _: fresh_iri()), "401 403 403 403 200 200"),
    ("POST", "/sparql", inserting(release), "401 403 403 200 200 200"),
    ("POST", "/sparql", inserting(submitted), "401 403 403 403 200 200"),
    (
        "POST",
        "/ui/sparql/update",
        {"data": {"query": "INSERT DATA { [] a <x:T> }", "extent": "other", "workspace": "default"}},
        "303 403 403 412 412 412",
    ),
    ("GET", "/store", lambda server: {"params": {"graph": draft(server)}}, FOR_MEMBERS),
    *[
        (
            method,
            path,
            lambda server, name=name, make=make: {"params": {name: make(server)}, "content": THING},
            statuses,
        )
        for path, name in (("/store", "graph"), ("/resource", "uri"))
        for method, make, statuses in [
            ("PUT", release, "401 403 403 200 200 200"),
            ("PUT", lambda _: fresh_iri(), "401 403 403 201 201 201"),
            ("POST", submitted, "401 403 403 403 200 200"),
            ("DELETE", draft, FOR_EDITORS),
        ]
    ],
    ("PUT", "/i/put", {"content": THING}, "401 403 403 201 200 200"),
    ("POST", "/i/posted", {"content": THING}, "401 403 403 201 200 200"),
    ("DELETE", "/i/none", {}, "401 " + "404 " * 5),
    ("POST", "/import", lambda _: {"content": f"<{fresh_iri()}> a <x:T> ."}, "401 403 403 200 200 200"),
    ("POST", "/import?status=released", lambda _: {"content": f"<{fresh_iri()}> a <x:T> ."}, "401 403 403 403 200 200"),
    ("POST", "/workflow/push", on(draft, transition="submit"), "401 404 403 200 200 200"),
    ("POST", "/workflow/push", on(submitted, transition="revise"), "401 404 403 403 200 200"),
    ("POST", "/workflow/push", on(submitted, transition="release"), "401 404 403 403 200 200"),
    ("POST", "/workflow/push", on(release, transition="withdraw", comment="c"), "401 403 403 403 200 200"),
    ("POST", "/workflow/claim", on(draft), "401 404 403 200 200 200"),
    ("POST", "/workflow/release", on(claimed), "401 404 403 403 403 200"),
    ("GET", "/workflow/transitions", {}, LOGGED_IN),
    ("GET", "/workflow/resources", {"params": {"limit": 1000}}, LOGGED_IN),
    ("GET", "/workflow/resources?workspace=default", {}, "401 403 200 200 200 200"),
    *[
        ("GET", path, lambda server: {"params": {"uri": furnished(server)}}, FOR_MEMBERS)
        for path in ("/resource/properties", "/resource/dc", "/resource/records/extra", "/files/f", "/streams/f")
    ],
    *[
        (
            method,
            path,
            lambda server, body=body: {"params": {"uri": furnished(server)}, "headers": {"If-Match": "*"}, **body},
            FOR_EDITORS,
        )
        for method, path, body in [
            ("PUT", "/resource/properties", {"content": THING}),
            ("PUT", "/resource/records/extra", {"content": "<> <x:p> 1 ."}),
            ("DELETE", "/resource/records/extra", {}),
            ("PUT", "/files/f", {"content": "new"}),
            ("DELETE", "/streams/f", {}),
        ]
    ],
    ("GET", "/members", lambda server: {"params": {"uri": container(server)}}, FOR_MEMBERS),
    ("POST", "/members", on(container, member="x:other"), FOR_EDITORS),
    ("DELETE", "/members", lambda server: {"params": {"uri": container(server), "member": "x:held"}}, FOR_EDITORS),
    ("GET", "/models/shape", lambda server: {"params": {"uri": server.admin.model()}}, ANYONE),
    ("POST", "/update", {"content": MODEL}, ADMIN + "201"),
    ("POST", "/update", write("replace", lambda server: server.admin.model(), insert=MODEL), ADMIN + "200"),
    (
        "POST",
        "/workflow/push",
        on(lambda server: server.admin.create(MODEL), transition="submit"),
        "401 404 403 403 403 200",
    ),
    ("POST", "/update", lambda server: {"content": tag(release(server))}, "401 " + "201 " * 5),
    ("POST", "/update", write("delete", lambda server: server.admin.publish(tag(release(server)))), ADMIN + "200"),
    ("GET", "/relations", {}, ANYONE),
    ("GET", "/relations/predicates", {}, ANYONE),
    ("GET", "/search", {"params": {"limit": 1000}}, ANYONE),
    ("GET", "/forms", {"params": {"type": "http://example.org/Thing"}}, ANYONE),
    ("GET", "/terms", {"params": {"limit": 100}}, ANYONE),
    ("POST", "/pid", on(draft), "401 404 403 201 201 201"),
    ("DELETE", "/pid", lambda server: {"params": {"pid": identified(server, fresh_iri())}}, ADMIN + "204"),
    ("GET", "/pid", lambda server: {"params": {"pid": identified(server, fresh_iri())}}, "404 404 303 303 303 303"),
    ("GET", "/ark:/99999/none", {}, "404 " * 6),
    ("GET", "/ark:99999/none", {}, "404 " * 6),
    ("GET", "/openapi.json", {}, ANYONE),
    *[
        (
            method,
            path,
            lambda server: {"params": {"uri": draft(server)}, "content": "value"},
            f"401 404 403 {status} {status} {status}",
        )
        for method, path, status in [
            ("GET", "/attributes/workspace", 200),
            ("GET", "/attributes/workspace/type", 200),
            ("PUT", "/attributes/a/b", 204),
            ("DELETE", "/attributes/workspace", 204),
            ("DELETE", "/attributes/workspace/type", 204),
        ]
    ],
    ("GET", "/maps/m/find?explain=true", {}, "401 200 403 200 200 200"),
    *[("GET", f"/maps/m{path}", {}, ADMIN + "200") for path in ("", "/keys", "/rules")],
    ("PUT", "/maps/m/builder", {"content": "input-form"}, ADMIN + "204"),
    *[
        (method, f"/maps/m/{path}", {"content": "a:b"}, ADMIN + "204")
        for method in ("PUT", "DELETE")
        for path in ("keys/a:b", "rules/a")
    ],
    ("GET", "/ui/ontology", {}, ANYONE),
    ("GET", "/ui/term", lambda server: {"params": {"uri": draft(server)}}, "404 404 303 303 303 303"),
    *[("GET", path, {}, ANYONE) for path in ("/ui/search", "/ui/sparql", "/ui/api", "/ui/login")],
    ("GET", "/ui/sparql/completions?q=e", {}, ANYONE),
    ("POST", "/ui/sparql", {"data": {"query": "SELECT * { ?s ?p ?o }"}}, ANYONE),
    ("POST", "/ui/login", {"data": {"name": "admin", "password": "wrong"}}, "403 " * 6),
    ("POST", "/ui/logout", {}, "303 " * 6),
    *[("GET", path, {}, "303 " + "200 " * 5) for path in ("/ui/keys", "/ui/queue?state=pending")],
    ("POST", "/ui/keys", {}, "303 " + "200 " * 5),
    ("GET", "/ui/quality?workspace=default", {}, "303 403 403 403 200 200"),
    ("GET", "/ui/new", {}, "303 200 403 200 200 200"),
    ("GET", "/ui/history", lambda server: {"params": {"uri": draft(server)}}, FOR_MEMBERS),
    ("GET", "/ui/edit", lambda server: {"params": {"uri": draft(server)}}, "303 404 403 200 200 200"),
    ("POST", "/ui/edit", on(draft, etag="*"), "303 404 403 303 303 303"),
    ("POST", "/ui/history", on(furnished, restore=1, etag="*"), FOR_EDITORS_PAGE),
    (
        "POST",
        "/ui/queue",
        lambda server: {"data": {"selected": f"* {submitted(server)}", "do": "release"}},
        "303 404 403 403 303 303",
    ),
    ("GET", "/ui/manage", lambda server: {"params": {"uri": draft(server)}}, "303 404 303 303 303 303"),
    *[
        ("GET", f"/ui/manage/{section}", lambda server, make=make: {"params": {"uri": make(server)}}, statuses)
        for section, make, statuses in [
            ("members", container, "303 404 403 200 200 200"),
            ("contents", container, "303 404 403 200 200 200"),
            ("relations", draft, "303 404 200 200 200 200"),
            ("surrogates", release, "303 200 403 200 200 200"),
            *[
                (name, furnished, "303 404 403 200 200 200")
                for name in ("files", "identifier", "records", "attributes")
            ],
        ]
    ],
    ("POST", "/ui/manage/members", on(container, do="remove", member="x:held", etag="*"), FOR_EDITORS_PAGE),
    ("POST", "/ui/manage/contents", on(table_of_contents, do="add", label="One", etag="*"), FOR_EDITORS_PAGE),
    ("POST", "/ui/manage/relations", on(draft, do="tag", tag="seen"), "303 422 303 303 303 303"),
    ("POST", "/ui/manage/surrogates", on(release, do="create", into="default"), "303 403 403 303 303 303"),
    ("POST", "/ui/manage/files", on(furnished, do="set", name="f", category="c", etag="*"), FOR_EDITORS_PAGE),
    ("POST", "/ui/manage/identifier", on(draft, do="mint", etag="*"), FOR_EDITORS_PAGE),
    ("POST", "/ui/manage/records", on(draft, do="add", name="r", etag="*"), FOR_EDITORS_PAGE),
    ("POST", "/ui/manage/attributes", on(draft, do="set", scope="s", name="n"), FOR_EDITORS_PAGE),
    ("POST", "/ui/act", on(submitted, do="release", etag="*"), "303 404 403 403 303 303"),
    ("GET", "/ui/admin/users", {}, "303 403 403 403 403 200"),
    ("POST", "/ui/admin/workspaces", {"data": {"name": "made"}}, "303 403 403 403 403 303"),
    *[
        ("GET", f"/ui/admin{path}", {}, ADMIN_PAGE + "200")
        for path in ("", "/ontologies", "/look", "/maintenance", "/maps", "/models")
    ],
    ("POST", "/ui/admin/shapes", {"files": {"file": ("z.ttl", RDF["content"])}}, ADMIN_PAGE + "303"),
    ("POST", "/ui/admin/models", {"data": {"name": "Kit"}}, ADMIN_PAGE + "303"),
    ("POST", "/ui/admin/look", {}, ADMIN_PAGE + "303"),
    ("POST", "/ui/admin/maintenance", {"data": {"do": "preview"}}, ADMIN_PAGE + "303"),
    ("POST", "/ui/admin/maps?kind=m", {"data": {"do": "rule", "rule": "a:b"}}, ADMIN_PAGE + "303"),
    ("GET", "/ui/about", after_put("/site", json={"about_text": "About us"}), ANYONE),
    ("GET", "/ui/colour.css", {}, ANYONE),
    ("GET", "/ui/password", {}, "303 " + "200 " * 5),
    ("POST", "/ui/password", {}, "303 " + "400 " * 5),
    ("GET", "/ui/import", {}, "303 200 403 200 200 200"),
    ("POST", "/ui/import", {"files": {"file": ("a.ttl", "<x:a> a <x:T> .")}}, "303 403 403 303 303 303"),
    *[
        (method, path, {}, "303 " + "404 " * 5)
        for method, path in [("GET", "/ui/jobs/none"), ("POST", "/ui/jobs/none/stop"), ("POST", "/ui/import/none")]
    ],
    ("GET", "/metrics", {}, LOGGED_IN),
    *[("GET", path, {}, ANYONE) for path in ("/robots.txt", "/sitemap.xml", "/sitemap-1.xml")],
    ("GET", "/export", {}, ANYONE),
    ("GET", "/oai?verb=ListRecords&metadataPrefix=rdf", {}, ANYONE),
    ("POST", "/oai", {"data": {"verb": "ListSets"}}, ANYONE),
    ("GET", "/timemap", lambda server: {"params": {"uri": release(server)}}, ANYONE),
    ("GET", "/admin/backup", {}, ADMIN + "200"),
    ("POST", "/admin/verify", {}, ADMIN + "200"),
    ("POST", "/admin/validate", {}, ADMIN + "200"),
    ("POST", "/admin/migrate", {}, ADMIN + "200"),
    ("POST", "/import?migrate=true", lambda _: {"content": f"<{fresh_iri()}> a <x:T> ."}, ADMIN + "200"),
    ("GET", "/contexts", {}, ANYONE),
    ("PUT", "/contexts?url=x:new", CONTEXT, ADMIN + "201"),
    ("GET", "/contexts?url=x:old", after_put("/contexts?url=x:old", **CONTEXT), ANYONE),
    ("DELETE", "/contexts?url=x:old", after_put("/contexts?url=x:old", **CONTEXT), ADMIN + "204"),
    ("GET", "/site", {}, ANYONE),
    ("PUT", "/site", {"json": {}}, ADMIN + "200"),
    ("PUT", "/site/logo", LOGO, ADMIN + "204"),
    ("GET", "/site/logo", after_put("/site/logo", **LOGO), ANYONE),
    ("DELETE", "/site/logo", after_put("/site/logo", **LOGO), ADMIN + "204"),
    ("POST", "/password", {"json": {"old": "wrong", "new": "long-enough"}}, "401 " + "403 " * 5),
    ("GET", "/keys", {}, LOGGED_IN),
    ("POST", "/keys", {}, "401 " + "201 " * 5),
    ("POST", "/keys?user=admin", {}, ADMIN + "201"),
    ("DELETE", "/keys/none?user=admin", {}, ADMIN + "404"),
    *[
        route
        for folder in ("ontologies", "shapes")
        for route in [
            ("GET", f"/{folder}/", {}, ANYONE),
            ("GET", f"/{folder}/x", after_put(f"/{folder}/x", **RDF), ANYONE),
            ("POST", f"/{folder}/", {"files": {"file": ("z.ttl", RDF["content"])}}, ADMIN + "200"),
            ("PUT", f"/{folder}/y", RDF, ADMIN + "201"),
            ("DELETE", f"/{folder}/x", after_put(f"/{folder}/x", **RDF), ADMIN + "204"),
        ]
    ],
    *[
        route
        for folder, body in (("users", {"password": "p"}), ("workspaces", {}))
        for route in [
            ("GET", f"/admin/{folder}/", {}, ADMIN + "200"),
            ("GET", f"/admin/{folder}/x", after_put(f"/admin/{folder}/x", json=body), ADMIN + "200"),
            ("PUT", f"/admin/{folder}/y", {"json": body}, ADMIN + "201"),
            ("DELETE", f"/admin/{folder}/x", after_put(f"/admin/{folder}/x", json=body), ADMIN + "204"),
        ]
    ],
]


def test_the_table_has_every_route(url_map):
    adapter = url_map.bind("localhost")
    covered = {
        (adapter.match(path.partition("?")[0], method, return_rule=True)[0].rule, method) for method, path, *_ in ROUTES
    }
    offered = {(rule.rule, method) for rule in url_map.iter_rules() for method in rule.methods - {"HEAD", "OPTIONS"}}
    main = {
        (rule, method) for rule, method in offered if not rule.startswith(("/repository/", "/static/", "/bootstrap/"))
    }
    assert main == covered
    assert {
        (f"/repository{rule}", method) for rule, method in main if not rule.startswith("/ui/") and rule != "/"
    } <= offered


@pytest.mark.parametrize("role", ROLES)
def test_nothing_leaks_through_dissemination_or_versions(server, world, role):
    for uri in vars(world).values():
        requests = [("/versions", {}), ("/resource", {"format": "text/html"}), ("/resource", {}), ("/ui/history", {})]
        requests += [(f"/resource/{part}", {}) for part in ("properties", "records", "relations", "resources", "dc")]
        requests += [("/resource", {"version": number}) for number in range(1, 5)]
        for path, arguments in requests:
            response = getattr(server, role).get(path, params={"uri": uri, **arguments})
            said = [uri, quote_plus(uri), quote_plus(quote_plus(uri))] if response.status_code == 404 else []
            assert_no_leak(role, response, *said)


@pytest.mark.parametrize("role", ROLES[:2])
def test_what_a_caller_may_not_know_of_looks_like_what_does_not_exist(server, world, role):
    client, nothing = getattr(server, role), fresh_iri()
    requests = [
        lambda uri: client.fetch(uri),
        lambda uri: client.get("/versions", params={"uri": uri}),
        lambda uri: client.get("/workflow/transitions", params={"uri": uri}),
        lambda uri: client.push(uri, "submit"),
        lambda uri: client.update(uri, insert="<> ex:n 1 .", token="t"),
        lambda uri: client.sparql(f"SELECT * FROM <{uri}> {{ ?s ?p ?o }}"),
    ]
    for request in requests:
        for uri in set(vars(world).values()) - {world.released, world.withdrawn}:
            assert request(uri).text.replace(uri, nothing) == request(nothing).text
    for path in ("/harvest", "/sparql", "/workflow/resources"):
        private, missing = (client.get(path, params={"workspace": name}).text for name in (PRIVATE, "missing"))
        assert private.replace(PRIVATE, "missing") == missing


@pytest.mark.parametrize("role", ROLES)
def test_nothing_leaks_through_harvests(server, world, role):
    for arguments in ({}, {"from": "2000-01-01"}, {"detail": "identifier", "from": "2000-01-01"}, {"limit": 1}):
        assert_no_leak(role, ok(getattr(server, role).get("/harvest", params=arguments)))
    assert_no_leak("anonymous", ok(getattr(server, role).get("/harvest?view=published&from=2000-01-01")))


@pytest.mark.parametrize("role", ROLES[1:5])
def test_a_refused_link_does_not_name_a_parent_that_the_caller_may_not_know_of(server, world, role):
    workspace = "elsewhere" if role == "outsider" else "default"
    for part in (world.hidden_part, world.pending_part, world.private_part):
        response = getattr(server, role).deposit(f"<> a ex:Thing ; ex:p <{part}> .", workspace=workspace)
        assert response.status_code in (403, 422)
        assert_no_leak(role, response, part)
        assert role != "outsider" or world.released not in response.text


@pytest.mark.parametrize("role", [*ROLES[:3], *slow_cases(*ROLES[3:])])
def test_nothing_leaks_through_sparql(server, world, role):
    client = getattr(server, role)
    every_graph = [row["g"] for row in server.admin.select("SELECT DISTINCT ?g { GRAPH ?g { ?s ?p ?o } }", view="all")]
    assert {term("repo:NG_Metadata"), term("qk:NG_History"), world.private} <= set(every_graph)
    graphs = " ".join(f"<{graph}>" for graph in every_graph)
    anywhere = "{ { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }"
    queries = [
        f"SELECT * {anywhere}",
        "SELECT ?g { GRAPH ?g {} }",
        f"SELECT * {{ VALUES ?g {{ {graphs} }} GRAPH ?g {{ ?s ?p ?o }} }}",
        f"SELECT * {graphs.replace('<', 'FROM <')} {anywhere}",
        f"SELECT * {graphs.replace('<', 'FROM NAMED <')} {anywhere}",
        f"SELECT * {graphs.replace('<', 'FROM<').replace('FROM', 'FROMNAMED')} {anywhere}",
        # Each IRI nests the query one level deeper, and an outside engine is sent only a few hundred levels.
        *(f"DESCRIBE {' '.join(graphs.split()[first : first + 100])}" for first in range(0, len(every_graph), 100)),
        f"DESCRIBE ?s {graphs.replace('<', 'FROM <')} {anywhere}",
        f"SELECT ?o {{ <{world.released}> (!ex:none|^ex:link)* ?o }}",
        *(f"SELECT * {{ GRAPH <{graph}> {{ ?s ?p ?o }} }}" for graph in (world.private, term("qk:NG_History"))),
    ]
    views = ["user", "published", "ontology", *(["all", "metadata"] if role == "admin" else [])]
    for view in views:
        seen_as = role if view in ("user", "all", "metadata") else "anonymous"
        for query in queries:
            assert_no_leak(seen_as, ok(client.sparql(query, view=view)))
        by_protocol = {"default-graph-uri": every_graph, "named-graph-uri": every_graph}
        assert_no_leak(seen_as, ok(client.sparql(queries[0], view=view, **by_protocol)))


@pytest.mark.parametrize(("role", "members", "private"), [(role, role in ROLES[2:], role == "admin") for role in ROLES])
def test_counts_hold_just_what_the_caller_may_read(server, world, role, members, private):
    def count(marker):
        query = f'SELECT (COUNT(*) AS ?n) {{ ?s ?p ?o FILTER (isLiteral(?o) && CONTAINS(STR(?o), "{marker}")) }}'
        return int(getattr(server, role).select(query)[0]["n"])

    assert (count("public "), count(MEMBERS), count(f"{PRIVATE} value")) == (1, 6 * members, int(private))


# It comes last, since its hundreds of resources would take the queries above past an outside engine's time limit.
@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "path", "request_", "statuses"), ROUTES, ids=[f"{each[0]} {each[1]}" for each in ROUTES]
)
def test_each_role_gets_its_status(server, world, method, path, request_, statuses):
    for role, status in zip(ROLES, statuses.split(), strict=True):
        response = getattr(server, role).request(method, path, **(request_(server) if callable(request_) else request_))
        assert (role, response.status_code) == (role, int(status)), response.text
        assert_no_leak(role, response, f"'{PRIVATE}'")

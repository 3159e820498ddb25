"""JSON-LD may name a context by its address. Some are built in, an administrator adds others, and none is fetched."""

import json

import pyoxigraph
import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import Server, column, fresh_iri, ok, quadkeep, refused, rows, values
from harness.json_ld import SCHEMA, assert_says, crate, crate_context, created, dataset, send
from quadkeep.cli import main

EX = "http://example.org/"


def put(server, context, url=None):
    return server.admin.put("/contexts", params={"url": url or fresh_iri()}, json={"@context": context})


def added(server, context, url=None):
    return ok(put(server, context, url)).json()["url"]


# Built in


@pytest.mark.parametrize("scheme", ["http", "https"])
@pytest.mark.parametrize("path", ["", "/", "/docs/jsonldcontext.json", "/docs/jsonldcontext.jsonld"])
def test_schema_org_works_by_each_of_its_addresses(server, scheme, path):
    document = {"@context": f"{scheme}://schema.org{path}", "type": "Dataset", "about": {"id": "x:a"}, "dct:title": "T"}
    assert_says(server.editor, created(server.editor, document), '<> a s:Dataset ; s:about <x:a> ; dcterms:title "T" .')


@pytest.mark.parametrize(
    ("version", "type_", "meaning"),
    [
        ("1.0", "Workflow", "http://purl.org/ro/wfdesc#Workflow"),
        ("1.1", "File", "http://schema.org/MediaObject"),
        ("1.1", "input", "https://bioschemas.org/ComputationalWorkflow#input"),
        ("1.2", "input", "https://bioschemas.org/properties/input"),
        ("1.2", "Profile", "http://www.w3.org/ns/dx/prof/Profile"),
        ("1.3", "input", "https://bioschemas.org/terms/input"),
    ],
)
def test_each_version_of_ro_crate_has_its_own_terms(server, version, type_, meaning):
    uri = created(server.editor, {"@context": crate_context(version), "@type": type_, "name": "N"})
    assert_says(server.editor, uri, f'<> a <{meaning}> ; s:name "N" .')


PLACES = {
    "in an array": {"@context": [SCHEMA, {"p": f"{EX}p"}], "p": {"name": "N"}},
    "nested": {"@context": {"p": f"{EX}p"}, "p": {"@context": SCHEMA, "name": "N"}},
    "scoped to a property": {"@context": {"p": {"@id": f"{EX}p", "@context": SCHEMA}}, "p": {"name": "N"}},
    "imported": {"@context": {"@version": 1.1, "@import": SCHEMA, "url": f"{EX}p"}, "url": {"name": "N"}},
    "after an equal term": {"@context": [{"name": "http://schema.org/name"}, SCHEMA], f"{EX}p": {"name": "N"}},
    "before an equal vocab": {
        "@context": [crate_context(), {"@vocab": "http://schema.org/"}],
        f"{EX}p": {"name": "N"},
    },
}


@pytest.mark.parametrize("place", PLACES)
def test_an_address_works_wherever_a_context_can_stand(server, place):
    uri = created(server.editor, {**PLACES[place], "@type": f"{EX}Thing"})
    assert [statement.object.value for statement in server.editor.read(uri) if "schema.org/name" in str(statement)] == [
        "N"
    ]
    assert len(values(server.editor.read(uri), "ex:p")) == 1


def test_a_context_scoped_to_a_type_works(server):
    document = {"@context": {"T": {"@id": f"{EX}T", "@context": SCHEMA}}, "@type": "T", "name": "N"}
    assert_says(server.editor, created(server.editor, document), '<> a ex:T ; s:name "N" .')


def test_an_address_works_on_each_route_that_reads_rdf(server):
    admin, uri = server.admin, server.admin.create()
    body, guarded = json.dumps(dataset(name="N")), {"params": {"uri": uri}, "headers": {"If-Match": "*"}}
    ok(admin.put("/resource/properties", json=dataset(), **guarded))
    ok(admin.put("/resource/records/default", json={"@context": SCHEMA, "name": "N"}, **guarded))
    assert_says(admin, uri, '<> a s:Dataset ; s:name "N" .')
    for folder in ("ontologies", "shapes"):
        ok(admin.put(f"/{folder}/in-json", content=body))
        assert "_:" in ok(admin.get(f"/{folder}/in-json?format=ntriples")).text
        ok(admin.delete(f"/{folder}/in-json"))


def test_an_address_in_a_json_literal_is_only_text(server):
    literal = {"@type": "@json", "@value": {"@context": SCHEMA}}
    uri = created(server.editor, dataset(text=literal))
    assert_says(server.editor, uri, """<> a s:Dataset ; s:text '{"@context":"https://schema.org"}'^^rdf:JSON .""")


def test_values_and_places_survive_the_inlining(server):
    decimal = '{"@value": 1.50, "@type": "xsd:decimal"}'
    body = (
        f'{{"@context": "{SCHEMA}", "@type": "Dataset", "size": {decimal}, "name": "Zürich", "name": "\\ud83e\\udd93"}}'
    )
    uri = ok(server.editor.post("/update", content=body)).json()["uri"]
    assert_says(server.editor, uri, '<> a s:Dataset ; s:size 1.50 ; s:name "Zürich", "🦓" .')
    assert refused(send(server.editor, "/update", dataset(about={"@id": "x:a b"})), 400, "x:a b")["line"] == 5
    refused(send(server.editor, "/update", dataset(size=float("nan"))), 400, "/size", "NaN")


@pytest.mark.parametrize(
    "context",
    [
        [SCHEMA, {"@vocab": EX}],
        [{"@vocab": EX}, crate_context()],
        [{"name": f"{EX}name"}, SCHEMA],
        {"@import": SCHEMA, "@vocab": EX},
    ],
)
def test_a_key_that_only_the_whole_context_could_settle_is_refused(server, context):
    document = {"@context": context, "@type": f"{EX}T", "name": "N"}
    refused(send(server.editor, "/update", document), 400, "'name'", "PUT /contexts?url=https://")


def test_an_unknown_context_is_refused_with_the_way_to_add_it(server):
    url = f"{server.url}/health"
    for path in ("/update", "/import", "/import?invalid=skip"):
        response = server.editor.post(path, json=dataset([SCHEMA, url]))
        assert refused(response, 400, "PUT /contexts?url=", "nothing is ever fetched")["context"] == url


# Added


def test_an_added_context_is_listed_read_used_and_deleted(server):
    url, document = fresh_iri(), {"@context": {"ex": EX, "T": "ex:T", "link": {"@id": "ex:link", "@type": "@id"}}}
    ok(server.admin.put("/contexts", params={"url": url}, json=document), 201)
    ok(server.admin.put("/contexts", params={"url": url}, json=document), 200)
    listed = {row["url"]: row["builtIn"] for row in rows(server.anonymous.get("/contexts"))}
    assert (listed[url], listed[SCHEMA]) == ("false", "true")
    assert ok(server.anonymous.get("/contexts", params={"url": url})).json() == document
    thing = {"@context": url, "@type": "T", "link": "x:a"}
    assert_says(server.editor, created(server.editor, thing), "<> a ex:T ; ex:link <x:a> .")
    ok(server.admin.delete("/contexts", params={"url": url}), 204)
    refused(send(server.editor, "/update", thing), 400, url)
    for method in ("GET", "DELETE"):
        refused(server.admin.request(method, "/contexts", params={"url": url}), 404)


def test_added_contexts_may_name_each_other_and_use_each_others_prefixes(server):
    folder = fresh_iri()
    added(server, {"ex": EX, "@base": "http://ignored.example/"}, f"{folder}/prefixes")
    url = added(server, [SCHEMA, "prefixes", {"size": {"@id": "ex:size", "@type": "xsd:int"}}], f"{folder}/terms")
    uri = created(server.editor, dataset(url, size="7", about={"@id": "#part"}))
    assert_says(server.editor, uri, '<> a s:Dataset ; ex:size "7"^^xsd:int ; s:about <#part> .')
    refused(server.admin.delete("/contexts", params={"url": f"{folder}/prefixes"}), 409, url)


def test_a_built_in_context_can_be_replaced_and_brought_back(server):
    own = {"@vocab": "http://schema.org/", "url": {"@type": "@id"}}
    refused(server.admin.delete("/contexts", params={"url": SCHEMA}), 409, "built in")
    added(server, own, "http://schema.org/")
    assert_says(server.editor, created(server.editor, dataset(url="x:a")), "<> a s:Dataset ; s:url <x:a> .")
    ok(server.admin.delete("/contexts", params={"url": SCHEMA}))
    assert_says(server.editor, created(server.editor, dataset(url="x:a")), '<> a s:Dataset ; s:url "x:a" .')


def test_a_change_of_a_context_can_be_guarded(server):
    url = added(server, {"a": f"{EX}a"})
    tag = server.admin.get("/contexts", params={"url": url}).headers["ETag"]
    request = {"params": {"url": url}, "json": {"@context": {}}}
    refused(server.admin.put("/contexts", headers={"If-None-Match": "*"}, **request), 412)
    ok(server.admin.put("/contexts", headers={"If-Match": tag}, **request))
    refused(server.admin.put("/contexts", headers={"If-Match": tag}, **request), 412)


@pytest.mark.parametrize(
    ("body", "status", "words"),
    [
        ('{"name": "x:name"}', 400, "@context"),
        ("[]", 400, "@context"),
        ("<!doctype html><title>Moved</title>", 400, "HTML"),
        ('{"@context": {"a": }}', 400, "line 1"),
        ('{"@context": {"a": {"@id": 7}}}', 400, "not valid JSON-LD"),
        ('{"@context": "http://example.org/missing"}', 400, "http://example.org/missing"),
        ('{"@context": {"@import": 7}}', 400, "@import"),
        ('{"@context": {"@propagate": false}}', 400, "@propagate"),
        ('{"@context": ["URL"]}', 400, "leads back to itself"),
        ('{"@context": {"a": {"@id": "x:a", "@context": "URL"}}}', 400, "leads back to itself"),
        ('{"@context": ' + "[" * 300 + "]" * 300 + "}", 413, "nested"),
        ('{"@context": {}}' + " " * 2**20, 413, "1 MB"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_context_that_could_not_be_used_is_refused(server, body, status, words):
    url = fresh_iri()
    refused(server.admin.put("/contexts", params={"url": url}, content=body.replace("URL", url)), status, words)
    assert url not in column(server.admin.get("/contexts"), "url")


def test_contexts_cannot_form_a_cycle_or_a_long_chain(server):
    chain = [added(server, {})]
    for _ in range(9):
        chain.append(added(server, chain[-1]))
    refused(put(server, chain[-1]), 413, "more than 10")
    refused(put(server, chain[2], chain[0]), 400, "leads back to itself")
    refused(put(server, SCHEMA, chain[0]), 409, chain[-1])


@pytest.mark.slow
def test_contexts_that_multiply_are_refused(server):
    wide = added(server, [added(server, {f"t{number}": f"{EX}{number}" for number in range(500)})] * 100)
    refused(put(server, [wide] * 100), 413, "200,000 definitions")


@pytest.mark.slow
def test_a_site_has_at_most_a_hundred_contexts(start):
    server = start()
    urls = [added(server, {}) for _ in range(100)]
    refused(put(server, {}), 413, "100")
    ok(put(server, {"a": f"{EX}a"}, urls[0]))


def test_a_named_context_does_not_get_a_list_past_the_guard_on_graph_containers(server):
    url = added(server, {"p": {"@id": f"{EX}p", "@container": "@graph"}})
    refused(send(server.editor, "/import", {"@context": url, "p": {"@list": [1]}}), 400, "@graph container")


@pytest.mark.slow
def test_a_restart_and_a_backup_keep_the_contexts(start, tmp_path, monkeypatch):
    server, file = start(), tmp_path / "thing.json"
    url = added(server, {"@vocab": EX})
    server.restart()
    file.write_text(json.dumps({"@context": url, "@type": "T"}))
    assert "1 created" in CliRunner().invoke(main, ["import", str(file), "--data", str(server.data)]).output
    assert quadkeep("backup", tmp_path / "backup", "--data", server.data).returncode == 0
    monkeypatch.setattr(Server, "on_remote_engine", False)
    assert quadkeep("restore", tmp_path / "backup", "--data", tmp_path / "restored").returncode == 0
    copy = Server(tmp_path / "restored")
    try:
        assert_says(copy.admin, created(copy.admin, {"@context": url, "@type": "T"}), "<> a ex:T .")
    finally:
        copy.close()


# Generated input

NAMES = st.sampled_from(["a", "b", "ex", "ex:a", "a:b", EX, f"{EX}c"])
DEFINITIONS = NAMES | st.fixed_dictionaries({"@id": NAMES}, optional={"@type": NAMES | st.just("@id")})


@pytest.mark.slow
def test_a_named_context_gives_the_statements_that_it_gives_inline(server):
    url, terms = fresh_iri(), st.sampled_from(["a", "b", "ex"])

    @settings(max_examples=150)
    @given(st.dictionaries(terms, DEFINITIONS), st.dictionaries(terms, DEFINITIONS), st.dictionaries(NAMES, NAMES))
    def compare(named, own, entries):
        named = {"@vocab": f"{EX}v/", **named}
        node = {"@id": "x:s", "x:p": "o", **entries}
        try:
            expected = pyoxigraph.parse(
                json.dumps({"@context": [named, own], **node}), pyoxigraph.RdfFormat.JSON_LD, base_iri=EX
            )
            expected = {f"{quad.triple} ." for quad in expected}
        except SyntaxError:
            return
        if put(server, named, url).is_success:
            ok(server.admin.put("/shapes/compared", params={"base": EX}, json={"@context": [url, own], **node}))
            assert set(server.admin.get("/shapes/compared?format=ntriples").text.splitlines()) == expected

    compare()
    ok(server.admin.delete("/shapes/compared"))


KEYWORDS = "@context @import @id @type @graph @vocab @base @container @list @set @value @json @reverse @included"
WORDS = st.sampled_from(
    [
        *KEYWORDS.split(),
        SCHEMA,
        crate_context(),
        f"{EX}fuzzed",
        "name",
        "about",
        "",
        "./",
        "../x",
        "%",
        "#a#",
        "//[",
        "x:y",
    ]
)
ANY_JSON = st.recursive(
    WORDS | st.none() | st.booleans() | st.integers(-1, 1) | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(WORDS, inner, max_size=3),
    max_leaves=12,
)


@pytest.mark.slow
def test_generated_json_is_refused_or_taken_but_never_fails(server, long):
    @settings(max_examples=3000 if long else 300)
    @given(ANY_JSON, st.dictionaries(WORDS, ANY_JSON, max_size=3))
    def try_out(context, node):
        answers = [
            put(server, context, f"{EX}fuzzed"),
            send(server.editor, "/update", {**dataset([SCHEMA, context]), **node}, dry_run=True),
            send(server.editor, "/import", [dataset(), {"@context": context, **node}], dry_run=True, invalid="skip"),
            send(server.editor, "/import", crate("T", "1.1", node, {"@id": context}), dry_run=True),
        ]
        assert [answer.text for answer in answers if answer.status_code >= 500] == []

    try_out()

"""Conditional requests and byte ranges (RFC 9110, sections 13 and 14)."""

from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import pytest

from harness import PREFIXES, TURTLE, fresh_iri, ok, refused, values

BYTES = b"0123456789"
LONG_AGO, FAR_AHEAD = "Sat, 01 Jan 2000 00:00:00 GMT", "Fri, 01 Jan 2100 00:00:00 GMT"
STALE = '"stale"'


@pytest.fixture(scope="module")
def item(server):
    uri = server.editor.create()
    ok(server.editor.upload(uri, "digits", BYTES))
    ok(server.editor.upload(uri, "empty", b""))
    return uri


def rdf(text):
    return {"content": PREFIXES + text}


@pytest.mark.parametrize(
    ("wanted", "content", "content_range"),
    [
        ("bytes=2-4", b"234", "bytes 2-4/10"),
        ("Bytes=8-99", b"89", "bytes 8-9/10"),
        ("bytes=-99", BYTES, "bytes 0-9/10"),
        ("bytes=50-60, 1-1", b"1", "bytes 1-1/10"),
        ("bytes=0-1,5-6", BYTES, None),
        ("bytes=4-2", BYTES, None),
        ("bytes=a-b", BYTES, None),
        ("pages=1-2", BYTES, None),
    ],
)
def test_a_range_gives_its_bytes_or_else_the_whole_file(server, item, wanted, content, content_range):
    response = ok(server.editor.download(item, "digits", headers={"Range": wanted}), 206 if content_range else 200)
    assert (response.content, response.headers.get("Content-Range")) == (content, content_range)
    assert response.headers["Accept-Ranges"] == "bytes"


@pytest.mark.parametrize("wanted", ["bytes=10-", "bytes=-0", "bytes=20-30,40-"])
def test_a_range_outside_the_file_is_416_with_its_size(server, item, wanted):
    response = server.editor.download(item, "digits", headers={"Range": wanted})
    refused(response, 416, "10 bytes")
    assert response.headers["Content-Range"] == "bytes */10"


def test_head_and_an_empty_file_ignore_a_range(server, item):
    for wanted in ("bytes=0-", "bytes=-5"):
        assert ok(server.editor.download(item, "empty", headers={"Range": wanted}), 200).content == b""
    head = server.editor.head("/files/digits", params={"uri": item}, headers={"Range": "bytes=0-1"})
    assert ok(head, 200).headers["Content-Length"] == "10"


def test_preconditions_come_before_a_range(server, item):
    whole = server.editor.download(item, "digits").headers
    tag, date = whole["ETag"], whole["Last-Modified"]
    for condition, status in [
        ({"If-Match": STALE}, 412),
        ({"If-Match": STALE, "Range": "bytes=99-"}, 412),
        ({"If-Match": f"W/{tag}"}, 412),
        ({"If-Match": "*"}, 206),
        ({"If-Match": f"{STALE}, {tag}", "If-Unmodified-Since": LONG_AGO}, 206),
        ({"If-Match": tag, "If-None-Match": tag}, 304),
        ({"If-Unmodified-Since": LONG_AGO}, 412),
        ({"If-Unmodified-Since": date}, 206),
        ({"If-Unmodified-Since": "no date"}, 206),
        ({"If-None-Match": f"W/{tag}"}, 304),
        ({"If-None-Match": STALE, "If-Modified-Since": date}, 206),
        ({"If-Range": tag}, 206),
        ({"If-Range": date}, 206),
        ({"If-Range": STALE}, 200),
        ({"If-Range": f"W/{tag}"}, 200),
        ({"If-Range": FAR_AHEAD}, 200),
    ]:
        response = server.editor.download(item, "digits", headers={"Range": "bytes=0-1", **condition})
        assert response.status_code == status, condition


@pytest.mark.parametrize(
    "path",
    ["/resource", "/resource/dc", "/versions", "/ontologies/test", "/harvest", "/whoami", "/static/quadkeep.css"],
)
def test_each_read_honours_preconditions(server, item, path):
    def get(headers):
        return server.editor.get(path, params={"uri": item}, headers=headers)

    refused(get({"If-Match": STALE, "Range": "bytes=0-1"}), 412)
    assert ok(get({"If-None-Match": "*"}), 304).content == b""


def test_a_harvest_is_not_called_unmodified_in_the_second_of_a_change(server):
    date = server.editor.get("/harvest").headers["Last-Modified"]
    uri = server.editor.create()
    assert uri in ok(server.editor.get("/harvest", headers={"If-Modified-Since": date}), 200).text
    ok(server.editor.get("/harvest", headers={"If-Modified-Since": FAR_AHEAD}), 304)


WRITES_TO_A_RESOURCE = [
    ("POST", "/update", {"action": "gettoken"}, {}),
    ("POST", "/pid", {}, {}),
    ("POST", "/workflow/claim", {}, {}),
    ("POST", "/repository/workflow/push", {"transition": "submit"}, {}),
    ("PUT", "/resource/records/default", {}, rdf('<> dcterms:title "New" .')),
    ("PUT", "/resource/properties", {}, rdf("<> a ex:Other .")),
    ("DELETE", "/files/f", {}, {}),
]


@pytest.mark.parametrize(("method", "path", "arguments", "body"), WRITES_TO_A_RESOURCE)
def test_each_write_to_a_resource_honours_preconditions(server, method, path, arguments, body):
    uri = server.curator.create()
    tag = ok(server.curator.upload(uri, "f", BYTES)).headers["ETag"]

    def write(headers, client=server.curator):
        return client.request(method, path, params={"uri": uri, **arguments}, headers=headers, **body)

    failing = [{"If-Match": STALE}, {"If-None-Match": "*"}, {"If-None-Match": tag}, {"If-Unmodified-Since": LONG_AGO}]
    for condition in [*failing, {"If-Match": '""'}]:
        refused(write(condition), 412)
    refused(write({"If-Match": STALE}, server.reader), 403)
    assert server.curator.fetch(uri).headers["ETag"] == tag
    ok(write({"If-Match": tag, "If-None-Match": STALE, "If-Unmodified-Since": LONG_AGO}))


def test_a_token_does_not_override_a_failed_precondition(server):
    uri = server.editor.create()
    form = {"action": "update", "uri": uri, "token": server.editor.token(uri), "insert": "<> <x:n> 1 ."}
    refused(server.editor.post("/update", data=form, headers={"If-Unmodified-Since": LONG_AGO}), 412)
    ok(server.editor.post("/update", data=form, headers={"If-Unmodified-Since": FAR_AHEAD}))


def test_if_match_creates_nothing(server):
    uri = fresh_iri()
    refused(server.editor.post("/update", content=f"<{uri}> a <x:T> .", headers={"If-Match": "*"}), 412)
    refused(server.editor.fetch(uri), 404)


def test_if_none_match_adds_a_file_or_a_record_and_replaces_none(server):
    uri = server.editor.create()
    only_if_new = {"params": {"uri": uri}, "headers": {"If-None-Match": "*"}}
    ok(server.editor.put("/files/f", content=b"first", **only_if_new), 201)
    refused(server.editor.put("/files/f", content=b"second", **only_if_new), 412)
    refused(server.editor.upload(uri, "f", b"second", headers={"If-None-Match": "*"}), 412)
    assert server.editor.download(uri, "f").content == b"first"
    ok(server.editor.put("/resource/records/r", **rdf("<> ex:n 1 ."), **only_if_new), 201)
    refused(server.editor.put("/resource/records/r", **rdf("<> ex:n 2 ."), **only_if_new), 412)
    assert values(server.editor.read(uri), "ex:n") == ["1"]


SETTINGS = [
    ("/ontologies/{}", rdf("ex:A a owl:Class ."), rdf("ex:B a owl:Class .")),
    ("/shapes/{}", rdf("ex:A a sh:NodeShape ."), rdf("ex:B a sh:NodeShape .")),
    ("/admin/users/{}", {"json": {"password": "a-secret"}}, {"json": {"roles": {"default": "reader"}}}),
    ("/repository/admin/workspaces/{}", {"json": {"label": "A"}}, {"json": {"label": "B"}}),
    ("/attributes/notes/{}", {"content": "a"}, {"content": "b"}),
    ("/maps/{}/keys/type:a", {"content": "a"}, {"content": "b"}),
]


@pytest.mark.parametrize(("path", "first", "second"), SETTINGS, ids=[path for path, *_ in SETTINGS])
def test_each_write_to_a_setting_honours_preconditions(server, item, path, first, second):
    path = path.format(f"n{uuid4().hex}")

    def send(method, headers, body=None, client=server.admin):
        return client.request(method, path, params={"uri": item}, headers=headers, **(body or {}))

    refused(send("PUT", {"If-Match": "*"}, first), 412)
    refused(send("DELETE", {"If-Match": "*"}), 404)
    ok(send("PUT", {"If-None-Match": "*"}, first))
    refused(send("PUT", {"If-None-Match": "*"}, second), 412)
    refused(send("PUT", {"If-Match": STALE}, second, server.anonymous), 401)
    refused(send("PUT", {"If-Match": STALE}, second, server.reader), 403)
    seen = server.admin.get(path.partition("/keys/")[0], params={"uri": item, "format": "jsonld"}).headers["ETag"]
    ok(send("PUT", {"If-Match": seen}, second))
    refused(send("PUT", {"If-Match": seen}, first), 412)
    refused(send("DELETE", {"If-Match": seen}), 412)
    ok(send("DELETE", {"If-Match": "*"}))


def test_of_many_writes_on_one_etag_of_a_document_one_wins(server):
    ok(server.admin.put_rdf("/ontologies/raced", "ex:A a owl:Class ."))
    refused(server.admin.delete("/ontologies/raced", headers={"If-Unmodified-Since": LONG_AGO}), 412)
    headers = {**TURTLE, "If-Match": server.admin.get("/ontologies/raced").headers["ETag"]}

    def put(number):
        return server.admin.put("/ontologies/raced", content=f"<x:{number}> a <x:T> .", headers=headers).status_code

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(put, range(6))) == [200, 412, 412, 412, 412, 412]


def test_a_put_of_a_fragment_is_refused(server, item):
    fragment = {"Content-Range": "bytes 0-1/10"}
    refused(server.editor.upload(item, "digits", b"ab", headers=fragment), 400, "Content-Range")
    refused(server.admin.put("/ontologies/test", content="<x:a> a <x:T> .", headers=fragment), 400, "Content-Range")
    assert server.editor.download(item, "digits").content == BYTES

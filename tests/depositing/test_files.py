"""Components and content streams."""

import base64
import hashlib
import socket

import pytest

from harness import ok, refused, values


def stored_files(server):
    return sorted(path.name for path in (server.data / "files").glob("*/*"))


def test_an_upload_is_an_instance_with_its_facts_and_makes_a_version(server):
    uri = server.editor.create()
    response = ok(
        server.editor.upload(uri, "notes é.txt", b"hello", "text/plain; charset=utf-8", category="notes"), 201
    )
    got = server.editor.read(uri)
    facts = [values(got, name) for name in ("qk:name", "qk:mediaType", "dcat:byteSize", "qk:sha256", "qk:version")]
    assert facts == [["notes é.txt"], ["text/plain"], ["5"], [hashlib.sha256(b"hello").hexdigest()], ["2"]]
    assert ok(server.editor.get(response.headers["Location"])).content == b"hello"
    assert server.editor.get(response.headers["Location"]).headers["Content-Type"] == "text/plain; charset=utf-8"
    assert not ok(server.editor.upload(uri, "notes é.txt", b"hello", "text/plain; charset=UTF-8"), 200).json()[
        "changed"
    ]
    assert not ok(server.editor.write("replace", uri, insert=server.editor.fetch(uri).text)).json()["changed"]


def test_the_same_bytes_are_stored_once_and_an_empty_or_form_like_file_is_a_file(server):
    uri = server.editor.create()
    for name, body in (("a", b"twice"), ("b", b"twice"), ("empty", b""), ("form.csv", b"uri=x&dry_run=true")):
        ok(server.editor.upload(uri, name, body, "application/x-www-form-urlencoded"), 201)
        assert server.editor.download(uri, name).content == body
    assert stored_files(server).count(hashlib.sha256(b"twice").hexdigest()) == 1
    assert server.editor.download(uri, "form.csv").headers["Content-Type"] == "text/csv"


def test_an_upload_is_guarded_by_the_items_etag_or_the_files_own(server):
    uri = server.editor.create()
    stale = {"If-Match": server.editor.fetch(uri).headers["ETag"]}
    refused(server.editor.put("/files/f", params={"uri": uri}, content=b"1"), 400, "If-Match")
    ok(server.editor.upload(uri, "f", b"1", headers=stale))
    refused(server.editor.upload(uri, "f", b"2", headers=stale), 412)
    own = {"If-Match": server.editor.download(uri, "f").headers["ETag"]}
    ok(server.editor.upload(uri, "f", b"2", headers=own))
    refused(server.editor.upload(uri, "f", b"3", headers=own), 412)


def test_ranges_and_conditional_requests_work(server):
    uri, body = server.editor.create(), bytes(range(256)) * 4000
    ok(server.editor.upload(uri, "f", body))
    part = ok(server.editor.download(uri, "f", headers={"Range": "bytes=300000-900009"}), 206)
    assert (part.content, part.headers["Content-Range"]) == (body[300000:900010], f"bytes 300000-900009/{len(body)}")
    assert server.editor.download(uri, "f", headers={"Range": "bytes=-3"}).content == body[-3:]
    refused(server.editor.download(uri, "f", headers={"Range": "bytes=9999999-"}), 416)
    ok(server.editor.download(uri, "f", headers={"If-None-Match": part.headers["ETag"]}), 304)


def test_old_versions_keep_their_files_and_the_public_gets_only_the_public_ones_of_releases(server):
    curator, public = server.curator, server.anonymous
    uri = curator.create()
    ok(curator.upload(uri, "f", b"draft"))
    refused(public.download(uri, "f"), 404)
    ok(curator.upload(uri, "f", b"released"))
    ok(curator.upload(uri, "hush", b"private", visibility="private"))
    ok(curator.upload(uri, "hush", b"still private"))
    ok(curator.upload(uri, "s", b"stream", folder="streams"))
    (node,) = (each.subject.value for each in curator.read(uri) if each.object.value == "hush")
    ok(curator.update(uri, insert=f"<> ex:see <{node}> ."))
    curator.release(uri)
    ok(curator.upload(uri, "f", b"pending"))
    ok(curator.delete("/files/f", params={"uri": uri}))
    assert [curator.download(uri, "f", version=n).content for n in (2, 7, 8)] == [b"draft", b"released", b"pending"]
    refused(curator.download(uri, "f"), 404)
    assert (public.download(uri, "f").content, public.download(uri, "s", "streams").content) == (b"released", b"stream")
    for name, version in (("f", 2), ("f", 8), ("hush", 7), ("hush", None)):
        refused(public.download(uri, name, version=version), 404)
    for text in (public.fetch(uri).text, public.get("/harvest").text, public.sparql("SELECT * { ?s ?p ?o }").text):
        assert "hush" not in text
        assert node not in text
    curator.withdraw(uri)
    refused(public.download(uri, "f"), 410)
    refused(public.download(uri, "f", version=7), 410)
    assert server.reader.download(uri, "hush").content == b"still private"


def test_nobody_reaches_a_file_by_writing_its_hash(server):
    theirs = server.admin.create(workspace=server.workspace(public=False))
    ok(server.admin.upload(theirs, "f", b"confidential"))
    digest, mine = hashlib.sha256(b"confidential").hexdigest(), server.editor.create()
    forged = f'qk:component [ a qk:Component ; qk:name "g" ; qk:visibility "public" ; qk:sha256 "{digest}" ]'
    refused(server.editor.update(mine, insert=f"<> {forged} ."), 422, "Only an upload")
    ok(server.editor.upload(mine, "g", b"mine"))
    (node,) = values(server.editor.read(mine), "qk:component")
    for name, value in (("qk:sha256", f'"{digest}"'), ("qk:mediaType", '"text/html"')):
        swap = {"delete": f"<{node}> {name} repo:MatchAnything .", "insert": f"<{node}> {name} {value} ."}
        refused(server.editor.update(mine, **swap), 422, "Only an upload")
    report = ok(server.editor.import_(f"ex:forger a ex:Thing ; {forged} .", invalid="skip")).json()
    refused(server.editor.download("http://example.org/forger", "g"), 404)
    assert report["warnings"] or report["skipped"]


@pytest.mark.parametrize("media_type", ["text/html", "image/svg+xml", "application/xhtml+xml"])
def test_an_uploaded_page_cannot_run_as_this_site(server, media_type):
    uri = server.editor.create()
    ok(server.editor.upload(uri, 'a";b.html', b"<script>alert(1)</script>", media_type))
    headers = server.editor.download(uri, 'a";b.html').headers
    assert headers["Content-Disposition"] == "attachment; filename*=UTF-8''a%22%3Bb.html"
    assert (headers["Content-Security-Policy"].split(";")[0], headers["X-Content-Type-Options"]) == (
        "sandbox",
        "nosniff",
    )


def digest_of(body, algorithm="sha-256"):
    digest = hashlib.new(algorithm.replace("-", ""), body).digest()
    return {"Content-Digest": f"{algorithm}=:{base64.b64encode(digest).decode()}:"}


def test_an_upload_that_fails_its_digest_or_breaks_off_leaves_the_item_as_it_was(server):
    uri = server.editor.create()
    ok(server.editor.upload(uri, "f", b"whole", headers=digest_of(b"whole", "sha-512")))
    before = server.snapshot(), stored_files(server)
    refused(server.editor.upload(uri, "f", b"garbled", headers=digest_of(b"meant")), 400, "digest")
    refused(server.editor.upload(uri, "f", b"garbled", headers={"Content-Digest": "md5=:AAAA:"}), 400, "sha-256")
    login = base64.b64encode(b"editor:editor-secret").decode()
    head = f"PUT /files/f?uri={uri} HTTP/1.1\r\nHost: x\r\nAuthorization: Basic {login}\r\nIf-Match: *\r\n"
    for rest in ("Content-Length: 2000000\r\n\r\n", "Transfer-Encoding: chunked\r\n\r\nfffff\r\n"):
        with socket.create_connection(("127.0.0.1", int(server.url.rpartition(":")[2])), timeout=10) as connection:
            connection.sendall((head + rest).encode() + b"x" * 1_000_000)
            connection.shutdown(socket.SHUT_WR)
            assert b" 20" not in connection.recv(12)
    assert (server.snapshot(), stored_files(server)) == before
    assert server.editor.download(uri, "f").content == b"whole"

"""Methods, codings, negotiation and the addresses of local resources."""

import gzip
import re
import socket
from urllib.parse import urlencode, urlsplit
from uuid import uuid4

import pytest
from pyoxigraph import RdfFormat

from harness import PREFIXES, TURTLE, fresh_iri, ok, refused, term, triples, values

GZIP = {"Content-Encoding": "gzip"}
XML_THEN_JSON = {"Accept": "application/xml, application/json;q=0.5"}
FORM_FEED = '<> a ex:Thing ; dcterms:title "page\\fbreak" .'


@pytest.mark.parametrize("path", ["/harvest", "/export", "/oai?verb=Identify", "/sparql?query=ASK%7B%7D", "/i/none"])
def test_head_has_the_status_of_get_and_no_body(server, path):
    address = urlsplit(server.url)
    with socket.create_connection((address.hostname, address.port), timeout=30) as connection:
        connection.sendall(f"HEAD {path} HTTP/1.1\r\nHost: {address.netloc}\r\nConnection: close\r\n\r\n".encode())
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert (int(head.split()[1]), body) == (server.anonymous.get(path).status_code, b"")


def test_each_route_answers_another_method_with_405_and_its_own(server, url_map):
    for rule in url_map.iter_rules():
        path = re.sub(r"<any\((\w+).*?>|<.*?>", lambda part: part[1] or "2", rule.rule)
        for spelling in {path, path.rstrip("/") or "/"}:
            response = server.anonymous.patch(spelling)
            refused(response, 405)
            assert rule.methods <= set(response.headers["Allow"].split(", ")), spelling


def test_a_gzipped_body_is_decoded_whatever_it_holds(server):
    uri = fresh_iri()
    ok(server.editor.post("/update", content=gzip.compress(f"<{uri}> a <x:T> .".encode()), headers=GZIP), 201)
    ok(server.editor.put("/attributes/notes/a", params={"uri": uri}, content=gzip.compress(b"text"), headers=GZIP))
    assert server.editor.get("/attributes/notes/a", params={"uri": uri}).text == "text"
    form = gzip.compress(urlencode({"query": f"ASK {{ <{uri}> a <x:T> }}"}).encode())
    headers = {**GZIP, "Content-Type": "application/x-www-form-urlencoded"}
    assert ok(server.editor.post("/sparql", content=form, headers=headers)).json()["boolean"] is True
    made = server.admin.put("/admin/workspaces/zipped", content=gzip.compress(b'{"label": "Zip"}'), headers=GZIP)
    assert ok(made).json()["label"] == "Zip"
    refused(server.editor.post("/update", content=gzip.compress(b"<> a <x:T> .")[:-6], headers=GZIP), 400, "gzip")
    refused(server.anonymous.post("/import", content=gzip.compress(bytes(65 * 2**20), 1), headers=GZIP), 413, "64 MB")


@pytest.mark.parametrize("coding", ["br", "gzip, gzip"])
def test_an_unknown_coding_is_415(server, coding):
    response = server.editor.post("/update", content="<> a <x:T> .", headers={"Content-Encoding": coding})
    refused(response, 415, coding)
    assert response.headers["Accept-Encoding"] == "gzip"


def test_a_coded_upload_is_not_stored_as_the_file(server):
    uri = server.editor.create()
    ok(server.editor.upload(uri, "f", b"plain", headers={"Content-Encoding": "identity"}))
    response = server.editor.upload(uri, "f", gzip.compress(b"other"), headers=GZIP)
    refused(response, 415, "Content-Encoding")
    assert (response.headers["Accept-Encoding"], server.editor.download(uri, "f").content) == ("identity", b"plain")


@pytest.mark.parametrize(
    ("accepted", "coding"),
    [("*", "gzip"), ("x-gzip", "gzip"), ("*, gzip;q=0", None), ("gzip;q=0.1, identity", None), ("br", None)],
)
def test_a_harvest_is_gzipped_only_for_a_caller_who_prefers_that(server, accepted, coding):
    assert (
        server.anonymous.get("/harvest", headers={"Accept-Encoding": accepted}).headers.get("Content-Encoding")
        == coding
    )


def test_a_quality_of_zero_rules_a_format_out(server):
    uri = server.editor.create()
    response = server.editor.fetch(uri, {"Accept": "text/turtle;q=0, */*"})
    assert response.headers["Content-Type"] == "application/n-triples"
    refused(server.editor.fetch(uri, {"Accept": "text/turtle;q=0"}), 406)
    report = server.admin.post("/admin/validate", headers={"Accept": "application/x-ndjson;q=0, */*"})
    assert report.headers["Content-Type"] == "application/json"


def test_the_next_acceptable_format_answers_where_xml_cannot(server):
    uri = server.curator.create(FORM_FEED)
    ok(server.curator.push(uri, "submit", comment="page\fbreak"))
    for path, arguments in [
        ("/resource", {"uri": uri}),
        ("/resource/dc", {"uri": uri}),
        ("/versions", {"uri": uri}),
        ("/harvest", {}),
        ("/sparql", {"query": f"SELECT * {{ <{uri}> ?p ?o }}"}),
        ("/sparql", {"query": f"CONSTRUCT WHERE {{ <{uri}> ?p ?o }}"}),
    ]:
        response = ok(server.curator.get(path, params=arguments, headers=XML_THEN_JSON))
        assert "page\\x0cbreak" in str(response.json()), path
        refused(server.curator.get(path, params=arguments, headers={"Accept": "application/xml"}), 406, "U+000C")
    fallen_back, asked_for = (server.curator.fetch(uri, XML_THEN_JSON), server.curator.fetch(uri, format="jsonld"))
    assert fallen_back.headers["ETag"] == asked_for.headers["ETag"]


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ('dcterms:title "a\\fb"', "U+000C"),
        ('ex:p [ ex:q "\\uFFFE" ]', "U+FFFE"),
        ("<http://example.org/1> 1", "http://example.org/1"),
        ("dcterms: 1", "property"),
        ("rdf:bagID 1", "bagID"),
    ],
)
def test_a_write_warns_of_what_xml_cannot_hold(server, statement, cause):
    created = ok(server.editor.deposit(f"<> a ex:Thing ; {statement} .")).json()
    updated = ok(server.editor.update(server.editor.create(), insert=f"<> {statement} .")).json()
    record = ok(server.editor.put_rdf("/resource/records/r", f"<> {statement} .", uri=server.editor.create())).json()
    for receipt in (created, updated, record):
        (warning,) = receipt["warnings"]
        assert cause in warning["message"]
        refused(server.editor.fetch(receipt["uri"], format="rdf"), 406, cause)
    assert ok(server.editor.push(created["uri"], "submit")).json()["warnings"] == []


@pytest.mark.parametrize("type_", ["<http://example.org/123>", "dcterms:", "rdf:bagID"])
def test_rdf_xml_spells_a_class_that_is_no_xml_name(server, type_):
    receipt = ok(server.editor.deposit(f"<> a {type_} ; ex:p [ a ex:Other ] .")).json()
    as_xml = ok(server.editor.fetch(receipt["uri"], format="rdf")).content
    assert triples(as_xml, RdfFormat.RDF_XML) == server.editor.read(receipt["uri"])
    assert receipt["warnings"] == []


def test_rdf_xml_spells_the_blank_nodes_that_a_query_makes(server):
    answer = server.anonymous.sparql('CONSTRUCT { ?node ex:n 1 } { BIND (BNODE("1st") AS ?node) }', format="rdf")
    assert values(triples(ok(answer).content, RdfFormat.RDF_XML), "ex:n") == ["1"]


@pytest.mark.parametrize(
    "identifier", ["10.1234%2Fabc", "Smith%2CAnn", "a%2fb", "%2Fa", "%41", "%2541", "a%0Ab", "%FF", "é%2Fx", "a%20b/"]
)
def test_a_local_iri_with_escapes_answers_at_its_own_address(server, identifier):
    uri = server.editor.create(f"<{server.url}/i/{identifier}> a ex:Thing .")
    tag = ok(server.editor.get(uri)).headers["ETag"]
    assert uri in ok(server.editor.get(f"/repository/i/{identifier}")).text
    change = {"content": f"{PREFIXES} <> a ex:Other .", "headers": {**TURTLE, "If-Match": tag}}
    assert ok(server.editor.post(f"/update/{identifier}?action=replace", **change)).json()["uri"] == uri


def test_iris_that_differ_in_an_escape_are_two_resources(server):
    name = uuid4().hex
    plain = server.editor.create(f"<{server.url}/i/{name},a> a ex:Plain .")
    assert plain in ok(server.editor.get(f"/i/{name}%2Ca")).text
    escaped = ok(server.editor.post(f"/update/{name}%2Ca", content=f"{PREFIXES} <> a ex:Escaped ."), 201).json()["uri"]
    assert escaped == f"{server.url}/i/{name}%2Ca"
    types = [values(triples(server.editor.get(uri).content), "rdf:type") for uri in (plain, escaped)]
    assert types == [[term("ex:Plain")], [term("ex:Escaped")]]


def test_a_quality_without_its_leading_zero_counts(server):
    answer = ok(
        server.anonymous.fetch(server.admin.publish(), {"Accept": "text/turtle;q=.2, application/rdf+xml;q=.5"})
    )
    assert answer.headers["Content-Type"].startswith("application/rdf+xml")

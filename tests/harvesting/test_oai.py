"""OAI-PMH, Memento and Signposting."""

import re
import time
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime, parsedate_to_datetime
from xml.etree import ElementTree

import pytest
from oaipmh_scythe import Scythe
from pyoxigraph import RdfFormat

from harness import ok, refused, term, triples, values

OAI = "{http://www.openarchives.org/OAI/2.0/}"


def ask(server, query):
    return ElementTree.fromstring(ok(server.anonymous.get(f"/oai?{query}")).content)


def next_second():
    time.sleep(1.001 - time.time() % 1)


def test_a_real_client_harvests_everything_and_then_only_the_changes(server):
    admin, workspace = server.admin, server.workspace("lab@home")
    things = "".join(f'ex:r{n} a ex:Thing ; dcterms:title "Thing {n} <&>"@en ; ex:secret "hush" .' for n in range(230))
    ok(admin.import_(things, status="released"))
    other, draft = admin.publish(workspace=workspace), admin.create()
    next_second()
    with Scythe(f"{server.url}/oai") as client:
        assert client.identify().deletedRecord == "persistent"
        assert {each.metadataPrefix for each in client.list_metadata_formats()} == {"oai_dc", "rdf"}
        assert {each.setSpec for each in client.list_sets()} == {"default", "lab~home"}
        since = ask(server, "verb=Identify").findtext(f"{OAI}responseDate")
        records = {each.header.identifier: each for each in client.list_records()}
        assert records.keys() == server.anonymous.harvest()[0].keys()
        assert (len(records), draft in records, records[term("ex:r7")].metadata["title"]) == (
            231,
            False,
            ["Thing 7 <&>"],
        )
        assert [each.identifier for each in client.list_identifiers(set_="lab~home")] == [other]

        ok(admin.update(term("ex:r1"), insert="<> ex:n 1 ."))
        ok(admin.update(term("ex:r2"), insert="<> ex:n 1 ."))
        admin.release(term("ex:r2"))
        admin.withdraw(term("ex:r3"))
        server.workspace(workspace, public=False)
        changes = {each.header.identifier: each.deleted for each in client.list_records(from_=since)}
        assert changes == {term("ex:r2"): False, term("ex:r3"): True, other: True}
        assert [each.deleted for each in client.list_identifiers(set_="lab~home")] == [True]
        assert client.get_record(term("ex:r3")).deleted
        before = (datetime.fromisoformat(since) - timedelta(seconds=1)).strftime("%Y-%m-%dT%H:%M:%SZ")
        assert (len(list(client.list_identifiers(until=before))), len(list(client.list_identifiers()))) == (228, 231)
    text = server.admin.get(
        "/oai", params={"verb": "GetRecord", "metadataPrefix": "rdf", "identifier": term("ex:r1")}
    ).text
    assert triples(
        re.search("<metadata>(.*)</metadata>", text, re.DOTALL)[1], RdfFormat.RDF_XML
    ) == server.anonymous.read(term("ex:r1"))


LIST = "verb=ListRecords&metadataPrefix=oai_dc"


@pytest.mark.parametrize(
    ("query", "code"),
    [
        ("", "badVerb"),
        ("verb=Harvest", "badVerb"),
        ("verb=Identify&verb=Identify", "badVerb"),
        ("verb=Identify&set=a", "badArgument"),
        ("verb=ListRecords", "badArgument"),
        (f"{LIST}&metadataPrefix=oai_dc", "badArgument"),
        (f"{LIST}&resumptionToken=a", "badArgument"),
        (f"{LIST}&from=2020-13-01", "badArgument"),
        (f"{LIST}&from=2020-01-01&until=2021-01-01T00:00:00Z", "badArgument"),
        ("verb=ListRecords&resumptionToken=%01made-up", "badResumptionToken"),
        ("verb=ListSets&resumptionToken=a", "badResumptionToken"),
        ("verb=ListIdentifiers&metadataPrefix=marc", "cannotDisseminateFormat"),
        ("verb=GetRecord&metadataPrefix=rdf&identifier=no%20iri", "idDoesNotExist"),
        ("verb=ListMetadataFormats&identifier=x:none", "idDoesNotExist"),
        (f"{LIST}&until=2000-01-01", "noRecordsMatch"),
        (f"{LIST}&from=9999-12-31&until=9999-12-31", "noRecordsMatch"),
        (f"{LIST}&set=none", "noRecordsMatch"),
    ],
)
def test_each_error_has_its_code(server, query, code):
    answer = ask(server, query)
    assert answer.find(f"{OAI}error").get("code") == code
    assert bool(answer.find(f"{OAI}request").attrib) is (code not in ("badVerb", "badArgument"))


def test_the_errors_that_depend_on_the_content(start):
    server = start()
    draft, withdrawn, unspellable = (
        server.admin.create(),
        server.admin.publish(),
        server.admin.publish('<> a ex:T ; rdfs:label "\\u0001" .'),
    )
    server.admin.withdraw(withdrawn)

    def code(query):
        return getattr(ask(server, query).find(f"{OAI}error"), "attrib", {}).get("code")

    assert code(f"verb=GetRecord&metadataPrefix=oai_dc&identifier={draft}") == "idDoesNotExist"
    assert code(f"verb=ListMetadataFormats&identifier={withdrawn}") == "noMetadataFormats"
    assert [code(f"verb=GetRecord&metadataPrefix={each}&identifier={unspellable}") for each in ("rdf", "oai_dc")] == [
        "cannotDisseminateFormat",
        None,
    ]
    server.workspace("default", public=False)
    assert code("verb=ListSets") == "noSetHierarchy"


def test_a_memento_request_gets_the_release_that_was_current_then(server):
    curator, public = server.curator, server.anonymous
    uri = curator.publish("<> a ex:Thing ; ex:n 1 .")
    ok(curator.write("replace", uri, insert="<> a ex:Thing ; ex:n 2 ."))
    between = datetime.now(UTC)
    next_second()
    curator.release(uri)
    ok(curator.write("replace", uri, insert="<> a ex:Thing ; ex:n 3 ."))
    for moment, number in ((between, "1"), (between + timedelta(days=9), "2"), (between - timedelta(days=9), "1")):
        for client in (public, curator):
            response = ok(client.get(uri, headers={"Accept-Datetime": format_datetime(moment, usegmt=True)}))
            assert (values(triples(response.content), "ex:n"), response.headers["Content-Location"]) == (
                [number],
                f"{uri}?version={number}",
            )
            assert (parsedate_to_datetime(response.headers["Memento-Datetime"]) <= between) is (number == "1")
    original = public.get(uri)
    assert ("Accept-Datetime" in original.headers["Vary"], "Memento-Datetime" in original.headers) == (True, False)
    timemap = ok(public.get(original.links["timemap"]["url"])).text
    assert re.findall(r'version=(\d)>; rel="(\w+) memento"', timemap) == [("1", "first"), ("2", "last")]
    refused(public.get(uri, headers={"Accept-Datetime": "soon"}), 400)


def test_a_page_has_signposts(server):
    uri = server.curator.create("<> a ex:Thing ; dcterms:license <http://example.org/lizenz-ü> .")
    ok(server.curator.upload(uri, "open.txt", b"open"))
    ok(server.curator.upload(uri, "closed.txt", b"closed", visibility="private"))
    pid = server.curator.post("/pid", data={"uri": server.curator.release(uri)}).json()["pid"]
    response = server.anonymous.get(uri, headers={"Accept": "text/html"})
    links = {relation: each["url"] for relation, each in response.links.items()}
    assert (links["cite-as"], links["license"]) == (f"{server.url}/{pid}", "http://example.org/lizenz-%C3%BC")
    assert server.anonymous.get(links["item"]).content == b"open"
    assert "closed" not in response.headers["Link"]
    ok(server.anonymous.get(links["describedby"]))

"""Each kind of OAI-PMH answer keeps the rules of the protocol's schema."""

import base64
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from pyoxigraph import RdfFormat

from harness import ok, triples
from harvesting.oai_rules import VERBS, checked

LISTS = ["ListRecords", "ListIdentifiers"]
ODD_IRIS = ["http://example.org/ü?a=1&b='2'#c", "urn:x:a%2Fb", "http://[::1]/a", "x:"]


def ask(server, verb, **arguments):
    return checked(ok(server.anonymous.get("/oai", params={"verb": verb, **arguments}), 200).content)


def code(answer):
    return answer.xpath("string(*[local-name()='error']/@code)")


def texts(answer, name):
    return [element.text for element in answer.iter(f"{{http://www.openarchives.org/OAI/2.0/}}{name}")]


def pages(server, verb, **arguments):
    """The identifiers on each page, and the last page."""
    found = []
    while True:
        answer = ask(server, verb, **arguments)
        assert code(answer) == ""
        found.append(texts(answer, "identifier"))
        if not any(tokens := texts(answer, "resumptionToken")):
            return found, answer
        arguments = {"resumptionToken": tokens[0]}


def release_many(server, workspace, name, count, title="Plain"):
    things = "".join(f'ex:{name}{number} a ex:Thing ; dcterms:title "{title}" .' for number in range(count))
    ok(server.admin.import_(things, status="released", workspace=workspace))


def test_odd_content_gives_valid_answers_to_each_verb(server):
    ok(server.admin.put("/admin/workspaces/A.b_c-d@e", json={"public": True, "label": '<&>"\x01\r'}))
    about = 'a <http://example.org/1> ; dcterms:title "<&>]]>\\r"@de-CH-1996 ; dcterms:creator [ rdfs:label "A" ]'
    for iri in ODD_IRIS:
        server.admin.publish(f"<{iri}> {about} .", workspace="A.b_c-d@e")
    withdrawn = server.admin.publish(workspace="A.b_c-d@e")
    server.admin.withdraw(withdrawn)
    unfit = server.admin.publish('<> a ex:Thing ; dcterms:title "a\\fb" .', workspace="A.b_c-d@e")
    assert texts(ask(server, "Identify"), "protocolVersion") == ["2.0"]
    assert "A.b_c-d~e" in texts(ask(server, "ListSets"), "setSpec")
    assert texts(ask(server, "ListMetadataFormats"), "metadataPrefix") == ["oai_dc", "rdf"]
    assert texts(ask(server, "ListMetadataFormats", identifier=unfit), "metadataPrefix") == ["oai_dc"]
    assert code(ask(server, "ListMetadataFormats", identifier=withdrawn)) == "noMetadataFormats"
    assert code(ask(server, "GetRecord", identifier=unfit, metadataPrefix="rdf")) == "cannotDisseminateFormat"
    for prefix, listed in (("oai_dc", [*ODD_IRIS, withdrawn, unfit]), ("rdf", [*ODD_IRIS, withdrawn])):
        for verb in LISTS:
            for spelling in ("A.b_c-d~e", "A.b_c-d@e"):
                assert pages(server, verb, metadataPrefix=prefix, set=spelling)[0] == [listed]
        for iri in listed:
            assert texts(ask(server, "GetRecord", identifier=iri, metadataPrefix=prefix), "identifier") == [iri]
    (document,) = ask(server, "GetRecord", identifier=ODD_IRIS[0], metadataPrefix="rdf").iter("{*}RDF")
    assert len(triples(etree.tostring(document), RdfFormat.RDF_XML)) == len(server.anonymous.read(ODD_IRIS[0]))


def test_no_page_of_a_list_is_empty(server):
    workspace = server.workspace()
    release_many(server, workspace, "unfit-first", 101, "a\\fb")
    assert code(ask(server, "ListRecords", metadataPrefix="rdf", set=workspace)) == "noRecordsMatch"
    release_many(server, workspace, "fit", 101)
    release_many(server, workspace, "unfit-last", 101, "a\\fb")
    for verb in LISTS:
        for prefix, count in (("rdf", 101), ("oai_dc", 303)):
            found, last = pages(server, verb, metadataPrefix=prefix, set=workspace)
            assert len({iri for page in found for iri in page}) == sum(map(len, found)) == count
            assert texts(last, "resumptionToken") == [None]


def token(**request):
    state = [{"verb": "ListRecords", **request}, "2030-01-01T00:00:00Z", "2020-01-01T00:00:00Z", "x:a"]
    return base64.urlsafe_b64encode(json.dumps(state).encode()).decode()


@pytest.mark.parametrize(
    ("verb", "arguments", "expected"),
    [
        ("\x01", {}, "badVerb"),
        ("Identify", {"<\x01>": "a"}, "badArgument"),
        ("ListRecords", {"metadataPrefix": "a b"}, "badArgument"),
        ("GetRecord", {"metadataPrefix": "é", "identifier": "x:a"}, "badArgument"),
        ("ListRecords", {"metadataPrefix": "rdf", "set": "a b"}, "badArgument"),
        ("ListRecords", {"metadataPrefix": "rdf", "set": "a:"}, "badArgument"),
        ("ListRecords", {"metadataPrefix": "marc", "from": "soon"}, "badArgument"),
        ("ListRecords", {"metadataPrefix": "rdf", "set": "a:(b)"}, "noRecordsMatch"),
        ("ListRecords", {"metadataPrefix": "rdf", "from": "0001-01-01", "until": "0001-01-01"}, "noRecordsMatch"),
        ("ListRecords", {"metadataPrefix": "marc"}, "cannotDisseminateFormat"),
        ("ListRecords", {"resumptionToken": '\x00"<'}, "badResumptionToken"),
        ("ListRecords", {"resumptionToken": token(metadataPrefix="marc")}, "badResumptionToken"),
        ("ListRecords", {"resumptionToken": token(metadataPrefix="rdf", until="soon")}, "badResumptionToken"),
        ("GetRecord", {"metadataPrefix": "rdf", "identifier": "no iri"}, "idDoesNotExist"),
        ("ListMetadataFormats", {"identifier": "x:%zz#a#b"}, "idDoesNotExist"),
    ],
)
def test_an_error_echoes_only_what_the_schema_allows(server, verb, arguments, expected):
    assert code(ask(server, verb, **arguments)) == expected


NAMES = st.sampled_from(["identifier", "metadataPrefix", "from", "until", "set", "resumptionToken"])


@settings(max_examples=150)
@given(st.sampled_from(VERBS.split("|")), st.dictionaries(NAMES, st.text(max_size=6), max_size=2), st.booleans())
def test_any_arguments_get_a_valid_answer(server, verb, arguments, has_prefix):
    form = {"verb": verb, **({"metadataPrefix": "rdf"} if has_prefix else {}), **arguments}
    checked(ok(server.anonymous.post("/oai", data=form), 200).content)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("setting", "emails"),
    [
        ("Ann Lee <ann@example.org>, root@localhost; bo@example.org", ["ann@example.org", "bo@example.org"]),
        ("root@localhost", ["nobody@example.invalid"]),
    ],
)
def test_an_empty_site_with_odd_settings_gives_valid_answers(start, setting, emails):
    server = start(admin_email=setting, name="<Lab>\x01")
    assert texts(ask(server, "Identify"), "adminEmail") == emails
    assert code(ask(server, "ListRecords", metadataPrefix="oai_dc")) == "noRecordsMatch"
    server.workspace("default", public=False)
    assert code(ask(server, "ListSets")) == "noSetHierarchy"

"""Other people's data: the eagle-i ontology and organisms, and the Geological Survey of Queensland's vocabularies."""

import json

import pyoxigraph
import pytest
from pyoxigraph import RdfFormat

from harness import canonical, column, content, fresh_iri, ok, quadkeep, refused, term, turtle, values

pytestmark = pytest.mark.slow

PLASMID, INSERT, HAS_INSERT = "obo:OBI_0000410", "obo:ERO_0000404", "app:has_part_construct_insert"
EMAIL = "obo:ERO_0000041"


def statements_in(*files):
    format = RdfFormat.RDF_XML if files[0].suffix == ".owl" else RdfFormat.TURTLE
    return {
        quad.triple for file in files for quad in pyoxigraph.parse(path=file, format=format, rename_blank_nodes=True)
    }


def harvested(client, **arguments):
    return content(each for statements in client.harvest(**arguments)[0].values() for each in statements)


@pytest.fixture(scope="module")
def site(empty_server, real_data):
    for file in sorted((real_data / "eagle-i/ontology").iterdir()):
        ok(empty_server.admin.put(f"/ontologies/{file.stem}", content=file.read_bytes()), 201)
    empty_server.editor = empty_server.user(default="editor")
    empty_server.curator = empty_server.user(default="curator")
    return empty_server


def test_the_ontology_loads_whole(site):
    assert site.anonymous.select("SELECT (COUNT(*) AS ?n) { ?s ?p ?o }", view="ontology") == [{"n": "35578"}]


def test_the_organisms_import_as_1029_resources_and_harvest_back(site, real_data):
    file, workspace = real_data / "eagle-i/ei_organism.owl", site.workspace()
    arguments = {"workspace": workspace, "status": "released"}
    report = ok(site.admin.post("/import", params=arguments, content=file.read_bytes())).json()
    header = "http://purl.obolibrary.org/obo/ei_organism.owl"
    assert (report["created"], [each["uri"] for each in report["skipped"]]) == (1029, [header])
    expected = {each for each in statements_in(file) if each.subject.value != header}
    assert harvested(site.anonymous, workspace=workspace) == expected


def test_the_vocabularies_import_under_vocpub_and_keep_their_spelling(start, real_data):
    server, files = start(), sorted((real_data / "geology/vocabularies").iterdir())
    ok(server.admin.put("/shapes/vocpub", content=(real_data / "geology/vocpub.ttl").read_bytes()), 201)
    command = ("import", *files, "--data", server.data, "--status", "released", "--json")
    result = quadkeep(*command)
    assert result.returncode == 0, result.stderr
    report, expected = json.loads(result.stdout), statements_in(*files)
    assert report["skipped"] == []
    assert report["created"] == len(
        {each.subject for each in expected if isinstance(each.subject, pyoxigraph.NamedNode)}
    )
    assert canonical(harvested(server.anonymous)) == canonical(expected)
    again = json.loads(quadkeep(*command).stdout)
    assert (again["created"], again["unchanged"]) == (0, report["created"])
    refused(server.admin.deposit("<> a <http://www.w3.org/2004/02/skos/core#Concept> ."), 422, "Requirement 2.3.3")


def plasmid(client, **arguments):
    uri, first, second = fresh_iri(), fresh_iri(), fresh_iri()
    client.create(
        f"""<{uri}> a {PLASMID} ; rdfs:label "pGFP" ; {EMAIL} "lab@example.org" ; {HAS_INSERT} <{first}>, <{second}> .
            <{first}> a {INSERT} ; rdfs:label "GFP" .
            <{second}> a {INSERT}, owl:NamedIndividual ; rdfs:label "AmpR" .""",
        **arguments,
    )
    return uri, first, second


def test_a_plasmid_with_two_inserts_lives_its_whole_life(site):
    editor, curator, public = site.editor, site.curator, site.anonymous
    uri, first, second = plasmid(editor)
    ok(editor.update(uri, delete=f'<{first}> rdfs:label "GFP" .', insert=f'<{first}> rdfs:label "EGFP" .'))
    ok(editor.push(uri, "submit"))
    refused(public.fetch(uri), 404)
    ok(curator.push(uri, "release"))
    release = public.read(uri)
    assert values(release, "rdfs:label") == ["AmpR", "EGFP", "pGFP"]
    assert (values(release, "qk:version"), values(release, EMAIL)) == (["2"], [])

    ok(editor.update(uri, delete=f"<> {HAS_INSERT} <{second}> . <{second}> repo:MatchAnything repo:MatchAnything ."))
    assert values(editor.read(uri), "rdfs:label") == ["EGFP", "pGFP"]
    assert values(editor.read(uri), "repo:hasWorkflowState") == [term("repo:WFS_Draft")]
    assert public.read(uri) == release

    ok(curator.push(uri, "withdraw", comment="The stock is lost."))
    assert refused(public.fetch(uri), 410)["comment"] == "The stock is lost."
    assert not public.ask(f"<{first}> ?p ?o")
    assert values(editor.read(uri), EMAIL) == ["lab@example.org"]
    events = column(editor.get("/versions", params={"uri": uri}), "event")
    assert events == ["version", "version", "submit", "release", "version", "withdraw"]


ALL = "repo:MatchAnything repo:MatchAnything"
BREACHES = {
    "a second type": {"insert": "<{first}> a obo:ERO_0001554 ."},
    "no type": {"delete": f"<{{first}}> a {INSERT} ."},
    "a type that is not embedded": {"delete": f"<{{first}}> a {INSERT} .", "insert": f"<{{first}}> a {PLASMID} ."},
    "a second parent within the resource": {"insert": f"<{{second}}> {HAS_INSERT} <{{first}}> ."},
    "a cycle": {"insert": f"<{{first}}> {HAS_INSERT} <{{first}}> ."},
    "a cycle apart from the parent": {
        "delete": f"<> {HAS_INSERT} <{{first}}>, <{{second}}> .",
        "insert": f"<{{first}}> {HAS_INSERT} <{{second}}> . <{{second}}> {HAS_INSERT} <{{first}}> .",
    },
    "no parent": {"delete": f"<> {HAS_INSERT} <{{first}}> ."},
    "a link to a removed instance": {"delete": f"<{{first}}> {ALL} ."},
    "provenance of its own": {"insert": "<{first}> qk:version 1 ."},
    "a status of its own": {"insert": "<{first}> repo:hasWorkflowState repo:WFS_Published ."},
}


def assert_refused_by_name(site, node, request, status=422):
    before = site.snapshot()
    problem = refused(request(), status, node)
    assert status != 422 or node in [each["node"] for each in problem["violations"]]
    assert site.snapshot() == before
    return problem


@pytest.fixture(scope="module")
def small_site(site, tmp_path_factory, real_data):
    """The eagle-i ontology without the organisms, so that the whole store can be compared quickly."""
    server = type(site)(tmp_path_factory.mktemp("small"))
    merged = pyoxigraph.serialize(
        statements_in(*(real_data / "eagle-i/ontology").iterdir()), format=RdfFormat.N_TRIPLES
    )
    ok(server.admin.put("/ontologies/eagle-i", content=merged))
    yield server
    server.close()


@pytest.mark.parametrize("breach", BREACHES)
def test_an_update_that_breaks_an_instance_rule_is_refused(small_site, breach):
    uri, first, second = plasmid(small_site.admin)
    change = {name: text.format(first=first, second=second) for name, text in BREACHES[breach].items()}
    assert_refused_by_name(small_site, first, lambda: small_site.admin.update(uri, **change))


def test_an_instance_cannot_be_created_without_a_parent(small_site):
    node = fresh_iri()
    assert_refused_by_name(small_site, node, lambda: small_site.admin.deposit(f"<{node}> a {INSERT} ."))


@pytest.mark.parametrize("described", [True, False])
def test_an_instance_cannot_get_a_parent_in_another_workspace(small_site, described):
    hidden_parent, first, _ = plasmid(small_site.admin, workspace=small_site.workspace(public=False))
    outsider = small_site.user(default="editor")
    text = f"<> a {PLASMID} ; {HAS_INSERT} <{first}> ." + (f"<{first}> a {INSERT} ." if described else "")
    problem = assert_refused_by_name(small_site, first, lambda: outsider.deposit(text))
    assert hidden_parent not in str(problem)


def test_an_instance_moves_only_once_the_release_has_let_it_go(small_site):
    admin = small_site.admin
    uri, first, _ = plasmid(admin)
    admin.release(uri)
    ok(admin.update(uri, delete=f"<> {HAS_INSERT} <{first}> . <{first}> {ALL} ."))
    text = f"<> a {PLASMID} ; {HAS_INSERT} <{first}> . <{first}> a {INSERT} ."
    assert uri in assert_refused_by_name(small_site, first, lambda: admin.deposit(text))["detail"]
    admin.release(uri)
    assert_refused_by_name(small_site, first, lambda: admin.deposit(f"<{first}> a {PLASMID} ."), 409)
    admin.create(text)


def test_an_iri_that_another_resource_links_to_cannot_become_an_instance(small_site):
    node = fresh_iri()
    small_site.admin.create(f"<> a {PLASMID} ; {HAS_INSERT} <{node}> .")
    text = f"<> a {PLASMID} ; {HAS_INSERT} <{node}> . <{node}> a {INSERT} ."
    assert_refused_by_name(small_site, node, lambda: small_site.admin.deposit(text))


def test_a_resource_cannot_become_an_instance(small_site):
    node = small_site.admin.create()
    text = f"<> a {PLASMID} ; {HAS_INSERT} <{node}> . <{node}> a {INSERT} ."
    assert_refused_by_name(small_site, node, lambda: small_site.admin.deposit(text))


@pytest.mark.parametrize(
    ("path", "arguments"),
    [
        ("/update", {"action": "gettoken"}),
        ("/update", {"action": "delete", "token": "any"}),
        ("/update", {"action": "update", "token": "any", "insert": "<> <http://example.org/p> 1 ."}),
        ("/workflow/push", {"transition": "submit"}),
        ("/workflow/claim", {}),
    ],
)
def test_an_instance_has_no_token_claim_or_status(small_site, path, arguments):
    uri, first, _ = plasmid(small_site.admin)
    problem = assert_refused_by_name(
        small_site, first, lambda: small_site.admin.post(path, data={"uri": first, **arguments})
    )
    assert uri in problem["detail"]


def test_an_instance_is_named_retyped_and_nested_through_its_parent(small_site):
    admin = small_site.admin
    uri = admin.create(f"<> a {PLASMID} ; {HAS_INSERT} [ a {INSERT} ] .")
    (node,) = values(admin.read(uri), HAS_INSERT)
    assert node.startswith(f"{small_site.url}/i/")
    inner = f"<{node}> a obo:ERO_0001554 ; ex:holds <#inner> . <#inner> a {INSERT} ; ex:backTo <> ."
    ok(admin.update(uri, delete=f"<{node}> a {INSERT} .", insert=inner))
    assert content(admin.read(uri)) == turtle(f"<> a {PLASMID} ; {HAS_INSERT} <{node}> . {inner}", base=uri)
    redirect = ok(admin.get(node), 303)
    assert redirect.headers["Location"] == uri
    refused(small_site.anonymous.get(node), 404)

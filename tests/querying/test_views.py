"""`view=current` and `inferred=true`: SPARQL that agrees with what reads give."""

from collections import Counter
from contextlib import closing

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyoxigraph import RdfFormat, Store

from harness import PREFIXES, Helper, Server, column, ok, quadkeep, refused, term, values
from harness.sites import load_eagle_i
from quadkeep.rdf.normal_forms import as_stored

HIERARCHY = """
ex:Confocal rdfs:subClassOf ex:Microscope . ex:Microscope rdfs:subClassOf ex:Instrument .
ex:Balance rdfs:subClassOf ex:Instrument . ex:Lens rdfs:subClassOf ex:Part .
ex:Optical owl:equivalentClass [ owl:unionOf ( ex:Microscope ex:Lens ) ] .
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with closing(Server(tmp_path_factory.mktemp("views") / "data", inferred_types=True)) as server:
        server.furnish()
        ok(server.admin.put_rdf("/ontologies/hierarchy", HIERARCHY))
        server.other = server.workspace()
        server.outsider = server.user(**{server.other: "curator"})
        yield server
        assert server.problems() == []


def queried(client, subjects, **arguments):
    """Each match counts, so a statement that a view has twice shows twice."""
    listed = " ".join(f"<{subject}>" for subject in subjects)
    rows = client.select(f"SELECT * {{ VALUES ?s {{ {listed} }} ?s ?p ?o }}", **arguments)
    return Counter((row["s"], row["p"], row["o"]) for row in rows if not row["p"].endswith(("#created", "#modified")))


def assert_agrees_with_reads(server, uri):
    for client in (server.anonymous, server.reader, server.outsider, server.admin):
        for inferred in (False, True):
            statements = client.read(uri, inferred=inferred) if client.fetch(uri).is_success else ()
            read = Counter(
                (statement.subject.value, statement.predicate.value, statement.object.value)
                for statement in statements
                if not statement.predicate.value.endswith(("#created", "#modified"))
            )
            subjects = {uri, f"{uri}#old", f"{uri}#new"}
            assert queried(client, subjects, view="current", inferred=inferred) == read
            assert set(queried(client, subjects, inferred=inferred).values()) <= {1}


@pytest.mark.parametrize("is_public", [True, False])
def test_current_has_the_version_that_a_read_gives_at_each_step(server, is_public):
    workspace = "default" if is_public else server.workspace(public=False)
    admin = server.admin
    first = '<> a ex:Confocal ; ex:n 1, 2 ; ex:secret "old" ; ex:p <#old> . <#old> a ex:Lens ; ex:n 1 .'
    second = '<> a ex:Microscope, ex:Balance ; ex:n 2, 3 ; ex:secret "new" ; ex:p <#new> . <#new> a ex:Lens .'
    uri = admin.create(first, workspace=workspace)
    steps = [
        lambda: admin.release(uri),
        lambda: ok(admin.write("replace", uri, insert=second)),
        lambda: ok(admin.write("replace", uri, insert=first)),
        lambda: ok(admin.write("replace", uri, insert="<> a ex:Instrument ; ex:n 4 .")),
        lambda: ok(admin.push(uri, "submit")),
        lambda: ok(admin.push(uri, "release")),
        lambda: ok(admin.write("replace", uri, insert=second)),
        lambda: admin.withdraw(uri),
    ]
    for step in steps:
        step()
        assert_agrees_with_reads(server, uri)


def test_a_clone_keeps_leaving_out_the_right_statements_while_it_replays(server):
    uri = server.curator.publish("<> a ex:Thing ; ex:n 0 .")
    for number in (1, 0, 2):
        ok(server.curator.write("replace", uri, insert=f"<> a ex:Thing ; ex:n {number} ."))
        assert server.reader.select(f"SELECT ?n {{ <{uri}> ex:n ?n }}", view="current") == [{"n": str(number)}]
    assert server.anonymous.select(f"SELECT ?n {{ <{uri}> ex:n ?n }}", view="current") == [{"n": "0"}]


def test_no_graph_tells_an_outsider_of_a_pending_edit(server):
    uri = server.curator.publish("<> a ex:Confocal ; ex:n 1, 2 .")

    def seen():
        query = f"SELECT * {{ GRAPH ?g {{ <{uri}> ?p ?o }} }}"
        return [
            sorted(map(str, client.select(query, view="current", inferred=True, **narrowing)))
            for client in (server.anonymous, server.outsider)
            for narrowing in ({}, {"workspace": "default"})
        ]

    before = seen()
    ok(server.curator.write("replace", uri, insert="<> a ex:Balance ; ex:n 2 ."))
    assert server.reader.ask(f"<{uri}> a ex:Balance", view="current")
    assert seen() == before
    assert all(before)


def test_current_has_a_containers_present_members_and_can_be_narrowed(server):
    admin = server.admin
    box = admin.modelled(admin.model("qk:primaryType qk:Container"))
    kept, removed, added = (admin.publish() for _ in range(3))
    ok(admin.add(box, kept, removed))
    admin.release(box)
    ok(admin.remove(box, removed))
    ok(admin.add(box, added))

    def members(client, **arguments):
        return sorted(column(client.sparql(f"SELECT ?m {{ <{box}> qk:member ?m }}", view="current", **arguments), "m"))

    assert members(server.reader) == members(server.reader, workspace="default") == sorted([kept, added])
    assert members(server.outsider) == members(server.anonymous) == sorted([kept, removed])
    assert members(server.admin, workspace=server.other) == []


def test_the_sparql_page_shows_one_version_and_says_that_types_are_stored(server):
    uri = server.curator.publish('<> a ex:Confocal ; ex:n "axolotl" .')
    ok(server.curator.write("replace", uri, insert='<> a ex:Confocal ; ex:n "okapi" .'))
    query = f"{PREFIXES} SELECT ?n {{ <{uri}> a ex:Instrument ; ex:n ?n }}"
    page = ok(server.reader.get("/ui/sparql", params={"query": query, "inferred": "true"})).text
    assert ("okapi" in page, "axolotl" in page, "This site stores inferred types" in page) == (True, False, True)
    assert "0 rows" in server.reader.get("/ui/sparql", params={"query": query}).text


def test_reads_and_harvests_infer_without_the_setting_and_sparql_says_why_not(start):
    server = start()
    admin, public = server.admin, server.anonymous
    ok(admin.put_rdf("/ontologies/h", HIERARCHY))
    like_a_type = f" <{term('rdf:type')}> <{term('ex:Lens')}>"
    uri = admin.publish(f'<> a ex:Confocal ; ex:p [ a ex:Balance ] ; ex:n "{like_a_type}" .')
    expected = ["Balance", "Confocal", "Instrument", "Instrument", "Microscope", "Optical"]
    for statements in (public.read(uri, inferred=True), public.harvest(inferred=True)[0][uri]):
        assert sorted(values(statements, "rdf:type")) == [term(f"ex:{name}") for name in expected]
    assert public.fetch(uri).headers["ETag"] != public.fetch(uri, inferred=True).headers["ETag"]
    refused(public.sparql("ASK {}", inferred=True), 400, "QUADKEEP_INFERRED_TYPES")
    assert "This site does not store inferred types" in public.get("/ui/sparql").text

    _, mark = public.harvest(inferred=True)
    ok(admin.put_rdf("/ontologies/more", "ex:Instrument rdfs:subClassOf ex:Asset ."))
    changes, later = public.harvest(after=mark, inferred=True)
    assert term("ex:Asset") in values(changes[uri], "rdf:type")
    assert public.changes(later, inferred=True) == public.changes(mark) == {}


def test_stored_types_follow_the_ontology_and_move_no_harvest(server):
    admin = server.admin
    released, draft = admin.publish("<> a ex:Pipette ."), admin.create("<> a ex:Pipette .")
    surrogate = admin.publish(f"<> a ex:Pipette ; qk:origin <{released}> .")
    mark = admin.mark()

    def tools(client):
        return sorted(column(client.sparql("SELECT ?x { ?x a ex:Tool }", inferred=True), "x"))

    ok(admin.put_rdf("/ontologies/tools", "ex:Pipette rdfs:subClassOf ex:Tool ."))
    assert (tools(admin), tools(server.anonymous)) == (
        sorted([released, draft, surrogate]),
        sorted([released, surrogate]),
    )
    ok(admin.delete("/ontologies/tools"))
    assert (tools(admin), admin.changes(mark)) == ([], {})
    refused(admin.sparql("ASK FROM repo:NG_Published {}", inferred=True), 400, "workspace")


def test_the_setting_is_kept_until_it_is_set_again(start):
    server = start()
    ok(server.admin.put_rdf("/ontologies/h", HIERARCHY))
    uri = server.admin.publish("<> a ex:Confocal .")
    server.restart(inferred_types=True)
    server.restart(inferred_types="")
    assert server.anonymous.ask(f"<{uri}> a ex:Instrument", inferred=True)
    server.restart(inferred_types=False)
    refused(server.anonymous.sparql("ASK {}", inferred=True), 400)
    assert not any("Instrument" in line for line in server.snapshot())
    assert server.problems() == []


def test_the_demo_stores_inferred_types(demo):
    reagents = "<https://example.org/lab#Reagent>"
    by_path = column(demo.anonymous.sparql(f"SELECT DISTINCT ?x {{ ?x a/rdfs:subClassOf* {reagents} }}"), "x")
    assert sorted(column(demo.anonymous.sparql(f"SELECT ?x {{ ?x a {reagents} }}", inferred=True), "x")) == sorted(
        by_path
    )
    assert by_path


@pytest.mark.slow
@pytest.mark.embedded
def test_a_backup_gets_the_views_of_the_engine_that_it_is_restored_into(server, start, tmp_path, request):
    uri = server.curator.publish("<> a ex:Confocal ; ex:n 1 .")
    ok(server.curator.write("replace", uri, insert="<> a ex:Balance ; ex:n 2 ."))
    quadkeep("backup", tmp_path / "backup", "--data", server.data, check=True)
    engine = Helper.oxigraph(tmp_path / "engine")
    request.addfinalizer(engine.stop)
    quadkeep("restore", tmp_path / "backup", "--data", tmp_path / "data-0", "--store", engine.url, check=True)
    copy, arguments = start("--store", engine.url), {"view": "current", "inferred": True}
    assert queried(copy.client("reader"), [uri], **arguments) == queried(server.reader, [uri], **arguments)
    assert (copy.snapshot(), copy.problems()) == (server.snapshot(), [])


@pytest.mark.slow
def test_each_eagle_i_organism_is_found_once_under_a_class_above_it(start, real_data):
    server = load_eagle_i(start(inferred_types=True), real_data)
    organism = "<http://purl.obolibrary.org/obo/OBI_0100026>"
    found = column(server.anonymous.sparql(f"SELECT ?x {{ ?x a {organism} ; qk:version [] }}", inferred=True), "x")
    assert len(found) == len(set(found)) == server.anonymous.search(type=organism[1:-1])["total"] > 1000


DIGITS = st.text("0123456789", min_size=1, max_size=11)
TWO = st.integers(0, 61).map("{:02}".format)


@given(
    st.one_of(
        st.tuples(st.from_regex(r"[+-]?[0-9]{1,22}", fullmatch=True), st.sampled_from(["integer", "int", "decimal"])),
        st.tuples(st.builds("{}.{}".format, DIGITS, DIGITS), st.just("decimal")),
        st.tuples(st.builds("{:04}-{}-{}".format, st.integers(0, 9999), TWO, TWO), st.just("date")),
        st.tuples(st.builds("2026-02-{}T{}:{}:{}.{}Z".format, TWO, TWO, TWO, TWO, DIGITS), st.just("dateTime")),
        st.tuples(st.sampled_from(["true", "false", "1", "0"]), st.just("boolean")),
    )
)
def test_a_normal_form_that_is_known_by_sight_is_the_stores(literal):
    text = f'<a:s> <a:p> "{literal[0]}"^^<{term(f"xsd:{literal[1]}")}> .\n'
    store = Store()
    store.load(text, RdfFormat.N_TRIPLES)
    assert as_stored(text, "a:") == {str(quad.triple) for quad in store}

"""A change of the site that concerns many resources is applied in slices, and nothing shows meanwhile."""

from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

from harness import column, fresh_iri, ok, refused, slow_cases, values, wait_until

pytestmark = pytest.mark.slow

# The real command with slices of two. While a file `hold` exists, it stops before the slice that the file numbers.
# While a file `pause` names a resource, its readers stop between reading its state and judging it.
IN_SMALL_SLICES = """
import itertools, pathlib, sys, time
from quadkeep.cli import main
from quadkeep.storage.search import index
from quadkeep.storage.transactions import commit, meanwhile, republishing, site_changes

site_changes._MOST_IN_ONE_COMMIT = republishing._RESOURCES_AT_A_TIME = republishing._SMALL_THINGS_AT_A_TIME = 2
index._REPUBLISHING_PATIENCE = 0.1
hold, slices = pathlib.Path(sys.argv[sys.argv.index("--data") + 1]).with_name("hold"), itertools.count()
prepare_slice = commit.Commit.prepare_slice

def gated(self, taken):
    if hold.exists() and next(slices) == int(hold.read_text()):
        hold.with_name("held").touch()
        while hold.exists():
            time.sleep(0.01)
    return prepare_slice(self, taken)

commit.Commit.prepare_slice = gated
pause, resources_of = hold.with_name("pause"), meanwhile.ReadersRecords.of

def paused(self, states, *documents):
    while pause.exists() and any(node.value == pause.read_text() for node in states):
        pause.with_name("paused").touch()
        time.sleep(0.01)
    return resources_of(self, states, *documents)

meanwhile.ReadersRecords.of = paused
main()
"""
HIDING = "ex:phone app:inPropertyGroup app:PropertyGroup_AdminData ."
CHANGES = {
    "hide": lambda admin: admin.put_rdf("/ontologies/hiding", HIDING),
    "close": lambda admin: admin.put("/admin/workspaces/lab", json={"public": False}),
}


@pytest.fixture
def site(start):
    server = start(program=("-c", IN_SMALL_SLICES)).furnish()
    admin, lab = server.admin, server.workspace("lab")
    items = [fresh_iri() for _ in range(6)]
    text = "".join(f'<{uri}> a ex:Thing ; ex:phone "quokka", <{uri}-part> . <{uri}-part> a ex:Part .' for uri in items)
    ok(admin.import_(text, status="released", workspace=lab))
    box = admin.modelled(admin.model("qk:primaryType qk:Container"))
    ok(admin.add(box, *items))
    admin.release(box)
    admin.publish(f"<> a ex:Thing ; qk:origin <{items[0]}> .")
    tag = f'<> a qk:Relation ; rdf:subject <{max(items)}-part> ; rdf:predicate qk:taggedWith ; rdf:object "numbat" .'
    relation = admin.publish(tag)
    assert server.anonymous.found("quokka")
    copy, mark = server.anonymous.harvest()
    return SimpleNamespace(server=server, items=items, relation=relation, copy=copy, mark=mark)


def hold_before(site, number):
    hold = site.server.data.with_name("hold")
    hold.write_text(str(number))
    return hold


def assert_all_has_followed(site):
    server, public = site.server, site.server.anonymous
    assert (public.ask('?s ex:phone "quokka"'), public.found("quokka"), public.found("numbat")) == (False, [], [])
    assert column(server.admin.sparql('SELECT ?s { ?s ex:phone "quokka" }'), "s") != []
    copy = {iri: statements for iri, statements in (site.copy | public.changes(site.mark)).items() if statements}
    assert copy == public.harvest()[0]
    assert server.problems() == []


@pytest.mark.parametrize("change", ["hide", *slow_cases("close")])
def test_nothing_shows_meanwhile_and_reads_go_on(site, change):
    server, public, hold = site.server, site.server.anonymous, hold_before(site, 2)
    with ThreadPoolExecutor(3) as pool:
        changing = pool.submit(CHANGES[change], server.admin)
        try:
            wait_until(hold.with_name("held").exists)
            for path in ("/harvest", "/oai?verb=ListRecords&metadataPrefix=rdf", "/relations"):
                text = ok(public.get(path)).text
                assert ("quokka" in text, "numbat" in text) == (False, False)
            assert not any("quokka" in public.fetch(uri, headers={"Accept": "text/html"}).text for uri in site.items)
            refused(public.fetch(site.relation), 404)
            refused(public.sparql("SELECT * { ?s ?p ?o }", time=0.1), 503, "being applied")
            refused(public.get("/search?q=quokka"), 503)
            assert "quokka" in values(server.admin.read(site.items[0]), "ex:phone")
            patient_query = pool.submit(public.ask, '?s ex:phone "quokka"')
            write = pool.submit(server.editor.create)
        finally:
            hold.unlink()
    ok(changing.result())
    assert patient_query.result() is False
    assert server.editor.status(write.result()) == "Draft"
    assert_all_has_followed(site)


@pytest.mark.parametrize("change", ["close", *slow_cases("hide")])
def test_a_harvest_that_is_running_when_it_ends_shows_nothing_either(site, change):
    hold = hold_before(site, 0)
    pause = hold.with_name("pause")
    with ThreadPoolExecutor(2) as pool:
        changing = pool.submit(CHANGES[change], site.server.admin)
        try:
            wait_until(hold.with_name("held").exists)
            pause.write_text(site.relation)
            harvest = pool.submit(site.server.anonymous.get, "/harvest")
            wait_until(hold.with_name("paused").exists)
            hold.unlink()
            ok(changing.result(timeout=30))
        finally:
            hold.unlink(missing_ok=True)
            pause.write_text("")
    assert "numbat" not in ok(harvest.result()).text


@pytest.mark.parametrize("slices", [0, 2, 4])
@pytest.mark.parametrize("change", CHANGES)
def test_the_next_start_finishes_what_a_kill_broke_off(site, change, slices):
    hold = hold_before(site, slices)
    with ThreadPoolExecutor(1) as pool:
        pool.submit(CHANGES[change], site.server.admin)
        wait_until(hold.with_name("held").exists)
        site.server.process.kill()
    hold.unlink()
    site.server.restart(kill=True)
    assert_all_has_followed(site)

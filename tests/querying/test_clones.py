"""The copies of the store that query workers read."""

import psutil
import pytest

from harness import fresh_iri, ok, refused, wait_until

pytestmark = pytest.mark.embedded

ENDLESS = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(12)) + " }"


def clones(server):
    return {path.name for path in server.data.glob("scratch/checkpoint-*/clone-*")}


def checkpoints(server):
    return {path.name for path in server.data.glob("scratch/checkpoint-*/[0-9]*")}


def test_a_release_is_replayed_and_costs_no_checkpoint(start):
    server = start()
    assert not server.anonymous.ask("?s a ex:Thing")
    before = checkpoints(server), clones(server)
    for _ in range(3):
        assert server.anonymous.ask(f"<{server.admin.publish()}> a ex:Thing")
    assert (checkpoints(server), clones(server)) == before


@pytest.mark.parametrize(
    ("query", "arguments"),
    [(ENDLESS, {"time": 0.2}), ("ASK " + "{" * 100_000 + "}" * 100_000, {})],
    ids=["slow", "deep"],
)
def test_a_query_that_is_killed_leaves_no_clone(server, query, arguments):
    assert server.anonymous.ask("")
    assert len(clones(server)) == 1
    refused(server.anonymous.sparql(query, **arguments), 413)
    assert clones(server) == set()


def test_a_worker_that_died_while_idle_is_replaced_and_its_clone_goes(server):
    uri = server.admin.publish()
    assert server.anonymous.ask(f"<{uri}> a ex:Thing")
    old = clones(server)
    for worker in psutil.Process(server.process.pid).children():
        worker.kill()
        wait_until(lambda worker=worker: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)
    wait_until(lambda: server.anonymous.sparql(f"ASK {{ <{uri}> a ex:Thing }}").is_success)
    assert len(clones(server) - old) == len(clones(server)) == 1


@pytest.mark.slow
@pytest.mark.parametrize("megabytes", [5, 20])
def test_a_long_tail_of_commits_is_replaced_by_a_checkpoint_in_the_background(start, megabytes):
    server = start()
    assert server.anonymous.ask("")
    old = checkpoints(server) | clones(server)
    uris = [fresh_iri() for _ in range(megabytes)]
    for uri in uris:  # Each literal is in its own graph, in the members' and in the version.
        ok(server.admin.deposit(f'<{uri}> a ex:Thing ; ex:n "{"x" * 350_000}" .'))
    wait_until(lambda: len(checkpoints(server) - old) == 1 and old.isdisjoint(checkpoints(server) | clones(server)))
    assert {row["s"] for row in server.admin.select("SELECT ?s { ?s a ex:Thing }")} == set(uris)


@pytest.mark.slow
def test_spent_logs_are_cut_back_and_later_writes_survive_a_kill(start):
    server = start()
    made = [server.admin.create(f'<> a ex:Thing ; ex:n "{str(number) * 500_000}" .') for number in range(10)]
    wait_until(lambda: sum(log.stat().st_size for log in server.data.glob("store/*.log")) < 4 * 2**20)
    made += [server.admin.create(f'<> a ex:Thing ; ex:n "{letter * 200_000}" .') for letter in "abc"]
    server.restart(kill=True)
    assert (list(server.admin.harvest()[0]), server.problems()) == (made, [])

"""A disk that is slow or fails. Nothing is shown that a power cut could take back."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from hashlib import sha256

import pytest

from harness import Server, fresh_iri, ok, refused, values, wait_until

pytestmark = pytest.mark.embedded

# The real calls, each with a gate: a file `hold-<gate>` stops it, and a file `fail-<gate>` makes it fail once.
ON_A_FAULTY_DISK = """
import errno, os, pathlib, sys, time
import pyoxigraph
from quadkeep.cli import main

switches = pathlib.Path(sys.argv[sys.argv.index("--data") + 1]).parent

def gate(name):
    while (switches / f"hold-{name}").exists():
        (switches / f"held-{name}").touch()
        time.sleep(0.01)
    if (switches / f"fail-{name}").exists():
        (switches / f"fail-{name}").unlink()
        raise OSError(errno.EIO, os.strerror(errno.EIO))

def gated(call):
    return lambda descriptor: (gate(call.__name__), call(descriptor))

Store = pyoxigraph.Store

class GatedStore:
    def __init__(self, path):
        self._real = Store(path)
    def __getattr__(self, name):
        return getattr(self._real, name)
    def update(self, text):
        gate("update")
        self._real.update(text)
        gate("return")

os.fdatasync, os.fsync = gated(os.fdatasync), gated(os.fsync)
pyoxigraph.Store = lambda *path: GatedStore(*path) if path else Store()
main()
"""


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    server = Server(tmp_path_factory.mktemp("faulty") / "data", program=("-c", ON_A_FAULTY_DISK))
    server.switch = lambda name: server.data.with_name(name)
    yield server
    server.close()


# Before each real sync, this notes what the store's logs hold, which is all that the sync is sure to cover.
WITH_NOTED_SYNCS = """
import hashlib, os, pathlib, sys
from quadkeep.cli import main

data, real = pathlib.Path(sys.argv[sys.argv.index("--data") + 1]), os.fdatasync

def fdatasync(descriptor):
    content = pathlib.Path(f"/proc/self/fd/{descriptor}").read_bytes()
    real(descriptor)
    data.with_name("synced").write_text(hashlib.sha256(content).hexdigest())

os.fdatasync = fdatasync
main()
"""


@pytest.mark.slow
def test_no_deposit_is_answered_while_the_log_has_bytes_that_no_sync_has_covered(tmp_path):
    """RocksDB writes a large commit in several pieces, so the sync that its first piece starts is not enough."""
    with closing(Server(tmp_path / "data", program=("-c", WITH_NOTED_SYNCS))) as server:
        for size in (1, 1, 300, 1, 3000, 1, 1):
            server.admin.create(f"<> a ex:Thing ; ex:n {', '.join(map(str, range(size)))} .")
            log = max((server.data / "store").glob("*.log"))
            assert sha256(log.read_bytes()).hexdigest() == (tmp_path / "synced").read_text(), size


def assert_stopped_until_a_restart(server, uri):
    refused(server.admin.deposit("<> a ex:Thing ."), 503, "restart")
    refused(server.admin.put("/files/g", params={"uri": uri}, content=b"g", headers={"If-Match": "*"}), 503, "restart")
    refused(server.anonymous.get("/health"), 503, "restart")
    server.restart()
    ok(server.anonymous.get("/health"))
    ok(server.admin.update(uri, insert="<> ex:later 1 ."))
    assert server.problems() == []


def test_no_route_tells_of_a_commit_whose_sync_then_fails(faulty):
    admin, public = faulty.admin, faulty.anonymous
    uri = admin.create('<> a ex:Thing ; ex:n "numbat" .')
    ok(admin.push(uri, "submit"))
    requests = {
        "read": lambda: public.fetch(uri),
        "versions": lambda: public.get("/versions", params={"uri": uri}),
        "oai": lambda: public.get("/oai?verb=ListRecords&metadataPrefix=oai_dc"),
        "search": lambda: public.get("/search?q=numbat"),
        "sparql": lambda: public.sparql("ASK { ?s ex:n 'numbat' }"),
        "harvest": lambda: public.get("/harvest"),
        "backup": lambda: admin.get("/admin/backup"),
        "conflict": lambda: admin.push(uri, "release"),
    }
    faulty.switch("hold-fdatasync").touch()
    with ThreadPoolExecutor(len(requests) + 1) as pool:
        release = pool.submit(admin.push, uri, "release")
        wait_until(faulty.switch("held-fdatasync").exists)
        answers = {name: pool.submit(request) for name, request in requests.items()}
        time.sleep(0.5)  # A route that did not wait would answer meanwhile.
        faulty.switch("fail-fdatasync").touch()
        faulty.switch("hold-fdatasync").unlink()
    refused(release.result(), 503, "may or may not")
    assert {name: answer.result().status_code for name, answer in answers.items()} == dict.fromkeys(requests, 503)
    assert_stopped_until_a_restart(faulty, uri)


def test_a_commit_is_synced_for_a_reader_who_sees_it_before_its_writer_does(faulty):
    uri = fresh_iri()
    ok(faulty.admin.get("/whoami"))
    faulty.switch("hold-return").touch()
    with ThreadPoolExecutor(1) as pool:
        pool.submit(faulty.admin.deposit, f"<{uri}> a ex:Thing .")
        wait_until(faulty.switch("held-return").exists)
        faulty.switch("fail-fdatasync").touch()
        answer = faulty.admin.fetch(uri)
        faulty.switch("hold-return").unlink()
    refused(answer, 503, "failed to sync")
    faulty.restart()


@pytest.mark.slow
@pytest.mark.parametrize("gate", ["update", "fsync"])
def test_a_failed_commit_or_sync_of_a_file_stops_writes_and_not_reads(faulty, gate):
    uri = faulty.admin.create()
    faulty.switch(f"fail-{gate}").touch()
    refused(faulty.admin.upload(uri, "f", uri.encode()), 500)
    refused(faulty.admin.download(uri, "f"), 404)
    assert_stopped_until_a_restart(faulty, uri)


def deposits_behind_a_held_commit(server, requests, *, then_fail=False):
    """The answers to requests that have queued up together."""
    for name in ("held-return", "fail-update"):
        server.switch(name).unlink(missing_ok=True)
    server.switch("hold-return").touch()
    with ThreadPoolExecutor(len(requests) + 1) as pool:
        first = pool.submit(server.admin.create)
        wait_until(server.switch("held-return").exists)
        answers = []
        for request in requests:
            answers.append(pool.submit(request))
            time.sleep(0.2)  # Nothing outside the server shows that a request has reached the queue.
        if then_fail:
            server.switch("fail-update").touch()
        server.switch("hold-return").unlink()
    first.result()
    return [answer.result() for answer in answers]


def test_deposits_that_share_a_commit_are_judged_one_by_one(faulty):
    admin, editor = faulty.admin, faulty.user(default="editor")
    ok(editor.get("/whoami"))
    taken, guarded, other = fresh_iri(), fresh_iri(), fresh_iri()
    conditional = {"content": f"<{guarded}> a <x:Thing> .", "headers": {"If-Match": '"old"'}}
    answers = deposits_behind_a_held_commit(
        faulty,
        [
            lambda: editor.deposit(f"<{taken}> a ex:Thing ; ex:n 1 ."),
            lambda: admin.deposit(f"<{taken}> a ex:Thing ; ex:n 2 ."),
            lambda: admin.post("/update", **conditional),
            lambda: admin.deposit(f"<{other}> a ex:Thing ."),
        ],
    )
    assert [answer.status_code for answer in answers] == [201, 409, 412, 201]
    first, last = admin.read(taken), admin.read(other)
    assert (values(first, "ex:n"), admin.fetch(guarded).status_code) == (["1"], 404)
    assert values(first, "qk:created") == values(last, "qk:created")
    assert values(first, "qk:createdBy") != values(last, "qk:createdBy")
    assert faulty.problems() == []


def test_all_that_share_a_commit_hear_of_its_failure(faulty):
    uri, lost = faulty.admin.create(), fresh_iri()
    same_deposit = [lambda: faulty.admin.deposit(f"<{lost}> a ex:Thing .")] * 2
    answers = deposits_behind_a_held_commit(faulty, same_deposit, then_fail=True)
    assert [answer.status_code for answer in answers] == [500, 500]
    assert_stopped_until_a_restart(faulty, uri)
    refused(faulty.admin.fetch(lost), 404)


def import_with_its_first_commit_held(server, statements, meanwhile):
    """The statements stand in the second of three batches, and `<base>/99` ends the first."""
    base = fresh_iri()
    things = [f"<{base}/{number}> a ex:Thing ; ex:n {number} ." for number in range(250)]
    text = " ".join([*things[:100], statements.format(base=base), *things[100:]])
    server.switch("held-update").unlink(missing_ok=True)
    server.switch("hold-update").touch()
    with ThreadPoolExecutor(1) as pool:
        answer = pool.submit(server.admin.import_, text, status="released")
        wait_until(server.switch("held-update").exists)
        time.sleep(0.5)  # Nothing outside the server shows that the second batch is being made.
        meanwhile(base)
        server.switch("hold-update").unlink()
    return base, answer.result()


def test_an_import_builds_on_its_last_commit_before_others_see_that(faulty):
    def look(base):
        refused(faulty.admin.fetch(f"{base}/99"), 404)
        assert not [uri for uri in faulty.admin.harvest(after=mark)[0] if uri.startswith(base)]

    mark = faulty.admin.mark()
    base, answer = import_with_its_first_commit_held(faulty, "<{base}/copy> a ex:Thing ; qk:origin <{base}/99> .", look)
    assert ok(answer).json()["created"] == len(faulty.admin.changes(mark)) == 251
    assert values(faulty.admin.read(f"{base}/copy"), "ex:n") == ["99"]
    assert faulty.problems() == []


def test_a_deposit_waits_for_an_imports_commit_that_is_under_way(faulty):
    with ThreadPoolExecutor(1) as pool:
        rivals = []

        def deposit(base):
            rivals.append(pool.submit(faulty.admin.deposit, f"<{base}/0> a ex:Rival ."))
            time.sleep(0.2)

        _, answer = import_with_its_first_commit_held(faulty, "", deposit)
    refused(rivals[0].result(), 409, "in use")
    assert ok(answer).json()["created"] == 250


@pytest.mark.slow
def test_an_import_writes_nothing_after_a_commit_of_its_own_has_failed(faulty):
    uri, mark = faulty.admin.create(), faulty.admin.mark()
    _, answer = import_with_its_first_commit_held(faulty, "", lambda _: faulty.switch("fail-update").touch())
    refused(answer, 500)
    assert faulty.admin.changes(mark) == {}
    assert_stopped_until_a_restart(faulty, uri)
    assert list(faulty.admin.changes(mark)) == [uri]

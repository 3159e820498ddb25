"""`quadkeep serve`: first start, restarts, durability and the demo."""

import platform
import re
import textwrap
import time
from pathlib import Path

import pytest

from harness import column, fresh_iri, ok, quadkeep, refused, term


def patched(code):
    """Runs the real command after some lines that stand in for the machine."""
    return ("-c", textwrap.dedent(code) + "\nfrom quadkeep.cli import main\nmain()")


def test_a_new_repository_is_empty_and_prints_its_password_once(start):
    server = start(admin_password="")
    admin = server.client("admin", re.search(r"admin is (\S+)", server.output)[1])
    assert ok(server.anonymous.get("/health")).json()["status"] == "ok"
    assert [(each["name"], each["public"]) for each in admin.get("/admin/workspaces").json()] == [("default", True)]
    assert (admin.harvest()[0], admin.ask("?s ?p ?o")) == ({}, False)
    server.restart()
    assert "password" not in server.output


def test_all_that_was_acknowledged_survives_a_kill(start):
    server = start().furnish()
    ok(server.admin.put_rdf("/shapes/s", "ex:S sh:targetClass ex:Odd ; sh:in () ."))
    uri = server.curator.publish('<> a ex:Thing ; ex:secret "s" ; ex:p [ a ex:Part ; ex:n 1.50 ] .')
    ok(server.curator.update(uri, insert="<> ex:n 2 ."))
    ok(server.curator.post("/workflow/claim", data={"uri": uri}))
    key, token = server.curator.post("/keys").json()["key"], server.curator.token(uri)
    before = server.snapshot(), server.anonymous.harvest(), server.admin.get("/admin/users").json()
    server.restart(kill=True)
    assert (server.snapshot(), server.anonymous.harvest(), server.admin.get("/admin/users").json()) == before
    tool = server.client(headers={"Authorization": f"Bearer {key}"})
    ok(tool.update(uri, insert="<> ex:n 3 .", token=token))
    refused(tool.deposit("<> a ex:Odd ."), 422)


@pytest.mark.embedded
def test_the_log_is_synced_before_each_answer(start, tmp_path):
    trace = tmp_path / "synced"
    spy = f"""
        import os
        real = os.fdatasync
        def fdatasync(descriptor):
            real(descriptor)
            with open({str(trace)!r}, "ab") as trace, open(descriptor, "rb", closefd=False) as log:
                trace.write(log.read())
        os.fdatasync = fdatasync
    """
    server = start(program=patched(spy))
    for marker in ("the first marker of this test", "the second marker of this test"):
        server.admin.create(f'<> a ex:Thing ; ex:n "{marker}" .')
        assert marker.encode() in trace.read_bytes()


@pytest.mark.slow
def test_commit_times_rise_when_the_clock_steps_back(start):
    falling = """
        import datetime, itertools, quadkeep.storage.store as store
        days = itertools.count()
        store.wall_clock = lambda: datetime.datetime(2030, 1, 1, tzinfo=datetime.UTC) - datetime.timedelta(next(days))
    """
    server = start(program=patched(falling))
    for restart in (False, True, False):
        if restart:
            server.restart()
        mark = server.admin.mark()
        uri = server.admin.create()
        assert list(server.admin.changes(mark)) == [uri]


@pytest.mark.slow
@pytest.mark.embedded
def test_the_base_url_is_stored_and_cannot_be_changed(start):
    server = start("--base-url", "https://repo.example.org/")
    response = ok(server.admin.deposit("<> a ex:Thing ."))
    assert response.json()["uri"] == response.headers["Location"]
    ok(server.admin.get(response.headers["Location"].removeprefix("https://repo.example.org")))
    second = quadkeep("serve", "--data", server.data, "--port", 0)
    assert (second.returncode, "Another Quadkeep process" in second.stderr) == (1, True)
    server.stop()
    moved = quadkeep("serve", "--data", server.data, "--port", 0, "--base-url", "https://other.example.org")
    assert (moved.returncode, "https://repo.example.org" in moved.stderr) == (1, True)


def test_a_folder_with_others_files_is_left_alone(tmp_path):
    (tmp_path / "scratch").mkdir()
    (tmp_path / "scratch" / "notes.txt").write_text("mine")
    assert quadkeep("serve", "--data", tmp_path, "--port", 0).returncode == 1
    assert (tmp_path / "scratch" / "notes.txt").exists()


@pytest.mark.slow
def test_the_demo_has_each_status_and_hides_its_contacts(start):
    server = start("--demo")
    editor = server.client("editor", "demo")
    states = set(column(editor.get("/workflow/resources"), "state"))
    assert states == {term(f"repo:WFS_{name}") for name in ("Draft", "Curation", "Published", "Withdrawn")}
    assert "@example.org" in editor.get("/harvest").text
    assert "@example.org" not in server.anonymous.get("/harvest").text
    assert "pTol2-sox10:EGFP" in server.anonymous.get("/ui/search?q=sox10").text
    before = server.snapshot()
    server.restart()
    assert server.snapshot() == before


def test_what_was_stored_before_a_start_still_holds_its_iris(start):
    server, part, linked = start().furnish(), fresh_iri(), fresh_iri()
    uri = server.admin.create(f"<> a ex:Thing ; ex:p <{part}> ; ex:q <{linked}> . <{part}> a ex:Part .")
    server.restart()
    # The server reads which IRIs it has in the background, so the answers must be right before that and after it.
    for _ in range(5):
        refused(server.admin.deposit(f"<{uri}> a ex:Thing ."), 409, "in use")
        refused(server.admin.deposit(f"<> a ex:Thing ; ex:p <{part}> ."), 422, "second parent")
        refused(server.admin.deposit(f"<> a ex:Thing ; ex:p <{linked}> . <{linked}> a ex:Part ."), 422, "second parent")
        time.sleep(0.15)


@pytest.mark.slow
@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="Only glibc has these tunables.")
@pytest.mark.parametrize(
    ("given", "is_tuned"), [("glibc.malloc.perturb=0", True), ("glibc.malloc.tcache_count=9", False)]
)
def test_the_server_tunes_its_allocator_unless_the_operator_has(start, monkeypatch, given, is_tuned):
    monkeypatch.setenv("GLIBC_TUNABLES", given)
    process = Path(f"/proc/{start().process.pid}")
    environment = (process / "environ").read_bytes()
    assert given.encode() in environment
    assert (b"glibc.malloc.tcache_count=1000" in environment) == is_tuned
    assert (process / "comm").read_text() == "quadkeep\n"


def test_requests_in_turn_do_not_go_round_all_threads(start):
    names_its_thread = """
        import threading, flask
        finish = flask.Flask.process_response
        def with_thread(app, response):
            response.headers["Thread"] = threading.current_thread().name
            return finish(app, response)
        flask.Flask.process_response = with_thread
    """
    server = start(program=patched(names_its_thread))
    threads = {server.client().get("/health", headers={"Connection": "close"}).headers["Thread"] for _ in range(40)}
    assert len(threads) < 20

"""Kills, full disks, signals and crowds."""

import contextlib
import gzip
import os
import random
import resource
import socket
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import httpx
import psutil
import pyoxigraph
import pytest

from harness import PREFIXES, Server, fresh_iri, ok, quadkeep, refused, values, wait_until

ENDLESS = "SELECT (COUNT(*) AS ?n) { " + " ".join(f"VALUES ?v{n} {{ 0 1 2 3 4 5 6 7 8 9 }}" for n in range(12)) + " }"


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.slow
def test_a_kill_loses_no_acknowledged_write_and_leaves_nothing_behind(start, long):
    server, chance = start().furnish(), random.Random(7)
    acknowledged = {server.admin.create(): 0 for _ in range(3)}
    numbers = count(1)

    def write(uri):
        with contextlib.suppress(httpx.TransportError):
            for number in (next(numbers) for _ in range(5000)):
                text = f"{PREFIXES} <> a ex:Thing ; ex:n {number} ; ex:p [ a ex:Part ; ex:n {number} ] ."
                ok(
                    server.admin.post(
                        "/update", params={"action": "replace", "uri": uri}, content=text, headers={"If-Match": "*"}
                    )
                )
                acknowledged[uri] = number

    def query():
        with contextlib.suppress(httpx.TransportError):
            server.admin.sparql(ENDLESS)

    for _ in range(100 if long else 3):
        with ThreadPoolExecutor(4) as pool:
            running = [pool.submit(query), *(pool.submit(write, uri) for uri in acknowledged)]
            wait_until(psutil.Process(server.process.pid).children)
            time.sleep(chance.uniform(0.05, 0.5))
            workers = psutil.Process(server.process.pid).children()
            server.process.kill()
        assert [each.result() for each in running] == [None] * 4
        wait_until(lambda workers=workers: all(map(has_ended, workers)), 5)
        server.restart(kill=True)
        assert [each.name for each in (server.data / "scratch").iterdir()] == ["server.json"]
        for uri, number in acknowledged.items():
            first, second = values(server.admin.read(uri), "ex:n") or ["0", "0"]
            assert int(first) == int(second) >= number
    assert server.problems() == []


@pytest.fixture
def small_disk(tmp_path):
    """A file system in a user namespace, which needs no privileges and ends with the process that holds it."""
    script = 'mount -t tmpfs -o size=700m tmpfs "$0" && echo mounted && cat'
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, tmp_path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        if not holder.stdout.readline():
            pytest.skip("A small file system cannot be mounted here.")
        yield Path(f"/proc/{holder.pid}/root{tmp_path}")


@pytest.mark.slow
@pytest.mark.embedded
@pytest.mark.parametrize("reserve", [16, 0])
def test_a_full_disk_gives_a_clear_error_and_the_store_is_whole(small_disk, request, reserve):
    server, filler = Server(small_disk / "data", min_free_mb=reserve), small_disk / "filler"
    request.addfinalizer(server.close)
    made = [server.admin.create()]
    with filler.open("wb") as file:
        os.posix_fallocate(file.fileno(), 0, psutil.disk_usage(small_disk).free - 2**20)
    if reserve:
        refused(server.admin.upload(made[0], "f", bytes(400_000)), 507, "disk is full")
    for _ in range(20_000):
        response = server.admin.deposit(f'<> a ex:Thing ; ex:n "{os.urandom(20_000).hex()}" .')
        if not response.is_success:
            break
        made.append(response.json()["uri"])
    refused(response, 507, "disk is full")
    assert list(server.admin.harvest()[0]) == made
    filler.unlink()
    if not reserve:
        server.restart()
    made.append(server.admin.create())
    assert (list(server.admin.harvest()[0]), server.problems()) == (made, [])


@pytest.mark.slow
@pytest.mark.embedded
def test_a_store_of_a_newer_format_is_refused(start):
    server = start()
    server.stop()
    change = """WITH repo:NG_Metadata DELETE { ?s qk:formatVersion ?v } INSERT { ?s qk:formatVersion 99 }
        WHERE { ?s qk:formatVersion ?v }"""
    pyoxigraph.Store(server.data / "store").update(PREFIXES + change)
    result = quadkeep("serve", "--data", server.data, "--port", 0)
    assert (result.returncode, "format version 99" in result.stderr) == (1, True)


@pytest.mark.slow
def test_sigterm_lets_requests_finish(start):
    server = start()
    text = PREFIXES + "".join(f"<{fresh_iri()}> a ex:Thing ." for _ in range(1000))
    with server.admin.stream("POST", "/import", content=text, headers={"Accept": "application/x-ndjson"}) as response:
        lines = response.iter_lines()
        next(lines)
        server.process.terminate()
        assert '"created": 1000' in list(lines)[-1]
    assert server.process.wait(30) == 0


@pytest.mark.slow
def test_32_clients_lose_no_update_and_memory_and_disk_level_off(start, long):
    server = start().furnish()
    counters = [server.admin.publish("<> a ex:Thing ; ex:n 0 .") for _ in range(4)]
    clients = [server.client("editor") for _ in range(32)]
    wins, seeds = [], count()

    def work(client):
        chance = random.Random(next(seeds))
        for _ in range(150 if long else 10):
            uri, roll = chance.choice(counters), chance.random()
            got = ok(client.fetch(uri, format="ntriples"))
            if roll < 0.4:
                number = int(got.text.partition('/n> "')[2].partition('"')[0])
                text = f"{PREFIXES} <{uri}> a ex:Thing ; ex:n {number + 1} ."
                response = client.post(
                    "/update?action=replace", content=text, headers={"If-Match": got.headers["ETag"]}
                )
                assert response.status_code in (200, 412)
                wins.extend([uri] * response.is_success)
            elif roll < 0.7:
                assert len(client.harvest()[0]) == 4
            else:
                assert client.sparql("SELECT (COUNT(*) AS ?n) { ?s ex:n ?o }").status_code in (200, 503)

    def round_():
        with ThreadPoolExecutor(32) as pool:
            list(pool.map(work, clients))
        process = psutil.Process(server.process.pid)
        return (
            process.memory_info().rss,
            sum(
                each.stat().st_size for each in server.data.rglob("*") if each.is_file() and "scratch" not in each.parts
            ),
            process.num_fds(),
        )

    sizes = [round_() for _ in range(6 if long else 2)]
    assert [values(server.admin.read(uri), "ex:n") for uri in counters] == [[str(wins.count(uri))] for uri in counters]
    (memory, disk, files), (last_memory, last_disk, last_files) = sizes[-2:]
    assert (last_memory - memory < 60e6, last_disk - disk < 60e6, last_files - files < 200) == (True, True, True), sizes
    assert len(list(server.data.glob("scratch/*"))) <= 2


@pytest.mark.slow
def test_slow_queries_and_slow_harvesters_cannot_starve_the_rest(start):
    server = start(threads=8, query_workers=1)
    server.admin.publish(f'<> a ex:Thing ; ex:n "{"slow " * 3_000_000}" .')
    small, port = server.admin.publish(workspace=server.workspace("small")), int(server.url.rpartition(":")[2])
    with contextlib.ExitStack() as stack, ThreadPoolExecutor(2) as pool:
        statuses = []
        for _ in range(10):
            connection = stack.enter_context(socket.create_connection(("127.0.0.1", port), timeout=30))
            connection.sendall(b"GET /harvest?format=nquads HTTP/1.1\r\nHost: x\r\n\r\n")
            statuses.append(connection.recv(12)[-3:])
        assert statuses == [b"200"] * 2 + [b"503"] * 8
        slow = [pool.submit(server.anonymous.sparql, ENDLESS, time=seconds) for seconds in (4, 4)]
        wait_until(lambda: len(psutil.Process(server.process.pid).children()) == 2)
        assert server.anonymous.ask(f"<{small}> a ex:Thing")
        assert list(server.anonymous.harvest(workspace="small")[0]) == [small]
        server.admin.create()
        assert not all(each.done() for each in slow)
        server.process.kill()


def test_failed_logins_are_limited_and_keys_go_on_working(server):
    user = server.user()
    tool = server.client(headers={"Authorization": f"Bearer {user.post('/keys').json()['key']}"})
    guesser = server.client(user.name, "guess")
    assert [guesser.get("/whoami").status_code for _ in range(12)] == [401] * 10 + [429] * 2
    refused(user.get("/whoami"), 429, "five minutes")
    ok(tool.get("/whoami"))
    ok(server.editor.get("/whoami"))


def test_a_huge_body_or_query_is_refused_at_once(server):
    with socket.create_connection(("127.0.0.1", int(server.url.rpartition(":")[2])), timeout=10) as connection:
        connection.sendall(b"PUT /files/f HTTP/1.1\r\nHost: x\r\nContent-Length: 9000000000\r\n\r\n")
        answer = connection.makefile("rb").read()
    assert (answer[9:12], b"limit of 64 MB" in answer) == (b"413", True)
    refused(server.anonymous.sparql("ASK {} #" + "x" * 1_000_000), 413, "1,000,000 characters")


@pytest.mark.slow
@pytest.mark.embedded
def test_what_is_past_a_limit_is_refused_within_little_memory(start):
    server = start(max_body_mb=8)
    process = psutil.Process(server.process.pid)
    server.admin.create()
    cap = process.memory_info().data + 300 * 2**20
    process.rlimit(resource.RLIMIT_DATA, (cap, cap))
    wide = '<!DOCTYPE r [<!ENTITY a "' + "a" * 500_000 + '">]><r >' + "&a;" * 100_000 + "</r>"
    for body in (
        gzip.compress(bytes(2**30 // 4), 1),
        "[" * 2**22 + "{",
        wide,
        "<> <x:p> " + "[<x:p>" * 1_000_000 + "1" + "]" * 1_000_000 + ".",
        "<> <x:p> (" + "1 " * 3_000_000 + ").",
    ):
        assert server.admin.post("/update", content=body).status_code in (400, 413)
    server.admin.create()


def test_requests_are_logged_without_secrets_and_counted(start, tmp_path):
    with (tmp_path / "log").open("w") as log:
        server = start(log=log, log_requests=True)
    uri = server.admin.create()
    token, key = server.admin.token(uri), server.admin.post("/keys").json()["key"]
    ok(server.admin.post("/update", params={"action": "delete", "uri": uri, "token": token}))
    server.client(headers={"Authorization": f"Bearer {key}"}).get("/i/a%0Aforged line")
    server.client("typed-my-password-here", "x").get("/whoami")
    metrics = ok(server.admin.get("/metrics")).text
    text = (tmp_path / "log").read_text()
    assert ("admin POST /update 201" in text, "admin GET /i/a%0Aforged%20line 404" in text) == (True, True)
    assert [secret for secret in (token, key, "admin-secret", "typed-my") if secret in text + metrics] == []
    assert 'quadkeep_requests_total{method="POST",route="/update",status="201"} 1.0' in metrics

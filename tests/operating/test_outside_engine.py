"""What is special to an outside engine. `--engine=remote` runs all other tests on one too."""

import base64
import re
import threading
from concurrent.futures import ThreadPoolExecutor
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs

import httpx
import pytest

from harness import TURTLE, Helper, column, ok, pdf, quadkeep, refused, values

pytestmark = pytest.mark.embedded


@pytest.fixture
def engine(tmp_path):
    engine = Helper.oxigraph(tmp_path / "engine")
    yield engine
    engine.stop()


@pytest.fixture
def relay(engine):
    """Stands before the engine. `relay.rule(form, forward)` answers each request, or returns None to hang up."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            relay.login = self.headers["Authorization"]
            body = self.rfile.read(int(self.headers["Content-Length"])).decode()
            is_update = self.headers["Content-Type"] == "application/sparql-update"
            form = {"update": [body]} if is_update else parse_qs(body)
            relay.requests.append((self.headers["Content-Type"], form))
            answer = relay.rule(
                form, lambda sent: client.post(self.path, data=sent, headers={"Accept": self.headers["Accept"]})
            )
            if answer is not None:
                self.send_response(answer.status_code)
                self.end_headers()
                self.wfile.write(answer.content)

        def log_message(self, *_):
            pass

    with (
        httpx.Client(base_url=engine.url, trust_env=False) as client,
        ThreadingHTTPServer(("127.0.0.1", 0), Handler) as relay,
    ):
        relay.url, relay.rule = f"http://127.0.0.1:{relay.server_port}", lambda form, forward: forward(form)
        relay.requests = []
        threading.Thread(target=relay.serve_forever, args=[0.05]).start()
        yield relay
        relay.shutdown()


def one_by_one(form, forward):
    answers = (
        [forward({"update": each}) for each in form["update"][0].split(" ; ")] if "update" in form else [forward(form)]
    )
    return answers[-1]


def refusing(keyword, rule):
    """An engine that refuses a request with this operation before it runs any of it."""
    return lambda form, forward: httpx.Response(400) if keyword in form.get("update", [""])[0] else rule(form, forward)


def without_dataset(form, forward):
    return forward({name: value for name, value in form.items() if "graph-uri" not in name})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (one_by_one, "does not apply a request atomically"),
        (refusing("LOAD", one_by_one), "half of a failed update stayed"),
        (refusing("CREATE", one_by_one), "cannot be checked"),
        (without_dataset, "does not honour a query's dataset"),
        (lambda *_: None, "cannot be reached"),
    ],
)
def test_an_unfit_engine_is_refused_by_name(relay, tmp_path, rule, words):
    relay.rule = rule
    result = quadkeep(
        "serve", "--port", 0, "--data", tmp_path / "data", "--store", relay.url.replace("//", "//me:hunter2@")
    )
    assert (result.returncode, words in result.stderr, relay.url in result.stderr, "hunter2" in result.stderr) == (
        1,
        True,
        True,
        False,
    )
    assert relay.login == "Basic " + base64.b64encode(b"me:hunter2").decode()


@pytest.mark.slow
def test_one_node_writes_and_others_read_with_files_on_s3(start, engine, tmp_path, monkeypatch, request):
    s3 = Helper("moto_server", "-H", "127.0.0.1", "-p", "{port}")
    request.addfinalizer(s3.stop)
    for name, value in {
        "ENDPOINT_URL": s3.url,
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "test",
        "EC2_METADATA_DISABLED": "true",
    }.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    ok(httpx.put(f"{s3.url}/bucket", trust_env=False))
    flags = ("--store", engine.url, "--files", "s3://bucket/files")
    writer = start(*flags).furnish()
    second = quadkeep("serve", "--port", 0, "--data", tmp_path / "second", *flags)
    assert (second.returncode, "Another node is writing" in second.stderr) == (1, True)
    node = start(*flags, "--read-only")
    public, reader, mark = node.anonymous, node.client("reader"), node.anonymous.mark()

    uri = writer.editor.create('<> a ex:Thing ; ex:phone "555" .')
    ok(writer.editor.upload(uri, "f.pdf", pdf("narwhal"), "application/pdf"))
    assert (reader.status(uri), public.fetch(uri).status_code) == ("Draft", 404)
    writer.curator.release(uri)
    assert public.changes(mark) == {uri: writer.anonymous.read(uri)}
    assert (public.found("narwhal"), public.ask('?s ex:phone "555"')) == ([uri], True)
    assert public.download(uri, "f.pdf", headers={"Range": "bytes=1-3"}).content == b"PDF"
    assert not (writer.data / "files").exists()
    ok(writer.admin.put_rdf("/ontologies/o", "ex:phone app:inPropertyGroup app:PropertyGroup_AdminData ."))
    assert (values(public.read(uri), "ex:phone"), values(reader.read(uri), "ex:phone")) == ([], ["555"])
    ok(writer.admin.put("/admin/users/reader", json={"roles": {}}))
    assert values(reader.read(uri), "ex:phone") == []
    refused(node.admin.deposit("<> a ex:Thing ."), 403, "read-only")
    assert writer.problems() == []


@pytest.mark.slow
def test_a_read_only_node_refuses_updates_and_writes_to_the_graph_store(start, engine):
    writer = start("--store", engine.url)
    uri = writer.admin.create("<> a ex:Thing ; ex:n 1 .")
    admin, before = start("--store", engine.url, "--read-only").admin, writer.admin.harvest()[0]
    for update in (f"INSERT DATA {{ <{uri}> ex:n 2 }}", "DELETE WHERE { ?s ex:n ?n }", f"DROP GRAPH <{uri}>"):
        refused(admin.sparql_update(update), 403, "read-only")
    for path in (f"/store?graph={uri}", f"/resource?uri={uri}", uri[uri.index("/i/") :]):
        ok(admin.get(path))
        for method in ("PUT", "POST", "DELETE"):
            refused(admin.request(method, path, content="<> a <x:Other> .", headers=TURTLE), 403, "read-only")
    refused(admin.post("/store", content="<> a <x:Other> .", headers=TURTLE), 403, "read-only")
    assert writer.admin.harvest()[0] == before


@pytest.mark.slow
def test_a_node_that_was_replaced_cannot_write(start, relay, engine):
    impatient = (
        "import quadkeep.storage.engines.lease as b; b._SILENCE_SECONDS = 0.5; from quadkeep.cli import main; main()"
    )
    old = start("--store", relay.url)
    relay.rule = lambda *_: None
    new = start("--store", engine.url, program=("-c", impatient))
    relay.rule = lambda form, forward: forward(form)
    refused(old.admin.deposit("<> a ex:Thing ."), 503)
    assert list(new.admin.harvest()[0]) == []
    new.admin.create()


def test_an_engine_that_is_down_gives_503_until_it_is_back(start, engine):
    server = start("--store", engine.url)
    uri = server.admin.publish()
    engine.stop()
    public = server.anonymous
    for response in (
        public.get("/health"),
        public.fetch(uri),
        public.sparql("ASK {}"),
        public.get("/harvest"),
        server.admin.deposit("<> a ex:T ."),
    ):
        assert engine.url not in str(refused(response, 503))
    engine.start()
    assert server.admin.create() != uri == next(iter(public.harvest()[0]))


# Holds each thread up where a busy machine might: before it takes a connection up, checks an idle one, or reads.
ON_A_BUSY_MACHINE = """
import time, httpcore, httpcore._backends.sync as sockets
def delay(owner, name, seconds):
    step = getattr(owner, name)
    setattr(owner, name, lambda *given, **named: time.sleep(seconds) or step(*given, **named))
delay(httpcore.HTTPConnection, "handle_request", 0.001)
delay(sockets, "is_socket_readable", 0.004)
delay(sockets.SyncStream, "read", 0.004)
from quadkeep.cli import main
main()
"""


@pytest.mark.slow
def test_requests_at_the_same_time_do_not_close_each_others_connections_to_the_engine(start, engine):
    server = start("--store", engine.url, program=("-c", ON_A_BUSY_MACHINE))
    uri = server.admin.publish()
    with ThreadPoolExecutor(8) as pool:
        statuses = set(pool.map(lambda _: server.anonymous.fetch(uri).status_code, range(200)))
    assert statuses == {200}


@pytest.mark.slow
@pytest.mark.parametrize("fate", ["applied", "applied, and then silence", "held up"])
def test_a_commit_whose_answer_is_lost_is_neither_repeated_nor_forgotten(start, relay, fate):
    server = start("--store", relay.url)
    admin, held = server.admin, []
    uri = admin.create()
    token, mark = admin.token(uri), admin.mark()

    def lose_the_answer(form, forward):
        if "marker" in str(form.get("update")) and not held:
            held.append(lambda: forward(form))
            if fate != "held up":
                held[0]()
            return None
        return None if held and "silence" in fate else forward(form)

    relay.rule = lose_the_answer
    response = admin.update(uri, insert='<> ex:n "marker" .', token=token)
    relay.rule = lambda form, forward: forward(form)
    ok(response) if fate == "applied" else refused(
        response, 503, "may or may not" if "silence" in fate else "nothing was written"
    )
    assert list(admin.changes(mark)) == ([] if fate == "held up" else [uri])
    ok(held[0]())
    ok(admin.update(uri, insert="<> ex:later 1 ."))
    assert values(admin.read(uri), "ex:n") == ([] if fate == "held up" else ["marker"])
    assert len(column(admin.get("/versions", params={"uri": uri}), "version")) == (2 if fate == "held up" else 3)
    assert server.problems() == []


@pytest.mark.slow
def test_what_is_sent_suits_other_engines_parsers(start, relay):
    server = start("--store", relay.url)
    uri = server.admin.create("<> a ex:Thing ; ex:n " + ", ".join(map(str, range(2000))) + " .")
    for number in range(5):
        ok(server.admin.update(uri, insert=f"<> ex:later {number} ."))
    assert len(values(server.admin.read(uri), "ex:n")) == 2000
    ok(server.admin.write("delete", uri))
    updates = [(kind, form["update"][0]) for kind, form in relay.requests if "update" in form]
    assert {kind for kind, _ in updates} == {"application/sparql-update"}
    # RDF4J recurses for each operation and each statement of a template, but not for a row of VALUES.
    without_rows = [re.sub(r"(?m)^\(.*\)\n", "", text) for _, text in updates]
    assert max(text.count("\n") for _, text in updates) > 2000
    assert max(map(len, without_rows)) < 3000
    assert max(text.count(" ;\n") for text in without_rows) == 3

    query = r'SELECT ?x { BIND("\u0022 AS ?x) SERVICE <x:a> {} #" AS ?x) } #\u000A SERVICE <x:a> {}'
    assert server.anonymous.select(query) == [{"x": '" AS ?x) SERVICE <x:a> {} #'}]
    sent = [form["query"][0] for _, form in relay.requests if "SERVICE" in str(form)]
    assert [text.endswith(r'BIND("\" AS ?x) SERVICE <x:a> {} #" AS ?x) } ') for text in sent] == [True]
    # Oxigraph reads a comparison and a string here, and the standard's lexer an IRI and the keyword.
    refused(server.anonymous.sparql("ASK { FILTER(?a<'>) SERVICE <x:a> {} } #') }"), 400, "SERVICE")
    assert server.problems() == []


@pytest.mark.slow
def test_a_site_moves_to_an_outside_engine_by_backup_and_restore(start, engine, tmp_path):
    old = start().furnish()
    uri = old.curator.publish("<> a ex:Thing ; ex:n 1.50 .")
    assert quadkeep("backup", tmp_path / "backup", "--data", old.data).returncode == 0
    assert (
        quadkeep("restore", tmp_path / "backup", "--data", tmp_path / "data-1", "--store", engine.url).returncode == 0
    )
    assert "outside engine" in quadkeep("verify", "--repair", "--data", tmp_path / "data-1").stderr
    new = start("--store", engine.url)
    assert new.client("reader").read(uri) == old.reader.read(uri)
    assert (new.snapshot(), new.problems()) == (old.snapshot(), [])


@pytest.mark.slow
def test_pages_of_listings_are_whole_on_an_engine_that_keeps_no_order(start, relay):
    admin = start("--store", relay.url).admin
    things = [admin.create() for _ in range(6)]
    tag = f'<> a qk:Relation ; rdf:subject <{things[0]}> ; rdf:predicate qk:taggedWith ; rdf:object "t" .'
    tags = [admin.create(tag) for _ in range(6)]

    def shuffled(form, forward):
        texts = [re.sub(r"\}\s*(?=OFFSET|LIMIT)", "} ORDER BY RAND() ", text) for text in form.get("query", ())]
        return forward({**form, "query": texts} if texts else form)

    relay.rule = shuffled
    for path, name, expected in (("/workflow/resources", "subject", things), ("/relations", "relation", tags)):
        pages = (column(admin.get(path, params={"limit": 1, "offset": offset}), name) for offset in range(6))
        assert sorted(iri for page in pages for iri in page) == sorted(expected)


@pytest.mark.slow
def test_an_answer_that_the_engine_breaks_off_is_not_blamed_on_the_query(start, relay):
    admin = start("--store", relay.url).admin
    uri = admin.create()

    def broken_off(form, forward):
        answer = forward(form)
        is_the_callers = "?asked" in form.get("query", [""])[0]
        return httpx.Response(200, content=answer.content[:-9] + b"\nCancelled") if is_the_callers else answer

    relay.rule = broken_off
    for query in (f"SELECT ?asked {{ <{uri}> a ?asked }}", f"CONSTRUCT WHERE {{ <{uri}> a ?asked }}"):
        refused(admin.sparql(query), 503, "broke its answer off")

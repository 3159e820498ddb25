"""Export, backup, restore and verify."""

import gzip
import hashlib
import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor

import pyoxigraph
import pytest

from harness import ADMIN_PASSWORD, PREFIXES, Server, canonical, content, ok, quadkeep, values

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def backup(demo, tmp_path_factory):
    folder = tmp_path_factory.mktemp("backups") / "one"
    result = quadkeep("backup", folder, "--url", demo.url, "--user", "admin", "--password", ADMIN_PASSWORD)
    assert result.returncode == 0, result.stderr
    return folder


@pytest.fixture
def restored(tmp_path, monkeypatch):
    servers = []

    def restored(backup):
        # On --engine=remote, the backup comes from an outside engine and goes into an embedded one.
        monkeypatch.setattr(Server, "on_remote_engine", False)
        result = quadkeep("restore", backup, "--data", tmp_path / "restored")
        assert result.returncode == 0, result.stderr
        servers.append(Server(tmp_path / "restored", admin_password="unused"))
        return servers[-1]

    yield restored
    for server in servers:
        server.close()


def test_a_resource_longer_than_the_parsers_buffer_is_read_and_restored(start, restored, tmp_path):
    server, text = start(), "\x01" * 3_000_000 + '"é\\'
    uri = server.admin.create(f"<> a ex:Thing ; ex:n '''{text}\\'''@en .")
    assert quadkeep("backup", tmp_path / "backup", "--data", server.data).returncode == 0
    assert server.admin.deposit(f"<> a ex:Thing ; ex:n '{'a' * 17_000_000}' .").status_code == 413
    for site in (server, restored(tmp_path / "backup")):
        site.admin.auth = ("admin", ADMIN_PASSWORD)
        found = ok(site.admin.get("/resource", params={"uri": uri, "format": "jsonld"})).text
        assert json.dumps(text, ensure_ascii=False) in found


def test_a_restored_site_is_the_same_site(demo, backup, restored):
    copy = restored(backup)
    assert copy.snapshot() == demo.snapshot()
    for name, password in ((None, None), ("editor", "demo")):
        theirs, ours = demo.client(name, password), copy.client(name, password)
        assert ours.harvest() == theirs.harvest()
        assert ours.search("agarose") == theirs.search("agarose")
    protocol = (f"{demo.url}/i/mounting-protocol", "mounting-protocol.pdf")
    assert ok(copy.anonymous.download(*protocol)).content == demo.anonymous.download(*protocol).content
    assert copy.admin.get("/admin/users").json() == demo.admin.get("/admin/users").json()
    assert copy.admin.get("/maps/input-form").json() == demo.admin.get("/maps/input-form").json() != {}
    draft = {"uri": f"{demo.url}/i/rab7-marker"}
    assert copy.admin.get("/attributes/workspace", params=draft).json()["collection"] == "default"
    assert copy.problems() == []


def test_a_backup_taken_while_writers_work_is_one_consistent_state(start, restored, tmp_path):
    server, done = start(), threading.Event()

    def write(uri):
        for number in range(2000):
            if done.is_set():
                break
            ok(server.admin.upload(uri, "f", f"{uri} {number}".encode()))

    uris = [server.admin.create() for _ in range(3)]
    with ThreadPoolExecutor(3) as pool:
        writers = [pool.submit(write, uri) for uri in uris]
        result = quadkeep("backup", tmp_path / "backup", "--data", server.data)
        done.set()
    assert (result.returncode, [each.result() for each in writers]) == (0, [None] * 3)
    copy = restored(tmp_path / "backup")
    harvest, mark = copy.admin.harvest()
    for uri in uris:
        (version,) = values(harvest[uri], "qk:version")
        assert harvest[uri] == server.admin.read(uri, version=version)
        assert copy.admin.download(uri, "f").content == server.admin.download(uri, "f", version=version).content
        assert all(when > mark for when in values(server.admin.read(uri, version=int(version) + 1), "qk:modified"))
    assert copy.problems() == []


def test_restore_refuses_a_folder_that_is_in_use_or_not_empty(demo, backup, tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    for folder, words in ((demo.data, "Another Quadkeep process"), (tmp_path, "not empty")):
        result = quadkeep("restore", backup, "--data", folder)
        assert (result.returncode, words in result.stderr) == (1, True)
    assert [each.name for each in tmp_path.iterdir()] == ["notes.txt"]


def flip_a_byte(path):
    bytes_ = bytearray(path.read_bytes())
    bytes_[len(bytes_) // 2] ^= 1
    path.write_bytes(bytes_)


@pytest.mark.parametrize(
    ("pattern", "harm"),
    [
        ("store.nq.gz", flip_a_byte),
        ("files/*/*", flip_a_byte),
        ("files/*/*", lambda path: path.unlink()),
        ("manifest.json", lambda path: path.write_text("{")),
    ],
)
def test_restore_refuses_a_damaged_backup(backup, tmp_path, pattern, harm):
    harm(next(shutil.copytree(backup, tmp_path / "copy").glob(pattern)))
    result = quadkeep("restore", tmp_path / "copy", "--data", tmp_path / "data")
    assert (result.returncode, "damaged" in result.stderr, (tmp_path / "data").exists()) == (1, True, False)


def test_a_backup_is_in_open_formats(backup):
    quads = list(pyoxigraph.parse(gzip.decompress((backup / "store.nq.gz").read_bytes()), pyoxigraph.RdfFormat.N_QUADS))
    assert any("32.50" in str(quad.object) for quad in quads)
    assert all(hashlib.sha256(path.read_bytes()).hexdigest() == path.name for path in backup.glob("files/*/*"))


def test_an_export_is_read_back_with_its_models_members_surrogates_and_relations(start, tmp_path):
    source, target = start().furnish(), start().furnish()
    admin = source.admin
    member, outside = (
        admin.publish("<> a ex:Thing ; ex:n 1.50 ; ex:secret [ ex:n 2 ] ; ex:p [ a ex:Part ] ."),
        "x:outside",
    )
    box = admin.modelled(
        admin.model("qk:primaryType qk:Container ; qk:ordered true"), workspace=source.workspace("lab")
    )
    ok(admin.add(box, outside, member))
    admin.publish(f"<> a ex:Thing ; qk:origin <{member}> .")
    admin.publish(
        f"<> a qk:Relation ; rdf:subject <{box}> ; rdf:predicate dcterms:references ; rdf:object <{member}> ."
    )
    ok(admin.post("/workflow/push", data={"uri": box, "transition": "submit"}))
    assert quadkeep("export", "--data", source.data, "-o", tmp_path / "all.nq").returncode == 0
    # Each resource then comes before those that it needs.
    graphs = {}
    for line in (tmp_path / "all.nq").read_text().splitlines(True):
        graphs.setdefault(line.split()[-2], []).append(line)
    backwards = "".join(line for lines in reversed(graphs.values()) for line in lines)
    assert ok(target.admin.post("/import?migrate=true", content=backwards)).json()["created"] == 5
    theirs, ours = admin.harvest()[0], target.admin.harvest()[0]
    assert ours.keys() == theirs.keys()
    for uri in theirs:
        assert len(ours[uri]) == len(theirs[uri])
        assert target.admin.status(uri) == admin.status(uri)
    assert canonical(content(ours[member])) == canonical(content(theirs[member]))
    assert target.admin.members(box) == [outside, member]
    assert ok(admin.post("/import", content=admin.get("/export").content)).json()["unchanged"] == 5


@pytest.mark.embedded
def test_verify_finds_damage_and_repair_mends_what_is_derived(start):
    server = start()
    uri, other = (
        server.admin.publish('<> a ex:Thing ; ex:n "kept" .'),
        server.admin.create('<> a ex:Thing ; ex:n "true" .'),
    )
    deleted = server.admin.create()
    ok(server.admin.upload(uri, "f", b"the bytes"))
    ok(server.admin.upload(deleted, "f", b"unused"))
    ok(server.admin.write("delete", deleted))
    server.stop()
    flip_a_byte(next(server.data.glob(f"files/*/{hashlib.sha256(b'the bytes').hexdigest()}")))

    def tamper(update):
        pyoxigraph.Store(server.data / "store").update(PREFIXES + update)

    def verify(*flags):
        result = quadkeep("verify", "--data", server.data, "--json", *flags)
        return result.returncode, sorted((each["kind"], each["uri"]) for each in json.loads(result.stdout)["problems"])

    tamper(
        f'DELETE DATA {{ GRAPH repo:NG_Published {{ <{uri}> ex:n "kept" }} }} ;'
        f"INSERT DATA {{ GRAPH repo:NG_Published {{ <x:stray> ex:n 1 }} }}"
    )
    assert verify() == verify("--repair") == (1, [("file", uri), ("graph", uri), ("graph", "x:stray")])
    assert len(list(server.data.glob("files/*/*"))) == 1
    server.start()
    assert (server.anonymous.ask('?s ex:n "kept"'), server.anonymous.ask("<x:stray> ?p ?o")) == (True, False)
    ok(server.admin.upload(uri, "f", b"the bytes"))
    assert verify() == (0, [])
    server.stop()
    tamper(
        "WITH qk:NG_History DELETE { ?v qk:document ?d } INSERT { ?v qk:document ?e }"
        'WHERE { ?v qk:document ?d BIND (REPLACE(?d, "true", "false") AS ?e) }'
    )
    assert verify("--repair") == (1, [("version", other)])


def test_a_fixed_reference_in_an_export_never_shows_another_version(start):
    source, target = start().admin, start().admin
    origin = source.publish("<> a ex:Thing ; ex:n 1 .")
    ok(source.write("replace", origin, insert="<> a ex:Thing ; ex:n 2 ."))
    source.release(origin)
    old, latest = (source.publish(f"<> a ex:Thing ; qk:origin <{origin}> ; qk:originVersion {n} .") for n in (1, 2))
    pid = source.post("/pid", data={"uri": origin}).json()["pid"]
    report = ok(target.post("/import?migrate=true&invalid=skip", content=source.get("/export").content)).json()
    assert [each["uri"] for each in report["skipped"]] == [old]
    assert (values(target.read(latest), "ex:n"), values(target.read(origin), "qk:pid")) == (["2"], [pid])

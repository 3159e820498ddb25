"""What the first release stored opens whole: as a data folder, as a backup, and in an outside engine."""

import difflib
import gzip
import json
import re
import shutil
import subprocess
import sys
import tarfile
from collections.abc import Callable
from contextlib import ExitStack, closing, contextmanager
from copy import deepcopy
from hashlib import sha256
from typing import NamedTuple

import httpx
import pytest

from format_1.answers import FOLDER, ask_all, iri, log_in, read_recording
from harness import Helper, Server, ok, quadkeep, refused, slow_cases, values

pytestmark = pytest.mark.embedded


class Correction(NamedTuple):
    """Answers that the release got wrong."""

    reason: str
    questions: str
    """A regular expression, which is searched for in questions such as `reader /versions?uri=…`."""
    correct: Callable[[dict, dict], dict]
    """Takes the recorded answer and all recorded answers by question, and gives the right answer."""


def without_lines(text):
    def correct(answer, _):
        body = answer["body"]
        lines = body["rows"] if isinstance(body, dict) else body
        if lines:
            lines[:] = [line for line in lines if text not in line]
        return answer

    return correct


def unclaimed(answer, _):
    if answer["body"]:
        rows = answer["body"]["rows"]
        rows[:] = [row.replace("<https://repo.example.org/users/departed>", "") for row in rows]
    return answer


def without_etag(answer, _):
    return {name: value for name, value in answer.items() if name != "etag"}


def with_the_first_origin(answer, recorded):
    """The origin got another title and another file after the surrogate was released."""
    now, then = b"second okapi", b"first axolotl"
    for new, old in (
        ('"origin, released again"', '"origin"'),
        (f'byteSize> "{len(now)}"', f'byteSize> "{len(then)}"'),
        (sha256(now).hexdigest(), sha256(then).hexdigest()),
    ):
        answer["body"] = [line.replace(new, old) for line in answer["body"]]
    return without_etag(answer, recorded)


CORRECTIONS = [
    Correction("A deleted user's claim ends.", r" /workflow/resources$", unclaimed),
    Correction("A deleted user's claim ends.", r"unclaimed=false|claimedBy", without_lines("claimed-by-deleted-user")),
    Correction(
        "A deleted draft gives up its identifier.", r"pid=doi:10.5555/deleted", lambda *_: {"status": 404, "body": None}
    ),
    Correction(
        "No listed relation has a deleted end.", r" /(resource/)?relations(\?|$)", without_lines("relation-to-deleted")
    ),
    Correction("Relations are listed in a fixed order, and the ETag follows it.", " /resource/relations", without_etag),
    Correction("A hidden value finds nothing.", r"^member /search\?q=quokka", without_lines("workspace-relation")),
    Correction("A memento keeps the origin of its time.", r"/floating-surrogate&version=1", with_the_first_origin),
]


@pytest.fixture(scope="module")
def recording():
    return read_recording()


@pytest.fixture(scope="module", params=["embedded", *slow_cases("backup", "outside")])
def form(request):
    return request.param


@pytest.fixture(scope="module")
def old_site(form, tmp_path_factory):
    with stored_as(form, tmp_path_factory.mktemp(form)) as (data, flags), closing(Server(data, *flags)) as server:
        yield server


@contextmanager
def stored_as(form, folder):
    """The data folder and the flags of the recorded site, which no server of today has opened yet."""
    data, flags = folder / "data", []
    with ExitStack() as running:
        if form == "backup":
            result = quadkeep("restore", FOLDER / "backup", "--data", data)
            assert result.returncode == 0, result.stderr
        else:
            with tarfile.open(FOLDER / f"{form}.tar.xz") as archive:
                archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 brought it.
                archive.extractall(data)
        if form == "outside":
            engine = Helper.oxigraph(folder / "engine")
            running.callback(engine.stop)
            quads = gzip.decompress((FOLDER / "outside.nq.gz").read_bytes())
            headers = {"Content-Type": "application/n-quads"}
            ok(httpx.post(f"{engine.url}/store", content=quads, headers=headers, timeout=60, trust_env=False))
            flags = ["--store", engine.url]
        yield data, flags


@pytest.fixture(scope="module")
def first_answers(old_site, form, recording):
    """The right answers and the given ones, from before any test writes."""
    expected = corrected(recording["answers"] | recording["other_answers"].get(form, {}))
    return expected, ask_all(log_in(old_site, recording["credentials"]), expected)


def corrected(recorded):
    answers = dict(recorded)
    for correction in CORRECTIONS:
        questions = [question for question in answers if re.search(correction.questions, question)]
        assert questions, f"No question matches this correction: {correction.reason}"
        for question in questions:
            answers[question] = correction.correct(deepcopy(answers[question]), recorded)
    return answers


def differences(expected, given):
    """A diff for each way in which answers differ, under the questions that it holds for."""
    questions_by_diff = {}
    for question, answer in expected.items():
        if given[question] != answer:
            old, new = (
                json.dumps(side, indent=1, ensure_ascii=False, sort_keys=True).splitlines()
                for side in (answer, given[question])
            )
            changed = [line for line in difflib.unified_diff(old, new, n=0) if not line.startswith(("@@", "--", "++"))]
            questions_by_diff.setdefault("\n".join(changed), []).append(question)
    return ["\n".join([*questions, diff]) for diff, questions in questions_by_diff.items()]


def test_each_caller_gets_the_answers_that_the_release_gave(first_answers):
    if found := differences(*first_answers):
        pytest.fail("\n\n".join(["These answers differ (- expected, + given).", *found]), pytrace=False)


@pytest.mark.usefixtures("first_answers")
def test_it_verifies_and_takes_writes_with_what_clients_kept(old_site, recording):
    assert old_site.problems() == []
    clients, guards = log_in(old_site, recording["credentials"]), recording["guards"]
    editor, public = clients["editor"], clients["anonymous"]
    pending, claimed = iri("pending"), iri("claimed")

    ok(editor.update(pending, insert='<> ex:code "dugong" .', token=guards["token"]))
    refused(editor.update(pending, insert="<> ex:n 1 .", token=guards["token"]), 409)
    replacement = {
        "params": {"action": "replace", "uri": claimed},
        "content": "<> a <http://example.org/Other> .",
        "headers": {"If-Match": guards["etag"]},
    }
    ok(editor.post("/update", **replacement))
    refused(editor.post("/update", **replacement), 412)
    refused(editor.update(pending, insert='<> ex:code "another" .'), 422, "One code.")
    clients["curator"].release(pending)

    last_mark = recording["marks"]["hide_a_property"]
    assert values(public.changes(last_mark)[pending], "ex:code") == ["dugong"]
    assert claimed not in public.changes(last_mark)
    assert editor.changes(last_mark)[claimed] == editor.read(claimed)
    assert public.found("dugong") == [pending]
    assert pending in public.members(iri("container"))
    assert old_site.problems() == []


@pytest.mark.slow
def test_a_draft_that_was_sent_back_stays_so(recording, tmp_path):
    """The recorded site submitted its one such draft again, so a copy of its backup has that step taken out."""
    backup, draft = shutil.copytree(FOLDER / "backup", tmp_path / "backup"), f"<{iri('submitted')}>"
    lines = gzip.decompress((backup / "store.nq.gz").read_bytes()).decode().splitlines(keepends=True)
    last_event = max(line.split()[0] for line in lines if f"#eventOf> {draft}" in line)
    quads = "".join(
        line.replace("WFS_Curation", "WFS_Draft").replace(":submitted:", ":pending:")
        if line.startswith(draft)
        else line
        for line in lines
        if not line.startswith(last_event)
    )
    packed, manifest = gzip.compress(quads.encode()), json.loads((backup / "manifest.json").read_text())
    (backup / "store.nq.gz").write_bytes(packed)
    (backup / "manifest.json").write_text(json.dumps(manifest | {"sha256": sha256(packed).hexdigest()}))
    quadkeep("restore", backup, "--data", tmp_path / "data", check=True)

    with closing(Server(tmp_path / "data")) as site:
        clients = log_in(site, recording["credentials"])
        told = {name for name, client in clients.items() if "Not yet." in client.get("/ui/search").text}
        assert told == {"editor"}
        assert ok(clients["curator"].get("/ui/queue?state=sent-back")).text.count('class="entry"') == 1
        assert site.problems() == []
        ok(clients["editor"].push(iri("submitted"), "submit"))
        assert "Not yet." not in clients["editor"].get("/ui/search").text


# The real command, which dies at once after each commit that no earlier run has made, and ends once it is upgraded.
DYING_AFTER_EACH_COMMIT = """
import hashlib, os, pathlib, sys
from quadkeep.cli import main
from quadkeep.storage.engines import embedded, remote
from quadkeep.storage.maintenance import repacking
from quadkeep.web.server.serving import Server

made = pathlib.Path(sys.argv[sys.argv.index("--data") + 1]).with_name("commits")
made.mkdir(exist_ok=True)
repacking._RESOURCES_AT_A_TIME = 25

def dying(update):
    def update_and_die(engine, changes):
        update(engine, changes)
        note = made / hashlib.sha256(changes.text().encode()).hexdigest()
        if not note.exists():
            note.touch()
            os._exit(9)
    return update_and_die

for engine in (embedded.EmbeddedEngine, remote.RemoteEngine):
    engine.update = dying(engine.update)
Server.run = lambda _: None
main()
"""


@pytest.mark.slow
@pytest.mark.parametrize("killed_form", ["embedded", "outside"])
def test_an_upgrade_that_is_killed_after_each_commit_shows_progress_and_loses_nothing(killed_form, recording, tmp_path):
    with stored_as(killed_form, tmp_path) as (data, flags):
        command = [sys.executable, "-c", DYING_AFTER_EACH_COMMIT, "serve", "--data", data, "--port", "0", *flags]
        runs = []
        while not runs or (runs[-1].returncode == 9 and len(runs) < 100):
            runs.append(subprocess.run(command, capture_output=True, text=True, timeout=120, check=False))
        assert (runs[-1].returncode, len(runs) > 15) == (0, True), runs[-1].stderr
        assert all(f"step {step} of 4" in "".join(run.stderr for run in runs) for step in range(1, 5))
        with closing(Server(data, *flags)) as site:
            expected = corrected(recording["answers"] | recording["other_answers"].get(killed_form, {}))
            assert differences(expected, ask_all(log_in(site, recording["credentials"]), expected)) == []
            assert site.problems() == []


@pytest.mark.slow
@pytest.mark.parametrize("stopped", ["embedded", "outside"])
def test_a_backup_of_a_stopped_site_leaves_the_way_back_open(stopped, tmp_path, monkeypatch):
    def files_of(backup):
        manifest = json.loads((backup / "manifest.json").read_text())
        return manifest["format_version"], manifest["files"]

    with stored_as(stopped, tmp_path) as (data, flags):
        if flags:
            monkeypatch.setenv("QUADKEEP_STORE", flags[1])
        for name in ("first", "second"):
            quadkeep("backup", tmp_path / name, "--data", data, check=True)
            assert files_of(tmp_path / name) == files_of(FOLDER / "backup")
    monkeypatch.delenv("QUADKEEP_STORE", raising=False)
    quadkeep("restore", tmp_path / "second", "--data", tmp_path / "restored", check=True)
    quadkeep("verify", "--data", tmp_path / "restored", check=True)


@pytest.mark.usefixtures("first_answers")
def test_its_pending_edits_show_alone_in_the_current_view(old_site, recording):
    query = "SELECT ?s { ?s qk:version ?one, ?other FILTER (?one < ?other) }"
    admin = log_in(old_site, recording["credentials"])["admin"]
    assert admin.select(query) != []
    assert admin.select(query, view="current") == []

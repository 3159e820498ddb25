"""Writes the data files of this folder with the first release. It needs Linux, and runs in `tests/`:

    python -m format_1.make /path/to/the/release/bin/quadkeep

The site is built on the embedded engine. The release then backs it up, and restores that into an outside engine.
Times, keys and minted IRIs differ from run to run, so all the files are replaced together.
"""

import gzip
import json
import shutil
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

import httpx

from format_1.answers import BASE_URL, FOLDER, RECORDING, ask_all, log_in
from format_1.contents import Contents
from format_1.questions import questions_about
from harness import Helper, Server, ok

# The stored browser session has to outlast the week that the release would give it.
_WITH_LONG_SESSIONS = """
import datetime, runpy, sys, quadkeep.services.users
quadkeep.services.users.SESSION_LENGTH = datetime.timedelta(days=36500)
runpy.run_path(sys.argv.pop(1), run_name="__main__")
"""
# RocksDB writes the host's name into each table file, so the release runs under a name of its own.
_ON_NEUTRAL_HOST = ("unshare", "--map-root-user", "--uts", "sh", "-c", 'hostname repo.example.org && exec "$@"', "sh")


class Release:
    def __init__(self, executable):
        self._command = [*_ON_NEUTRAL_HOST, executable.with_name("python"), "-I", "-c", _WITH_LONG_SESSIONS, executable]

    def run(self, *arguments):
        subprocess.run([*self._command, *arguments], check=True)

    def serving(self, data, *flags):
        program = ("-c", "import os, sys; os.execvp(sys.argv[1], sys.argv[1:])", *self._command)
        return closing(Server(data, "--base-url", BASE_URL, *flags, program=program))


def make(release, scratch):
    with release.serving(scratch / "embedded") as server:
        contents = Contents(server)
        contents.fill()
        questions = dict.fromkeys(questions_about(contents, log_in(server, contents.credentials)))
        server.admin.search()

    def answers_of(data, *flags):
        with release.serving(data, *flags) as server:
            assert server.problems() == []
            return ask_all(log_in(server, contents.credentials), questions)

    pack(scratch / "embedded", "embedded.tar.xz")
    answers = answers_of(scratch / "embedded")

    shutil.rmtree(FOLDER / "backup", ignore_errors=True)
    release.run("backup", FOLDER / "backup", "--data", scratch / "embedded")
    release.run("restore", FOLDER / "backup", "--data", scratch / "restored")
    others = {"backup": answers_of(scratch / "restored")}

    engine = Helper.oxigraph(scratch / "engine")
    try:
        release.run("restore", FOLDER / "backup", "--data", scratch / "outside", "--store", engine.url)
        others["outside"] = answers_of(scratch / "outside", "--store", engine.url)
        dump = ok(httpx.get(f"{engine.url}/store", headers={"Accept": "application/n-quads"}, trust_env=False))
    finally:
        engine.stop()
    (FOLDER / "outside.nq.gz").write_bytes(gzip.compress(dump.content, mtime=0))
    pack(scratch / "outside", "outside.tar.xz")

    recording = {
        "credentials": contents.credentials,
        "guards": contents.guards,
        "marks": contents.marks,
        "answers": answers,
        "other_answers": {
            form: {question: answer for question, answer in given.items() if answer != answers[question]}
            for form, given in others.items()
        },
    }
    RECORDING.write_bytes(gzip.compress(json.dumps(recording).encode(), mtime=0))


def pack(data, name):
    """Packs a data folder, less RocksDB's diagnostic logs, which describe the machine."""

    def without_owner(member):
        if Path(member.name).name.startswith("LOG"):
            return None
        path = data / member.name
        assert not (path.is_file() and bytes(data.parent) in path.read_bytes()), f"{member.name} holds a local path."
        return member.replace(uid=0, gid=0, uname="", gname="", deep=False)

    with tarfile.open(FOLDER / name, "w:xz") as archive:
        archive.add(data, ".", filter=without_owner)


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        make(Release(Path(sys.argv[1]).absolute()), Path(folder))

"""The commands that set a site up, and recover a lost password."""

import json
import os
import pty
import subprocess
import sys

import pytest
from click.testing import CliRunner

from harness import PREFIXES, Server, column, ok, quadkeep, refused
from quadkeep.cli import main


@pytest.fixture
def run(server):
    """Runs a command on the folder of the running server."""

    def run(*arguments, input=None):
        where = ["--url", server.url, "--user", "admin"] if server.engine else ["--data", str(server.data)]
        environment = {"QUADKEEP_PASSWORD": "admin-secret"}
        return CliRunner().invoke(main, [*map(str, arguments), *where], input=input, env=environment)

    return run


def written(path, text):
    path.write_text(PREFIXES + text)
    return path


@pytest.mark.parametrize(("command", "path"), [("ontology", "/ontologies"), ("shapes", "/shapes")])
def test_files_load_all_or_none(server, run, tmp_path, command, path):
    fine, bad = written(tmp_path / "fine.ttl", "ex:a ex:b ex:c ."), written(tmp_path / "bad.ttl", "ex:a ex:b")
    failed = run(command, "load", fine, bad)
    assert (failed.exit_code, "bad.ttl" in failed.stderr, "Nothing was loaded" in failed.stderr) == (1, True, True)
    assert "fine" not in column(server.anonymous.get(path), "name")
    assert run(command, "load", fine).stdout == "Loaded fine from fine.ttl: 1 statement.\n"
    assert "fine" in column(server.anonymous.get(path), "name")


def test_a_user_is_added_and_keeps_what_a_change_does_not_name(server, run):
    lab = server.workspace()
    added = run("user", "set", "ana", "--role", "default=editor", "--password-stdin", input="ana-secret\n")
    assert added.stdout == "Added the user ana: editor in default.\n"
    run("user", "set", "ana", "--role", f"{lab}=curator", "--role", "*=reader")
    assert server.client("ana").get("/whoami").json()["roles"] == {"default": "editor", lab: "curator", "*": "reader"}
    run("user", "set", "ana", "--role", "default=none", "--administrator")
    account = server.client("ana").get("/whoami").json()
    assert (account["roles"], account["administrator"]) == ({lab: "curator", "*": "reader"}, True)


def test_a_recovered_password_works_at_once_however_often_the_user_has_guessed(server, run):
    name = server.user(default="editor").name
    guesser = server.client(name, "a guess")
    assert [guesser.get("/whoami").status_code for _ in range(11)][-1] == 429
    password = json.loads(run("user", "set", name, "--generate-password", "--json").stdout)["password"]
    assert ok(server.client(name, password).get("/whoami")).json()["roles"] == {"default": "editor"}
    refused(server.client(name).get("/whoami"), 401)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["new"], "--password-stdin"),
        (["new", "--password-stdin"], "no password"),
        (["new", "--password-stdin", "--generate-password"], "only one"),
        (["new", "--generate-password", "--role", "editor"], "default=editor"),
        (["new", "--generate-password", "--role", "nowhere=editor"], "'nowhere'"),
        (["../workspaces/new", "--generate-password"], "cannot name a user"),
        pytest.param(["new", "--password", "secret"], "is your own", marks=pytest.mark.embedded),
    ],
)
def test_a_wrong_use_is_explained_and_adds_nobody(server, run, arguments, said):
    result = run("user", "set", *arguments, input="")
    assert (result.exit_code != 0, said in result.stderr) == (True, True), result.stderr
    refused(server.admin.get("/admin/users/new"), 404)


@pytest.mark.slow
@pytest.mark.embedded
def test_a_terminal_is_asked_for_the_password_twice_and_does_not_show_it(server):
    name = server.user().name
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "quadkeep", "user", "set", name, "--data", str(server.data)]
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, start_new_session=True):
        os.close(theirs)
        shown = b""
        for awaited, typed in [(b"New password", b"typed-secret\n"), (b"Repeat", b"typed-secret\n"), (b"Changed", b"")]:
            while awaited not in shown:
                shown += os.read(ours, 1000)
            os.write(ours, typed)
    os.close(ours)
    assert b"typed-secret" not in shown
    assert server.client(name, "typed-secret").get("/whoami").json()["name"] == name


@pytest.mark.slow
@pytest.mark.embedded
@pytest.mark.parametrize("first_user", ["ana", "admin"])
def test_a_site_that_is_set_up_before_its_first_start_has_an_administrator(tmp_path, first_user):
    assert "no repository" in quadkeep("user", "set", "ana", "--generate-password", cwd=tmp_path).stderr
    data = tmp_path / "data"
    made = quadkeep("user", "set", first_user, "--password-stdin", "--data", data, input=f"{first_user}-secret")
    assert "Made a new repository" in made.stderr
    assert quadkeep("ontology", "load", written(tmp_path / "own.ttl", "ex:A a owl:Class ."), "--data", data).stdout
    server = Server(data)
    try:
        assert server.client(first_user).get("/whoami").json()["name"] == first_user
        assert server.admin.get("/whoami").json()["administrator"] is True
        assert column(server.anonymous.get("/ontologies"), "name") == ["own"]
    finally:
        server.close()

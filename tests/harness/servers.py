"""The processes that tests start: `quadkeep` commands, `quadkeep serve`, and the servers of other projects."""

import re
import socket
import subprocess
import sys
import time
from os import environ
from pathlib import Path
from uuid import uuid4

from harness.answers import ok
from harness.client import Client, ConnectionsByThread
from harness.forking import Forked
from harness.samples import ONTOLOGY

ADMIN_PASSWORD = "admin-secret"
AS_INSTALLED = ("-m", "quadkeep")


def quadkeep(*arguments, **options):
    command = [sys.executable, *AS_INSTALLED, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=240, **options)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "It did not happen in time."
        time.sleep(0.02)


def _as_variables(settings):
    return {f"QUADKEEP_{name.upper()}": str(value) for name, value in settings.items()}


class Helper:
    """A server of another project, such as `oxigraph serve`, on a loopback port."""

    def __init__(self, *command):
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self._command = [
            str(Path(sys.executable).with_name(command[0])),
            *(str(argument).format(port=self.port) for argument in command[1:]),
        ]
        self.start()

    @classmethod
    def oxigraph(cls, folder):
        # Each query leaves a thread asleep for the whole timeout, so a longer one runs an import out of threads.
        return cls("oxigraph", "serve", "--location", folder, "--bind", "127.0.0.1:{port}", "--timeout-s", 5)

    def start(self):
        self.process = subprocess.Popen(self._command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(self._listens)

    def stop(self):
        self.process.kill()
        self.process.wait()

    def _listens(self):
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


class Server:
    on_remote_engine = False
    """Set by pytest's --engine=remote. Each server then gets an `oxigraph serve` of its own."""
    may_fork = False
    """Set for the quick tests. The slow ones, which test the process itself among other things, start a new Python."""

    def __init__(self, data, *flags, program=AS_INSTALLED, log=None, **settings):
        self.data, self.log, self._program = Path(data), log, program
        self._clients = []
        self.engine = Helper.oxigraph(f"{data}-engine") if self.on_remote_engine else None
        settings = {
            "admin_password": ADMIN_PASSWORD,
            "log_requests": False,
            **({"store": self.engine.url} if self.engine else {}),
            **settings,
        }
        self._environment = environ | _as_variables(settings)
        self._arguments = ["serve", "--data", str(data), *flags, "--port", "0"]
        self.start()

    def start(self):
        if self.may_fork and self._program == AS_INSTALLED and not self.log:
            self.process = Forked(self._arguments, self._environment)
        else:
            command = [sys.executable, *self._program, *self._arguments]
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=self.log, text=True, env=self._environment
            )
        self.output = ""
        for line in self.process.stdout:
            self.output += line
            if address := re.search(r"serving .* at (http://[\d.:]+)", line):
                self.url = address[1]
                break
        else:
            raise AssertionError(f"The server did not start: {self.output}")
        self.anonymous = self.client()
        self.admin = self.client("admin", ADMIN_PASSWORD)

    def stop(self, kill=False):
        for client in self._clients:
            client.close()
        self.process.kill() if kill else self.process.terminate()
        self.process.wait(timeout=30)
        self.process.stdout.close()

    def close(self):
        self.stop()
        if self.engine:
            self.engine.stop()

    def restart(self, kill=False, **settings):
        self.stop(kill)
        self._environment |= _as_variables(settings)
        self.start()

    def client(self, name=None, password=None, **options):
        login = name and (name, password or f"{name}-secret")
        options |= {"timeout": 120, "trust_env": False, "transport": ConnectionsByThread()}
        self._clients.append(Client(base_url=self.url, auth=login, **options))
        return self._clients[-1]

    def user(self, name=None, **roles):
        name = name or f"user-{uuid4().hex[:8]}"
        ok(self.admin.put(f"/admin/users/{name}", json={"password": f"{name}-secret", "roles": roles}))
        client = self.client(name)
        client.name = name
        return client

    def workspace(self, name=None, public=True):
        name = name or f"space{uuid4().hex[:8]}"
        ok(self.admin.put(f"/admin/workspaces/{name}", json={"public": public}))
        return name

    def furnish(self):
        """Adds the small test ontology, and a user of each role in the workspace `default`."""
        ok(self.admin.put_rdf("/ontologies/test", ONTOLOGY))
        self.reader, self.editor, self.curator = (
            self.user(role, default=role) for role in ("reader", "editor", "curator")
        )
        return self

    def problems(self):
        return ok(self.admin.post("/admin/verify")).json()["problems"]

    def snapshot(self):
        """Every quad in the store but for edit tokens, to show that a refused request changed nothing."""
        query = "SELECT * { GRAPH ?g { ?s ?p ?o } FILTER (?g != qk:NG_Ontology && ?g != qk:NG_Documents) }"
        lines = ok(self.admin.sparql(query, view="all", format="tsv")).text.splitlines()
        return {line for line in lines if "quadkeep/ns#token" not in line}

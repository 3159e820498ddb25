"""Starts the servers that are compared, each on loopback in a folder of its own, and speaks to them all alike."""

import base64
import http.client
import os
import shutil
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

import psutil

from benchmarks.data import BASE

PASSWORD = "benchmark"
BIN = Path(sys.executable).parent

_VIRTUOSO_INI = """[Database]
DatabaseFile = virtuoso.db
ErrorLogFile = virtuoso.log
TransactionFile = virtuoso.trx
xa_persistent_file = virtuoso.pxa
[Parameters]
ServerPort = 127.0.0.1:{sql_port}
DisableUnixSocket = 1
NumberOfBuffers = 60000
MaxDirtyBuffers = 45000
DirsAllowed = ., ..
[HTTPServer]
ServerPort = 127.0.0.1:{port}
ServerThreads = 16
MaxKeepAlives = 16
"""


class Client:
    """The standard library's client on one connection. A heavier one would flatter the slower server."""

    def __init__(self, port: int, user: str | None = None) -> None:
        self._connection = http.client.HTTPConnection("127.0.0.1", port, timeout=3600, blocksize=2**20)
        login = base64.b64encode(f"{user}:{PASSWORD}".encode()).decode()
        self._headers = {"Authorization": f"Basic {login}"} if user else {}

    def open(
        self, method: str, path: str, body: bytes | IO[bytes] | None = None, headers: Mapping[str, str] | None = None
    ) -> http.client.HTTPResponse:
        length = {} if body is None or isinstance(body, bytes) else {"Content-Length": os.fstat(body.fileno()).st_size}
        self._connection.request(method, path, body, {**self._headers, **length, **(headers or {})})
        response = self._connection.getresponse()
        if response.status >= 300:
            raise RuntimeError(f"{method} {path[:200]} gave {response.status}: {response.read()[:2000]!r}")
        return response

    def send(
        self, method: str, path: str, body: bytes | IO[bytes] | None = None, headers: Mapping[str, str] | None = None
    ) -> bytes:
        return self.open(method, path, body, headers).read()

    def drain(self, path: str, accept: str = "*/*", into: IO[bytes] | None = None) -> int:
        """The size of an answer that is too large to keep in memory."""
        response, size = self.open("GET", path, headers={"Accept": accept}), 0
        while chunk := response.read(2**20):
            size += into.write(chunk) if into else len(chunk)
        return size


@dataclass(frozen=True)
class Server:
    name: str
    port: int
    folder: Path
    process: psutil.Process

    def client(self, user: str | None = None) -> Client:
        return Client(self.port, user)

    def wait_until_it_answers(self, path: str, seconds: float = 120) -> None:
        deadline = time.monotonic() + seconds
        while not _answers(self.port, path):
            if self.process.status() == psutil.STATUS_ZOMBIE or time.monotonic() > deadline:
                raise RuntimeError(f"{self.name} did not start: {(self.folder / 'output').read_text()[-2000:]}")
            time.sleep(0.1)

    def megabytes(self) -> float:
        """Resident memory, with that of its workers."""
        total = 0
        for process in (self.process, *self.process.children(recursive=True)):
            with suppress(psutil.Error):
                total += process.memory_info().rss
        return total / 2**20

    @contextmanager
    def watched(self) -> Iterator[list[float]]:
        """Its memory at the start, and then five times a second."""
        samples, done = [self.megabytes()], threading.Event()

        def watch() -> None:
            while not done.wait(0.2):
                samples.append(self.megabytes())

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield samples
        finally:
            done.set()
            watcher.join()
            samples.append(self.megabytes())


@contextmanager
def quadkeep(folder: Path, **settings: str) -> Iterator[Server]:
    with starting_quadkeep(folder, settings=settings) as server:
        server.wait_until_it_answers("/health")
        yield server


def starting_quadkeep(
    folder: Path, program: Path = BIN / "quadkeep", settings: Mapping[str, str] | None = None
) -> AbstractContextManager[Server]:
    """It may not answer yet."""
    port = _free_port()
    command = [program, "serve", "--data", "data", "--port", port, "--base-url", BASE]
    return _started("Quadkeep", command, folder, port, settings)


@contextmanager
def floor(folder: Path, ontologies: Path) -> Iterator[Server]:
    port = _free_port()
    command = [sys.executable, "-m", "benchmarks.floor", port, ontologies.absolute()]
    checkout = Path(__file__).parents[1].absolute()
    paths = os.pathsep.join([str(checkout), str(checkout / "app")])
    with _running("The floor", command, folder, port, "/health", {"PYTHONPATH": paths}) as server:
        yield server


@contextmanager
def oxigraph(folder: Path) -> Iterator[Server]:
    port = _free_port()
    command = [BIN / "oxigraph", "serve", "--location", "data", "--bind", f"127.0.0.1:{port}"]
    with _running("Oxigraph", command, folder, port, "/") as server:
        yield server


def has_virtuoso() -> bool:
    return bool(shutil.which("virtuoso-t") and shutil.which("isql-vt"))


@contextmanager
def virtuoso(folder: Path, quads: Path) -> Iterator[Server]:
    """Filled from a file beside its folder, and open for updates."""
    port, sql_port = _free_port(), _free_port()
    folder.mkdir()
    (folder / "virtuoso.ini").write_text(_VIRTUOSO_INI.format(port=port, sql_port=sql_port))
    with _running("Virtuoso", ["virtuoso-t", "-f", "-c", "virtuoso.ini"], folder, port, "/sparql") as server:
        statements = (
            "grant SPARQL_UPDATE to \"SPARQL\"; DB.DBA.RDF_DEFAULT_USER_PERMS_SET('nobody', 7); "
            f"ld_add('../{quads.name}', 'urn:unused'); rdf_loader_run(); checkpoint;"
        )
        command = ["isql-vt", f"127.0.0.1:{sql_port}", "dba", "dba", f"exec={statements}"]
        output = subprocess.check_output(command, stderr=subprocess.STDOUT)
        if b"*** Error" in output:
            raise RuntimeError(output.decode())
        yield server


@contextmanager
def _running(
    name: str,
    command: Sequence[object],
    folder: Path,
    port: int,
    ready: str,
    variables: Mapping[str, str] | None = None,
) -> Iterator[Server]:
    with _started(name, command, folder, port, variables) as server:
        server.wait_until_it_answers(ready)
        yield server


@contextmanager
def _started(
    name: str, command: Sequence[object], folder: Path, port: int, variables: Mapping[str, str] | None
) -> Iterator[Server]:
    folder.mkdir(exist_ok=True)
    settings = {name: value for name, value in os.environ.items() if not name.startswith("QUADKEEP_")}
    settings |= {"QUADKEEP_ADMIN_PASSWORD": PASSWORD, **(variables or {})}
    with (folder / "output").open("ab") as output:
        process = subprocess.Popen(list(map(str, command)), cwd=folder, env=settings, stdout=output, stderr=output)
    try:
        yield Server(name, port, folder, psutil.Process(process.pid))
    finally:
        process.terminate()
        process.wait()


def _answers(port: int, path: str) -> bool:
    try:
        Client(port).send("GET", path)
    except (OSError, http.client.HTTPException):
        return False
    return True


def _free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])

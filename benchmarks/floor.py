"""The least work that would keep Quadkeep's guarantees, as a server to measure it against.

It knows only the benchmark's resources, and has no workflow, errors, request log or search. Left are HTTP in Flask, a
check of the login, parsing with a guard against deep nesting, the rules on one resource and the site's shapes, a
look-up for each IRI that must be unused or have one parent, a check for room, one update, a sync, and queries in
another process. The update has the documented graphs, the version with its SHA-256, and a quad for each entry in the
change log, a work queue or an index. A read gives the statements and the headers that Quadkeep's does.
"""

import gc
import multiprocessing
import shutil
import socket
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from hashlib import sha256
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pyoxigraph
from flask import Flask, Response, abort, request
from pyoxigraph import DefaultGraph, NamedNode, QueryResultsFormat, RdfFormat, Store, Triple
from werkzeug.http import http_date

from benchmarks import data
from benchmarks.servers import PASSWORD
from quadkeep.model.editing.drafts import draft
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.resource import Stamp
from quadkeep.model.schema import Document, Schema
from quadkeep.model.site import Site
from quadkeep.rdf.reading.guards import check_turtle
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.vocabulary import QK, REPO, XSD
from quadkeep.rdf.writing import n_triples
from quadkeep.shacl.validation import check_content, check_structure
from quadkeep.storage.memory import restart_with_thread_caches
from quadkeep.storage.rocksdb import Logs, compact_in_spare_time
from quadkeep.storage.sparql import batches
from quadkeep.web.server.waitress_adapter import WaitressServer

_HIDDEN = f" <{data.EX}freezer> "
_STATEMENTS = len(data.statements(0))
_PASSWORD_DIGEST = sha256(PASSWORD.encode()).digest()
_MOST_BUFFERED = 12 * 2**20
_PRIVATE_AND_INERT = {
    "Vary": "Accept, Authorization, Cookie, Accept-Datetime",
    "Cache-Control": "private, no-cache",
    "Content-Security-Policy": "default-src 'none'",
    "X-Content-Type-Options": "nosniff",
}


class Floor:
    def __init__(self, folder: Path, ontologies: Path) -> None:
        self._folder = folder
        self._store, self._logs = Store(folder / "store"), Logs(folder / "store")
        compact_in_spare_time()
        loaded = [statement for file in ontologies.iterdir() for statement in read_triples(Source.of_file(file))]
        self._store.load(n_triples(loaded), RdfFormat.N_TRIPLES, to_graph=QK.NG_Ontology)
        stamp = Stamp(datetime.now(UTC), QK.nobody)
        self._schema = Schema(
            {"all": Document("all", n_triples([*loaded, *_parsed(data.ONTOLOGY)]), stamp)},
            {"bench": Document("bench", n_triples(_parsed(data.SHAPES)), stamp)},
        )
        self._site = Site(Iris(data.BASE), schema=self._schema)
        self._writing = threading.Lock()
        self._buffered = 0
        self._released: dict[NamedNode, tuple[str, str]] = {}
        """The time and the workspace of each release, in order."""
        self._worker: Connection | None = None
        self._unsent: list[str] = []

    def write(self, body: bytes, workspace: str, *, release: bool) -> None:
        """An import of releases is written in batches. Drafts are one commit, however many they are."""
        check_turtle(body)
        for batch in batches(self._resources_in(_parsed(body)), 200 if release else sys.maxsize):
            if any(check_structure(one, self._schema) or check_content(one, self._schema) for one in batch):
                raise ValueError("A resource breaks a shape.")
            blocks = [block for description in batch for block in _blocks(description, workspace, release=release)]
            terms = {term for one in batch for term in (one.iri, *one.instances, *one.links)}
            with self._writing:
                self._texts(terms, QK.partOf)
                self._update(f"INSERT DATA {{ {''.join(blocks)} }}")
                if release:
                    state = datetime.now(UTC).isoformat(), f"{data.BASE}/workspaces/{workspace}"
                    self._released |= dict.fromkeys((description.iri for description in batch), state)
            self._logs.sync()

    def settle(self) -> None:
        self._store.flush()
        self._logs.shorten()

    def read(self, iri: NamedNode) -> Response:
        (at, workspace), (text,) = self._released[iri], self._texts([iri], QK.document)
        text += _provenance(str(iri), at, workspace, REPO.WFS_Published)
        statements = pyoxigraph.parse(text, RdfFormat.N_TRIPLES, lenient=True)
        headers = {
            "ETag": f'"{sha256(text.encode()).hexdigest()[:32]}"',
            "Last-Modified": http_date(datetime.fromisoformat(at)),
            "Link": f'{iri}; rel="original timegate", <{data.BASE}/timemap?uri={iri.value}>; rel="timemap"',
            **_PRIVATE_AND_INERT,
        }
        return Response(pyoxigraph.serialize(statements, format=RdfFormat.TURTLE), 200, headers, "text/turtle")

    def public_harvest(self) -> Iterator[bytes]:
        for batch in batches(self._released, 200):
            pieces = []
            for iri, text in zip(batch, self._texts(batch, QK.document), strict=True):
                at, workspace = self._released[iri]
                shown = _without_hidden(text) + _provenance(str(iri), at, workspace, REPO.WFS_Published)
                pieces.append(shown.replace(" .\n", f" {iri} .\n"))
            yield "".join(pieces).encode()

    def query(self, text: str) -> bytes:
        if self._worker is None:
            self._store.backup(self._folder / "clone")
            self._worker, theirs = multiprocessing.Pipe()
            multiprocessing.get_context("spawn").Process(
                target=_answer, args=(theirs, self._folder), daemon=True
            ).start()
        commits, self._unsent = self._unsent, []
        self._worker.send((commits, text))
        return self._worker.recv_bytes()

    def _resources_in(self, statements: Sequence[Triple]) -> Iterator[Description]:
        for own in batches(statements, _STATEMENTS):
            assert isinstance(own[0].subject, NamedNode)
            yield draft(own[0].subject, own, None, self._site).description

    def _texts(self, subjects: Iterable[NamedNode], predicate: NamedNode) -> list[str]:
        match, graph = self._store.quads_for_pattern, DefaultGraph()
        return [quad.object.value for node in subjects for quad in match(node, predicate, None, graph)]  # type: ignore[union-attr]

    def _update(self, text: str) -> None:
        if shutil.disk_usage(self._folder).free < 20 * len(text):
            raise OSError("The disk is full.")
        self._store.update(text)
        if self._worker:
            self._unsent.append(text)
        self._buffered += len(text)
        if self._buffered > _MOST_BUFFERED:
            self._buffered = 0
            threading.Thread(target=self._store.flush).start()


def _parsed(turtle: str | bytes) -> list[Triple]:
    return [quad.triple for quad in pyoxigraph.parse(turtle, RdfFormat.TURTLE)]


def _blocks(description: Description, workspace: str, *, release: bool) -> list[str]:
    iri, text, at = str(description.iri), description.text, datetime.now(UTC).isoformat()
    space, status = f"{data.BASE}/workspaces/{workspace}", REPO.WFS_Published if release else REPO.WFS_Draft
    provenance = _provenance(iri, at, space, status)
    graphs = {iri: text, str(REPO.NG_Metadata): f"{iri} {REPO.hasWorkflowState} {status} ."}
    if release:
        graphs[str(REPO.NG_Published)] = graphs[f"<{space}/published>"] = _without_hidden(text) + provenance
        graphs[f"<{space}>"] = "".join(line for line in text.splitlines(keepends=True) if _HIDDEN in line)
    else:
        graphs[f"<{space}>"] = text + provenance
    feeds = (workspace, "public") if release else (workspace,)
    return [
        *(f"GRAPH {name} {{ {content} }}" for name, content in graphs.items()),
        *(f"{part} {QK.partOf} {iri} ." for part in description.instances),
        *(f"{link} {QK.linkedFrom} {iri} ." for link in description.links),
        *(f"<urn:feed:{feed}:{at}> {QK.entryFor} {iri} ." for feed in feeds),
        f"<urn:queue:{workspace}:{release}> {QK.lists} {iri} .",
        f'{iri} {QK.document} {pyoxigraph.Literal(text)} ; {QK.sha256} "{description.digest}" .',
        f'{iri} {QK.state} "{at} {space}" .',
    ]


def _without_hidden(text: str) -> str:
    found = text.index(_HIDDEN)
    return text[: text.rfind("\n", 0, found) + 1] + text[text.index("\n", found) + 1 :]


_PROVENANCE = (
    f'{{0}} {QK.created} "{{1}}"^^{XSD.dateTime} .\n{{0}} {QK.modified} "{{1}}"^^{XSD.dateTime} .\n'
    f"{{0}} {QK.createdBy} <{data.BASE}/users/admin> .\n{{0}} {QK.modifiedBy} <{data.BASE}/users/admin> .\n"
    f'{{0}} {QK.version} "1"^^{XSD.integer} .\n{{0}} {QK.workspace} <{{2}}> .\n{{0}} {REPO.hasWorkflowState} {{3}} .\n'
)
_provenance = _PROVENANCE.format


def _answer(server: Connection, folder: Path) -> None:
    store, graphs = Store(folder / "clone"), [REPO.NG_Published, QK.NG_Ontology]
    compact_in_spare_time()
    while True:
        try:
            commits, text = server.recv()
        except EOFError:
            return
        for commit in commits:
            store.update(commit)
        results: Any = store.query(text, default_graph=graphs, named_graphs=graphs)  # type: ignore[arg-type]
        server.send_bytes(results.serialize(format=QueryResultsFormat.JSON))


class _NoLimits:
    def megabytes_for(self, path: str, *, has_login: bool) -> int:
        return 1024

    def require_room_for(self, content_length: int) -> None:
        pass


def _routes(floor: Floor) -> Flask:
    app = Flask(__name__)

    @app.before_request
    def check_login() -> None:
        if (login := request.authorization) and sha256(str(login.password).encode()).digest() != _PASSWORD_DIGEST:
            abort(401)

    @app.post("/<any(update, import):way>")
    def write(way: str) -> Response:
        body = request.get_data()
        floor.write(body, request.args["workspace"], release=way == "import")
        return Response("{}", 201, {"Location": data.BASE, "ETag": f'"{sha256(body).hexdigest()[:32]}"'})

    @app.get("/health")
    def settle() -> str:
        floor.settle()
        return "{}"

    app.add_url_rule("/i/<name>", "read", lambda name: floor.read(NamedNode(f"{data.BASE}/i/{name}")))
    app.add_url_rule("/harvest", "harvest", lambda: Response(floor.public_harvest()))
    app.add_url_rule("/sparql", "query", lambda: floor.query(request.args["query"]))
    return app


def main(port: str, ontologies: str) -> None:
    restart_with_thread_caches()
    Path("data").mkdir(exist_ok=True)
    limits: Any = _NoLimits()
    app = _routes(Floor(Path("data"), Path(ontologies)))
    server = WaitressServer(app, socket.create_server(("127.0.0.1", int(port))), 16, limits)
    gc.freeze()
    gc.set_threshold(20_000, 200, 2)
    while True:
        server.poll(1)


if __name__ == "__main__":
    main(*sys.argv[1:])

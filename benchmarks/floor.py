"""The least work that would keep Quadkeep's guarantees, as a server to measure it against.

It knows only the benchmark's resources. It has no accounts, workflow, errors, request log or search, and trusts its
input. What is left: HTTP in Flask, parsing, the shapes, a look-up for each IRI that must be unused or have one parent,
the documented graphs and a version document in one update, a sync, and queries in another process.
"""

import gc
import multiprocessing
import socket
import sys
import threading
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import pyoxigraph
from flask import Flask, Response, request
from pyoxigraph import DefaultGraph, NamedNode, QueryResultsFormat, RdfFormat, Store, Triple

from benchmarks import data
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.rdf.vocabulary import QK, RDF, REPO, XSD
from quadkeep.rdf.writing import n_triples
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.shapes import Shapes
from quadkeep.storage.rocksdb import Logs, compact_in_spare_time
from quadkeep.storage.sparql import batches
from quadkeep.web.server.waitress_adapter import WaitressServer

_HIDDEN = f" <{data.EX}freezer> "
_INSERT = NamedNode(f"{data.EX}Insert")
_MOST_BUFFERED = 12 * 2**20


class Floor:
    def __init__(self, folder: Path, ontologies: Path) -> None:
        self._folder = folder
        self._store, self._logs = Store(folder / "store"), Logs(folder / "store")
        compact_in_spare_time()
        loaded = [statement for file in ontologies.iterdir() for statement in read_triples(Source.of_file(file))]
        self._store.load(n_triples(loaded), RdfFormat.N_TRIPLES, to_graph=QK.NG_Ontology)
        self._ontology = Ontology([*loaded, *_parsed(data.ONTOLOGY)])
        self._shapes = Shapes(_parsed(data.SHAPES))
        self._writing = threading.Lock()
        self._buffered = 0
        self._in_order: list[NamedNode] = []
        self._worker: Connection | None = None
        self._unsent: list[str] = []

    def write(self, body: bytes, workspace: str, *, release: bool) -> None:
        for batch in batches(_resources_in(_parsed(body)), 200):
            if any(self._shapes.check(DataGraph(statements, self._ontology)) for statements in batch):
                raise ValueError("A resource breaks the shape.")
            blocks = [block for statements in batch for block in _blocks(statements, workspace, release=release)]
            terms = {term for statements in batch for one in statements for term in (one.subject, one.object)}
            with self._writing:
                self._texts((term for term in terms if isinstance(term, NamedNode)), QK.partOf)
                self._update(f"INSERT DATA {{ {''.join(blocks)} }}")
                self._in_order += [statements[0].subject for statements in batch if release]  # type: ignore[misc]
            self._logs.sync()

    def settle(self) -> None:
        self._store.flush()
        self._logs.shorten()

    def read(self, iri: NamedNode) -> bytes:
        (text,) = self._texts([iri], QK.document)
        return pyoxigraph.serialize(pyoxigraph.parse(text, RdfFormat.N_TRIPLES), format=RdfFormat.TURTLE) or b""

    def public_harvest(self) -> Iterator[bytes]:
        for batch in batches(self._in_order, 200):
            pieces = []
            for iri, state, text in zip(
                batch, self._texts(batch, QK.state), self._texts(batch, QK.document), strict=True
            ):
                at, workspace = state.split()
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

    def _texts(self, subjects: Iterable[NamedNode], predicate: NamedNode) -> list[str]:
        match, graph = self._store.quads_for_pattern, DefaultGraph()
        return [quad.object.value for node in subjects for quad in match(node, predicate, None, graph)]  # type: ignore[union-attr]

    def _update(self, text: str) -> None:
        self._store.update(text)
        if self._worker:
            self._unsent.append(text)
        self._buffered += len(text)
        if self._buffered > _MOST_BUFFERED:
            self._buffered = 0
            threading.Thread(target=self._store.flush).start()


def _parsed(turtle: str | bytes) -> list[Triple]:
    return [quad.triple for quad in pyoxigraph.parse(turtle, RdfFormat.TURTLE)]


def _resources_in(statements: Sequence[Triple]) -> Iterator[Sequence[Triple]]:
    size = len(data.statements(0))
    return (statements[start : start + size] for start in range(0, len(statements), size))


def _blocks(statements: Sequence[Triple], workspace: str, *, release: bool) -> list[str]:
    iri, text, at = str(statements[0].subject), n_triples(statements), datetime.now(UTC).isoformat()
    space, status = f"{data.BASE}/workspaces/{workspace}", REPO.WFS_Published if release else REPO.WFS_Draft
    provenance = _provenance(iri, at, space, status)
    graphs = {iri: text, str(REPO.NG_Metadata): f"{iri} {REPO.hasWorkflowState} {status} ."}
    if release:
        graphs[str(REPO.NG_Published)] = graphs[f"<{space}/published>"] = _without_hidden(text) + provenance
        graphs[f"<{space}>"] = "".join(line for line in text.splitlines(keepends=True) if _HIDDEN in line)
    else:
        graphs[f"<{space}>"] = text + provenance
    parts = (one.subject for one in statements if one.predicate == RDF.type and one.object == _INSERT)
    return [
        *(f"GRAPH {name} {{ {content} }}" for name, content in graphs.items()),
        *(f"{part} {QK.partOf} {iri} ." for part in parts),
        f'{iri} {QK.document} {pyoxigraph.Literal(text)} ; {QK.state} "{at} {space}" .',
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

    @app.post("/<any(update, import):way>")
    def write(way: str) -> str:
        floor.write(request.get_data(), request.args["workspace"], release=way == "import")
        return "{}"

    @app.get("/health")
    def settle() -> str:
        floor.settle()
        return "{}"

    app.add_url_rule("/i/<name>", "read", lambda name: floor.read(NamedNode(f"{data.BASE}/i/{name}")))
    app.add_url_rule("/harvest", "harvest", lambda: Response(floor.public_harvest()))
    app.add_url_rule("/sparql", "query", lambda: floor.query(request.args["query"]))
    return app


def main(port: str, ontologies: str) -> None:
    Path("data").mkdir(exist_ok=True)
    limits: Any = _NoLimits()
    app = _routes(Floor(Path("data"), Path(ontologies)))
    server = WaitressServer(app, socket.create_server(("127.0.0.1", int(port))), 16, limits)
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)
    while True:
        server.poll(1)


if __name__ == "__main__":
    main(*sys.argv[1:])

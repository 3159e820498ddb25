"""The program of a query worker: it answers one query at a time, and has no network."""

import errno
import os
import pickle
import re
import resource
import signal
import sys
import threading
import time
from contextlib import suppress
from functools import lru_cache
from io import RawIOBase
from multiprocessing.connection import Connection
from pathlib import Path
from typing import IO, Any

from pyoxigraph import (
    NamedNode,
    QueryBoolean,
    QueryResultsFormat,
    QuerySolutions,
    QueryTriples,
    RdfFormat,
    Store,
    Variable,
    parse,
    parse_query_results,
    serialize,
)

from quadkeep.errors import Malformed, NotAcceptable, OverLimit, Refusal, Unavailable
from quadkeep.rdf import json_ld_forms
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.rdf.tables import Table, write_table
from quadkeep.rdf.writing import write_rdf
from quadkeep.storage import memory
from quadkeep.storage.isolation import forbid_connections
from quadkeep.storage.querying.checks import NO_SERVICE, for_outside_engine, refuse_service
from quadkeep.storage.querying.clone import Clone
from quadkeep.storage.querying.job import SMALL_ANSWER, CatchUp, Fetched, OnClone, Outgoing, QueryJob, Reply, too_large

_BROKEN_OFF = "The SPARQL engine broke its answer off, as it does at its own time limit. Narrow the query."


def main(descriptor: int, memory_mb: int, result_mb: int) -> None:
    forbid_connections()  # Where this cannot be done, the server has said so at start-up.
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_DATA, (memory_mb << 20, memory_mb << 20))
    memory.limit_arenas()
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    server = Connection(descriptor)
    clone: Clone | None = None
    while True:
        try:
            message = server.recv()
        except (EOFError, OSError):
            return
        if message is None or isinstance(message, CatchUp):
            clone = _caught_up(clone, message) if message else None
            if clone is None:
                memory.give_back()
            server.send("ready")
            continue
        job, source, result = message
        # The server ends a slow query. This ends it where the server is gone and the query holds the interpreter.
        signal.setitimer(signal.ITIMER_REAL, job.seconds + 2)
        server.send_bytes(pickle.dumps(_reply(job, clone if source is OnClone.ITS_OWN else source, result, result_mb)))
        signal.setitimer(signal.ITIMER_REAL, 0)


def _caught_up(clone: Clone | None, order: CatchUp) -> Clone:
    if order.start:
        clone = Clone(*order.start)
    assert clone is not None
    for commit in order.commits:
        clone.replay(commit)
    if order.cuts is not None:
        clone.cut(order.cuts)
    return clone


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(0)


class _Result(RawIOBase):
    """Where a result is written. A small one goes back with the reply. A larger one is left in a file."""

    def __init__(self, path: str, limit_mb: int) -> None:
        self.held: bytes | None = b""
        self._path = path
        self._room = limit_mb << 20
        self._file: IO[bytes] | None = None

    def write(self, data: Any) -> int:
        self._room -= len(data)
        if self._room < 0:
            raise OSError(errno.EFBIG, os.strerror(errno.EFBIG))
        if self.held is not None and len(self.held) + len(data) <= SMALL_ANSWER:
            self.held += data
            return len(data)
        if self._file is None:
            self._file = Path(self._path).open("wb")  # noqa: SIM115
            self._file.write(self.held or b"")
            self.held = None
        return self._file.write(data)

    def close(self) -> None:
        file, self._file = self._file, None
        if file:
            file.close()


def _reply(
    job: QueryJob, source: Clone | str | Fetched | None, result: str, result_mb: int
) -> Reply | Outgoing | Refusal:
    try:
        if not isinstance(source, Fetched):
            refuse_service(job.text, job.base)
        if source is None:
            return for_outside_engine(job.text, job.base)
        output: Any = _Result(result, result_mb)
        with output:
            result_format = _write(_results(job, source), job, output)
            return result_format, output.held
    except Refusal as refusal:
        return refusal
    except SyntaxError as error:
        return Unavailable(_BROKEN_OFF) if isinstance(source, Fetched) else _unreadable(error)
    except RuntimeError as error:
        return Malformed(f"The query cannot be run: {error}.")
    except MemoryError as error:
        if "buffer maximal size" in str(error):
            return OverLimit("A value is too long: the limit is 16 MB.")
        os.abort()  # As Oxigraph does, so that the server reports both alike.
    except OSError as error:
        if error.errno == errno.EFBIG or os.strerror(errno.EFBIG) in str(error):
            return too_large(result_mb)
        if isinstance(error, PermissionError) and "service" in job.text.lower():
            return Malformed(NO_SERVICE)
        raise


def _unreadable(error: SyntaxError) -> Malformed:
    position = re.search(r"at (\d+):(\d+)", str(error))
    where = {"line": int(position[1]), "column": int(position[2])} if position else {}
    return Malformed(f"The query cannot be read: {str(error)[:300]}", **where)


def _results(job: QueryJob, source: Clone | str | Fetched) -> Any:
    if isinstance(source, Clone):
        return _evaluate(job, source.store)
    if isinstance(source, str):
        return _evaluate_on_text(job, source)
    if source.is_rdf:
        return (quad.triple for quad in parse(path=source.path, format=RdfFormat.N_TRIPLES))
    return parse_query_results(path=source.path, format=QueryResultsFormat.JSON)


def _evaluate(job: QueryJob, store: Store) -> QuerySolutions | QueryBoolean | QueryTriples:
    # Passing both lists overrides the query's own FROM and FROM NAMED. Either alone would leak.
    named = None if job.dataset.named is None else _graphs(job.dataset.named)
    return store.query(job.text, base_iri=job.base, default_graph=_graphs(job.dataset.default), named_graphs=named)


@lru_cache(maxsize=64)
def _graphs(names: tuple[str, ...]) -> list[Any]:
    return list(map(NamedNode, names))


def _evaluate_on_text(job: QueryJob, data: str) -> QuerySolutions | QueryBoolean | QueryTriples:
    store = Store()
    store.extend(parse(data, RdfFormat.N_QUADS))
    if job.this:
        with suppress(RuntimeError):  # The query has no $this.
            return store.query(job.text, base_iri=job.base, substitutions={Variable("this"): NamedNode(job.this)})
    return store.query(job.text, base_iri=job.base)


def _write(
    results: QuerySolutions | QueryBoolean | QueryTriples, job: QueryJob, output: IO[bytes]
) -> TableFormat | Syntax:
    if not isinstance(results, QuerySolutions | QueryBoolean):
        if job.syntax is None:
            raise NotAcceptable("CONSTRUCT and DESCRIBE give RDF. Ask for an RDF format, such as text/turtle.")
        if job.syntax in (Syntax.RDF_XML, Syntax.COMPACTED_JSON_LD):
            output.write(write_rdf(list(results), job.syntax).encode())
        elif job.syntax is Syntax.JSON_LD:
            output.writelines(piece.encode() for piece in json_ld_forms.expanded(results))
        else:
            serialize(results, output, job.syntax.oxigraph)
        return job.syntax
    if job.table_format is None:
        raise NotAcceptable("SELECT and ASK give a table. Ask for a format such as application/sparql-results+json.")
    if isinstance(results, QuerySolutions) and job.table_format in (TableFormat.XML, TableFormat.CSV):
        # Oxigraph's own writers would lose a CR in XML, and let a spreadsheet run a CSV cell.
        table = Table([variable.value for variable in results.variables], (tuple(row) for row in results))
        output.writelines(piece.encode() for piece in write_table(table, job.table_format))
    else:
        results.serialize(output, getattr(QueryResultsFormat, job.table_format.name))
    return job.table_format


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

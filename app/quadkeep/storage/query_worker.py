"""The program of a query worker: it answers one query at a time, on a read-only checkpoint."""

import errno
import os
import re
import resource
import signal
import sys
import threading
import time
from functools import lru_cache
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
)

from quadkeep.errors import Malformed, NotAcceptable, OverLimit, Refusal
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.rdf.tables import Table, write_table
from quadkeep.rdf.writing import write_rdf
from quadkeep.storage.query_job import QueryJob

_SERVICE = re.compile("(servic)e", re.IGNORECASE)


def main(descriptor: int, memory_mb: int, result_mb: int) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_DATA, (memory_mb << 20, memory_mb << 20))
    resource.setrlimit(resource.RLIMIT_FSIZE, (result_mb << 20, result_mb << 20))
    threading.Thread(target=_end_with_parent, args=(os.getppid(),), daemon=True).start()
    server = Connection(descriptor)
    server.send("ready")
    while True:
        try:
            job, source, result = server.recv()
        except (EOFError, OSError):
            return
        # The server ends a slow query. This ends it where the server is gone and the query holds the interpreter.
        signal.setitimer(signal.ITIMER_REAL, job.seconds + 2)
        server.send(_reply(job, source, result, result_mb))
        signal.setitimer(signal.ITIMER_REAL, 0)


def _end_with_parent(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.25)
    os._exit(0)


def _reply(job: QueryJob, source: Path | str, result: Path, result_mb: int) -> TableFormat | Syntax | Refusal:
    try:
        _refuse_service(job)
        with result.open("wb") as output:
            return _write(
                _evaluate(job, _opened(source)) if isinstance(source, Path) else _map(job, source), job, output
            )
    except Refusal as refusal:
        return refusal
    except SyntaxError as error:
        position = re.search(r"at (\d+):(\d+)", str(error))
        where = {"line": int(position[1]), "column": int(position[2])} if position else {}
        return Malformed(f"The query cannot be read: {str(error)[:300]}", **where)
    except RuntimeError as error:
        return Malformed(f"The query cannot be run: {error}.")
    except MemoryError:
        os.abort()  # As Oxigraph does, so that the server reports both alike.
    except OSError as error:
        if error.errno == errno.EFBIG or os.strerror(errno.EFBIG) in str(error):
            return OverLimit(f"The result is larger than the limit of {result_mb} MB. Page it, or use /harvest.")
        raise


def _refuse_service(job: QueryJob) -> None:
    """Oxigraph would really call a SERVICE. Respelt, the word still parses in any place but as that keyword."""
    if not _SERVICE.search(job.text):
        return
    if error := _syntax_error(_SERVICE.sub(r"\1z", job.text), job.base):
        # GRAPH has the same grammar, so this tells the keyword from another mistake.
        if _syntax_error(re.sub(r"(?i)service(\s*silent)?", "GRAPH", job.text), job.base):
            raise error
        raise Malformed("SERVICE is not allowed: this endpoint never calls another. Run that part yourself.")


def _syntax_error(text: str, base: str) -> SyntaxError | None:
    try:
        Store().query(text, base_iri=base)
    except SyntaxError as error:
        return error
    return None


@lru_cache(maxsize=1)
def _opened(checkpoint: Path) -> Store:
    return Store.read_only(str(checkpoint))


def _evaluate(job: QueryJob, store: Store) -> QuerySolutions | QueryBoolean | QueryTriples:
    # Passing both lists overrides the query's own FROM and FROM NAMED. Either alone would leak.
    default: Any = [NamedNode(graph) for graph in job.dataset.default]
    named: Any = None if job.dataset.named is None else [NamedNode(graph) for graph in job.dataset.named]
    return store.query(job.text, base_iri=job.base, default_graph=default, named_graphs=named)


def _map(job: QueryJob, data: str) -> QuerySolutions | QueryBoolean | QueryTriples:
    store = Store()
    store.extend(parse(data, RdfFormat.N_TRIPLES))
    try:
        return store.query(job.text, base_iri=job.base, substitutions={Variable("this"): NamedNode(job.this or "")})
    except RuntimeError:  # The query has no $this.
        return store.query(job.text, base_iri=job.base)


def _write(
    results: QuerySolutions | QueryBoolean | QueryTriples, job: QueryJob, output: IO[bytes]
) -> TableFormat | Syntax:
    if isinstance(results, QueryTriples):
        if job.syntax is None:
            raise NotAcceptable("CONSTRUCT and DESCRIBE give RDF. Ask for an RDF format, such as text/turtle.")
        if job.syntax is Syntax.RDF_XML:
            output.write(write_rdf(list(results), job.syntax).encode())
        else:
            results.serialize(output, job.syntax.oxigraph)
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

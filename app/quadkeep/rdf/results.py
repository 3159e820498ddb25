"""Reads SPARQL results in JSON. Oxigraph's reader gives up on a term as long as a version document can be."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import IO, Any

import ijson
from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.rdf.terms import Term

_Row = tuple[Term | None, ...]


def read_rows(content: bytes) -> list[tuple[Any, ...]]:
    try:
        document = json.loads(content)
        return [_row(binding, document["head"]["vars"]) for binding in document["results"]["bindings"]]
    except (ValueError, LookupError, TypeError) as error:
        raise SyntaxError(f"a table in JSON was expected: {error!r}") from None


def rows_in(stream: IO[bytes], columns: Sequence[str]) -> Iterator[_Row]:
    """Reads row by row, for results that do not fit in memory."""
    return (_row(binding, columns) for binding in ijson.items(stream, "results.bindings.item", buf_size=2**22))


def _row(binding: Mapping[str, Mapping[str, str]], columns: Sequence[str]) -> _Row:
    return tuple([_term(binding[column]) if column in binding else None for column in columns])


def _term(cell: Mapping[str, str]) -> Term:
    if cell["type"] == "uri":
        return NamedNode(cell["value"])
    if cell["type"] == "bnode":
        return BlankNode(cell["value"])
    if "xml:lang" in cell:
        return Literal(cell["value"], language=cell["xml:lang"])
    return Literal(cell["value"], datatype=NamedNode(cell["datatype"]) if "datatype" in cell else None)

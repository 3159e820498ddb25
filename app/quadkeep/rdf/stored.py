"""Reads the N-Triples and N-Quads that the repository wrote itself, and so need not check. A line is a statement."""

import json
from collections.abc import Iterator
from io import BufferedIOBase

import pyoxigraph
from pyoxigraph import Literal, NamedNode, Quad, RdfFormat, Triple

from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.writing import prefixes_in, write_rdf

# Oxigraph's parsers give up on a term of 16 MB, and a version document in a backup is one term.
_LONG = 2**22


def read_stored(text: str) -> list[Triple]:
    if len(text) < _LONG // 4:
        return [quad.triple for quad in pyoxigraph.parse(text, RdfFormat.N_TRIPLES, lenient=True)]
    return [quad.triple for quad in _quads(text.encode().splitlines(keepends=True))]


def read_stored_quads(stream: BufferedIOBase) -> Iterator[Quad]:
    while lines := stream.readlines(_LONG):
        yield from _quads(lines)


def rewrite_stored(text: str, syntax: Syntax, graph: NamedNode, *, abbreviate: bool = False) -> str:
    """Stored N-Triples in another syntax, as `write_rdf` gives it."""
    if syntax is Syntax.N_TRIPLES:
        return text
    if syntax is Syntax.N_QUADS:
        return text.replace(" .\n", f" {graph} .\n")
    if syntax is Syntax.TURTLE and len(text) < _LONG // 4:
        statements = pyoxigraph.parse(text, RdfFormat.N_TRIPLES, lenient=True)
        prefixes = prefixes_in(text) if abbreviate else {}
        return (pyoxigraph.serialize(statements, format=RdfFormat.TURTLE, prefixes=prefixes) or b"").decode()
    return write_rdf(read_stored(text), syntax, graph, abbreviate=abbreviate)


def _quads(lines: list[bytes]) -> Iterator[Quad]:
    """Long literals are taken out for the parser, and put back after it. Their escapes are also those of JSON."""
    texts = {}
    for number, line in enumerate(lines):
        if len(line) > _LONG and (start := line.find(b'"')) > 0:
            end = line.rindex(b'"') + 1
            texts[number] = json.loads(line[start:end])
            lines[number] = line[:start] + b'""' + line[end:]
    for number, quad in enumerate(pyoxigraph.parse(b"".join(lines), RdfFormat.N_QUADS, lenient=True)):
        if number in texts and isinstance(quad.object, Literal):
            empty = quad.object
            value = Literal(texts[number], language=empty.language, datatype=empty.datatype)
            quad = Quad(quad.subject, quad.predicate, value, quad.graph_name)
        yield quad

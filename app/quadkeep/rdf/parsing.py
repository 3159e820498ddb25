"""Reads users' RDF, keeping each literal as it was spelt."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any, Self

import pyoxigraph
from pyoxigraph import Literal, NamedNode, Quad, Triple

from quadkeep.errors import Malformed, OverLimit, Refusal
from quadkeep.rdf import guards
from quadkeep.rdf.decoding import XML_START, Text, decoded, gathered
from quadkeep.rdf.formats import Syntax, media_types
from quadkeep.rdf.leniency import STRICT, Leniency
from quadkeep.rdf.plain_xml import NO_LANGUAGE, plain_xml
from quadkeep.rdf.terms import Term, parse_iri
from quadkeep.rdf.writing import n_triples

_NO_BASE = "x-quadkeep://no-base/"
_THIS = _NO_BASE + "this"
_BASE_HINT = "Write it in full, or give a base IRI in the document or with the option `base`."
_JSON_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:\{|\]\s*\Z))')
_NODE = rb"(?:<[^<>\s]*+>|_:[^\s<]++)[ \t]*+"
_QUAD_LINE = re.compile(rb'^[ \t]*+%s%s(?:%s|"(?:[^"\\\n]|\\.)*+"\S*+[ \t]++)%s\.' % ((_NODE,) * 4), re.MULTILINE)
_ONLY_TURTLE = re.compile(rb"^[ \t]*+(?:@?prefix\b|@?base\b)|\"\"\"|'''", re.MULTILINE | re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """An RDF document as it arrived, with what its sender said about it."""

    stream: IO[bytes]
    max_bytes: int
    name: str | None = None
    media_type: str | None = None
    encoding: str | None = None
    base: str | None = None
    max_statements: int | None = None

    @classmethod
    def of_file(cls, path: Path, base: str | None = None) -> Self:
        content = path.read_bytes()
        return cls(io.BytesIO(content), len(content), name=path.name, base=base)

    @classmethod
    def of(cls, statements: Sequence[Triple]) -> Self:
        content = n_triples(statements).encode()
        return cls(io.BytesIO(content), len(content))


def read_term(text: str) -> Term:
    """One term in N-Triples syntax."""
    content = f"<a:s> <a:p> {text} .".encode()
    statements = read_triples(Source(io.BytesIO(content), len(content)))
    if len(statements) != 1:
        raise Malformed(f"{text!r} is not one RDF term.")
    return statements[0].object


def read_triples(source: Source, this: NamedNode | None = None) -> list[Triple]:
    """The statements of all the document's graphs. Without a base, `<>` and `<#part>` are relative to `this`."""
    limit = source.max_statements
    statements = [quad.triple for quad in islice(read_quads(source, this), limit and limit + 1)]
    if limit and len(statements) > limit:
        raise OverLimit(f"The document has too many statements for one resource: the limit is {limit:,}.")
    return statements


def read_quads(source: Source, this: NamedNode | None = None, *, leniency: Leniency = STRICT) -> Iterator[Quad]:
    try:
        with ExitStack() as opened:
            text = opened.enter_context(decoded(source.stream, source.encoding, source.max_bytes))
            syntax = _syntax_of(text[: 2**16], source)
            if syntax is Syntax.RDF_XML:
                text = opened.enter_context(gathered(filter(None, plain_xml(text, 2 * source.max_bytes + 2**20))))
            else:
                (guards.check_json if syntax is Syntax.JSON_LD else guards.check_turtle)(text)
            yield from _parse(text, syntax, source, None if source.base else this)
    except Refusal as refusal:
        message = str(refusal).replace(_NO_BASE, "")
        refusal.args = (f"{source.name}: {message}" if source.name else message,)
        raise


def _parse(text: Text, syntax: Syntax, source: Source, this: NamedNode | None) -> Iterator[Quad]:
    base = parse_iri(source.base, "base").value if source.base else this and _THIS
    content: Any = text
    # A strict JSON-LD parser drops each statement that has a bad IRI in silence. A lenient one lets us name it.
    lenient = syntax is Syntax.JSON_LD
    try:
        for quad in pyoxigraph.parse(content, syntax.oxigraph, base_iri=base, lenient=lenient):
            value = quad.object
            if isinstance(value, Triple) or (isinstance(value, Literal) and value.direction):
                raise Malformed(guards.NO_RDF_12)
            if isinstance(value, Literal) and value.language == NO_LANGUAGE:
                quad = Quad(quad.subject, quad.predicate, Literal(value.value))
            if lenient:
                _check_terms(quad)
            yield _relative_to(this, quad) if this and "<x-quadkeep:" in str(quad) else quad
    except SyntaxError as error:
        raise _explained(error, syntax) from None
    except MemoryError:
        raise OverLimit(
            "One literal or IRI is too long: the limit is 16 MB, or 8 MB in JSON-LD. Upload it as a file."
        ) from None


def _syntax_of(head: bytes, source: Source) -> Syntax:
    """Goes by the content, since names and media types are often wrong. TriG includes Turtle and N-Triples."""
    if re.match(XML_START.encode(), head):
        return Syntax.RDF_XML
    if _JSON_START.match(head):
        return Syntax.JSON_LD
    said_quads = source.media_type in media_types(Syntax.N_QUADS) or (source.name or "").endswith((".nq", ".nq.gz"))
    if not _ONLY_TURTLE.search(head) and (said_quads or _QUAD_LINE.search(head)):
        return Syntax.N_QUADS
    return Syntax.N_QUADS if said_quads and _QUAD_LINE.search(head) else Syntax.TRIG


def _check_terms(quad: Quad) -> None:
    for term in (quad.subject, quad.predicate, quad.object):
        try:
            if isinstance(term, Literal):
                Literal("", language=term.language) if term.language else NamedNode(term.datatype.value)
            elif isinstance(term, NamedNode):
                NamedNode(term.value)
        except ValueError as error:
            hint = "Define it in the @context." if term == quad.predicate else _BASE_HINT
            is_tagged = isinstance(term, Literal) and term.language
            raise Malformed(
                f"The JSON-LD term {term} is not valid: {error}.{'' if is_tagged else ' ' + hint}"
            ) from None


def _relative_to(this: NamedNode, quad: Quad) -> Quad:
    def resolve(term: Any) -> Any:
        named = term.datatype if isinstance(term, Literal) else term
        if not (isinstance(named, NamedNode) and named.value.startswith("x-quadkeep:")):
            return term
        document, mark, fragment = named.value.partition("#")
        if document != _THIS or named is not term:
            raise Malformed(f"The IRI <{named.value}> is relative. {_BASE_HINT}")
        return NamedNode(this.value.partition("#")[0] + mark + fragment) if mark else this

    return Quad(resolve(quad.subject), resolve(quad.predicate), resolve(quad.object))


def _explained(error: SyntaxError, syntax: Syntax) -> Malformed:
    if "LoadDocumentCallback" in error.msg:
        return Malformed("The JSON-LD names a remote context, and nothing is ever fetched. Put the @context inline.")
    name = {Syntax.RDF_XML: "RDF/XML", Syntax.JSON_LD: "JSON-LD", Syntax.N_QUADS: "N-Quads"}.get(syntax, "Turtle")
    hint = f" The IRI is relative. {_BASE_HINT}" if "No scheme found" in error.msg else ""
    position = {"line": error.lineno, "column": error.offset} if error.lineno else {}
    return Malformed(f"The {name} cannot be read. {error.msg}.{hint}", **position)

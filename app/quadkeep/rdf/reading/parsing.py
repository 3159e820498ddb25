"""Reads users' RDF, keeping each literal as it was spelt."""

import io
import json
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from mmap import mmap
from operator import attrgetter
from pathlib import Path
from typing import IO, Any, Self

import pyoxigraph
from pyoxigraph import DefaultGraph, Literal, NamedNode, Quad, Triple

from quadkeep.errors import WARNING, Finding, Malformed, OverLimit, Refusal
from quadkeep.rdf.formats import Syntax, media_types
from quadkeep.rdf.patterns import possessive
from quadkeep.rdf.reading import guards
from quadkeep.rdf.reading.completing import Completer, NewNames
from quadkeep.rdf.reading.contexts import PUBLISHED_ONLY, Contexts
from quadkeep.rdf.reading.decoding import XML_START, Text, decoded, place_in
from quadkeep.rdf.reading.json_ld import checked_json_ld
from quadkeep.rdf.reading.leniency import STRICT, Leniency
from quadkeep.rdf.reading.other_formats import refuse_other_text
from quadkeep.rdf.reading.rdf_xml import read_rdf_xml
from quadkeep.rdf.reading.term_checks import BASE_HINT, TermChecks
from quadkeep.rdf.reading.top_nodes import TopNodes
from quadkeep.rdf.terms import Term, parse_iri, renamed
from quadkeep.rdf.writing import n_triples

_MAX_WARNINGS = 100
# A document without a base is parsed against this one, so that its relative IRIs can be found afterwards.
_NO_BASE = "x-quadkeep://no-base/"
_THIS = _NO_BASE + "this"
_XML_START = possessive(XML_START.encode())
_JSON_START = re.compile(rb'\s*(?:\{\s*["}]|\[\s*(?:\{|\]\s*\Z))')
_NODE = rb"(?:<[^<>\n]*+>|_:[^\s<]++)[ \t]*+"
_LITERAL = rb'"(?:[^"\\\n]++|\\.)*+"\S*+[ \t]++'
_QUAD_LINE = possessive(rb"\n[ \t]*+%s%s(?:%s|%s)%s\." % (_NODE, _NODE, _NODE, _LITERAL, _NODE))
_ONLY_TURTLE = re.compile(rb"^[ \t]*+(?:@?prefix\b|@?base\b)|\"\"\"|'''", re.MULTILINE | re.IGNORECASE)


@dataclass(frozen=True)
class Source:
    """An RDF document as it arrived, with what its sender said about it."""

    stream: IO[bytes]
    max_bytes: int
    name: str | None = None
    media_type: str | None = None
    encoding: str | None = None
    """For content that is not UTF-8 and does not name its encoding. One request's documents all have the same."""
    base: str | None = None
    max_statements: int | None = None
    charset: str | None = None
    """The encoding that was stated for this very document."""
    contexts: Contexts = PUBLISHED_ONLY
    """Those that it may name, if it is JSON-LD."""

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


def read_triples(
    source: Source, this: NamedNode | None = None, warnings: list[Finding] | None = None, *, describes_this: bool = True
) -> list[Triple]:
    """The statements of all the document's graphs. Without a base, `<>` and `<#part>` are relative to `this`.

    With `describes_this`, so is a top node of JSON-LD that has no `@id`.
    What makes no statement is added to `warnings`. Without that list, the document is refused for it.
    """
    if this is None:
        return _read_whole(source, None, warnings, None)
    tops = TopNodes()
    statements = _read_whole(source, _THIS, warnings, tops if describes_this else None)
    if _are_relative(statements, source):
        statements = _resolved(statements, this, source)
    top = tops.standing_for(this, statements)
    return list(renamed(statements, {top: this})) if top else statements


def read_triples_about_new(
    source: Source, mint: Callable[[], NamedNode], warnings: list[Finding]
) -> tuple[list[Triple], NamedNode | None]:
    """Like `read_triples`, with an IRI that is minted only if the document is relative to one. Gives that too."""
    tops, this = TopNodes(), None
    statements = _read_whole(source, _THIS, warnings, tops)
    if _are_relative(statements, source):
        this = mint()
        statements = _resolved(statements, this, source)
    if top := tops.standing_for(this, statements):
        this = this or mint()
        statements = list(renamed(statements, {top: this}))
    return statements, this


def _read_whole(
    source: Source, default_base: str | None, warnings: list[Finding] | None, names: NewNames | None
) -> list[Triple]:
    def warn(message: str) -> None:
        if warnings is not None and len(warnings) < _MAX_WARNINGS:
            warnings.append(Finding(None, message, severity=WARNING))

    leniency = STRICT if warnings is None else Leniency(warn)
    limit = source.max_statements
    most_to_read = limit + 1 if limit else limit  # One more than the limit shows that it is passed.
    quads = list(islice(_read_quads(source, default_base, leniency, names), most_to_read))
    if limit and len(quads) > limit:
        raise OverLimit(f"The document has too many statements for one resource: the limit is {limit:,}.")
    graphs = sorted(map(str, set(map(attrgetter("graph_name"), quads)) - {DefaultGraph()}))
    if len(graphs) > 1:
        first, second = graphs[:2]
        leniency.warn_or_refuse(f"The document has several graphs, such as {first} and {second}. They are merged.")
    return list(map(attrgetter("triple"), quads))


def _are_relative(statements: Sequence[Triple], source: Source) -> bool:
    return not source.base and "<x-quadkeep:" in n_triples(statements)


def _resolved(statements: Sequence[Triple], this: NamedNode, source: Source) -> list[Triple]:
    try:
        return [_relative_to(this, statement) for statement in statements]
    except Refusal as refusal:
        _reword(refusal, source)
        raise


def read_quads(source: Source, *, leniency: Leniency = STRICT, names: NewNames | None = None) -> Iterator[Quad]:
    return _read_quads(source, None, leniency, names)


def _read_quads(source: Source, default_base: str | None, leniency: Leniency, names: NewNames | None) -> Iterator[Quad]:
    leniency = leniency.naming(source.name) if source.name else leniency
    try:
        base = parse_iri(source.base, "base").value if source.base else default_base
        with decoded(source.stream, source.max_bytes, source.charset, source.encoding, leniency) as text:
            yield from _parse(text, source, base, leniency, names)
    except Refusal as refusal:
        _reword(refusal, source)
        raise


def _reword(refusal: Refusal, source: Source) -> None:
    """Makes it name the document, and spell relative IRIs as they were sent."""
    message = str(refusal).replace(_THIS, "").replace(f"<{_NO_BASE}>", "<./>").replace(_NO_BASE, "")
    refusal.args = (f"{source.name}: {message}" if source.name else message,)


def _parse(text: Text, source: Source, base: str | None, leniency: Leniency, names: NewNames | None) -> Iterator[Quad]:
    head = text[: 2**16]
    syntax = _syntax_of(head, source)
    try:
        if syntax is Syntax.RDF_XML:
            yield from read_rdf_xml(text, base, 2 * source.max_bytes + 2**20, leniency)
        elif syntax is Syntax.JSON_LD:
            yield from _read_json_ld(text, base, leniency, Completer(source.contexts, names, source.base, len(text)))
        else:
            yield from _read_turtle(text, syntax, base, leniency)
    except (SyntaxError, Malformed) as error:
        refuse_other_text(head)
        refusal = _explained(error, syntax, leniency) if isinstance(error, SyntaxError) else error
        raise refusal from None
    except MemoryError:
        raise OverLimit(
            "One literal or IRI is too long: the limit is 16 MB, or 8 MB in JSON-LD. Upload it as a file."
        ) from None


def _read_json_ld(text: Text, base: str | None, leniency: Leniency, completer: Completer) -> Iterator[Quad]:
    with checked_json_ld(text, leniency, completer) as content:
        try:
            # Left to check terms itself, the parser drops each statement that has a bad one in silence.
            yield from _read_checking_terms(content, Syntax.JSON_LD, base, leniency, as_sent=text)
        except SyntaxError as error:
            raise (without_position(error) if completer.has_changed else error) from None


def without_position(error: SyntaxError) -> SyntaxError:
    """For an error in a text that was written anew, where its line and column would mislead."""
    return SyntaxError(re.sub(r"\AParser error (?:at|between) line [^:]*: ", "", error.msg))


def _read_turtle(text: Text, syntax: Syntax, base: str | None, leniency: Leniency) -> Iterator[Quad]:
    guards.check_turtle(text)
    if leniency.set_aside and not _parses(text, syntax, base):
        guards.check_turtle_terms_end(text)
        return _read_checking_terms(text, syntax, base, leniency, as_sent=text)
    return _read_with_oxigraph(text, syntax, base)


def _parses(text: Text, syntax: Syntax, base: str | None) -> bool:
    try:
        for _quad in _read_with_oxigraph(text, syntax, base):
            pass
    except SyntaxError:
        return False
    return True


def _read_checking_terms(
    text: Text, syntax: Syntax, base: str | None, leniency: Leniency, *, as_sent: Text
) -> Iterator[Quad]:
    quad: Quad | None = None

    def locate(term: str) -> tuple[str, dict[str, int]]:
        assert quad is not None
        # A search for each of many bad terms would be slow, so only a refusal has one.
        offset = -1 if leniency.set_aside else as_sent.find(json.dumps(term, ensure_ascii=False).encode(), 0)
        if offset < 0:
            return _role_in(quad, term), {}
        place = place_in(as_sent, offset)
        return f"at line {place['line']} {_role_in(quad, term)}".rstrip(), place

    terms = TermChecks(leniency, locate)
    hint = "Define it in the @context." if syntax is Syntax.JSON_LD else BASE_HINT
    try:
        for quad in _read_with_oxigraph(text, syntax, base, lenient=True):
            yield terms.checked(quad, hint)
    except SyntaxError as error:
        if quad and not error.lineno:
            error.msg += f". The last statement before it is {quad.subject} {quad.predicate}"
        raise


def _role_in(quad: Quad, term: str) -> str:
    """Words for where a term is in its statement. Oxigraph does not say where in the text a statement was."""
    if str(quad.subject) == f"<{term}>":
        return ""
    if str(quad.graph_name) == f"<{term}>":
        return "that names a graph"
    if quad.predicate.value == term:
        return f"among the properties of {quad.subject}"
    return f"in the statement {quad.subject} {quad.predicate}"


def _read_with_oxigraph(text: Any, syntax: Syntax, base: str | None, *, lenient: bool = False) -> Iterator[Quad]:
    if isinstance(text, mmap):
        text.seek(0)
    quads = pyoxigraph.parse(text, syntax.oxigraph, base_iri=base, lenient=lenient)
    return _without_rdf_12(quads) if syntax is Syntax.JSON_LD or guards.may_have_rdf_12(text) else quads


def _without_rdf_12(quads: Iterator[Quad]) -> Iterator[Quad]:
    for quad in quads:
        value = quad.object
        if isinstance(value, Triple) or (isinstance(value, Literal) and value.direction):
            raise Malformed(f"{quad.subject} {quad.predicate}: {guards.NO_RDF_12}")
        yield quad


def _syntax_of(head: bytes, source: Source) -> Syntax:
    """Goes by the content, since names and media types are often wrong. TriG includes Turtle and N-Triples."""
    if _XML_START.match(head):
        return Syntax.RDF_XML
    if _JSON_START.match(head):
        return Syntax.JSON_LD
    said_quads = source.media_type in media_types(Syntax.N_QUADS) or (source.name or "").endswith((".nq", ".nq.gz"))
    has_quads = _QUAD_LINE.search(b"\n" + head) is not None
    if said_quads and has_quads:
        return Syntax.N_QUADS
    return Syntax.N_QUADS if (said_quads or has_quads) and not _ONLY_TURTLE.search(head) else Syntax.TRIG


def _relative_to(this: NamedNode, statement: Triple) -> Triple:
    def resolve(term: Any) -> Any:
        named = term.datatype if isinstance(term, Literal) else term
        if not (isinstance(named, NamedNode) and named.value.startswith("x-quadkeep:")):
            return term
        document, mark, fragment = named.value.partition("#")
        if document != _THIS or named is not term:
            raise Malformed(f"The IRI <{named.value}> is relative. {BASE_HINT}")
        return NamedNode(this.value.partition("#")[0] + mark + fragment) if mark else this

    return Triple(resolve(statement.subject), resolve(statement.predicate), resolve(statement.object))


def _explained(error: SyntaxError, syntax: Syntax, leniency: Leniency) -> Malformed:
    if "LoadDocumentCallback" in error.msg:
        return Malformed("The JSON-LD names a remote context where none can stand. Put the @context inline.")
    name = {Syntax.JSON_LD: "JSON-LD", Syntax.N_QUADS: "N-Quads"}.get(syntax, "Turtle")
    hint = f" The IRI is relative. {BASE_HINT}" if "No scheme found" in error.msg else ""
    if syntax is not Syntax.JSON_LD and re.search("Invalid IRI|subtag", error.msg):
        hint = leniency.advice_on_bad_terms
    position = {"line": error.lineno, "column": error.offset} if error.lineno else {}
    return Malformed(f"The {name} cannot be read. {error.msg}.{hint}", **position)

"""Writes RDF documents."""

import re
from collections.abc import Sequence

import pyoxigraph
from pyoxigraph import NamedNode, Quad, Triple

from quadkeep.errors import NotAcceptable
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.vocabulary import PREFIXES

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_NAMELESS_ELEMENT = re.compile(r'<oxprefix: xmlns:oxprefix="([^"]*)"')
_XML_SYNTAX_TERM = re.compile(r"<rdf:(li|about|resource|ID|nodeID|parseType|datatype)[ >]")


def n_triples(statements: Sequence[Triple]) -> str:
    return _serialise(statements, Syntax.N_TRIPLES, {})


def write_rdf(
    statements: Sequence[Triple], syntax: Syntax, graph: NamedNode | None = None, *, abbreviate: bool = True
) -> str:
    """The statements in their order. TriG and N-Quads put them in `graph`."""
    prefixes = {}
    if abbreviate and syntax in (Syntax.TURTLE, Syntax.TRIG, Syntax.RDF_XML):
        plain = n_triples(statements)
        prefixes = {name: str(namespace) for name, namespace in PREFIXES.items() if f"<{namespace}" in plain}
    if graph and syntax in (Syntax.TRIG, Syntax.N_QUADS):
        quads = [Quad(each.subject, each.predicate, each.object, graph) for each in statements]
        return _serialise(quads, syntax, prefixes)
    if syntax is not Syntax.RDF_XML:
        return _serialise(statements, syntax, prefixes)
    try:
        text = _serialise(statements, syntax, prefixes)
    except OSError as error:
        raise NotAcceptable(f"{error}. Ask for another format, such as text/turtle.") from None
    if unfit := _NAMELESS_ELEMENT.search(text) or _XML_SYNTAX_TERM.search(text):
        raise NotAcceptable(f"RDF/XML cannot spell the property {unfit[1]}. Ask for another format.")
    return exact_in_xml(text)


def exact_in_xml(text: str) -> str:
    """XML that a parser reads back unchanged. It would turn a bare CR into LF, and has no way to spell some others."""
    if unfit := NOT_IN_XML.search(text):
        raise NotAcceptable(f"XML cannot hold the character U+{ord(unfit[0]):04X}. Ask for another format.")
    return text.replace("\r", "&#13;")


def _serialise(statements: Sequence[Triple] | Sequence[Quad], syntax: Syntax, prefixes: dict[str, str]) -> str:
    return (pyoxigraph.serialize(statements, format=syntax.oxigraph, prefixes=prefixes) or b"").decode()

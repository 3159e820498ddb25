"""Writes RDF documents."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from uuid import uuid4

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, Triple

from quadkeep.errors import Unspellable
from quadkeep.rdf import json_ld_forms
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.patterns import any_text_of
from quadkeep.rdf.terms import renamed
from quadkeep.rdf.vocabulary import PREFIXES, RDF

NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
# Oxigraph writes these for an IRI that cannot be the name of an element, and for a label that cannot be a nodeID.
_UNFIT_ELEMENT = re.compile(
    r"<(?:[\w-]+:|xmlns:[^ >]*|rdf:(?:li|about|resource|ID|nodeID|parseType|datatype|bagID|aboutEach(?:Prefix)?))[ >]"
)
_UNFIT_LABEL = re.compile(r'rdf:nodeID="(?:[0-9]|[^":]*:)')
_NAMESPACES = {name: str(namespace) for name, namespace in PREFIXES.items()}
_PREFIX_OF = {namespace: name for name, namespace in _NAMESPACES.items()}
_NAMESPACE = re.compile(f"<({any_text_of(_PREFIX_OF)})")


def n_triples(statements: Sequence[Triple]) -> str:
    return _serialise(statements, Syntax.N_TRIPLES, {})


def write_rdf(
    statements: Sequence[Triple], syntax: Syntax, graph: NamedNode | None = None, *, abbreviate: bool = True
) -> str:
    """The statements in their order. TriG and N-Quads put them in `graph`."""
    if syntax is Syntax.JSON_LD:
        return "".join(json_ld_forms.expanded(json_ld_forms.by_subject(statements)))
    if syntax is Syntax.COMPACTED_JSON_LD:
        return json_ld_forms.compacted(statements)
    prefixes = {}
    if abbreviate and syntax in (Syntax.TURTLE, Syntax.TRIG, Syntax.RDF_XML):
        prefixes = prefixes_in(n_triples(statements))
    if graph and syntax in (Syntax.TRIG, Syntax.N_QUADS):
        quads = [Quad(statement.subject, statement.predicate, statement.object, graph) for statement in statements]
        return _serialise(quads, syntax, prefixes)
    if syntax is not Syntax.RDF_XML:
        return _serialise(statements, syntax, prefixes)
    return exact_in_xml(_rdf_xml(statements, prefixes))


def prefixes_in(text: str) -> dict[str, str]:
    """The usual prefixes that N-Triples could use."""
    return {_PREFIX_OF[namespace]: namespace for namespace in set(_NAMESPACE.findall(text))}


def rdf_xml_fault(statement: Triple) -> str | None:
    """Why RDF/XML cannot spell the statement, if it cannot."""
    value = statement.object
    if not _is_xml_name(str(statement.predicate)):
        return f"RDF/XML cannot spell the property {statement.predicate.value}"
    return _character_fault(value.value) if isinstance(value, Literal) else None


def fits_rdf_xml(statements: Sequence[Triple]) -> bool:
    return not any(map(rdf_xml_fault, statements))


def surely_fit_rdf_xml(text: str, spelt_properties: Iterable[str]) -> bool:
    """Judges stored N-Triples without parsing them, where each character that XML lacks is escaped."""
    if "\\" in text or not (text.isascii() or NOT_IN_XML.search(text) is None):
        return False
    return all(map(_is_xml_name, spelt_properties))


def exact_in_xml(text: str) -> str:
    """XML that a parser reads back unchanged. It would turn a bare CR into LF, and has no way to spell some others."""
    if fault := _character_fault(text):
        raise Unspellable(f"{fault}. Ask for another format.")
    return text.replace("\r", "&#13;")


def _character_fault(text: str) -> str | None:
    unfit = NOT_IN_XML.search(text)
    return f"XML cannot hold the character U+{ord(unfit[0]):04X}" if unfit else None


@lru_cache(maxsize=4096)
def _is_xml_name(spelt: str) -> bool:
    predicate = NamedNode(spelt[1:-1])
    try:
        sample = _serialise([Triple(predicate, predicate, BlankNode("b"))], Syntax.RDF_XML, {})
    except OSError:
        return False
    return not _UNFIT_ELEMENT.search(sample)


def _rdf_xml(statements: Sequence[Triple], prefixes: dict[str, str]) -> str:
    for statement in statements:
        if fault := rdf_xml_fault(statement):
            raise Unspellable(f"{fault}. Ask for another format.")
    try:
        text = _serialise(statements, Syntax.RDF_XML, prefixes)
    except OSError as error:
        raise Unspellable(f"{error}. Ask for another format, such as text/turtle.") from None
    if _UNFIT_LABEL.search(text):
        statements = _relabelled(statements)
        text = _serialise(statements, Syntax.RDF_XML, prefixes)
    return _without_typed_elements(statements, prefixes) if _UNFIT_ELEMENT.search(text) else text


def _relabelled(statements: Sequence[Triple]) -> list[Triple]:
    terms = (term for statement in statements for term in (statement.subject, statement.object))
    blank_nodes = dict.fromkeys(term for term in terms if isinstance(term, BlankNode))  # Each once, and in order.
    return list(renamed(statements, {node: BlankNode(f"b{number}") for number, node in enumerate(blank_nodes)}))


def _without_typed_elements(statements: Sequence[Triple], prefixes: dict[str, str]) -> str:
    """Spells each class as a value of rdf:type. Oxigraph would name an element after it, and has no switch for that."""
    stand_in = f"type{uuid4().hex}"
    untyped = [
        Triple(subject, NamedNode(f"{RDF}{stand_in}") if predicate == RDF.type else predicate, value)
        for subject, predicate, value in statements
    ]
    return _serialise(untyped, Syntax.RDF_XML, prefixes).replace(stand_in, "type")


def _serialise(statements: Sequence[Triple] | Sequence[Quad], syntax: Syntax, prefixes: dict[str, str]) -> str:
    return (pyoxigraph.serialize(statements, format=syntax.oxigraph, prefixes=prefixes) or b"").decode()

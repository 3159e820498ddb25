"""Makes terms of the texts in a document. A bad one is refused with its place, or gets a stand-in."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, Quad, RdfFormat

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.leniency import Leniency, stand_in
from quadkeep.rdf.terms import subject_of
from quadkeep.rdf.vocabulary import RDF

BASE_HINT = "Write it in full, or give a base IRI in the document or with the option `base`."

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_PLAIN_LABEL = re.compile(r"\w[\w-]*", re.ASCII)
_NEED_A_LANGUAGE = (RDF.langString, RDF.dirLangString)

Locate = Callable[[str], tuple[str, dict[str, int]]]
"""Given a bad text, says where it is: in words, and by line and column if those are known."""


def resolved(reference: str, base: str | None) -> NamedNode:
    """The reference resolved against the base. Raises ValueError if the result is no IRI."""
    if base is None or _SCHEME.match(reference):
        return NamedNode(reference)
    if reference[:1] in ("", "#"):
        return NamedNode(base.partition("#")[0] + reference)
    if forbidden := re.search(r"[<>\\]", reference):
        raise ValueError(f"Invalid IRI code point {forbidden[0]!r}")
    try:  # Oxigraph resolves references only as it parses.
        (quad,) = pyoxigraph.parse(f"<a:s> <a:p> <{reference}> .", RdfFormat.TURTLE, base_iri=base)
    except SyntaxError as error:
        raise ValueError(error.msg.partition(": ")[2]) from None
    assert isinstance(quad.object, NamedNode)
    return quad.object


def blank_node(label: str) -> BlankNode:
    """A blank node whose label N-Triples, in which statements are kept, can spell. JSON-LD and RDF/XML allow more."""
    return BlankNode(label if _PLAIN_LABEL.fullmatch(label) else f"label-{label.encode().hex()}")


def _is_sound(term: object) -> bool:
    """Whether a node or a language tag can stay as it is. An empty tag shows as the datatype rdf:langString."""
    try:
        if isinstance(term, NamedNode):
            return NamedNode(term.value) not in _NEED_A_LANGUAGE
        if isinstance(term, str):
            return Literal("", language=term).language == term
    except ValueError:
        return False
    return not isinstance(term, BlankNode) or blank_node(term.value) == term


class TermChecks:
    def __init__(self, leniency: Leniency, locate: Locate) -> None:
        self._leniency, self._locate = leniency, locate
        self._resolved = lru_cache(maxsize=4096)(resolved)
        self._is_sound = lru_cache(maxsize=4096)(_is_sound)
        self._reasons: dict[NamedNode, str] = {}

    def iri(self, text: str, base: str | None = None, if_relative: str = BASE_HINT) -> NamedNode:
        try:
            return self._resolved(text, base)
        except ValueError as error:
            if text.startswith("_:"):
                return self._bad(text, f"The blank node <{text}>", "stands where only an IRI can.")
            if base is None and not _SCHEME.match(text):
                return self._bad(text, f"The IRI <{text}>", f"is relative. {if_relative}")
            return self._bad(text, f"The IRI <{text}>", f"is not valid: {error}.")

    def literal(self, value: str, language: str | None, datatype: NamedNode | None = None) -> Literal:
        if datatype in _NEED_A_LANGUAGE:
            problem = "cannot be stated. Give a language tag alone."
            return Literal(value, datatype=self._bad(datatype.value, f"The datatype {datatype}", problem))
        if datatype or not language:
            return Literal(value, datatype=datatype)
        try:
            return Literal(value, language=language)
        except ValueError as error:
            problem = f"is not valid: {error}."
            return Literal(value, datatype=self._bad(f"@{language}", f"The language tag {language!r}", problem))

    def checked(self, quad: Quad, if_property_is_relative: str) -> Quad:
        """Checks each term of a statement that a parser made without any checks."""
        value, is_sound = quad.object, self._is_sound
        last = (value.language or value.datatype) if isinstance(value, Literal) else value
        if is_sound(quad.subject) and is_sound(quad.predicate) and is_sound(last) and is_sound(quad.graph_name):
            return quad
        subject, graph = self._node(quad.subject), self._node(quad.graph_name)
        predicate = self.iri(quad.predicate.value, None, if_property_is_relative)
        if not isinstance(value, Literal):
            value = self._node(value)
        elif value.language is None:
            value = self.literal(value.value, None, self.iri(value.datatype.value))
        else:
            value = self.literal(value.value, value.language)
        return self.noted(Quad(subject, predicate, value, graph))

    def noted(self, quad: Quad) -> Quad:
        """Sets the statement's subject aside if the statement has a stand-in."""
        if self._reasons and self._leniency.set_aside:
            value = quad.object.datatype if isinstance(quad.object, Literal) else quad.object
            for term in (quad.subject, quad.predicate, value, quad.graph_name):
                if isinstance(term, NamedNode) and term in self._reasons:
                    self._leniency.set_aside(subject_of(quad.triple), self._reasons[term])
        return quad

    def _node(self, term: Any) -> Any:
        if isinstance(term, NamedNode):
            return self.iri(term.value)
        return blank_node(term.value) if isinstance(term, BlankNode) else term

    def _bad(self, text: str, what: str, problem: str) -> NamedNode:
        where, place = self._locate(text)
        reason = f"{what} {where} {problem}" if where else f"{what} {problem}"
        if self._leniency.set_aside is None:
            raise Malformed(reason + self._leniency.advice_on_bad_terms, **place)
        replacement = stand_in(text)
        self._reasons[replacement] = reason
        return replacement

"""The part of the fast path that judges a term by itself. As in `screening`, False means only "not proved"."""

import operator
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from functools import lru_cache

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import RDF, SH, XSD
from quadkeep.shacl.datatypes import typed_literal

TermTest = Callable[[Term], bool]

_STRINGS = (XSD.string, RDF.langString)
_INTEGERS = {XSD.integer, XSD.int, XSD.long, XSD.nonNegativeInteger, XSD.positiveInteger}
_PARSED_DATATYPES = {*_INTEGERS, XSD.decimal, XSD.double, XSD.float, XSD.boolean, XSD.date, XSD.dateTime, XSD.anyURI}
_PLAINLY_SPELT = {
    XSD.integer: re.compile(r"-?[0-9]{1,18}").fullmatch,
    XSD.decimal: re.compile(r"-?[0-9]{1,18}\.[0-9]{1,18}").fullmatch,
    XSD.date: re.compile(r"[12][0-9]{3}-(0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])").fullmatch,
}
_TOO_LONG_TO_CACHE = 200
_NODE_KINDS = {"IRI": NamedNode, "BlankNode": BlankNode, "Literal": Literal}
_VALUE_BOUNDS = {
    SH.minInclusive: operator.ge,
    SH.minExclusive: operator.gt,
    SH.maxInclusive: operator.le,
    SH.maxExclusive: operator.lt,
}
_LENGTH_BOUNDS = {SH.minLength: operator.ge, SH.maxLength: operator.le}


def term_test(parameter: NamedNode, argument: Term) -> TermTest | None:
    """The test for a constraint whose argument is a single term, or None if only pySHACL can run it."""
    if parameter == SH.datatype:
        return lambda term: isinstance(term, Literal) and term.datatype == argument and _is_well_typed(term)
    if parameter == SH.nodeKind:
        return _node_kind(text_of(argument))
    if parameter in _VALUE_BOUNDS:
        return _value_bound(_VALUE_BOUNDS[parameter], argument)
    if parameter == SH.pattern:
        pattern = re.compile(text_of(argument))
        return lambda term: _is_text(term) and pattern.search(text_of(term)) is not None
    if parameter in _LENGTH_BOUNDS:
        is_within = _LENGTH_BOUNDS[parameter]
        length = int(text_of(argument))
        return lambda term: _is_text(term) and is_within(len(text_of(term)), length)
    return None


def language_in(languages: Iterable[Term]) -> TermTest:
    allowed = {text_of(language).lower() for language in languages}

    def test(term: Term) -> bool:
        if not isinstance(term, Literal) or not term.language:
            return False
        primary_subtag = term.language.partition("-")[0]
        return term.language in allowed or primary_subtag in allowed

    return test


def unique_languages(values: Iterable[Term]) -> bool:
    languages = [value.language for value in values if isinstance(value, Literal) and value.language]
    return len(languages) == len(set(languages))


def _node_kind(iri: str) -> TermTest | None:
    if not iri.startswith(str(SH)):
        return None
    names = iri.removeprefix(str(SH)).split("Or")  # Such as sh:BlankNodeOrIRI.
    kinds = tuple(_NODE_KINDS[name] for name in names if name in _NODE_KINDS)
    return lambda term: isinstance(term, kinds)


def _value_bound(is_within: Callable[[Decimal, Decimal], bool], argument: Term) -> TermTest | None:
    bound = _exact_number(argument)
    if bound is None:
        return None

    def test(term: Term) -> bool:
        number = _exact_number(term)
        return number is not None and is_within(number, bound)

    return test


def _exact_number(term: Term) -> Decimal | None:
    if isinstance(term, Literal) and term.datatype in (XSD.integer, XSD.decimal) and _is_well_typed(term):
        return Decimal(term.value)
    return None


def _is_text(term: Term) -> bool:
    return isinstance(term, NamedNode) or (isinstance(term, Literal) and term.datatype in _STRINGS)


def _is_well_typed(literal: Literal) -> bool:
    datatype = literal.datatype
    if datatype in _STRINGS:
        return True
    if (is_plain := _PLAINLY_SPELT.get(datatype)) and is_plain(literal.value):
        return True
    return datatype in _PARSED_DATATYPES and len(literal.value) < _TOO_LONG_TO_CACHE and _has_value(literal)


@lru_cache(maxsize=4096)
def _has_value(literal: Literal) -> bool:
    parsed = typed_literal(literal.value, literal.datatype.value)
    return not parsed.ill_typed and parsed.value is not None

"""SPARQL's operators and functions on terms. Each raises Undefined where SPARQL has an error."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, XSD
from quadkeep.shacl.comparing import EVALUATOR, NUMBERS, compare
from quadkeep.shacl.datatypes import is_well_formed
from quadkeep.shacl.patterns import Pattern, pattern_of

_ORDERS = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1)}
_LONGEST_REMEMBERED = 1000
_ZERO, _NO_FLAGS = Literal(0), Literal("")


class Undefined(Exception):
    """An expression has no value. A filter then drops the row, and an assignment leaves its variable unbound."""


def by_oxigraph(template: str, *operands: Term) -> Term:
    """The value of an expression that has `{}` for each operand."""
    if any(isinstance(operand, BlankNode) for operand in operands):
        raise Undefined
    solutions: Any = EVALUATOR.query(f"SELECT ({template.format(*operands)} AS ?value) {{}}")
    value: Term | None = next(solutions)[0]
    if value is None:
        raise Undefined
    return value


def is_true(term: Term) -> bool:
    """Its effective boolean value."""
    datatype = _literal(term).datatype
    if datatype == XSD.boolean:
        return _literal(term).value in ("true", "1")
    return compare(term, _ZERO) in (-1, 1) if datatype in NUMBERS else bool(_string(term))


def is_equal(left: Term, right: Term) -> bool:
    if not (isinstance(left, Literal) and isinstance(right, Literal)):
        return left == right
    order = compare(left, right)
    return is_true(by_oxigraph("{} = {}", left, right)) if order is None else order == 0


def relate(sign: str, left: Term, right: Term) -> bool:
    if sign not in _ORDERS:
        return is_equal(left, right) == (sign == "=")
    order = compare(left, right)
    if order is None and not (_is_number(left) and _is_number(right)):
        raise Undefined
    return order in _ORDERS[sign]


def sort_order(left: Term | None, right: Term | None) -> int:
    """For ORDER BY, MIN and MAX, which must order any two terms."""
    order = None if left is None or right is None else compare(left, right)
    first, second = _rank(left), _rank(right)
    return (first > second) - (first < second) if order is None else order


def _rank(term: Term | None) -> tuple[int, str, str]:
    if isinstance(term, Literal):
        return 3, "" if term.datatype in NUMBERS else term.datatype.value, term.value
    return 0 if term is None else 1 if isinstance(term, BlankNode) else 2, "", str(term)


def _literal(term: Term) -> Literal:
    if not isinstance(term, Literal):
        raise Undefined
    return term


def _string(term: Term) -> str:
    if _literal(term).datatype not in (XSD.string, RDF.langString):
        raise Undefined
    return _literal(term).value


def _is_number(term: Term) -> bool:
    return isinstance(term, Literal) and term.datatype in NUMBERS and is_well_formed(term)


def text_in(term: Term) -> str:
    return term.value if isinstance(term, NamedNode) else _literal(term).value


def _pattern(text: Term, flags: Term) -> Pattern:
    try:
        return (pattern_of if len(_string(text)) < _LONGEST_REMEMBERED else Pattern)(_string(text), _string(flags))
    except ValueError:
        raise Undefined from None


def _replace(text: Term, pattern: Term, replacement: Term, flags: Term = _NO_FLAGS) -> Term:
    replaced = _pattern(pattern, flags).replaced(_string(text), _string(replacement))
    return Literal(replaced, language=_literal(text).language)


def _typed(text: Term, datatype: Term) -> Term:
    if not isinstance(datatype, NamedNode) or _literal(text).datatype != XSD.string:
        raise Undefined
    return Literal(_literal(text).value, datatype=datatype)


@lru_cache(maxsize=128)
def function_named(name: str) -> Callable[..., Term]:
    """One of SPARQL's own, or a cast by its IRI in angle brackets."""
    return _OWN.get(name) or (lambda *terms: by_oxigraph(f"{name}({', '.join(['{}'] * len(terms))})", *terms))


# Oxigraph would respell these functions' operands first, or has no way to be given a blank node or a time limit.
_OWN: dict[str, Callable[..., Term]] = {
    "STR": lambda term: Literal(text_in(term)),
    "LANG": lambda term: Literal(_literal(term).language or ""),
    "DATATYPE": lambda term: _literal(term).datatype,
    "STRDT": _typed,
    "SAMETERM": lambda left, right: Literal(left == right),
    "ISIRI": lambda term: Literal(isinstance(term, NamedNode)),
    "ISURI": lambda term: Literal(isinstance(term, NamedNode)),
    "ISBLANK": lambda term: Literal(isinstance(term, BlankNode)),
    "ISLITERAL": lambda term: Literal(isinstance(term, Literal)),
    "ISNUMERIC": lambda term: Literal(_is_number(term)),
    "REGEX": lambda text, pattern, flags=_NO_FLAGS: Literal(_pattern(pattern, flags).matches(_string(text))),
    "REPLACE": _replace,
}

"""SPARQL's `<` and `=` on literals, by which SHACL defines its ranges and its ordered pairs."""

import struct
from decimal import Decimal
from functools import lru_cache
from math import copysign, inf
from typing import Any

from pyoxigraph import Literal, Store

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, XSD
from quadkeep.shacl.datatypes import INTEGERS, is_well_formed

EXACT_NUMBERS = INTEGERS | {XSD.decimal}
NUMBERS = EXACT_NUMBERS | {XSD.float, XSD.double}
_TIMES = frozenset(
    XSD[name]
    for names in ("dateTime dateTimeStamp date time", "gYear gYearMonth gMonth gMonthDay gDay")
    for name in names.split()
)
_DURATIONS = frozenset({XSD.duration, XSD.yearMonthDuration, XSD.dayTimeDuration})
_STRINGS = frozenset({XSD.string, RDF.langString})
_LONGEST_TIME = 200
EVALUATOR = Store()
"""An empty store, for Oxigraph's evaluation of expressions."""


def compare(left: Term, right: Term) -> int | None:
    """-1, 0 or 1 as the left is less than, equal to or more than the right. None if SPARQL cannot say."""
    if not (isinstance(left, Literal) and isinstance(right, Literal)):
        return None
    if not (is_well_formed(left) and is_well_formed(right)):
        return None
    datatypes = {left.datatype, right.datatype}
    # Oxigraph's integers have 64 bits and its decimals 18 places, so numbers are compared here.
    if datatypes <= EXACT_NUMBERS:
        return _order(Decimal(left.value), Decimal(right.value))
    if datatypes <= NUMBERS:
        is_single = XSD.double not in datatypes
        return _order(_floating(left, is_single=is_single), _floating(right, is_single=is_single))
    if datatypes <= _STRINGS and left.language == right.language:
        return _order(left.value, right.value)
    if datatypes == {XSD.boolean}:
        return _order(left.value in ("true", "1"), right.value in ("true", "1"))
    if (datatypes <= _TIMES or datatypes <= _DURATIONS) and max(len(left.value), len(right.value)) <= _LONGEST_TIME:
        return _compare_times(left, right)
    return None


def _order(left: Any, right: Any) -> int | None:
    if left == right:
        return 0
    return -1 if left < right else 1 if left > right else None


def _floating(number: Literal, *, is_single: bool) -> float:
    value = float(number.value)
    if not is_single and number.datatype != XSD.float:
        return value
    try:
        return float(struct.unpack("<f", struct.pack("<f", value))[0])
    except OverflowError:
        return copysign(inf, value)


@lru_cache(maxsize=4096)
def _compare_times(left: Literal, right: Literal) -> int | None:
    if left.datatype == right.datatype == XSD.gMonthDay:  # Oxigraph knows no 29 February without a leap year.
        left, right = (Literal(f"1972{day.value[1:]}", datatype=XSD.date) for day in (left, right))
    query = f"SELECT (IF({left} < {right}, -1, IF({left} > {right}, 1, IF({left} = {right}, 0, ?none))) AS ?order) {{}}"
    solutions: Any = EVALUATOR.query(query)
    (order,) = next(solutions)
    return None if order is None else int(order.value)

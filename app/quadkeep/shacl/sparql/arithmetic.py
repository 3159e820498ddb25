"""SPARQL's arithmetic. Integers and decimals are worked out here, and all other operands by Oxigraph.

Oxigraph's have 64 bits and 18 places. Past those it gives no value, nor for 0 / 2.5, and a rule would pass in silence.
"""

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_DOWN, ROUND_FLOOR, Context, Decimal, DecimalException, Overflow
from functools import partial
from typing import NamedTuple, TypeGuard

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import XSD
from quadkeep.shacl.comparing import EXACT_NUMBERS
from quadkeep.shacl.datatypes import INTEGERS, is_well_formed
from quadkeep.shacl.limits import NotChecked
from quadkeep.shacl.sparql.operators import Undefined, by_oxigraph

_MOST_DIGITS = 1000
_EXACT = Context(prec=_MOST_DIGITS, Emax=_MOST_DIGITS - 1, Emin=-_MOST_DIGITS)
_ROUNDED = Context(prec=34, Emax=_MOST_DIGITS - 1, Emin=-_MOST_DIGITS)
_HALF = Decimal("0.5")


class _Operation(NamedTuple):
    template: str
    work: Callable[..., Decimal]
    datatype: NamedNode | None = None
    """That of the result, unless it follows from the operands."""


def _whole(rounding: str, number: Decimal) -> Decimal:
    return _EXACT.plus(number).to_integral_value(rounding)


def _calculated(operation: _Operation, *operands: Term) -> Term:
    numbers = [operand for operand in operands if _is_exact(operand)]
    if len(numbers) < len(operands):
        return by_oxigraph(operation.template, *_promoted(operands))
    try:
        result = _EXACT.normalize(operation.work(*(Decimal(number.value) for number in numbers)))
    except Overflow:
        raise NotChecked(f"its query reaches a number of over {_MOST_DIGITS:,} digits") from None
    except DecimalException:
        raise Undefined from None
    are_integers = all(number.datatype in INTEGERS for number in numbers)
    datatype = operation.datatype or (XSD.integer if are_integers else XSD.decimal)
    return Literal(f"{result:f}" if result else "0", datatype=datatype)


def _is_exact(term: Term) -> TypeGuard[Literal]:
    return isinstance(term, Literal) and term.datatype in EXACT_NUMBERS and is_well_formed(term)


def _promoted(operands: tuple[Term, ...]) -> tuple[Term, ...]:
    """Beside a floating-point number, an integer or a decimal becomes one."""
    datatypes = {operand.datatype for operand in operands if isinstance(operand, Literal)}
    for floating in (XSD.double, XSD.float):
        if floating in datatypes:
            return tuple(Literal(one.value, datatype=floating) if _is_exact(one) else one for one in operands)
    return operands


def _cast_to_exact(datatype: NamedNode, work: Callable[[Decimal], Decimal], term: Term) -> Term:
    if isinstance(term, Literal) and term.datatype == XSD.string:
        term = Literal(term.value.strip(" \t\r\n"), datatype=datatype)
        if not is_well_formed(term):
            raise Undefined
    return _calculated(_Operation(f"{datatype}({{}})", work, datatype), term)


def _cast_to_floating(datatype: NamedNode, term: Term) -> Term:
    return by_oxigraph(f"{datatype}({{}})", Literal(term.value) if _is_exact(term) else term)


ARITHMETIC: dict[str, Callable[..., Term]] = {
    "+": partial(_calculated, _Operation("{} + {}", _EXACT.add)),
    "-": partial(_calculated, _Operation("{} - {}", _EXACT.subtract)),
    "*": partial(_calculated, _Operation("{} * {}", _EXACT.multiply)),
    "/": partial(_calculated, _Operation("{} / {}", _ROUNDED.divide, XSD.decimal)),
    "UnaryPlus": partial(_calculated, _Operation("+({})", _EXACT.plus)),
    "UnaryMinus": partial(_calculated, _Operation("-({})", _EXACT.minus)),
    "ABS": partial(_calculated, _Operation("ABS({})", _EXACT.abs)),
    "CEIL": partial(_calculated, _Operation("CEIL({})", partial(_whole, ROUND_CEILING))),
    "FLOOR": partial(_calculated, _Operation("FLOOR({})", partial(_whole, ROUND_FLOOR))),
    "ROUND": partial(_calculated, _Operation("ROUND({})", lambda one: _whole(ROUND_FLOOR, _EXACT.add(one, _HALF)))),
    str(XSD.integer): partial(_cast_to_exact, XSD.integer, partial(_whole, ROUND_DOWN)),
    str(XSD.decimal): partial(_cast_to_exact, XSD.decimal, _EXACT.plus),
    str(XSD.float): partial(_cast_to_floating, XSD.float),
    str(XSD.double): partial(_cast_to_floating, XSD.double),
}
"""By its sign, its name in rdflib's algebra or in SPARQL, or a cast's IRI in angle brackets."""

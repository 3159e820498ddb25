"""Compiles the expressions and aggregates of rdflib's algebra to functions. Raises ValueError for an unknown one."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import cmp_to_key, partial
from typing import Any

import rdflib
from pyoxigraph import Literal

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import XSD
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import check_time
from quadkeep.shacl.sparql.arithmetic import ARITHMETIC
from quadkeep.shacl.sparql.operators import (
    Undefined,
    function_named,
    is_equal,
    is_true,
    relate,
    sort_order,
    text_in,
)
from quadkeep.shacl.sparql.parsing import AS_IT_IS
from quadkeep.shacl.terms import from_rdflib

Row = Mapping[str, Term]
Expression = Callable[[DataGraph, Row], Term]
_Test = Callable[[DataGraph, Row], bool]

_CASTS = {
    XSD[name].value
    for names in (
        "string boolean double float decimal integer dateTime date time",
        "gYear gYearMonth gMonth gMonthDay gDay duration yearMonthDuration dayTimeDuration",
    )
    for name in names.split()
}


def value_of(expression: Expression, data: DataGraph, row: Row) -> Term | None:
    try:
        return expression(data, row)
    except Undefined:
        return None


def holds(expression: Expression, data: DataGraph, row: Row) -> bool:
    try:
        return is_true(expression(data, row))
    except Undefined:
        return False


class Expressions:
    def __init__(self, exists: Callable[[Any], _Test]) -> None:
        """`exists` compiles the pattern under an EXISTS."""
        self._exists = exists

    def of(self, node: Any) -> Expression:
        if isinstance(node, rdflib.Variable):
            return partial(_bound_to, str(node))
        if isinstance(node, rdflib.URIRef | rdflib.Literal):
            term = from_rdflib(node)
            return lambda data, row: term
        if node.name == AS_IT_IS or (node.name.endswith("Expression") and node.other is None):
            return self.of(node.expr)
        if test := self._test(node):
            return lambda data, row: Literal(test(data, row))
        if node.name == "Builtin_IF":
            condition, then, otherwise = map(self.of, (node.arg1, node.arg2, node.arg3))
            return lambda data, row: (then if is_true(condition(data, row)) else otherwise)(data, row)
        if node.name == "Builtin_COALESCE":
            return partial(_first_defined, self._all_of(node.arg))
        function, operands = self._function(node)
        return lambda data, row: function(*(operand(data, row) for operand in operands))

    def aggregate(self, node: Any) -> Callable[[DataGraph, Sequence[Row]], Term]:
        name = node.name.removeprefix("Aggregate_")
        if not isinstance(node.vars, rdflib.term.Node) and node.vars == "*":
            return lambda data, rows: Literal(len({frozenset(row.items()) for row in rows} if node.distinct else rows))
        expression, separator = self.of(node.vars), " " if node.separator is None else str(node.separator)

        def aggregated(data: DataGraph, rows: Sequence[Row]) -> Term:
            values = [value for row in rows if (value := value_of(expression, data, row)) is not None]
            return _aggregated(name, list(dict.fromkeys(values)) if node.distinct else values, separator)

        return aggregated

    def _all_of(self, nodes: Any) -> list[Expression]:
        return [self.of(node) for node in nodes] if isinstance(nodes, list) else []

    def _test(self, node: Any) -> _Test | None:
        """For the expressions that are true or false, and that may leave an operand's error aside."""
        match node.name:
            case "TrueFilter":
                return lambda data, row: True
            case "Builtin_BOUND":
                return lambda data, row: str(node.arg) in row
            case "Builtin_EXISTS" | "Builtin_NOTEXISTS":
                exists, wanted = self._exists(node.graph), node.name == "Builtin_EXISTS"
                return lambda data, row: exists(data, row) == wanted
            case "UnaryNot":
                operand = self.of(node.expr)
                return lambda data, row: not is_true(operand(data, row))
            case "ConditionalOrExpression" | "ConditionalAndExpression":
                tests = [partial(_is_true, one) for one in self._all_of([node.expr, *node.other])]
                return partial(_decided, tests, node.name == "ConditionalOrExpression")
            case "RelationalExpression" if node.op in ("IN", "NOT IN"):
                tests = [partial(_are_equal, self.of(node.expr), member) for member in self._all_of(node.other)]
                return lambda data, row: _decided(tests, True, data, row) == (node.op == "IN")
            case "RelationalExpression":
                left, right = self.of(node.expr), self.of(node.other)
                return lambda data, row: relate(node.op, left(data, row), right(data, row))
        return None

    def _function(self, node: Any) -> tuple[Callable[..., Term], list[Expression]]:
        if node.name in ("AdditiveExpression", "MultiplicativeExpression"):
            return partial(_left_to_right, node.op), self._all_of([node.expr, *node.other])
        if node.name in ARITHMETIC:
            return ARITHMETIC[node.name], [self.of(node.expr)]
        if node.name == "Function" and str(node.iri) in _CASTS and len(operands := self._all_of(node.expr)) == 1:
            return _function_called(f"<{node.iri}>"), operands
        if not node.name.startswith("Builtin_"):
            raise ValueError(f"Its query uses {node.iri or node.name}, which is no function of SPARQL's.")
        given = [value for key, value in dict(node).items() if not key.startswith("_")]
        operands = self._all_of(node.arg if node.name == "Builtin_CONCAT" else given)
        return _function_called(node.name.removeprefix("Builtin_").upper()), operands


def _function_called(name: str) -> Callable[..., Term]:
    return ARITHMETIC.get(name) or function_named(name)


def _left_to_right(signs: Sequence[str], result: Term, *others: Term) -> Term:
    for sign, other in zip(signs, others, strict=True):
        result = ARITHMETIC[sign](result, other)
    return result


def _bound_to(name: str, _: DataGraph, row: Row) -> Term:
    if name not in row:
        raise Undefined
    return row[name]


def _is_true(operand: Expression, data: DataGraph, row: Row) -> bool:
    return is_true(operand(data, row))


def _are_equal(left: Expression, right: Expression, data: DataGraph, row: Row) -> bool:
    return is_equal(left(data, row), right(data, row))


def _decided(tests: Sequence[_Test], deciding: bool, data: DataGraph, row: Row) -> bool:
    """One test that gives `deciding` settles it, whatever errors the others have."""
    has_error = False
    for test in tests:
        try:
            if test(data, row) == deciding:
                return deciding
        except Undefined:
            has_error = True
    if has_error:
        raise Undefined
    return not deciding


def _first_defined(operands: Sequence[Expression], data: DataGraph, row: Row) -> Term:
    for operand in operands:
        with suppress(Undefined):
            return operand(data, row)
    raise Undefined


def _aggregated(name: str, values: list[Term], separator: str) -> Term:
    if name == "Count":
        return Literal(len(values))
    if name == "GroupConcat":
        return Literal(separator.join(map(text_in, values)))
    if name in ("Sum", "Avg"):
        total: Term = Literal(0)
        for value in values:
            check_time()
            total = ARITHMETIC["+"](total, value)
        return ARITHMETIC["/"](total, Literal(len(values))) if name == "Avg" and values else total
    if not values:
        raise Undefined
    return values[0] if name == "Sample" else (min if name == "Min" else max)(values, key=cmp_to_key(sort_order))

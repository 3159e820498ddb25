"""Compiles the graph patterns of rdflib's algebra to functions on the data graph. Raises ValueError for an unknown one.

Each part is given what is known of its variables as hints. A hint only spares it rows that would not join, and never
binds a variable that the part itself leaves unbound. So a query reads what it touches, and keeps SPARQL's scopes.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cmp_to_key, partial, reduce
from itertools import chain, islice
from typing import Any, NamedTuple

import rdflib
import rdflib.paths
from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import check_time
from quadkeep.shacl.paths import AnyBut, Chain, Choice, Path, Repeat, Step, inverted
from quadkeep.shacl.sparql.expressions import Expression, Expressions, Row, holds, value_of
from quadkeep.shacl.sparql.operators import sort_order
from quadkeep.shacl.terms import from_rdflib


class TriplePattern(NamedTuple):
    """A text in it is the name of a variable."""

    subject: str | Term
    path: str | Path
    value: str | Term


class _Given(NamedTuple):
    data: DataGraph
    prebound: Row


_Part = Callable[[_Given, Row], Iterable[Row]]


class Query:
    def __init__(self, algebra: Any) -> None:
        self.patterns: list[TriplePattern] = []
        """All that it has, also those under EXISTS."""
        self._expressions = Expressions(self._exists)
        self._whole = self._part(algebra)

    def rows(self, data: DataGraph, prebound: Row) -> Iterable[Row]:
        return self._whole(_Given(data, prebound), {})

    def _exists(self, node: Any) -> Callable[[DataGraph, Row], bool]:
        part = self._part(node)
        return lambda data, row: next(iter(part(_Given(data, row), {})), None) is not None

    def _part(self, node: Any) -> _Part:
        match node.name:
            case "BGP":
                patterns = [TriplePattern(_place(s), _path(p), _place(o)) for s, p, o in node.triples]
                self.patterns += patterns
                return partial(_basic, patterns)
            case "Join":
                return partial(_join, self._part(node.p1), self._part(node.p2))
            case "LeftJoin":
                return partial(_left_join, self._part(node.p1), self._part(node.p2), self._expressions.of(node.expr))
            case "Union":
                parts = self._part(node.p1), self._part(node.p2)
                return lambda given, hints: chain.from_iterable(part(given, hints) for part in parts)
            case "Filter":
                return partial(_filter, self._part(node.p), self._expressions.of(node.expr))
            case "Extend":
                return partial(_extend, self._part(node.p), str(node.var), self._expressions.of(node.expr))
            case "AggregateJoin":
                keys = None if node.p.expr is None else [self._expressions.of(key) for key in node.p.expr]
                aggregates = {str(each.res): self._expressions.aggregate(each) for each in node.A}
                return partial(_grouped, self._part(node.p.p), keys, aggregates)
        return self._modified(node)

    def _modified(self, node: Any) -> _Part:
        if node.name not in ("ToMultiSet", "Reduced", "Distinct", "Project", "OrderBy", "Slice"):
            raise ValueError("Its query has EXISTS outside the WHERE clause, or another part that cannot be run.")
        inner = self._part(node.p)
        match node.name:
            case "Distinct":
                return lambda given, hints: {frozenset(row.items()): row for row in inner(given, hints)}.values()
            case "Project":
                names = list(map(str, node.PV))
                return lambda given, hints: (_only(names, row) for row in inner(given, _only(names, hints)))
            case "OrderBy":
                keys = [(self._expressions.of(each.expr), each.order == "DESC") for each in node.expr]
                return partial(_ordered, inner, keys)
            case "Slice":
                end = None if node.length is None else node.start + node.length
                return lambda given, hints: islice(inner(given, {}), node.start, end)
        return inner


def _place(term: Any) -> str | Term:
    return str(term) if isinstance(term, rdflib.Variable | rdflib.BNode) else from_rdflib(term)


def _path(path: Any) -> Any:
    match path:
        case rdflib.Variable():
            return str(path)
        case rdflib.URIRef():
            return Step(NamedNode(path))
        case rdflib.paths.InvPath():
            return inverted(_path(path.arg))
        case rdflib.paths.MulPath():
            return Repeat(_path(path.path), path.mod)
        case rdflib.paths.SequencePath():
            return Chain(tuple(map(_path, path.args)))
        case rdflib.paths.AlternativePath():
            return Choice(tuple(map(_path, path.args)))
        case rdflib.paths.NegatedPath() if all(isinstance(each, rdflib.URIRef) for each in path.args):
            return AnyBut(frozenset(NamedNode(str(each)) for each in path.args))
    raise ValueError("Its query has a path that cannot be run. Write ^!p for !^p.")


def _only(names: Iterable[str], row: Row) -> Row:
    return {name: row[name] for name in names if name in row}


def _basic(patterns: Sequence[TriplePattern], given: _Given, hints: Row) -> Iterator[Row]:
    names = (place for pattern in patterns for place in pattern if isinstance(place, str))
    return _matching(patterns, given.data, {**_only(names, hints), **given.prebound})


def _matching(patterns: Sequence[TriplePattern], data: DataGraph, row: Row) -> Iterator[Row]:
    """Goes on from what it has found, so that `?other a ex:Item` does not scan the class."""

    def cost(pattern: TriplePattern) -> tuple[bool, ...]:
        is_open = [isinstance(place, str) and place not in row for place in (pattern.subject, pattern.value)]
        return is_open[0], is_open[1], not isinstance(pattern.value, str)

    check_time()
    if not patterns:
        yield row
        return
    first = min(patterns, key=cost)
    rest = [pattern for pattern in patterns if pattern is not first]
    for match in _matches(data, *(row.get(place) if isinstance(place, str) else place for place in first)):
        found = dict(row)
        if all(
            found.setdefault(name, term) == term
            for name, term in zip(first, match, strict=True)
            if isinstance(name, str)
        ):
            yield from _matching(rest, data, found)


def _matches(data: DataGraph, subject: Any, path: Any, value: Any) -> Iterable[tuple[Term, Any, Term]]:
    if isinstance(path, Step):
        if path.is_inverse:
            return [(end, name, start) for start, name, end in data.matches(value, path.predicate, subject)]
        path = path.predicate
    if not isinstance(path, Path):
        return data.matches(subject, path, value)
    if subject is None and value is not None:
        return ((start, path, value) for start in _ends(inverted(path), data, value))
    starts = (
        {subject} if subject is not None else {end for match in data.matches(None, None, None) for end in match[::2]}
    )
    return ((start, path, end) for start in starts for end in _ends(path, data, start, value))


def _ends(path: Path, data: DataGraph, start: Term, wanted: Term | None = None) -> Iterator[Term]:
    """Each comes once for each way to it, of which a few statements can make more than would ever be counted out."""
    ends = _ways(path, data, Counter([start]))
    for end in ends if wanted is None else [wanted]:
        for _ in range(ends[end]):
            check_time()
            yield end


def _ways(path: Path, data: DataGraph, starts: Counter[Term]) -> Counter[Term]:
    """In how many ways each node is reached. Unlike SHACL, SPARQL counts each way through a sequence or a choice."""
    if isinstance(path, Chain):
        return reduce(lambda reached, part: _ways(part, data, reached), path.parts, starts)
    if isinstance(path, Choice):
        return sum((_ways(part, data, starts) for part in path.parts), Counter())
    ways: Counter[Term] = Counter()
    for start, count in starts.items():
        check_time()
        ways.update(dict.fromkeys(path.follow(data, {start}), count))
    return ways


def _merged(left: Row, others: Iterable[Row]) -> Iterator[Row]:
    for right in others:
        check_time()
        if all(left.get(name, term) == term for name, term in right.items()):
            yield {**left, **right}


def _join(first: _Part, second: _Part, given: _Given, hints: Row) -> Iterator[Row]:
    for left in first(given, hints):
        yield from _merged(left, second(given, {**hints, **left}))


def _left_join(first: _Part, second: _Part, condition: Expression, given: _Given, hints: Row) -> Iterator[Row]:
    for left in first(given, hints):
        yield from [row for row in _merged(left, second(given, left)) if holds(condition, given.data, row)] or [left]


def _filter(inner: _Part, condition: Expression, given: _Given, hints: Row) -> Iterator[Row]:
    return (row for row in inner(given, hints) if holds(condition, given.data, {**given.prebound, **row}))


def _extend(inner: _Part, name: str, expression: Expression, given: _Given, hints: Row) -> Iterator[Row]:
    for row in inner(given, hints):
        value = value_of(expression, given.data, {**given.prebound, **row})
        yield row if value is None else {**row, name: value}


def _grouped(
    inner: _Part, keys: Sequence[Expression] | None, aggregates: dict[str, Any], given: _Given, _: Row
) -> Iterator[Row]:
    groups: dict[object, list[Row]] = defaultdict(list, {(): []} if keys is None else {})
    for row in inner(given, {}):
        groups[tuple(value_of(key, given.data, row) for key in keys or ())].append(row)
    for rows in groups.values():
        values = {name: value_of(aggregate, given.data, rows) for name, aggregate in aggregates.items()}  # type: ignore[arg-type]
        yield {name: value for name, value in values.items() if value is not None}


def _ordered(inner: _Part, keys: Sequence[tuple[Expression, bool]], given: _Given, hints: Row) -> list[Row]:
    rows, in_order = list(inner(given, hints)), cmp_to_key(sort_order)
    for expression, is_descending in reversed(keys):
        check_time()
        rows.sort(key=lambda row: in_order(value_of(expression, given.data, row)), reverse=is_descending)
    return rows

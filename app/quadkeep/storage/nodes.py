"""Writes and reads the store's own records, each a node with plain properties."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import datetime
from typing import Any, cast

from pyoxigraph import Literal, NamedNode

from quadkeep.model.resources.resource import Stamp
from quadkeep.rdf.terms import Term, text_of, time_literal, time_of

Value = NamedNode | datetime | str | int | None


def line(subject: NamedNode, predicate: NamedNode, value: NamedNode | datetime | str | int) -> str:
    if isinstance(value, datetime):
        return f"{subject!s} {predicate!s} {time_literal(value)!s}"
    return f"{subject!s} {predicate!s} {value if isinstance(value, NamedNode) else Literal(value)!s}"


def describe(subject: NamedNode, properties: dict[NamedNode, Value]) -> set[str]:
    """A statement for each property that has a value."""
    return {line(subject, name, value) for name, value in properties.items() if value is not None}


class Properties(dict[NamedNode, Term]):
    """The properties of one node, with one value for each. The methods read a value as a Python type."""

    def iri(self, name: NamedNode) -> NamedNode:
        return cast(NamedNode, self[name])

    def text(self, name: NamedNode) -> str:
        return text_of(self[name])

    def number(self, name: NamedNode) -> int:
        return int(self.text(name))

    def flag(self, name: NamedNode) -> bool:
        return self.text(name) == "true"

    def time(self, name: NamedNode) -> datetime:
        return time_of(self[name])

    def stamp(self, at: NamedNode, by: NamedNode) -> Stamp:
        return Stamp(self.time(at), self.iri(by))


def nodes_in(rows: Iterable[Sequence[Any]]) -> dict[NamedNode, Properties]:
    nodes: dict[NamedNode, Properties] = defaultdict(Properties)
    for subject, predicate, value in rows:
        nodes[subject][predicate] = value
    return dict(nodes)

"""What a column of a sheet stands for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.vocabulary import QK, RDF

MAX_PART_DEPTH = 4


class Part(NamedTuple):
    """One of the embedded instances or blank nodes that a property leads to, such as `Insert 2`."""

    path: NamedNode
    number: int


class Column(NamedTuple):
    path: NamedNode
    parts: tuple[Part, ...] = ()
    """The way from the resource to the node that has the property."""
    language: str = ""

    @property
    def paths(self) -> tuple[NamedNode, ...]:
        return (*(part.path for part in self.parts), self.path)

    def is_hidden_by(self, ontology: Ontology) -> bool:
        return not ontology.hidden_properties.isdisjoint(self.paths)


URI = Column(QK.uri)
VERSION = Column(QK.version)
TYPE = Column(RDF.type)


@dataclass
class ColumnTree:
    """The columns about one node, and about its parts. Each has the numbers of its places in the sheet."""

    own: dict[Column, list[int]] = field(default_factory=dict)
    parts: dict[Part, "ColumnTree"] = field(default_factory=dict)

    def add(self, column: Column, number: int) -> None:
        tree = self
        for part in column.parts:
            tree = tree.parts.setdefault(part, ColumnTree())
        tree.own.setdefault(column, []).append(number)

    def numbers(self) -> Iterator[int]:
        for numbers in self.own.values():
            yield from numbers
        for tree in self.parts.values():
            yield from tree.numbers()

"""Property paths: read from a shapes graph, followed through data, and spelt in SPARQL's syntax."""

from dataclasses import dataclass
from itertools import count

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import check_time

_MOST_PARTS = 1000
_DEEPEST = 30
_SIGNS = {SH.zeroOrMorePath: "*", SH.oneOrMorePath: "+", SH.zeroOrOnePath: "?"}


@dataclass(frozen=True)
class Step:
    predicate: NamedNode
    is_inverse: bool = False

    def follow(self, data: DataGraph, nodes: set[Term]) -> set[Term]:
        step = data.subjects if self.is_inverse else data.values
        return set().union(*(step(node, self.predicate) for node in nodes))

    def __str__(self) -> str:
        return f"^{self.predicate}" if self.is_inverse else str(self.predicate)


@dataclass(frozen=True)
class AnyBut:
    """One step by any other property. Only a query has this."""

    excluded: frozenset[NamedNode]
    is_inverse: bool = False

    def follow(self, data: DataGraph, nodes: set[Term]) -> set[Term]:
        if self.is_inverse:
            return {s for node in nodes for s, name, _ in data.matches(None, None, node) if name not in self.excluded}
        return {o for node in nodes for _, name, o in data.matches(node, None, None) if name not in self.excluded}


@dataclass(frozen=True)
class Chain:
    parts: tuple["Path", ...]

    def follow(self, data: DataGraph, nodes: set[Term]) -> set[Term]:
        for part in self.parts:
            nodes = part.follow(data, nodes)
        return nodes

    def __str__(self) -> str:
        return " / ".join(map(_enclosed, self.parts))


@dataclass(frozen=True)
class Choice:
    parts: tuple["Path", ...]

    def follow(self, data: DataGraph, nodes: set[Term]) -> set[Term]:
        return set().union(*(part.follow(data, nodes) for part in self.parts))

    def __str__(self) -> str:
        return " | ".join(map(_enclosed, self.parts))


@dataclass(frozen=True)
class Repeat:
    part: "Path"
    sign: str
    """`*`, `+` or `?`."""

    def follow(self, data: DataGraph, nodes: set[Term]) -> set[Term]:
        reached = set() if self.sign == "+" else set(nodes)
        while nodes:
            check_time()
            nodes = self.part.follow(data, nodes) - reached
            reached |= nodes
            if self.sign == "?":
                break
        return reached

    def __str__(self) -> str:
        is_plain = isinstance(self.part, Step) and not self.part.is_inverse
        return f"{self.part}{self.sign}" if is_plain else f"({self.part}){self.sign}"


Path = Step | AnyBut | Chain | Choice | Repeat
"""Only a step is ever inverse: the inverse of a longer path is read as its inverse steps, last first."""


def inverted(path: Path) -> Path:
    match path:
        case Step(predicate, is_inverse):
            return Step(predicate, not is_inverse)
        case AnyBut(excluded, is_inverse):
            return AnyBut(excluded, not is_inverse)
        case Chain(parts):
            return Chain(tuple(map(inverted, reversed(parts))))
        case Choice(parts):
            return Choice(tuple(map(inverted, parts)))
        case Repeat(part, sign):
            return Repeat(inverted(part), sign)


def path_of(shape: Term, shapes: DataGraph) -> Path | None:
    """None for a node shape. Raises ValueError for a path that is ill-formed."""
    start, read = shapes.only_value(shape, SH.path), count(1)

    def path(node: Term, depth: int) -> Path:
        if isinstance(node, NamedNode):
            return Step(node)
        if depth > _DEEPEST or next(read) > _MOST_PARTS:
            raise ValueError(f"A path cannot hold itself, be over {_DEEPEST} deep or have over {_MOST_PARTS:,} parts.")

        def parts(head: Term) -> tuple[Path, ...]:
            return tuple(path(item, depth + 1) for item in shapes.items(head))

        if RDF.first in shapes.properties(node):
            return Chain(parts(node))
        if (options := shapes.only_value(node, SH.alternativePath)) is not None:
            return Choice(parts(options))
        if (inner := shapes.only_value(node, SH.inversePath)) is not None:
            return inverted(path(inner, depth + 1))
        for kind, sign in _SIGNS.items():
            if (inner := shapes.only_value(node, kind)) is not None:
                return Repeat(path(inner, depth + 1), sign)
        raise ValueError("Its sh:path is no path.")

    return None if start is None else path(start, 0)


def _enclosed(path: Path) -> str:
    return f"({path})" if isinstance(path, Chain | Choice) else str(path)

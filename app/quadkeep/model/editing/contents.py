"""The entries of a table of contents, as a tree that can be rearranged."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import Conflict, NotFound
from quadkeep.model.resources.description import Description, by_subject, reachable
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDFS


class Move(StrEnum):
    UP = "up"
    DOWN = "down"
    IN = "in"
    """Under the entry before it."""
    OUT = "out"
    """After the entry that it was under."""


@dataclass(frozen=True)
class Entry:
    node: Node
    depth: int
    number: int
    """Its place among its siblings, from 1."""
    label: Literal | None
    target: NamedNode | None
    moves: Sequence[Move]
    """Those that are open to it."""


def entries_in_order(node: Node, description: Description) -> list[Node]:
    def position(entry: Node) -> tuple[float, str]:
        try:
            return float(description.text_value(QK.position, entry) or 0), str(entry)
        except ValueError:
            return 0, str(entry)

    return sorted((value for value in description.values(node, QK.entry) if isinstance(value, BlankNode)), key=position)


class Contents:
    """A working copy. What else a writer has said of an entry stays with it."""

    def __init__(self, description: Description) -> None:
        self._root = description.iri
        self._nodes = {node: list(statements) for node, statements in description.nodes.items()}
        self._children: dict[Node, list[Node]] = {}
        waiting: list[Node] = [self._root]
        while waiting:
            node = waiting.pop()
            self._children[node] = entries_in_order(node, description)
            waiting += [child for child in self._children[node] if child not in self._children]

    def entries(self) -> Iterator[Entry]:
        """In the order of reading."""
        waiting = self._entries_under(self._root, 0)
        while waiting:
            entry = waiting.pop()
            yield entry
            waiting += self._entries_under(entry.node, entry.depth + 1)

    def named(self, name: str) -> Node:
        for node in self._children:
            if node != self._root and node.value == name:
                return node
        raise NotFound("The table of contents has no such entry.")

    def add(self, label: str | None, target: NamedNode | None, parent: Node | None = None) -> Node:
        entry = new_blank_node()
        self._children[parent or self._root].append(entry)
        self._children[entry], self._nodes[entry] = [], []
        self.change(entry, label, target)
        return entry

    def change(self, entry: Node, label: str | None, target: NamedNode | None) -> None:
        """Only the label that `entries` gives is replaced, and the new one keeps its language."""
        old = self._label_of(entry)
        kept = [
            statement
            for statement in self._nodes[entry]
            if statement.predicate != QK.pointsTo and (statement.predicate, statement.object) != (RDFS.label, old)
        ]
        if label:
            kept.append(Triple(entry, RDFS.label, Literal(label, language=old.language if old else None)))
        if target:
            kept.append(Triple(entry, QK.pointsTo, target))
        self._nodes[entry] = kept

    def move(self, entry: Node, move: Move) -> None:
        parent = self._parent_of(entry)
        siblings = self._children[parent]
        index = siblings.index(entry)
        if move not in self._moves(parent, index):
            raise Conflict(f"That entry cannot move {move} any further.")
        del siblings[index]
        if move is Move.IN:
            self._children[siblings[index - 1]].append(entry)
        elif move is Move.OUT:
            above = self._children[self._parent_of(parent)]
            above.insert(above.index(parent) + 1, entry)
        else:
            siblings.insert(index - 1 if move is Move.UP else index + 1, entry)

    def remove(self, entry: Node) -> None:
        """The entries under it take its place."""
        siblings = self._children[self._parent_of(entry)]
        index = siblings.index(entry)
        siblings[index : index + 1] = self._children.pop(entry)
        del self._nodes[entry]

    def statements(self) -> list[Triple]:
        statements = []
        for node, about in self._nodes.items():
            if node not in self._children:
                statements += about
                continue
            rewritten = (QK.entry,) if node == self._root else (QK.entry, QK.position)
            statements += [statement for statement in about if statement.predicate not in rewritten]
            for number, child in enumerate(self._children[node], 1):
                statements += [Triple(node, QK.entry, child), Triple(child, QK.position, Literal(number))]
        return reachable(self._root, by_subject(statements))

    def _entries_under(self, parent: Node, depth: int) -> list[Entry]:
        """The last first, as a stack wants them."""
        entries = []
        for index, node in enumerate(self._children[parent]):
            targets = [value for value in self._values(node, QK.pointsTo) if isinstance(value, NamedNode)]
            target = targets[0] if targets else None
            entries.append(Entry(node, depth, index + 1, self._label_of(node), target, self._moves(parent, index)))
        return entries[::-1]

    def _moves(self, parent: Node, index: int) -> list[Move]:
        is_open = {
            Move.UP: index > 0,
            Move.DOWN: index + 1 < len(self._children[parent]),
            Move.IN: index > 0,
            Move.OUT: parent != self._root,
        }
        return [move for move in Move if is_open[move]]

    def _parent_of(self, entry: Node) -> Node:
        return next(parent for parent, children in self._children.items() if entry in children)

    def _label_of(self, entry: Node) -> Literal | None:
        return next((value for value in self._values(entry, RDFS.label) if isinstance(value, Literal)), None)

    def _values(self, node: Node, predicate: NamedNode) -> list[Term]:
        return [statement.object for statement in self._nodes[node] if statement.predicate == predicate]

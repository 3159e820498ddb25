"""What one version of a resource says."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from hashlib import sha256
from itertools import chain
from operator import attrgetter
from typing import Self

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.caching import cheaply_cached
from quadkeep.rdf.patterns import any_text_of
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import OWL, RDF
from quadkeep.rdf.walks import breadth_first
from quadkeep.rdf.writing import n_triples

BySubject = Mapping[Node, Sequence[Triple]]
Index = dict[Term, dict[Term, list[Term]]]
"""The values of each property of each subject."""

_TYPE = RDF.type
_SPELT_TYPE = f"{RDF.type} "
_object_of = attrgetter("object")


class Description:
    """The statements of a resource, its embedded instances and its blank nodes, held as exact N-Triples.

    Each node's statements are adjacent, and follow a statement that links to the node.
    """

    def __init__(self, iri: NamedNode, text: str = "") -> None:
        self.iri = iri
        self.text = text

    @classmethod
    def of(cls, iri: NamedNode, statements: Iterable[Triple]) -> Self:
        """Puts statements in order. Those that `iri` does not reach come last."""
        given = list(statements)
        spelt = dict(zip(n_triples(given).split("\n"), given, strict=False))
        lines: dict[Node, list[str]] = defaultdict(list)
        for line in sorted(sorted(spelt), key=_states_no_type):
            lines[spelt[line].subject].append(line)  # type: ignore[index]
        nodes = {node: list(map(spelt.__getitem__, own)) for node, own in lines.items()}
        order = dict.fromkeys([*reached_from(iri, nodes), *nodes]) if len(nodes) > 1 else nodes
        ordered = {node: nodes[node] for node in order if node in nodes}
        description = cls(iri, "\n".join([*chain.from_iterable(map(lines.__getitem__, ordered)), ""]))
        # These fill the cached properties, to save parsing.
        description.__dict__.update(nodes=ordered, statements=list(chain.from_iterable(ordered.values())))
        return description

    @classmethod
    def _in_order(cls, iri: NamedNode, statements: list[Triple]) -> Self:
        description = cls(iri, n_triples(statements))
        description.__dict__["statements"] = statements  # Fills the cached property, to save parsing.
        return description

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Description) and (self.iri, self.text) == (other.iri, other.text)

    def __hash__(self) -> int:
        return hash(self.text)

    @cheaply_cached
    def statements(self) -> Sequence[Triple]:
        return read_stored(self.text)

    @property
    def lines(self) -> list[str]:
        return self.text.split("\n")[:-1]

    @cheaply_cached
    def spelt_properties(self) -> frozenset[str]:
        """Those that it uses, in angle brackets. They are found without parsing."""
        return frozenset([line.split(" ", 2)[1] for line in self.lines])

    @property
    def spelt_types(self) -> list[str]:
        """The IRIs of the resource's own types, which its text starts with."""
        start, types, at = f"{self.iri} {_SPELT_TYPE}", [], 0
        while self.text.startswith(start, at):
            end = self.text.index("\n", at)
            if self.text[at + len(start)] == "<":
                types.append(self.text[at + len(start) + 1 : end - len("> .")])
            at = end + 1
        return types

    @cheaply_cached
    def properties(self) -> frozenset[NamedNode]:
        return frozenset(map(_property_spelt, self.spelt_properties))

    @cheaply_cached
    def nodes(self) -> BySubject:
        return by_subject(self.statements)

    @cheaply_cached
    def index(self) -> Index:
        """Each read of a statement's term makes a copy, so the rules of a write share this. None may change it."""
        return {node: by_predicate(statements) for node, statements in self.nodes.items()}

    @cheaply_cached
    def blank_nodes(self) -> frozenset[BlankNode]:
        if "_:" not in self.text:
            return frozenset()
        return frozenset(term for term in (*self.nodes, *self._objects) if isinstance(term, BlankNode))

    @cheaply_cached
    def instances(self) -> frozenset[NamedNode]:
        """The embedded instances."""
        return frozenset(node for node in self.nodes if isinstance(node, NamedNode) and node != self.iri)

    @cheaply_cached
    def parts(self) -> frozenset[Node]:
        return self.instances | self.blank_nodes

    @cheaply_cached
    def links(self) -> frozenset[NamedNode]:
        """The IRIs that it points to and does not describe."""
        return frozenset([term for term in self._objects if isinstance(term, NamedNode)]).difference(self.nodes)

    @cheaply_cached
    def _objects(self) -> list[Term]:
        return list(chain.from_iterable(chain.from_iterable(map(dict.values, self.index.values()))))

    @property
    def digest(self) -> str:
        return sha256(self.text.encode()).hexdigest()

    def may_use(self, predicate: NamedNode) -> bool:
        """Whether the property may occur, found without parsing. Only False is sure."""
        return predicate.value in self.text

    def split_after_root(self) -> tuple[str, str]:
        """The text of the resource's own statements, and that of its parts'."""
        text = self.text
        subject = f"{self.iri} "
        if not text.startswith(subject):
            return "", text
        last_line_of_root = text.rfind("\n" + subject) + 1
        end = text.index("\n", last_line_of_root) + 1
        return text[:end], text[end:]

    def values(self, node: Node, predicate: NamedNode) -> list[Term]:
        properties = self.index.get(node)
        return list(properties.get(predicate, ())) if properties else []

    def types(self, node: Node) -> set[NamedNode]:
        return {type_ for type_ in self.values(node, _TYPE) if isinstance(type_, NamedNode)}

    def link(self, predicate: NamedNode, node: Node | None = None) -> NamedNode | None:
        """The IRI that the resource, or one of its nodes, has for a property."""
        for value in self.values(node or self.iri, predicate) if self.may_use(predicate) else ():
            if isinstance(value, NamedNode):
                return value
        return None

    def text_value(self, predicate: NamedNode, node: Node | None = None) -> str | None:
        return next(map(text_of, self.values(node or self.iri, predicate)), None)

    def number(self, predicate: NamedNode) -> int | None:
        text = self.text_value(predicate)
        return None if text is None else int(text)

    def following(self, of_root: Iterable[Triple]) -> list[Triple]:
        """Some of the resource's own statements, and then those of the parts that they reach."""
        return reachable(self.iri, {**self.nodes, self.iri: list(of_root)})

    def without(self, properties: Collection[NamedNode], parts: Collection[Node] = ()) -> "Description":
        """Less the statements of these properties, the links to these parts, and the nodes that only they reach."""
        if not parts and (shorter := self._without_plain_values(frozenset(properties))):
            return shorter
        kept: list[Triple] = []
        lost: list[Term] = []
        for statement in self.statements:
            if statement.predicate in properties or (parts and statement.object in parts):
                lost.append(statement.object)
            else:
                kept.append(statement)
        if not lost:
            return self
        if self.nodes.keys().isdisjoint(lost):  # No node is cut off, so the order stands.
            return Description._in_order(self.iri, kept)
        return Description.of(self.iri, reachable(self.iri, by_subject(kept)))

    def _without_plain_values(self, properties: frozenset[NamedNode]) -> "Description | None":
        """Works on the text, since a public harvest does this to each resource. None if a node might be cut off."""
        text, kept, start = self.text, [], 0
        for found in _as_predicate(properties).finditer(text) if properties else ():
            begins, ends = text.rfind("\n", 0, found.start()) + 1, text.index("\n", found.end()) + 1
            if text.index(" ", begins) != found.start():
                continue  # It is an object, or in a literal.
            value = text[found.end() : ends - 2]
            if not value.startswith('"') and f"\n{value}" in f"\n{text}":
                return None
            kept.append(text[start:begins])
            start = ends
        return Description(self.iri, "".join([*kept, text[start:]])) if start else self


@lru_cache(maxsize=4096)
def _property_spelt(text: str) -> NamedNode:
    return NamedNode(text[1:-1])


@lru_cache(maxsize=8)
def _as_predicate(properties: frozenset[NamedNode]) -> re.Pattern[str]:
    return re.compile(f" {any_text_of([str(property_) for property_ in properties])} ")


def _states_no_type(line: str) -> bool:
    return not line.startswith(_SPELT_TYPE, line.index(" ") + 1)


def by_subject(statements: Iterable[Triple]) -> BySubject:
    nodes: dict[Node, list[Triple]] = defaultdict(list)
    for statement in statements:
        nodes[statement.subject].append(statement)  # type: ignore[index]
    return dict(nodes)


def by_predicate(statements: Iterable[Triple]) -> dict[Term, list[Term]]:
    values: dict[Term, list[Term]] = {}
    for statement in statements:
        values.setdefault(statement.predicate, []).append(statement.object)
    return values


def reached_from(start: Node, nodes: BySubject) -> list[Node]:
    """The start, then the described nodes that its links lead to, the nearest first."""

    def described_objects(node: Node) -> Iterator[Node]:
        return filter(nodes.__contains__, map(_object_of, nodes.get(node, ())))

    return list(breadth_first([start], described_objects))


def reachable(start: Node, nodes: BySubject) -> list[Triple]:
    """The statements of the start and of the nodes that its links lead to."""
    return [statement for node in reached_from(start, nodes) for statement in nodes.get(node, ())]


def types_in(statements: Iterable[Triple]) -> set[NamedNode]:
    return {
        statement.object
        for statement in statements
        if statement.predicate == _TYPE and isinstance(statement.object, NamedNode)
    }


def main_type(description: Description) -> NamedNode:
    """One type to stand for the resource."""
    return min(description.types(description.iri), key=lambda type_: (type_ == OWL.NamedIndividual, type_.value))

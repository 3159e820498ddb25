"""Mends data from before a class became embedded. The same walk serves a dump and the live store."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from enum import StrEnum
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import OverLimit
from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.walks import breadth_first


class Step(StrEnum):
    EMBEDDED = "embedded"
    COPIED = "copied"
    DELETED = "deleted"
    UNLINKED = "unlinked"
    HELD_BACK = "held back"
    """The instance is in its parent's pending version only, since it had not been released."""
    EXTRACTED = "extracted"
    """Its class is embedded no longer, so it became a resource of its own."""
    UNNAMED = "unnamed"
    """The same in a relation, which has no workspace to put a resource in, so it became a blank node."""
    ADOPTED = "adopted"
    """A resource of a dump kept its state and provenance. What else the dump had on it is listed as deleted."""
    WORKSPACE_MADE = "workspace made"


@dataclass(frozen=True)
class Action:
    """One entry in the report of an import or a migration."""

    step: Step
    node: Node
    parent: NamedNode | None = None
    copy: NamedNode | None = None
    deleted: tuple[Triple, ...] = ()

    def as_json(self) -> dict[str, object]:
        return {
            "action": str(self.step),
            "uri": text_of(self.node),
            "parent": self.parent.value if self.parent else None,
            "copy": self.copy.value if self.copy else None,
            "deleted": [f"{statement} ." for statement in self.deleted],
        }


@dataclass(frozen=True)
class Pool:
    """The nodes that a resource can take in."""

    about: Callable[[Node], Iterable[Triple]]
    is_instance: Callable[[NamedNode], bool]
    may_keep: Callable[[NamedNode], bool]
    """Whether this resource is the one parent that the instance stays with."""
    is_gone: Callable[[Triple], bool]
    """Whether the statement links to an instance that is not there."""
    is_held_back: Callable[[NamedNode], bool] = lambda _: False


@dataclass(frozen=True, eq=False)
class _Visit:
    """A node of the pool at one place in the mended resource. A node that several hold is visited for each."""

    source: Node
    name: Node
    """What it is called at this place."""
    holder: NamedNode
    """The node itself if it is named, or else the nearest named node above it."""
    above: frozenset[Node]
    """The instances on the way down to it. A link to one of them would close a cycle."""
    is_copy: bool
    children: list["_Visit"] = field(default_factory=list)
    """Filled as its links are followed."""


def mended(root: NamedNode, pool: Pool, iris: Iris, max_statements: int) -> tuple[list[Triple], list[Action]]:
    """The resource with each instance that it reaches inside it, under one parent and without cycles."""
    mender = _Mender(root, pool, iris)
    statements: list[Triple] = []
    start = _Visit(source=root, name=root, holder=root, above=frozenset(), is_copy=False)
    for visit in breadth_first([start], lambda visited: visited.children):
        for statement in pool.about(visit.source):
            value = mender.follow(visit, statement)
            if value is not None:
                statements.append(Triple(visit.name, statement.predicate, value))
        if len(statements) > max_statements:
            raise OverLimit(f"With its instances, {root} would have more than {max_statements:,} statements.")
    return statements, mender.actions


class _Mender:
    """Decides what becomes of each link, and keeps the record of that."""

    def __init__(self, root: NamedNode, pool: Pool, iris: Iris) -> None:
        self.actions: list[Action] = []
        self._root, self._pool, self._iris = root, pool, iris
        self._names: dict[tuple[NamedNode, Node], Node] = {}
        self._placed: set[Node] = set()

    def follow(self, visit: _Visit, link: Triple) -> Term | None:
        """What the link points to now, or None if it goes."""
        target = link.object
        if isinstance(target, BlankNode):
            return self._place(visit, target)
        if not isinstance(target, NamedNode) or target == self._root:
            return target
        is_instance = self._pool.is_instance(target)
        if target in visit.above or (not is_instance and self._pool.is_gone(link)):
            self.actions.append(Action(Step.UNLINKED, target, self._root, deleted=(link,)))
            return None
        if not is_instance:
            return target
        if self._pool.is_held_back(target):
            self.actions.append(Action(Step.HELD_BACK, target, self._root))
            return None
        return self._place(visit, target)

    def _place(self, visit: _Visit, node: Node) -> Node:
        """The node's name under the visit's holder. It keeps its own at its first place, and is copied to others."""
        key = (visit.holder, node)
        if key in self._names:
            return self._names[key]
        is_first = node not in self._placed and not visit.is_copy
        if isinstance(node, BlankNode):
            name: Node = node if is_first else BlankNode()
            child = _Visit(node, name, visit.holder, visit.above, is_copy=visit.is_copy)
        elif is_first and self._pool.may_keep(node):
            name = node
            child = _Visit(node, node, holder=node, above=visit.above | {node}, is_copy=False)
            self.actions.append(Action(Step.EMBEDDED, node, self._root))
        else:
            # A copy's IRI follows from its holder's, so that a second run makes the same one.
            name = copy = self._iris.mint(uuid5(NAMESPACE_URL, f"{visit.holder} {node}"))
            child = _Visit(node, copy, holder=copy, above=visit.above | {node}, is_copy=True)
            self.actions.append(Action(Step.COPIED, node, self._root, copy))
        visit.children.append(child)
        if name == node:
            self._placed.add(node)
        self._names[key] = name
        return name

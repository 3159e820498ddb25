"""Mends data from before a class became embedded. The same walk serves a dump and the live store."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import StrEnum
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import OverLimit
from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.terms import Node, Term, text_of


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
    step: Step
    node: Node
    parent: NamedNode | None = None
    copy: NamedNode | None = None
    deleted: tuple[Triple, ...] = ()

    def as_json(self) -> dict[str, object]:
        return {
            "action": str(self.step),
            "uri": text_of(self.node),
            "parent": self.parent and self.parent.value,
            "copy": self.copy and self.copy.value,
            "deleted": [f"{each} ." for each in self.deleted],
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


@dataclass(frozen=True)
class _Visit:
    source: Node
    name: Node
    holder: NamedNode
    above: frozenset[Node]
    is_copy: bool


def mended(root: NamedNode, pool: Pool, iris: Iris, max_statements: int) -> tuple[list[Triple], list[Action]]:
    """The resource with each instance that it reaches inside it, under one parent and without cycles."""
    walk = _Walk(root, pool, iris)
    statements: list[Triple] = []
    while walk.queue:
        visit = walk.queue.popleft()
        for each in pool.about(visit.source):
            if (value := walk.follow(visit, each)) is not None:
                statements.append(Triple(visit.name, each.predicate, value))
        if len(statements) > max_statements:
            raise OverLimit(f"With its instances, {root} would have more than {max_statements:,} statements.")
    return statements, walk.actions


class _Walk:
    def __init__(self, root: NamedNode, pool: Pool, iris: Iris) -> None:
        self.queue = deque([_Visit(root, root, root, frozenset(), is_copy=False)])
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
        elif is_instance and self._pool.is_held_back(target):
            self.actions.append(Action(Step.HELD_BACK, target, self._root))
        else:
            return self._place(visit, target) if is_instance else target
        return None

    def _place(self, visit: _Visit, node: Node) -> Node:
        key = (visit.holder, node)
        if key in self._names:
            return self._names[key]
        is_first = node not in self._placed and not visit.is_copy
        if isinstance(node, BlankNode):
            name: Node = node if is_first else BlankNode()
            self.queue.append(_Visit(node, name, visit.holder, visit.above, visit.is_copy))
        else:
            # A copy's IRI follows from its holder's, so that a second run makes the same one.
            keeps = is_first and self._pool.may_keep(node)
            name = holder = node if keeps else self._iris.mint(uuid5(NAMESPACE_URL, f"{visit.holder} {node}"))
            self.queue.append(_Visit(node, holder, holder, visit.above | {node}, is_copy=not keeps))
            self.actions.append(
                Action(Step.EMBEDDED, node, self._root) if keeps else Action(Step.COPIED, node, self._root, holder)
            )
        if name == node:
            self._placed.add(node)
        self._names[key] = name
        return name

"""What differs between two versions of a resource, property by property and part by part."""

from bisect import bisect_left
from collections import defaultdict, deque
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.editing.comparison import fingerprints_of
from quadkeep.model.editing.contents import entries_in_order
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import File, files_in
from quadkeep.rdf.lookup import items_of, lookup_in
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF, RDFS

_MAX_STEPS_KEPT = 3
_MAX_LIST_ITEMS_READ = 100_000

Step = tuple[NamedNode, Node]
"""A property, and the part of the new version that it leads to."""


@dataclass(frozen=True)
class Difference:
    within: Sequence[Step]
    """The last few steps from the resource to the part that has the property."""
    property: NamedNode
    removed: Sequence[Term]
    added: Sequence[Term]
    moved: Sequence[tuple[Term, int]] = ()
    """What has changed places in an ordered list, each with its new position from 1."""


class Side:
    """One of the two versions."""

    def __init__(self, description: Description) -> None:
        self.description = description
        self.files: dict[Term, File] = {file.node: file for file in files_in(description)}

    def part(self, term: Term) -> Node | None:
        """The term, if it is a blank node or an embedded instance."""
        is_instance = isinstance(term, NamedNode) and term in self.description.instances
        return (
            term if isinstance(term, NamedNode | BlankNode) and (is_instance or isinstance(term, BlankNode)) else None
        )

    def is_list(self, node: Node) -> bool:
        return isinstance(node, BlankNode) and bool(self.description.values(node, RDF.first))

    def items(self, head: Node) -> list[Term]:
        return items_of(head, lookup_in(self.description.nodes))

    def values(self, node: Node) -> dict[NamedNode, list[Term]]:
        """By property. A file stands for what its upload set, and the order of entries for their positions."""
        from_upload = set(self.files[node].statements()) if node in self.files else set()
        values: dict[NamedNode, list[Term]] = defaultdict(list)
        for statement in self.description.nodes.get(node, ()):
            is_mark = statement.predicate in (QK.inherited, QK.inheritsDefaultRecord)
            is_position = statement.predicate == QK.position and isinstance(node, BlankNode)
            if not (is_mark or is_position or statement in from_upload):
                values[statement.predicate].append(statement.object)
        if QK.entry in values:
            values[QK.entry] = list(entries_in_order(node, self.description))
        return dict(values)


def differences_between(old: Side, new: Side) -> list[Difference]:
    """Those of the resource's own properties first. Each part is visited once, so cycles and long chains end."""
    return [] if old.description == new.description else _Comparison(old, new).differences()


def difference_in_order(property_: NamedNode, old: Sequence[Term], new: Sequence[Term]) -> list[Difference]:
    """For values that are kept apart from the description, as members are. Empty if they are the same."""
    partners = _partners(old, new, [(lambda term: term, lambda term: term)])
    return _difference((), property_, old, new, partners, is_ordered=True)


_Key = Callable[[Term], Hashable | None]


class _Comparison:
    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new = old, new
        self._keys = list(zip(_keys_of(old), _keys_of(new), strict=True))
        self._waiting: deque[tuple[Sequence[Step], NamedNode, Node, Node]] = deque()
        self._visited: set[Node] = set()
        self._room_for_items = _MAX_LIST_ITEMS_READ

    def differences(self) -> list[Difference]:
        old, new = self._old, self._new
        found = self._of_nodes((), old.description.iri, new.description.iri)
        while self._waiting:
            within, property_, old_part, new_part = self._waiting.popleft()
            if not (old.is_list(old_part) and new.is_list(new_part)):
                found += self._of_nodes((*within, (property_, new_part))[-_MAX_STEPS_KEPT:], old_part, new_part)
            elif self._room_for_items > 0:  # Many lists can share one long tail.
                before, after = old.items(old_part), new.items(new_part)
                self._room_for_items -= len(before) + len(after)
                found += self._of_values(within, property_, before, after, is_ordered=True)
        return found

    def _of_nodes(self, within: Sequence[Step], old_node: Node, new_node: Node) -> list[Difference]:
        before, after = self._old.values(old_node), self._new.values(new_node)
        found = []
        for property_ in {**after, **before}:
            old, new = before.get(property_, []), after.get(property_, [])
            found += self._of_values(within, property_, old, new, is_ordered=property_ == QK.entry)
        return found

    def _of_values(
        self, within: Sequence[Step], property_: NamedNode, old: list[Term], new: list[Term], *, is_ordered: bool
    ) -> list[Difference]:
        partners = _partners(old, new, self._keys)
        self._pair_the_last_blank_nodes(old, new, partners)
        for new_index, old_index in list(partners.items()):
            old_part, new_part = self._old.part(old[old_index]), self._new.part(new[new_index])
            if old_part and new_part and new_part not in self._visited:
                self._visited.add(new_part)
                self._waiting.append((within, property_, old_part, new_part))
            if self._old.files.get(old[old_index]) != self._new.files.get(new[new_index]):
                del partners[new_index]
        return _difference(within, property_, old, new, partners, is_ordered=is_ordered)

    def _pair_the_last_blank_nodes(self, old: list[Term], new: list[Term], partners: dict[int, int]) -> None:
        """A writer who sends the whole description anew gives a changed blank node a new label."""
        taken = set(partners.values())
        gone = [index for index, term in enumerate(old) if index not in taken and isinstance(term, BlankNode)]
        come = [index for index, term in enumerate(new) if index not in partners and isinstance(term, BlankNode)]
        if len(gone) == len(come) == 1:
            partners[come[0]] = gone[0]


def _keys_of(side: Side) -> list[_Key]:
    """The ways to tell that two values are the same one, the surest first: by term, by content, and by label."""
    description = side.description
    fingerprints = fingerprints_of(description, set(description.parts))

    def label(term: Term) -> str | None:
        part = side.part(term)
        return description.text_value(RDFS.label, part) if part else None

    return [lambda term: term, fingerprints.get, label]


def _partners(old: Sequence[Term], new: Sequence[Term], keys: Sequence[tuple[_Key, _Key]]) -> dict[int, int]:
    """For each new value that was there before, its index and that of the old one."""
    partners: dict[int, int] = {}
    for key_of_old, key_of_new in keys:
        taken = set(partners.values())
        free: dict[Hashable, deque[int]] = defaultdict(deque)
        for index, term in enumerate(old):
            if index not in taken and (key := key_of_old(term)) is not None:
                free[key].append(index)
        for index, term in enumerate(new):
            if index not in partners and (candidates := free.get(key_of_new(term))):
                partners[index] = candidates.popleft()
    return partners


def _difference(
    within: Sequence[Step],
    property_: NamedNode,
    old: Sequence[Term],
    new: Sequence[Term],
    partners: dict[int, int],
    *,
    is_ordered: bool,
) -> list[Difference]:
    kept = set(partners.values())
    removed = [term for index, term in enumerate(old) if index not in kept]
    added = [term for index, term in enumerate(new) if index not in partners]
    moved = []
    if is_ordered:
        pairs = sorted(partners.items())
        in_place = _longest_rising([old_index for _, old_index in pairs])
        moved = [(new[index], index + 1) for index, old_index in pairs if old_index not in in_place]
    return [Difference(within, property_, removed, added, moved)] if removed or added or moved else []


def _longest_rising(numbers: Sequence[int]) -> set[int]:
    """As many of the distinct numbers as are already in order. The others are the fewest that can have moved."""
    tails: list[int] = []
    before: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(tails, number)
        before[number] = tails[length - 1] if length else None
        tails[length : length + 1] = [number]
    rising = set()
    last = tails[-1] if tails else None
    while last is not None:
        rising.add(last)
        last = before[last]
    return rising

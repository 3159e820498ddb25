"""Picks the classes that are worth offering from all those that some resources lie under."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from pyoxigraph import NamedNode

from quadkeep.model.text.words import folded
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.finding.catalogue import Catalogue

_DOMINANT_SHARE = 0.8


class ClassesInUse:
    """The part of the class tree that has resources. Each list that it gives has the largest class first."""

    def __init__(self, counts: Mapping[NamedNode, int], catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._ontology = ontology = catalogue.ontology
        self.counts = {class_: count for class_, count in counts.items() if count and ontology.is_listed(class_)}
        self._roots = []
        self._children: dict[NamedNode, list[NamedNode]] = defaultdict(list)
        for class_ in self.counts:
            parents = ontology.hierarchy.parents(class_)
            if not parents:
                self._roots.append(class_)
            for parent in parents:
                self._children[parent].append(class_)

    def primary(self) -> list[NamedNode]:
        return self._largest_first(self._ontology.primary_classes & self.counts.keys())

    def leading(self) -> list[NamedNode]:
        """Classes that between them hold the resources: the primary ones, and the first telling ones elsewhere."""

        def onward(class_: NamedNode) -> Sequence[NamedNode]:
            return () if self._is_telling(class_) else self._children[class_]

        reached = breadth_first(self._roots, onward)
        found = self._outermost(self._narrowest(class_) for class_ in reached if self._is_telling(class_))
        return sorted(found, key=lambda class_: class_ not in self._ontology.primary_classes)

    def parts_of(self, class_: NamedNode) -> list[NamedNode]:
        """Its subclasses, each replaced by the lowest class that has the same resources."""
        lowest = self._narrowest_under(class_)
        parent = lowest if len(self._children[lowest]) > 1 else class_
        return self._outermost(self._narrowest(child) for child in self._children[parent])

    def main_parts_of(self, class_: NamedNode) -> list[NamedNode]:
        """As `parts_of`, but a part that has nearly all of the resources gives way to its own parts."""
        parts = self.parts_of(class_)
        while (largest := self.dominant(parts)) and (smaller := self.parts_of(largest)):
            parts = self._largest_first({*parts, *smaller} - {largest})
        return parts

    def dominant(self, classes: Sequence[NamedNode]) -> NamedNode | None:
        """The one that has nearly all of their resources, so that choosing it would narrow little."""
        largest = max(classes, key=self.counts.__getitem__, default=None)
        total = sum(self.counts[class_] for class_ in classes)
        return largest if largest and self.counts[largest] >= _DOMINANT_SHARE * total else None

    def _is_telling(self, class_: NamedNode) -> bool:
        """An upper class such as "Entity" is far from the types that resources are given. A telling one is near."""
        if class_ in self._ontology.primary_classes or self._own(class_):
            return True
        if any(child in self._ontology.primary_classes for child in self._children[class_]):
            return False
        return 2 * sum(self._own(child) for child in self._children[class_]) > self.counts[class_]

    def _own(self, class_: NamedNode) -> int:
        """How many of its resources are in none of its subclasses, at least."""
        return max(self.counts[class_] - sum(self.counts[child] for child in self._children[class_]), 0)

    def _narrowest(self, class_: NamedNode) -> NamedNode:
        while class_ not in self._ontology.primary_classes:
            same = [child for child in self._children[class_] if self.counts[child] == self.counts[class_]]
            if len(same) != 1:
                break
            class_ = same[0]
        return class_

    def _narrowest_under(self, class_: NamedNode) -> NamedNode:
        """As `_narrowest`, but it goes on from a primary class too."""
        children = self._children[class_]
        is_chain = len(children) == 1 and self.counts[children[0]] == self.counts[class_]
        return self._narrowest(children[0]) if is_chain else class_

    def _outermost(self, classes: Iterable[NamedNode]) -> list[NamedNode]:
        given, ancestors = set(classes), self._ontology.hierarchy.ancestors

        def lies_under_another(class_: NamedNode) -> bool:
            return any(class_ not in ancestors(other) for other in ancestors(class_) & given)

        return self._largest_first(class_ for class_ in given if not lies_under_another(class_))

    def _largest_first(self, classes: Iterable[NamedNode]) -> list[NamedNode]:
        def place(class_: NamedNode) -> tuple[int, str, str]:
            return -self.counts[class_], folded(self._catalogue.term(class_).label), class_.value

        return sorted(classes, key=place)

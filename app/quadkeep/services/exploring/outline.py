"""The tree of the ontologies' classes and concepts, in pieces of bounded size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.text.words import folded
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.exploring.captions import is_only_a_code
from quadkeep.services.exploring.census import Census, Usage
from quadkeep.services.exploring.overview import leading_types
from quadkeep.services.exploring.schemes import Scheme, schemes_in
from quadkeep.services.exploring.telling import ClassesInUse
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Named

PAGE = 100
"""How many children of one term are listed at a time."""

_BESIDE_THE_PATH = 12
_MAX_LEVELS = 15
_SPARE_NODES = 150
_SMALL_BRANCH = 25


@dataclass
class Twig:
    iri: NamedNode
    label: str
    usage: Usage
    child_count: int
    children: list["Twig"] = field(default_factory=list)
    """Some of them, all, or none."""
    offset: int = 0
    """How many children come before those."""
    is_open: bool = False
    is_current: bool = False


@dataclass(frozen=True)
class Outline:
    leading: Sequence[Twig]
    """The primary types, or else the largest telling ones."""
    has_primary_types: bool
    roots: Sequence[Twig]
    root_count: int
    root_offset: int
    loaded_schemes: Sequence[Twig]
    held_schemes: Sequence[Scheme]
    class_count: int
    current: Named | None


class Outlines(FindingService):
    def opened_at(
        self,
        caller: Caller,
        term: NamedNode | None,
        via: NamedNode | None,
        offset: int,
        *,
        patience: float | None = None,
    ) -> Outline:
        """`via` chooses among a term's parents. `offset` pages its children, or without a term the top classes."""
        catalogue = self._catalogue(caller, patience)
        ontology, grower = catalogue.ontology, Grower(catalogue)
        term = term and ontology.as_described(term)
        undescribed = [type_ for type_ in grower.census.in_all if _is_undescribed(type_, catalogue)]
        if term and term not in ontology.hierarchy.shown and term not in undescribed:
            raise NotFound(f"The tree has no class or concept {term}.")
        schemes = schemes_in(catalogue)
        loaded = [scheme.iri for scheme in schemes if not scheme.is_held_here]
        tops = grower.in_order({*ontology.hierarchy.roots, *undescribed}.difference(loaded))
        root_offset = 0 if term else offset
        leading = [grower.twig(class_) for class_ in _leading(grower, catalogue)]
        roots = [grower.twig(class_) for class_ in tops[root_offset : root_offset + PAGE]]
        scheme_twigs = [grower.twig(scheme) for scheme in loaded]
        if term:
            path = [*ontology.hierarchy.path_to(term, via), term][-_MAX_LEVELS:]
            start = next((twig for step in path for twig in leading if twig.iri == step), None)
            start = start or next((twig for twig in (*scheme_twigs, *roots) if twig.iri == path[0]), None)
            if start is None:  # It is on a later page, or so deep that the top of its path is cut.
                start = grower.twig(path[0])
                roots.insert(0, start)
            grower.open(start, path[path.index(start.iri) + 1 :], offset)
        grower.fill([*leading, *scheme_twigs, *roots])
        return Outline(
            leading=leading,
            has_primary_types=bool(ontology.primary_classes),
            roots=roots,
            root_count=len(tops),
            root_offset=root_offset,
            loaded_schemes=scheme_twigs,
            held_schemes=[scheme for scheme in schemes if scheme.is_held_here],
            class_count=len(ontology.classes & ontology.hierarchy.shown) + len(undescribed),
            current=catalogue.term(term) if term else None,
        )


class Grower:
    """Makes the twigs of one page."""

    def __init__(self, catalogue: Catalogue) -> None:
        self._catalogue = catalogue
        self._hierarchy = catalogue.ontology.hierarchy
        self.census = Census(catalogue)

    def twig(self, term: NamedNode) -> Twig:
        label = self._catalogue.term(term).label
        return Twig(term, label, self.census.usage_of(term), len(self._hierarchy.children(term)))

    def in_order(self, terms: Iterable[NamedNode]) -> list[NamedNode]:
        """By name, but those that have resources first, and those that only a code names last."""

        def place(term: NamedNode) -> tuple[bool, bool, str, str]:
            named = self._catalogue.term(term)
            is_unused = not self.census.is_used(term)
            return is_unused, is_only_a_code(named, self._catalogue), folded(named.label), term.value

        return sorted(terms, key=place)

    def open(self, twig: Twig, path: Sequence[NamedNode], offset: int) -> None:
        """Opens the twig and each term of the path under it. The last gets a page of its children."""
        for step in path:
            siblings = self._children_of(twig)
            first = max(min(siblings.index(step) - _BESIDE_THE_PATH // 2, len(siblings) - _BESIDE_THE_PATH), 0)
            if len(siblings) <= _SMALL_BRANCH:
                self._list(twig, siblings, 0, _SMALL_BRANCH)
            else:
                self._list(twig, siblings, first, _BESIDE_THE_PATH)
            twig.is_open = True
            twig = next(child for child in twig.children if child.iri == step)
        self._list(twig, self._children_of(twig), offset, PAGE)
        twig.is_open = twig.is_current = True

    def fill(self, twigs: Sequence[Twig]) -> None:
        """Adds small branches from the top down, closed, so that opening them takes no request."""
        level, room = twigs, _SPARE_NODES
        for _ in range(_MAX_LEVELS):
            for twig in level:
                if not twig.is_open and 0 < twig.child_count <= min(room, _SMALL_BRANCH):
                    self._list(twig, self._children_of(twig), 0, _SMALL_BRANCH)
                    room -= twig.child_count
            level = [child for twig in level for child in twig.children]

    def _children_of(self, twig: Twig) -> list[NamedNode]:
        return self.in_order(self._hierarchy.children(twig.iri))

    def _list(self, twig: Twig, children: Sequence[NamedNode], offset: int, limit: int) -> None:
        twig.children, twig.offset = [self.twig(child) for child in children[offset : offset + limit]], offset


def _is_undescribed(type_: NamedNode, catalogue: Catalogue) -> bool:
    ontology = catalogue.ontology
    return type_ not in QK and type_ not in ontology.hierarchy.shown and ontology.is_listed(type_)


def _leading(grower: Grower, catalogue: Catalogue) -> list[NamedNode]:
    ontology = catalogue.ontology
    if ontology.primary_classes:
        return grower.in_order(ontology.primary_classes)[:PAGE]
    largest = leading_types(ClassesInUse(grower.census.in_foreground, catalogue), catalogue)
    # A top class is in plain sight already.
    return [class_ for class_ in largest if ontology.hierarchy.parents(class_)]

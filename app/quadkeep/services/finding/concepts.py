"""The trees of the SKOS concepts and schemes that are resources."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.hierarchy import Hierarchy
from quadkeep.model.ontology.statements import Order as Parentage
from quadkeep.model.text.order import Order
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Named
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import EVERYTHING, having


@dataclass(frozen=True)
class Branch:
    iri: NamedNode
    label: str
    descendants: int
    """How many lie under it, at any depth."""


@dataclass(frozen=True)
class Branches:
    count: int
    page: Sequence[Branch]
    """In the order of their names."""


class Concepts(FindingService):
    """A concept lies under its broader ones, whichever side states that, and under its scheme if it has none there."""

    def path_to(self, caller: Caller, concept: NamedNode, *, patience: float | None = None) -> list[Named]:
        """From the scheme down to a parent. Empty for what lies under nothing."""
        catalogue = self._catalogue(caller, patience)
        return named_path(concept_tree(catalogue).path_to(concept), catalogue)

    def under(
        self, caller: Caller, parent: NamedNode | None, offset: int, limit: int, *, patience: float | None = None
    ) -> Branches:
        """The children of a concept or a scheme. Without a parent, the schemes and what lies under nothing."""
        catalogue = self._catalogue(caller, patience)
        tree = concept_tree(catalogue)
        children = tree.children(parent) if parent else tree.roots
        entries = catalogue.resources.page(having(Key.URI, [iri.value for iri in children]), Order.NAME, offset, limit)
        page = [
            Branch(entry.iri, catalogue.label_of(entry), len(tree.descendants([entry.iri]) & tree.shown) - 1)
            for entry in entries
        ]
        return Branches(len(children), page)


def named_path(path: Sequence[NamedNode], catalogue: Catalogue) -> list[Named]:
    entries = catalogue.resources.entries(path)
    return [Named(iri, catalogue.label_of(entries[iri])) for iri in path]


def concept_tree(catalogue: Catalogue) -> Hierarchy:
    """Made from nothing but the statements that the caller may read."""
    resources = catalogue.resources
    return resources.remember("concepts", lambda: _tree_of(frozenset(resources.terms(EVERYTHING, Key.TREE))))


@lru_cache(maxsize=4)
def _tree_of(terms: frozenset[str]) -> Hierarchy:
    """Most writes touch no concept, and then the tree that was worked out before them still serves."""
    shown, parentage = set(), Parentage()
    for term in terms:
        concept, _, parent = term.partition(" ")
        if parent:
            parentage.add(NamedNode(concept), NamedNode(parent))
        else:
            shown.add(NamedNode(concept))
    return Hierarchy(parentage, frozenset(shown), leading=frozenset())

"""Looks up classes, concepts and resources by name, as one types."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum

from pyoxigraph import NamedNode

from quadkeep.errors import OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.hierarchy import Hierarchy
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.text.expressions import read_expression
from quadkeep.model.text.order import Order
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Named
from quadkeep.services.finding.concepts import concept_tree
from quadkeep.services.finding.searching import require_short
from quadkeep.storage.search.entries import Entry, Sort
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.matching import by_names_alone
from quadkeep.storage.search.queries import EVERYTHING, NOTHING, Query, as_filter, both, either, having

MAX_TERMS = 100
MAX_BRANCHES = 200

_MAX_PLACED = 500


class TermKind(StrEnum):
    CLASS = "class"
    CONCEPT = "concept"
    RESOURCE = "resource"
    """A resource that is no concept, or an individual of an ontology."""


_KINDS = {Sort.CLASS: TermKind.CLASS, Sort.CONCEPT: TermKind.CONCEPT, Sort.INDIVIDUAL: TermKind.RESOURCE}


@dataclass(frozen=True)
class FoundTerm:
    iri: NamedNode
    label: str
    description: str
    kind: TermKind
    ancestors: Sequence[Named]
    """One line from the top of its tree down to its parent. That of a resource ends in its type."""
    is_held_here: bool
    """Whether it is a resource of this site, and not a term of an ontology."""
    other_names: Sequence[str] = ()
    """Its names in all languages, and its synonyms."""


@dataclass(frozen=True)
class Scope:
    """What a look-up offers. With neither `under` nor `ranges`, it starts from everything."""

    under: Sequence[NamedNode] = ()
    """These classes, concepts or schemes, all that lies under them, and the resources of such classes."""
    ranges: Sequence[NamedNode] = ()
    """What a link to these classes takes: the subclasses of a taxonomy, and the instances of any other."""
    kinds: Collection[TermKind] = ()
    """Only these kinds, if any are given."""
    held_only: bool = False
    """Only resources of this site, and no term of an ontology."""

    def takes(self, kind: TermKind) -> bool:
        return not self.kinds or kind in self.kinds


class Terms(FindingService):
    def look_up(
        self, caller: Caller, text: str, scope: Scope, limit: int, *, patience: float | None = None
    ) -> list[FoundTerm]:
        require_short(text)
        if len(scope.under) + len(scope.ranges) > MAX_BRANCHES:
            raise OverLimit(f"A look-up can have at most {MAX_BRANCHES} of `under` and `range`.")
        catalogue = self._catalogue(caller, patience)
        expression, limit = read_expression(text).unfinished(), min(limit, MAX_TERMS)
        order = Order.RELEVANCE if expression.words else Order.NAME
        ranked = []
        for finder, offered in (
            (catalogue.terms, offered_terms(scope, catalogue)),
            (catalogue.resources, offered_resources(scope, catalogue)),
        ):
            ranked += finder.ranked(both(by_names_alone(expression, finder), as_filter(offered)), order, 0, limit)
        ranked.sort(key=lambda pair: pair[0], reverse=order is Order.RELEVANCE)
        entries = list({entry.iri: entry for _, entry in ranked}.values())[:limit]
        return _described(entries, [*scope.under, *scope.ranges], catalogue)

    def describe(self, caller: Caller, iris: Iterable[NamedNode]) -> dict[NamedNode, FoundTerm]:
        """Those among the IRIs that the caller can know of. Of very many, the later ones get only a name."""
        wanted = list(dict.fromkeys(iris))
        if not wanted:
            return {}
        catalogue = self._catalogue(caller, None)
        placed = wanted[:_MAX_PLACED]
        entries = {**catalogue.terms.entries(placed), **catalogue.resources.entries(placed)}
        found = {term.iri: term for term in _described(list(entries.values()), [], catalogue)}
        for iri, name in catalogue.names(wanted[_MAX_PLACED:]).items():
            if name:
                found[iri] = FoundTerm(iri, name, "", TermKind.RESOURCE, (), iri not in catalogue.ontology.terms)
        return found


def _iris(terms: Collection[NamedNode]) -> list[str]:
    return [term.value for term in terms]


def _split_ranges(scope: Scope, catalogue: Catalogue) -> tuple[list[NamedNode], list[NamedNode]]:
    """The ranges that take a subclass, and those that take an instance."""
    ontology = catalogue.ontology
    classes = [class_ for range_ in scope.ranges for class_ in ontology.properties.classes_meant_by(range_)]
    taxonomies = [class_ for class_ in classes if ontology.is_in_taxonomy(class_)]
    return taxonomies, [class_ for class_ in classes if class_ not in taxonomies]


def offered_terms(scope: Scope, catalogue: Catalogue) -> Query:
    if scope.held_only:
        return NOTHING
    offered = having(Key.SORT, [Sort.CLASS.value, Sort.CONCEPT.value])
    if scope.under or scope.ranges:
        descendants = catalogue.ontology.hierarchy.descendants
        taxonomies, classes = _split_ranges(scope, catalogue)
        terms = descendants(scope.under) | (descendants(taxonomies) - catalogue.ontology.taxonomies)
        types = _iris(descendants([*scope.under, *classes]))
        individuals = both(
            having(Key.SORT, [Sort.INDIVIDUAL.value, Sort.CONCEPT.value]),
            having(Key.TYPE, catalogue.terms.known(Key.TYPE, types)),
        )
        offered = either([both(offered, having(Key.URI, _iris(terms))), individuals])
    return both(offered, having(Key.SORT, [sort.value for sort, kind in _KINDS.items() if scope.takes(kind)]))


def offered_resources(scope: Scope, catalogue: Catalogue) -> Query:
    tree = concept_tree(catalogue)
    is_narrowed = bool(scope.under or scope.ranges)
    offered = EVERYTHING
    if is_narrowed:
        _, classes = _split_ranges(scope, catalogue)
        concepts = tree.descendants(term for term in scope.under if term in tree.shown)
        offered = either([catalogue.matcher.of_type([*scope.under, *classes]), having(Key.URI, _iris(concepts))])
    unwanted = [
        having(Key.STATUS, [str(Status.WITHDRAWN)]),
        having(Key.SORT, [Sort.NAMELESS.value, Sort.RELATION.value, *([] if is_narrowed else [Sort.MODEL.value])]),
    ]
    if not scope.takes(TermKind.CONCEPT):
        unwanted.append(having(Key.URI, _iris(tree.shown)))
    if not scope.takes(TermKind.RESOURCE):
        offered = both(offered, having(Key.URI, _iris(tree.shown)))
    return both(offered, without=unwanted)


def _described(entries: list[Entry], branches: Sequence[NamedNode], catalogue: Catalogue) -> list[FoundTerm]:
    hierarchy, concepts = catalogue.ontology.hierarchy, concept_tree(catalogue)

    def path_to(term: NamedNode, tree: Hierarchy) -> list[NamedNode]:
        return tree.path_to(term, next((branch for branch in branches if branch in tree.ancestors(term)), None))

    paths = {entry.iri: path_to(entry.iri, concepts) for entry in entries if entry.iri in concepts.shown}
    above = catalogue.resources.entries(iri for path in paths.values() for iri in path)
    found = []
    for entry in entries:
        kind = TermKind.CONCEPT if entry.iri in paths else _KINDS.get(entry.sort, TermKind.RESOURCE)
        if entry.iri in paths:
            ancestors = [Named(iri, catalogue.label_of(above[iri])) for iri in paths[entry.iri]]
        elif kind is TermKind.RESOURCE and (types := catalogue.ontology.telling_types(entry.types)):
            type_ = max(types, key=lambda type_: not hierarchy.ancestors(type_).isdisjoint(branches))
            ancestors = [catalogue.term(iri) for iri in (*path_to(type_, hierarchy), type_)]
        else:
            ancestors = [catalogue.term(iri) for iri in path_to(entry.iri, hierarchy)]
        description = catalogue.languages.best(entry.descriptions)
        text = description.value if description else ""
        names = [name.value for name in (*entry.names, *entry.other_names)]
        is_held_here = entry.status is not None
        found.append(FoundTerm(entry.iri, catalogue.label_of(entry), text, kind, ancestors, is_held_here, names))
    return found

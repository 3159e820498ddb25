"""Looks up classes, concepts and resources by name, as one types."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum

from pyoxigraph import NamedNode
from tantivy import Query

from quadkeep.model.accounts import Caller
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.text.expressions import read_expression
from quadkeep.model.text.order import Order
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Named
from quadkeep.services.finding.concepts import concept_tree
from quadkeep.services.finding.searching import require_short
from quadkeep.storage.search.entries import Entry, Sort
from quadkeep.storage.search.fields import EVERYTHING, Key, both, either, having, scored
from quadkeep.storage.search.matching import by_names_alone

MAX_TERMS = 100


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


class Terms(FindingService):
    def look_up(
        self, caller: Caller, text: str, under: NamedNode | None, limit: int, *, patience: float | None = None
    ) -> list[FoundTerm]:
        """With `under`: that class, concept or scheme, all that lies under it, and the resources of such classes."""
        require_short(text)
        catalogue = self._catalogue(caller, patience)
        expression, limit = read_expression(text).unfinished(), min(limit, MAX_TERMS)
        order = Order.RELEVANCE if expression.words else Order.NAME
        ranked = []
        for finder, offered in (
            (catalogue.terms, _offered_terms(under, catalogue)),
            (catalogue.resources, _offered_resources(under, catalogue)),
        ):
            ranked += finder.ranked(both(by_names_alone(expression, finder), scored(offered, 0)), order, 0, limit)
        ranked.sort(key=lambda pair: pair[0], reverse=order is Order.RELEVANCE)
        entries = list({entry.iri: entry for _, entry in ranked}.values())[:limit]
        return _described(entries, under, catalogue)


def _iris(terms: Collection[NamedNode]) -> list[str]:
    return [term.value for term in terms]


def _offered_terms(under: NamedNode | None, catalogue: Catalogue) -> Query:
    in_a_tree = having(Key.SORT, [Sort.CLASS.value, Sort.CONCEPT.value])
    if under is None:
        return in_a_tree
    below = _iris(catalogue.ontology.hierarchy.descendants([under]))
    individuals = both(
        having(Key.SORT, [Sort.INDIVIDUAL.value, Sort.CONCEPT.value]),
        having(Key.TYPE, catalogue.terms.known(Key.TYPE, below)),
    )
    return either([both(in_a_tree, having(Key.URI, below)), individuals])


def _offered_resources(under: NamedNode | None, catalogue: Catalogue) -> Query:
    below = EVERYTHING
    if under:
        tree = concept_tree(catalogue)
        concepts = _iris(tree.descendants([under])) if under in tree.shown else []
        below = either([catalogue.matcher.of_type([under]), having(Key.URI, concepts)])
    unwanted = [
        having(Key.STATUS, [str(Status.WITHDRAWN)]),
        having(Key.SORT, [Sort.NAMELESS.value, Sort.RELATION.value, *([] if under else [Sort.MODEL.value])]),
    ]
    return both(below, without=unwanted)


def _described(entries: list[Entry], under: NamedNode | None, catalogue: Catalogue) -> list[FoundTerm]:
    hierarchy, concepts = catalogue.ontology.hierarchy, concept_tree(catalogue)
    paths = {entry.iri: concepts.path_to(entry.iri, under) for entry in entries if entry.iri in concepts.shown}
    above = catalogue.resources.entries(iri for path in paths.values() for iri in path)
    found = []
    for entry in entries:
        kind = TermKind.CONCEPT if entry.iri in paths else _KINDS.get(entry.sort, TermKind.RESOURCE)
        if entry.iri in paths:
            ancestors = [Named(iri, catalogue.label_of(above[iri])) for iri in paths[entry.iri]]
        elif kind is TermKind.RESOURCE and (types := catalogue.ontology.telling_types(entry.types)):
            type_ = max(types, key=lambda type_: under in hierarchy.ancestors(type_))
            ancestors = [catalogue.term(iri) for iri in (*hierarchy.path_to(type_, under), type_)]
        else:
            ancestors = [catalogue.term(iri) for iri in hierarchy.path_to(entry.iri, under)]
        description = catalogue.languages.best(entry.descriptions)
        text = description.value if description else ""
        found.append(FoundTerm(entry.iri, catalogue.label_of(entry), text, kind, ancestors, entry.status is not None))
    return found

"""The SKOS schemes of a site, whether they were loaded as an ontology or are held as resources."""

from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.ontology.hierarchy import Hierarchy
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.text.order import Order
from quadkeep.model.text.words import folded
from quadkeep.rdf.vocabulary import RDF, SKOS
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.services.finding.concepts import concept_tree
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import both, having

MAX_SCHEMES = 200
"""Of each of the two sorts."""


@dataclass(frozen=True)
class Scheme:
    iri: NamedNode
    label: str
    description: str
    concepts: int
    is_held_here: bool
    """Whether it is a resource of this site, and not a term of an ontology."""


def schemes_in(catalogue: Catalogue) -> list[Scheme]:
    """The largest first."""
    schemes = {scheme.iri: scheme for scheme in (*_loaded(catalogue), *_held(catalogue))}
    return sorted(schemes.values(), key=lambda scheme: (-scheme.concepts, folded(scheme.label)))


def _loaded(catalogue: Catalogue) -> list[Scheme]:
    ontology = catalogue.ontology
    schemes = []
    for iri in sorted(ontology.statements.having(RDF.type, SKOS.ConceptScheme) - ontology.left_out, key=str)[
        :MAX_SCHEMES
    ]:
        description = catalogue.languages.best(ontology.names_of(iri).descriptions)
        text = description.value if description else ""
        schemes.append(Scheme(iri, catalogue.term(iri).label, text, _size(iri, ontology.hierarchy), is_held_here=False))
    return schemes


def _held(catalogue: Catalogue) -> list[Scheme]:
    withdrawn = having(Key.STATUS, [str(Status.WITHDRAWN)])
    query = both(catalogue.matcher.of_type([SKOS.ConceptScheme]), without=[withdrawn])
    tree = concept_tree(catalogue)
    resources = [catalogue.listed(entry) for entry in catalogue.resources.page(query, Order.NAME, 0, MAX_SCHEMES)]
    return [
        Scheme(resource.iri, resource.label, resource.summary, _size(resource.iri, tree), is_held_here=True)
        for resource in resources
    ]


def _size(scheme: NamedNode, tree: Hierarchy) -> int:
    return len((tree.descendants([scheme]) & tree.shown) - {scheme})

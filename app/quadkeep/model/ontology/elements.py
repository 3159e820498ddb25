"""Which element of Dublin Core each property fills."""

from collections.abc import Mapping
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.model.ontology.naming import Naming, Role
from quadkeep.model.ontology.statements import Order, named
from quadkeep.rdf.vocabulary import DC, DCAT, DCTERMS, FOAF, RDF, SKOS, Namespace, schema_org

BIBO = Namespace("http://purl.org/ontology/bibo/")
ADMS = Namespace("http://www.w3.org/ns/adms#")

PART_OF = (DCTERMS.isPartOf, *schema_org("isPartOf"))
LICENCES = (DCTERMS.license, *schema_org("license"))
IDENTIFIER_TEXTS = (*schema_org("value"), SKOS.notation, RDF.value)
"""The properties by which a node that stands for an identifier gives its text."""

# Of each element the best property comes first. `Naming` knows those of titles and descriptions.
_PROPERTIES = {
    DC.title: (DCTERMS.alternative,),
    DC.creator: (BIBO.authorList, DCTERMS.creator, DC.creator, *schema_org("author", "creator"), FOAF.maker),
    DC.contributor: (BIBO.contributorList, DCTERMS.contributor, DC.contributor, *schema_org("contributor", "editor")),
    DC.publisher: (DCTERMS.publisher, DC.publisher, *schema_org("publisher")),
    DC.subject: (DCTERMS.subject, DC.subject, *schema_org("about", "keywords"), DCAT.theme, DCAT.keyword, FOAF.topic),
    DC.date: (
        DCTERMS.issued,
        *schema_org("datePublished"),
        DCTERMS.date,
        DC.date,
        DCTERMS.created,
        *schema_org("dateCreated"),
    ),
    DC.type: (RDF.type, DCTERMS.type, DC.type),
    DC.format: (DCTERMS.format, DC.format, *schema_org("encodingFormat"), DCTERMS.extent),
    DC.identifier: (BIBO.doi, DCTERMS.identifier, DC.identifier, *schema_org("identifier"), ADMS.identifier),
    DC.source: (DCTERMS.source, DC.source, *schema_org("isBasedOn")),
    DC.language: (DCTERMS.language, DC.language, *schema_org("inLanguage")),
    DC.relation: (*PART_OF, DCTERMS.relation, DC.relation, DCTERMS.references, *schema_org("citation")),
    DC.coverage: (
        DCTERMS.coverage,
        DC.coverage,
        DCTERMS.spatial,
        DCTERMS.temporal,
        *schema_org("spatialCoverage", "temporalCoverage"),
    ),
    DC.rights: (*LICENCES, DCTERMS.rights, DC.rights),
}
_ELEMENT_OF_ROLE = {Role.NAME: DC.title, Role.DESCRIPTION: DC.description}


class Place(NamedTuple):
    """Where a property's values go. Within an element, those of the lowest rank come first."""

    element: NamedNode
    rank: int


def places_of(properties: Order, naming: Naming) -> Mapping[NamedNode, Place]:
    """A declared subproperty fills the element of the nearest property above it that has one, and ranks last."""
    listed = {
        property_: Place(element, rank)
        for element, best_first in _PROPERTIES.items()
        for rank, property_ in enumerate(best_first)
    }
    places = dict(listed)
    for property_ in named(properties.below(listed)) - listed.keys() - naming.roles.keys():
        places[property_] = Place(_nearest_element(property_, properties, listed), len(listed))
    for property_, role in naming.roles.items():
        if role in _ELEMENT_OF_ROLE and property_ not in naming.links_to_names:
            places.setdefault(property_, Place(_ELEMENT_OF_ROLE[role], len(listed)))
    return places


def _nearest_element(property_: NamedNode, properties: Order, listed: Mapping[NamedNode, Place]) -> NamedNode:
    """Of several that are as near, the first in the table counts. So a creator is not also a contributor."""
    level, seen = {property_}, {property_}
    while level.isdisjoint(listed):
        level = {parent for child in level for parent in named(properties.parents(child))} - seen
        seen |= level
    return next(place.element for parent, place in listed.items() if parent in level)

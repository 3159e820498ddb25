"""Dublin Core as release 0.1.0 mapped it. The upgrade tells harvesters of each record that is different now."""

from pyoxigraph import BlankNode, NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.model.site import Site
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import DC, DCTERMS, FOAF, OWL, QK, RDF, RDFS, SCHEMA, SKOS

# Each element also had the properties of its own name in both Dublin Core namespaces.
_FURTHER_PROPERTIES = {
    "title": (DCTERMS.alternative, RDFS.label, SKOS.prefLabel, SCHEMA.name),
    "description": (DCTERMS.abstract, RDFS.comment, SKOS.definition, SCHEMA.description),
    "creator": (SCHEMA.author, SCHEMA.creator),
    "contributor": (),
    "publisher": (SCHEMA.publisher,),
    "subject": (SCHEMA.keywords,),
    "date": (DCTERMS.created, DCTERMS.issued, SCHEMA.datePublished),
    "type": (RDF.type,),
    "format": (DCTERMS.extent,),
    "identifier": (),
    "source": (),
    "language": (),
    "relation": (DCTERMS.isPartOf, DCTERMS.references),
    "coverage": (DCTERMS.spatial, DCTERMS.temporal),
    "rights": (DCTERMS.license, SCHEMA.license),
}
_ELEMENTS = {
    property_: DC[name]
    for name, further in _FURTHER_PROPERTIES.items()
    for property_ in (DC[name], DCTERMS[name], *further)
}
_NAMES = (RDFS.label, FOAF.name, SCHEMA.name, SKOS.prefLabel)


def first_dublin_core(source: Description, site: Site) -> set[tuple[NamedNode, Term]]:
    """Each element with each of its values."""
    parts = site.schema.parts_of(source)
    record: set[tuple[NamedNode, Term]] = set()
    for statement in source.nodes[source.iri]:
        predicate, value = statement.predicate, statement.object
        is_mapped = predicate == RDF.type or (predicate in _ELEMENTS and parts.in_default_record(predicate))
        if not is_mapped or value in (QK.Resource, OWL.NamedIndividual):
            continue
        about = source.nodes.get(value, ()) if isinstance(value, NamedNode | BlankNode) else ()
        names = [naming.object for naming in about if naming.predicate in _NAMES]
        record.update((_ELEMENTS[predicate], shown) for shown in names or [value] if not isinstance(shown, BlankNode))
    return record

"""The one reading of a resource as Dublin Core, for /resource/dc, OAI-PMH, citations and a page's metadata."""

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.bibliographic.dublin_core import DublinCore, Value, as_statements, own_mapping, record_source
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import renamed
from quadkeep.rdf.vocabulary import RDF
from quadkeep.rdf.writing import n_triples
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.presenting import Opened
from quadkeep.storage.store import Store


def dublin_core_statements(store: Store, opened: Opened) -> list[Triple]:
    """In order. Whoever asks, an agent is named in the site's language, so that all harvesters get one record."""
    source, site = _source(opened), opened.access.site
    if mapping := own_mapping(source, site):
        return _by_own_mapping(store, opened, source, mapping)
    languages = Languages(store.settings.language)
    values = DublinCore(site, Namer(store.records, opened.access, languages)).of(source)
    return as_statements(opened.resource.iri, values, languages)


def dublin_core_values(store: Store, opened: Opened, built_in: DublinCore) -> list[Value]:
    """The same record, with what is known of each value."""
    source, site = _source(opened), opened.access.site
    mapping = own_mapping(source, site)
    if mapping is None:
        return built_in.of(source)
    values = []
    for statement in _by_own_mapping(store, opened, source, mapping):
        place, term = site.ontology.dublin_core.get(statement.predicate), statement.object
        if place and statement.subject == opened.resource.iri and isinstance(term, Literal | NamedNode):
            values.append(Value(place.element, (term,), term, statement.predicate))
    return values


def _source(opened: Opened) -> Description:
    access = opened.access
    source = record_source(access.reader, opened.resource, opened.view, access.site)
    if source is None:
        access.require_origin(opened.resource)
    assert source is not None
    return source


def _by_own_mapping(store: Store, opened: Opened, source: Description, mapping: str) -> list[Triple]:
    types = [Triple(source.iri, RDF.type, type_) for type_ in source.values(source.iri, RDF.type)]
    record = [*types, *opened.access.site.schema.parts_of(source).default_record]
    mapped = store.construct(mapping, source.iri, n_triples(record))
    return sorted(renamed(mapped, {source.iri: opened.resource.iri}), key=str)

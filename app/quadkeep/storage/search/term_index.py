"""An index of the ontologies' terms by their names. It is kept in memory, and made anew when they change."""

from dataclasses import replace

import tantivy
from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.naming import Names, words_in
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES, Ontology
from quadkeep.rdf.vocabulary import OWL, QK, RDF, RDFS
from quadkeep.storage.search.entries import Detail, Sort, stored_fields
from quadkeep.storage.search.fields import SCHEMA, Key, document
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import EVERYTHING
from quadkeep.storage.search.text_fields import TextFields


def index_of_terms(ontology: Ontology, language: str) -> Finder:
    index = tantivy.Index(SCHEMA)
    index.config_reader(reload_policy="manual")
    writer = index.writer(heap_size=50_000_000, num_threads=1)
    for term in sorted(ontology.terms | ontology.hierarchy.shown, key=str):
        names = ontology.names_of(term)
        types = sorted(type_.value for type_ in ontology.types_of(term) if not _describes_ontologies(type_))
        sort = _sort_of(term, ontology, has_type=bool(types))
        if not names.names and (term in ontology.hierarchy.shown or sort is Sort.INDIVIDUAL):
            names = replace(names, names=[Literal(words_in(term))])
        if names.names or names.others:
            writer.add_document(_document(term, sort, names, types, language))
    writer.commit()
    writer.wait_merging_threads()
    index.reload()
    return Finder(index.searcher(), EVERYTHING)


def _document(term: NamedNode, sort: Sort, names: Names, types: list[str], language: str) -> tantivy.Document:
    texts = TextFields(language)
    texts.add_names(term, names)
    stored = stored_fields(term, sort, names, Detail(names.others), types=types)
    return document({Key.URI: term.value, Key.SORT: sort.value, Key.TYPE: types, **texts.fields(), **stored})


def _describes_ontologies(type_: NamedNode) -> bool:
    return type_ in TECHNICAL_TYPES or any(type_ in namespace for namespace in (OWL, RDF, RDFS))


def _sort_of(term: NamedNode, ontology: Ontology, *, has_type: bool) -> Sort:
    if term in QK or not ontology.is_listed(term) or term in ontology.abstract_classes:
        return Sort.UNOFFERED
    if term in ontology.classes:
        return Sort.CLASS
    if term in ontology.concepts:
        return Sort.CONCEPT
    return Sort.INDIVIDUAL if has_type else Sort.UNOFFERED

"""What the search index holds of a resource: a document for each group of readers who see it alike."""

import json
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Self

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.languages import Languages
from quadkeep.model.resources.audiences import Audience, Principal, Reader, any_of, read_audience, spell_audience
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.files import FileKind, files_in
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View, view_for
from quadkeep.rdf.lookup import lookup_in
from quadkeep.rdf.vocabulary import DCAT, DCTERMS, OWL, QK, RDFS, SH, SKOS
from quadkeep.storage.files.texts import Texts

Fields = dict[str, list[str]]
"""One document of the index: the values of each field."""

_SUMMARIES = (DCTERMS.abstract, DCTERMS.description, RDFS.comment, SKOS.definition)
_SEARCHED_OWN_PROPERTIES = (QK.name, QK.category)
_SUMMARY_LENGTH = 300


@dataclass(frozen=True)
class Readership:
    """The readers of one document: those who are in the audience and hold none of the `excluded` principals.

    A reader is in at most one readership of a resource, so a search finds each resource once.
    """

    audience: Audience
    excluded: frozenset[Principal]

    @classmethod
    def read(cls, text: str) -> Self:
        audience, _, excluded = text.partition("\n")
        return cls(read_audience(audience), frozenset(excluded.split()))

    def __str__(self) -> str:
        return f"{spell_audience(self.audience)}\n{' '.join(sorted(self.excluded))}"

    def includes(self, reader: Reader) -> bool:
        return reader.is_in(self.audience) and not any(reader.holds(principal) for principal in self.excluded)


def folded(text: str) -> str:
    """The text without case and accents, however they were composed."""
    if text.isascii():
        return text.lower()
    decomposed = unicodedata.normalize("NFKD", text.casefold())
    return "".join(character for character in decomposed if not unicodedata.combining(character))


def documents_of(resource: Resource, site: Site, texts: Texts) -> Iterator[Fields]:
    """A document for each view of the resource.

    The view depends on whether a reader may read all of the resource, and all of its origin. Each case is tried.
    """
    full_readers = {resource.full_readers}
    if resource.origin:
        full_readers.add(resource.origin.resource.full_readers)
    admitted = frozenset(principal for choice in resource.audience for principal in choice)
    for held in _subsets(full_readers):
        excluded = frozenset(full_readers) - held
        reader = Reader((admitted - excluded) | held)
        if view := view_for(reader, resource, site):
            audience = resource.audience.union(*(any_of(principal) for principal in held))
            yield {"readership": [str(Readership(audience, excluded))], **_fields(resource, view, site, texts)}


def _subsets(principals: set[Principal]) -> Iterator[set[Principal]]:
    for size in range(len(principals), -1, -1):
        for subset in combinations(principals, size):
            yield set(subset)


def _fields(resource: Resource, view: View, site: Site, texts: Texts) -> Fields:
    description, iri = view.description, resource.iri
    root = description.nodes[iri]
    label = _label(resource, view, site)
    types = sorted(type_.value for type_ in types_in(root) - {OWL.NamedIndividual, SH.NodeShape})
    words = [
        statement.object.value
        for statement in description.statements
        if isinstance(statement.object, Literal) and _is_searched(statement.predicate)
    ]
    files = [
        texts.of(file.sha256, file.media_type) for file in files_in(description) if file.kind is FileKind.COMPONENT
    ]
    hit = {
        "uri": iri.value,
        "label": label,
        "summary": _summary(description),
        "types": types,
        "workspace": resource.workspace or None,
        "status": str(view.status),
    }
    return {
        "uri": [iri.value],
        "hit": [json.dumps(hit)],
        "label": [folded(label)],
        "text": [folded(text) for text in (*words, resource.pid or "", *files) if text],
        "type": types,
        "workspace": [resource.workspace] if resource.workspace else [],
        "status": [str(view.status)],
    }


def _summary(description: Description) -> str:
    for predicate in _SUMMARIES:
        if text := description.text_value(predicate):
            return text[:_SUMMARY_LENGTH]
    return ""


def _is_searched(predicate: NamedNode) -> bool:
    """Leaves out what is there for programs: sizes, and most of the repository's own properties."""
    if predicate in QK:
        return predicate in _SEARCHED_OWN_PROPERTIES
    return predicate != DCAT.byteSize


def _label(resource: Resource, view: View, site: Site) -> str:
    names = site.ontology.naming.names_of(resource.iri, lookup_in(view.description.nodes)).names
    name = Languages("en").best(names)
    return name.value if name else ""

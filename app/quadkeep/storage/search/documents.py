"""What the search index holds of a resource: a document for each group of readers who see it alike."""

import json
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Self

from pyoxigraph import Literal

from quadkeep.model.ontology.labels import best_labels
from quadkeep.model.resources.audiences import Audience, Principal, Reader, any_of, read_audience, spell_audience
from quadkeep.model.resources.description import types_in
from quadkeep.model.resources.files import FileKind, files_in
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View, view_for
from quadkeep.rdf.vocabulary import DCAT, DCTERMS, OWL, QK, RDFS, SH, SKOS
from quadkeep.storage.files.texts import Texts

_SUMMARIES = (DCTERMS.abstract, DCTERMS.description, RDFS.comment, SKOS.definition)
_WORDS_FOR_PEOPLE = (QK.name, QK.category)
_SUMMARY_LENGTH = 300


@dataclass(frozen=True)
class Readership:
    """Those who are in the audience and hold none of `lacking`. A reader is in at most one of a resource's."""

    audience: Audience
    lacking: frozenset[Principal]

    @classmethod
    def read(cls, text: str) -> Self:
        audience, _, lacking = text.partition("\n")
        return cls(read_audience(audience), frozenset(lacking.split()))

    def __str__(self) -> str:
        return f"{spell_audience(self.audience)}\n{' '.join(sorted(self.lacking))}"

    def includes(self, reader: Reader) -> bool:
        return reader.is_in(self.audience) and not any(map(reader.holds, self.lacking))


def folded(text: str) -> str:
    """Without case and accents, however they were composed."""
    if text.isascii():
        return text.lower()
    return "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))


def documents_of(resource: Resource, site: Site, texts: Texts) -> Iterator[dict[str, list[str]]]:
    deciding = list({resource.full_readers, *([resource.origin.resource.full_readers] if resource.origin else [])})
    admitted = frozenset(principal for choice in resource.audience for principal in choice)
    for holds in product((True, False), repeat=len(deciding)):
        held = {principal for principal, has in zip(deciding, holds, strict=True) if has}
        lacking = frozenset(deciding) - held
        if view := view_for(Reader(admitted - lacking | held), resource, site):
            readership = Readership(resource.audience.union(*map(any_of, held)), lacking)
            yield {"readership": [str(readership)], **_fields(resource, view, texts)}


def _fields(resource: Resource, view: View, texts: Texts) -> dict[str, list[str]]:
    description, iri = view.description, resource.iri
    root = description.nodes[iri]
    label = best_labels(root).get(iri, "")
    types = sorted(each.value for each in types_in(root) - {OWL.NamedIndividual, SH.NodeShape})
    summary = next(filter(None, map(description.text_value, _SUMMARIES)), "")[:_SUMMARY_LENGTH]
    words = [
        each.object.value
        for each in description.statements
        if isinstance(each.object, Literal)
        and (each.predicate in _WORDS_FOR_PEOPLE or (each.predicate not in QK and each.predicate != DCAT.byteSize))
    ]
    files = [
        texts.of(file.sha256, file.media_type) for file in files_in(description) if file.kind is FileKind.COMPONENT
    ]
    hit = {"uri": iri.value, "label": label, "summary": summary, "types": types}
    return {
        "uri": [iri.value],
        "hit": [json.dumps({**hit, "workspace": resource.workspace or None, "status": str(view.status)})],
        "label": [folded(label)],
        "text": [folded(text) for text in (*words, resource.pid or "", *files) if text],
        "type": types,
        "workspace": [resource.workspace] if resource.workspace else [],
        "status": [str(view.status)],
    }

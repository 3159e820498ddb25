"""What the index keeps of a thing, to list it without loading it."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from enum import StrEnum
from functools import cached_property
from typing import Any

import tantivy
from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.naming import Names
from quadkeep.storage.search.fields import DETAIL, ENTRY, Fields

_DESCRIPTION_LENGTH = 300
_MAX_NAMES = 200
_MAX_LINKS = 100
_MAX_PASSAGE_CHARACTERS = 20_000


class Sort(StrEnum):
    NAMED = "named"
    NAMELESS = "nameless"
    MODEL = "model"
    RELATION = "relation"
    # Of the ontologies' terms:
    CLASS = "class"
    CONCEPT = "concept"
    INDIVIDUAL = "individual"
    UNOFFERED = "unoffered"
    """A term that names a type or a link, but that nobody is to pick."""


@dataclass(frozen=True)
class Detail:
    """What is read only to explain a match, or to name what has no name. Long lists are cut."""

    other_names: Sequence[Literal] = ()
    passages: Sequence[tuple[NamedNode, Literal]] = ()
    links: Sequence[tuple[NamedNode, NamedNode]] = ()
    files: Sequence[tuple[str, str, str]] = ()
    """The name, the SHA-256 and the media type of each."""


class Entry:
    """A document as a search returns it."""

    def __init__(self, stored: tantivy.Document) -> None:
        self._stored = stored
        self._facts: dict[str, Any] = json.loads(stored[ENTRY][0])
        self.iri = NamedNode(self._facts["uri"])
        self.sort = Sort(self._facts["sort"])
        self.workspace: str | None = self._facts.get("workspace")
        self.status: str | None = self._facts.get("status")

    @cached_property
    def names(self) -> list[Literal]:
        return _read_texts(self._facts["names"])

    @cached_property
    def descriptions(self) -> list[Literal]:
        return _read_texts(self._facts["descriptions"])

    @cached_property
    def types(self) -> list[NamedNode]:
        return [NamedNode(type_) for type_ in self._facts.get("types", ())]

    @property
    def changed(self) -> datetime:
        """When what this reader sees of it last changed."""
        return datetime.fromtimestamp(self._facts["changed"], UTC)

    @property
    def tagged(self) -> tuple[NamedNode, NamedNode | Literal] | None:
        """If it is a tag, what it is on and what it says."""
        if not (tag := self._facts.get("tag")):
            return None
        subject, text, is_term = tag
        return NamedNode(subject), NamedNode(text) if is_term else Literal(text)

    @cached_property
    def other_names(self) -> list[Literal]:
        return _read_texts(self._details[0])

    @cached_property
    def passages(self) -> list[tuple[NamedNode, Literal]]:
        return [(NamedNode(name), Literal(text, language=language)) for name, text, language in self._details[1]]

    @cached_property
    def links(self) -> list[tuple[NamedNode, NamedNode]]:
        return [(NamedNode(property_), NamedNode(target)) for property_, target in self._details[2]]

    @property
    def files(self) -> Sequence[tuple[str, str, str]]:
        return [tuple(file) for file in self._details[3]]

    @cached_property
    def _details(self) -> Any:
        """The fields of a `Detail`, in their order. Most callers need few, so each is read when asked for."""
        return json.loads(self._stored[DETAIL][0])


def stored_fields(iri: NamedNode, sort: Sort, names: Names, detail: Detail, **facts: object) -> Fields:
    """The inverse of `Entry`."""
    entry = {
        "uri": iri.value,
        "sort": sort,
        "names": _spell_texts(names.names),
        "descriptions": _spell_texts(names.descriptions, _DESCRIPTION_LENGTH),
        **facts,
    }
    passages, room = [], _MAX_PASSAGE_CHARACTERS
    for property_, text in detail.passages:
        if room > 0:
            passages.append((property_.value, text.value[:room], text.language))
            room -= len(text.value) + len(property_.value)
    links = [(property_.value, target.value) for property_, target in detail.links[:_MAX_LINKS]]
    details = [_spell_texts(detail.other_names), passages, links, detail.files]
    return {ENTRY: json.dumps(entry).encode(), DETAIL: json.dumps(details).encode()}


def _spell_texts(texts: Sequence[Literal], length: int = 1000) -> list[tuple[str, str | None]]:
    return [(text.value[:length], text.language) for text in texts[:_MAX_NAMES]]


def _read_texts(spelt: Iterable[tuple[str, str | None]]) -> list[Literal]:
    return [Literal(text, language=language) for text, language in spelt]

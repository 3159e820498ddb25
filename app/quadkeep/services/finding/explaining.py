"""Chooses the text that shows why a resource matched."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.languages import main_language
from quadkeep.model.ontology.naming import Role
from quadkeep.model.text.expressions import Sought
from quadkeep.model.text.snippets import Highlighter, Snippet
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.storage.files.texts import Texts
from quadkeep.storage.search.entries import Entry

_MAX_FILES_READ = 20


class _Passage(NamedTuple):
    text: Literal
    source: str | NamedNode = ""


class Explainer:
    """Makes the snippets of one page of hits, from nothing but what the caller may read."""

    def __init__(self, sought: Sequence[Sought], entries: Sequence[Entry], catalogue: Catalogue, texts: Texts) -> None:
        self._sought = frozenset(sought)
        self._highlighter = Highlighter(sought)
        self._entries = entries
        self._catalogue = catalogue
        self._texts = texts
        self._files_read = 0

    def marked(self, label: str) -> list[tuple[str, bool]]:
        return self._highlighter.marked(label, main_language(self._catalogue.languages.site))

    def snippet(self, entry: Entry) -> Snippet:
        """The passage with most of the words that its name lacks, or else its description."""
        languages = self._catalogue.languages
        name, description = languages.best(entry.names), languages.best(entry.descriptions)
        missing = self._sought - self._found_in(name) if name else self._sought
        best, most = _Passage(description) if description else None, 0
        for passage in self._passages(entry) if missing else ():
            if (found := len(self._found_in(passage.text) & missing)) > most:
                best, most = passage, found
            if most == len(missing):
                break
        if best is None:
            return self._highlighter.cut(name.value, self._language_of(name)) if name and self._sought else Snippet()
        source = best.source if isinstance(best.source, str) else self._catalogue.term(best.source).label
        return self._highlighter.cut(best.text.value, self._language_of(best.text), source)

    def _passages(self, entry: Entry) -> Iterator[_Passage]:
        """The cheapest to get come first."""
        ontology, detail = self._catalogue.ontology, entry.detail
        for property_, text in detail.passages:
            yield _Passage(text, "" if ontology.naming.roles.get(property_) is Role.DESCRIPTION else property_)
        yield from (_Passage(name, "Also called") for name in (*entry.names, *detail.other_names))
        for type_ in entry.types:
            for class_ in (type_, *sorted(ontology.hierarchy.ancestors(type_) - {type_}, key=str)):
                yield from _under_each_name(*self._names_of_term(class_), source="Type")
        for property_, target in detail.links:
            linked = self._linked.get(target)
            names = (linked.names, linked.detail.other_names) if linked else self._names_of_term(target)
            yield from _under_each_name(*names, source=property_)
        for name, digest, media_type in detail.files:
            if self._files_read < _MAX_FILES_READ:
                self._files_read += 1
                yield _Passage(Literal(self._texts.of(digest, media_type)), name)

    @cached_property
    def _linked(self) -> dict[NamedNode, Entry]:
        return self._catalogue.resources.entries(target for entry in self._entries for _, target in entry.detail.links)

    def _names_of_term(self, term: NamedNode) -> tuple[Sequence[Literal], Sequence[Literal]]:
        names = self._catalogue.ontology.names_of(term)
        return names.names, names.others

    def _found_in(self, text: Literal) -> frozenset[Sought]:
        return self._highlighter.found_in(text.value, self._language_of(text))

    def _language_of(self, text: Literal) -> str:
        return main_language(text.language or self._catalogue.languages.site)


def _under_each_name(
    names: Sequence[Literal], others: Iterable[Literal], source: str | NamedNode
) -> Iterator[_Passage]:
    """Its names, and then each other name beside the first: "Mus musculus (house mouse)"."""
    yield from (_Passage(name, source) for name in names)
    for other in others:
        text = f"{names[0].value} ({other.value})" if names else other.value
        yield _Passage(Literal(text, language=other.language), source)

"""Chooses the text that shows why a resource matched."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.languages import main_language
from quadkeep.model.ontology.naming import Role
from quadkeep.model.text.expressions import Sought
from quadkeep.model.text.order import Order
from quadkeep.model.text.snippets import Highlighter, Snippet
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.storage.files.texts import Texts
from quadkeep.storage.search.entries import Entry
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import having

_MAX_FILES_READ = 20
_MAX_TAGS_READ = 500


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
        """The passage with most of the words that its name and type lack. Else its description, or else those."""
        catalogue = self._catalogue
        name, description = catalogue.languages.best(entry.names), catalogue.languages.best(entry.descriptions)
        missing = self._sought - self._found_in(name) if name else self._sought
        if description and missing:
            missing = missing.difference(
                *(self._found_in(Literal(catalogue.term(type_).label)) for type_ in entry.types)
            )
        best = self._best_passage(entry, missing) if missing else None
        if best is None and description:
            # The index keeps only the start of a description apart, and the words may come later.
            whole = (text for _, text in entry.passages if text.value.startswith(description.value))
            best = _Passage(next(whole, description) if self._sought else description)
        if best is None:
            return self._highlighter.cut(name.value, self._language_of(name)) if name and self._sought else Snippet()
        source = best.source if isinstance(best.source, str) else catalogue.term(best.source).label
        return self._highlighter.cut(best.text.value, self._language_of(best.text), source)

    def _best_passage(self, entry: Entry, wanted: frozenset[Sought]) -> _Passage | None:
        best, most = None, 0
        for passage in self._passages(entry):
            if (found := len(self._found_in(passage.text) & wanted)) > most:
                best, most = passage, found
            if most == len(wanted):
                break
        return best

    def _passages(self, entry: Entry) -> Iterator[_Passage]:
        """The cheapest to get come first."""
        ontology = self._catalogue.ontology
        for property_, text in entry.passages:
            yield _Passage(text, "" if ontology.naming.roles.get(property_) is Role.DESCRIPTION else property_)
        yield from (_Passage(name, "Also called") for name in self._plainest((*entry.names, *entry.other_names)))
        for type_ in entry.types:
            for class_ in (type_, *sorted(ontology.hierarchy.ancestors(type_) - {type_}, key=str)):
                yield from self._under_each_name(class_, "Type")
        for property_, target in entry.links:
            yield from self._under_each_name(target, property_, self._linked.get(target))
        if any(sought.identifier for sought in self._sought):
            yield _Passage(Literal(entry.iri.value), "Address")
            yield from (self._with_address(type_, "Type") for type_ in entry.types)
            yield from (self._with_address(target, property_) for property_, target in entry.links)
        yield from self._tags.get(entry.iri, ())
        for name, digest, media_type in entry.files:
            if self._files_read < _MAX_FILES_READ:
                self._files_read += 1
                yield _Passage(Literal(self._texts.of(digest, media_type)), name)

    def _under_each_name(
        self, iri: NamedNode, source: str | NamedNode, held: Entry | None = None
    ) -> Iterator[_Passage]:
        """The name of a resource or a term, and then each other name beside it: "Mus musculus (house mouse)"."""
        of_term = self._catalogue.ontology.names_of(iri)
        names, others = (held.names, held.other_names) if held else (of_term.names, of_term.others)
        if name := self._catalogue.languages.best(names):
            yield _Passage(name, source)
        for other in self._plainest((*names, *others)):
            text = f"{name.value} ({other.value})" if name else other.value
            yield _Passage(Literal(text, language=other.language), source)

    def _with_address(self, iri: NamedNode, source: str | NamedNode) -> _Passage:
        held = self._linked.get(iri)
        name = self._catalogue.languages.best(held.names if held else self._catalogue.ontology.names_of(iri).names)
        return _Passage(Literal(f"{name.value} ({iri.value})" if name else iri.value), source)

    def _plainest(self, names: Sequence[Literal]) -> list[Literal]:
        """Those in the reader's language first, and among these the shortest."""
        preferred = set(self._catalogue.languages.all_best(names))
        return sorted(names, key=lambda name: (name not in preferred, len(name.value)))

    @cached_property
    def _tags(self) -> dict[NamedNode, list[_Passage]]:
        on_these = having(Key.TAGGED, [entry.iri.value for entry in self._entries])
        tags: dict[NamedNode, list[_Passage]] = defaultdict(list)
        for tag in self._catalogue.resources.page(on_these, Order.NAME, 0, _MAX_TAGS_READ):
            if tag.tagged:
                subject, value = tag.tagged
                tags[subject] += (
                    [_Passage(value, "Tag")] if isinstance(value, Literal) else self._under_each_name(value, "Tag")
                )
        return tags

    @cached_property
    def _linked(self) -> dict[NamedNode, Entry]:
        return self._catalogue.resources.entries(target for entry in self._entries for _, target in entry.links)

    def _found_in(self, text: Literal) -> frozenset[Sought]:
        return self._highlighter.found_in(text.value, self._language_of(text))

    def _language_of(self, text: Literal) -> str:
        return main_language(text.language or self._catalogue.languages.site)

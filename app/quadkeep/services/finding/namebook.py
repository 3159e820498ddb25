"""Finds things by their exact names, many at a time, among what one caller may read."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from difflib import get_close_matches

from pyoxigraph import NamedNode

from quadkeep.model.text.order import Order
from quadkeep.model.text.words import words_of
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.services.finding.terms import Scope, offered_resources, offered_terms
from quadkeep.storage.search.entries import Entry
from quadkeep.storage.search.fields import Text
from quadkeep.storage.search.queries import Query, as_filter, both, either, having, scored, spelt_nearly
from quadkeep.storage.search.text_fields import whole_name

# "Sox10:GFP" is an IRI by its syntax, and a name to whoever typed it.
_PASTED_IRI = re.compile(r"[a-z][a-z0-9+.-]*://\S+|(urn|mailto|tel|doi|ark|info|tag|geo):\S+", re.IGNORECASE)
_FIRST_PAGE = 16
_COMPARED = 100
_WORDS_COMPARED = 6
_LONG_WORD = 5


def pasted_iri(text: str) -> NamedNode | None:
    with suppress(ValueError):
        return NamedNode(text) if _PASTED_IRI.fullmatch(text) else None
    return None


def name_key(name: str) -> str:
    """What two spellings of one name share, whatever their case and spacing."""
    return " ".join(unicodedata.normalize("NFC", name).split()).casefold()


class Namebook:
    """What a link can lead to, by name. It offers what a picker with the same scope does."""

    def __init__(self, catalogue: Catalogue, scope: Scope) -> None:
        self._catalogue = catalogue
        self._shelves = [
            (catalogue.terms, as_filter(offered_terms(scope, catalogue))),
            (catalogue.resources, as_filter(offered_resources(scope, catalogue))),
        ]

    def called(self, names: Collection[str]) -> Mapping[str, Sequence[Entry]]:
        """The things with each name, by its `name_key`. A synonym counts where nothing has the name as its own."""
        tokens = {whole_name(words_of(name)) for name in names}
        by_name: dict[str, dict[NamedNode, Entry]] = defaultdict(dict)
        by_synonym: dict[str, dict[NamedNode, Entry]] = defaultdict(dict)
        for entry in self._all(either(having(field, tokens) for field in (Text.NAME, Text.OTHER_NAME))):
            for name in entry.names:
                by_name[name_key(name.value)][entry.iri] = entry
            for name in entry.other_names:
                by_synonym[name_key(name.value)][entry.iri] = entry
        return {key: list((by_name[key] or by_synonym[key]).values()) for key in map(name_key, names)}

    def nearest(self, name: str, count: int) -> list[str]:
        """The names that are most like one that nothing has."""
        alike = [
            scored(spelt_nearly(field, word, 2 if len(word) > _LONG_WORD else 1), 1)
            for word in words_of(name)[:_WORDS_COMPARED]
            for field in (Text.NAME, Text.OTHER_NAME)
        ]
        entries = self._page(both(either(alike), bonuses=alike), _COMPARED)
        labels = {name_key(label): label.strip() for label in map(self._catalogue.label_of, entries)}
        return [labels[key] for key in get_close_matches(name_key(name), labels, count, cutoff=0.55)]

    def listing(self, most: int) -> list[str]:
        """The names of all that it has, or none if there are more than `most`."""
        if sum(finder.count(offered) for finder, offered in self._shelves) > most:
            return []
        return sorted(set(map(self._catalogue.label_of, self._page(both(), most))), key=name_key)

    def _page(self, query: Query, limit: int) -> Iterable[Entry]:
        for finder, offered in self._shelves:
            yield from finder.page(both(query, offered), Order.RELEVANCE, 0, limit)

    def _all(self, query: Query) -> Iterator[Entry]:
        for finder, offered in self._shelves:
            wanted = both(query, offered)
            entries = finder.page(wanted, Order.RELEVANCE, 0, _FIRST_PAGE)
            if len(entries) == _FIRST_PAGE:
                entries = finder.page(wanted, Order.RELEVANCE, 0, finder.count(wanted))
            yield from entries

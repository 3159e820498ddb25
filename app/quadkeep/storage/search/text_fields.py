"""Fills the fields that hold words, for a resource and for an ontology's term alike."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.languages import Languages, main_language
from quadkeep.model.ontology.naming import Names
from quadkeep.model.text.identifiers import identifiers_of
from quadkeep.model.text.words import IDENTIFIER, MAX_WORD, folded, tokens_of
from quadkeep.storage import graphs
from quadkeep.storage.search.fields import BREVITY, Fields, Key, Text, tiebreak

MAX_BREVITY_WEIGHT = 1.015
"""tantivy multiplies a score by log2(2 + brevity), and a name of one character has a brevity of at most 0.02."""

_AFTER_EVERY_NAME = "\U0010ffff"


def whole_name(words: Sequence[str]) -> str:
    """The token of a name that has just these words."""
    return "=" + "_".join(words)[:MAX_WORD]


def first_word(word: str) -> str:
    """The token of a name that starts with the word."""
    return "^" + word


class TextFields:
    def __init__(self, site_language: str) -> None:
        self._site_language = site_language
        self._words: dict[str, list[str]] = defaultdict(list)
        self._forms: dict[str, set[str]] = defaultdict(set)
        self._languages: set[str] = set()
        self._order: Fields = {}

    def add_names(self, iri: NamedNode, names: Names) -> None:
        for field, texts in ((Text.NAME, names.names), (Text.OTHER_NAME, (*names.others, *names.hidden))):
            for text in texts:
                if words := self.add(field, text.value, text.language):
                    self._forms[field].update((whole_name(words), first_word(words[0])))
        self.add_addresses(Text.NAME, [iri])
        name = Languages(self._site_language).best(names.names)
        # The end of the key makes the order of namesakes the same from page to page.
        self._order[Key.ALPHABETICAL] = f"{_alphabetical(name)}\0{graphs.key_of(iri)[:8]}"
        self._order[BREVITY] = 0.1 / (4 + len(name.value) + tiebreak(iri)) if name else 0.0005 * tiebreak(iri)

    def add(self, field: Text, text: str, language: str | None = None) -> tuple[str, ...]:
        """Returns the text's words."""
        language = main_language(language or self._site_language)
        words, forms = tokens_of(text, language)
        self._languages.add(language)
        self._words[field].append(" ".join(words))
        self._forms[field].update(forms)
        return words

    def add_addresses(self, field: Text, iris: Iterable[NamedNode]) -> None:
        self._forms[field].update(IDENTIFIER + key for iri in iris for key in identifiers_of(iri.value))

    def fields(self) -> Fields:
        texts = {field: [*self._words[field], " ".join(forms)] for field, forms in self._forms.items()}
        return {**texts, **self._order, Key.LANGUAGE: list(self._languages)}


def _alphabetical(name: Literal | None) -> str:
    """Numbers sort by their value, and what has no name comes last."""
    if name is None:
        return _AFTER_EVERY_NAME
    text = re.sub(r"^\W+", "", folded(name.value[:100]))
    return re.sub(r"[0-9]+", lambda number: number[0].zfill(10), text)

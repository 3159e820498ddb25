"""Offers a near spelling for a search that finds nothing."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from difflib import SequenceMatcher

from quadkeep.model.text.expressions import Sought, read_expression
from quadkeep.model.text.order import Order
from quadkeep.model.text.words import words_of
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.storage.search.fields import Text
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import EVERYTHING, either, scored, spelt_nearly

_MIN_LENGTH, _MAX_LENGTH = 4, 40
_LONG_WORD = 6
"""From this length a word may have two mistakes."""
_MIN_LIKENESS = 0.7
_MAX_WORDS = 8
_ENTRIES_READ = 20
_CANDIDATES_TRIED = 5


def near_spelling(text: str, catalogue: Catalogue, has_hits: Callable[[str], bool]) -> str | None:
    """The text with its unknown words mended, if that has hits.

    The words come from documents that the caller may read, and never from the index's own list of words.
    """

    def is_known(word: str) -> bool:
        return catalogue.resources.count(catalogue.matcher.matching(read_expression(word), EVERYTHING).query) > 0

    mended = text
    for sought in read_expression(text).sought[:_MAX_WORDS]:
        is_unknown = _can_be_mended(sought) and not is_known(sought.typed)
        if is_unknown and (better := next(filter(is_known, _candidates(sought.words[0], catalogue)), None)):
            mended = re.sub(rf"(?<!\w){re.escape(sought.typed)}(?!\w)", better, mended)
    return mended if mended != text and has_hits(mended) else None


def _can_be_mended(sought: Sought) -> bool:
    is_one_word = len(sought.words) == 1 and not sought.is_prefix
    return is_one_word and _MIN_LENGTH <= len(sought.joined) <= _MAX_LENGTH and not sought.joined.isdigit()


def _candidates(word: str, catalogue: Catalogue) -> list[str]:
    """The likest first, and among equals the commonest."""
    counts = Counter(near for finder in (catalogue.resources, catalogue.terms) for near in _words_around(word, finder))
    likeness = {near: SequenceMatcher(None, word, near).ratio() for near in counts if abs(len(near) - len(word)) <= 2}
    near_enough = [near for near, ratio in likeness.items() if ratio >= _MIN_LIKENESS]
    return sorted(near_enough, key=lambda near: (-likeness[near], -counts[near], near))[:_CANDIDATES_TRIED]


def _words_around(word: str, finder: Finder) -> Iterator[str]:
    """All words of the first documents that have one like it."""
    distances = (1, 2) if len(word) >= _LONG_WORD else (1,)
    near = either(
        scored(spelt_nearly(field, word, distance), 1 / distance**3)
        for field in (Text.NAME, Text.OTHER_NAME, Text.BODY, Text.TAG)
        for distance in distances
    )
    for entry in finder.page(near, Order.RELEVANCE, 0, _ENTRIES_READ):
        passages = (text for _, text in entry.passages)
        for text in (*entry.names, *entry.other_names, *passages):
            yield from words_of(text.value)

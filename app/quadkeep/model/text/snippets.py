"""Cuts the part that shows a match out of a text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from quadkeep.model.text.expressions import Sought
from quadkeep.model.text.words import COMPOUND, tokens_of

_LENGTH = 200
_LEAD = 60
_READ_WHOLE = 2_000
"""In a longer text, only the surroundings of a likely place are read word by word."""


@dataclass(frozen=True)
class Snippet:
    pieces: Sequence[tuple[str, bool]] = ()
    """Its text in order, each piece with whether it matches."""
    source: str = ""
    """Where the text is from, if it is not the description: a property's name, or a file's."""

    def __str__(self) -> str:
        text = "".join(piece for piece, _ in self.pieces)
        return f"{self.source}: {text}" if self.source else text


class Highlighter:
    def __init__(self, sought: Sequence[Sought]) -> None:
        self._sought = sought
        self._known: dict[tuple[str, str], bool] = {}

    def found_in(self, text: str, language: str) -> frozenset[Sought]:
        tokens = _all_tokens(self._likely_part(text), language)
        return frozenset(sought for sought in self._sought if sought.is_in(tokens, language))

    def cut(self, text: str, language: str, source: str = "") -> Snippet:
        """About two lines from just before the first match, or from the start."""
        whole = " ".join(self._likely_part(text).split())
        if len(whole) <= _LENGTH:
            return Snippet(self.marked(whole, language), source)
        first = next((start for start, _ in self._matches(whole, language)), 0)
        start = 0
        if first > _LEAD:
            start = whole.find(" ", first - _LEAD, first) + 1 or first - _LEAD
        end = start + _LENGTH
        if end < len(whole):
            end = max(whole.rfind(" ", start, end), end - 30)
        part = ("…" if start else "") + whole[start:end] + ("…" if end < len(whole) else "")
        return Snippet(self.marked(part, language), source)

    def marked(self, text: str, language: str) -> list[tuple[str, bool]]:
        pieces, position = [], 0
        for start, end in self._matches(text, language):
            pieces += [(text[position:start], False), (text[start:end], True)]
            position = end
        return [piece for piece in (*pieces, (text[position:], False)) if piece[0]]

    def _matches(self, text: str, language: str) -> Iterator[tuple[int, int]]:
        # Most texts have no match, and one look at the whole is quicker than one at each word.
        if self._sought and self._is_marked(text, language):
            yield from (word.span() for word in COMPOUND.finditer(text) if self._is_marked(word[0], language))

    def _is_marked(self, text: str, language: str) -> bool:
        if (text, language) not in self._known:
            tokens = _all_tokens(text, language)
            self._known[text, language] = any(sought.shares_in(tokens, language) for sought in self._sought)
        return self._known[text, language]

    def _likely_part(self, text: str) -> str:
        if len(text) <= _READ_WHOLE:
            return text
        words = [word for sought in self._sought for word in (sought.typed, sought.words[0])]
        without_endings = [word[: max(len(word) - 3, 4)] for word in words]
        for spellings in (words, without_endings):
            if spellings and (place := re.search("|".join(map(re.escape, spellings)), text, re.IGNORECASE)):
                start = max(place.start() - _READ_WHOLE // 2, 0)
                return text[start : start + _READ_WHOLE]
        return text[:_READ_WHOLE]


def _all_tokens(text: str, language: str) -> set[str]:
    words, forms = tokens_of(text, language)
    return {*words, *forms}

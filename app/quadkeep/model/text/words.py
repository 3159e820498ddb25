"""Turns a text into what a search can match: its words in order, and other forms of them.

Each form starts with a mark that no word has, so both can share one field of the index.
"""

import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import regex
from tantivy import Filter, TextAnalyzerBuilder, Tokenizer

from quadkeep.model.text.identifiers import identifier_in
from quadkeep.model.text.inflection import stems

PART = "~"
"""Marks a piece of a word, or some pieces joined: `gfp` of EGFP, and `il6` of IL-6."""
IDENTIFIER = "#"
STEM = "%"
MAX_WORD = 200

# These scripts have no spaces between words. Each character counts as one, and a search looks for them in a row.
_UNSPACED = r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Hangul}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}\p{Tibetan}\u30fc]"
_SPACED_WORD = rf"[[\p{{L}}\p{{N}}\p{{M}}]--{_UNSPACED}]+"
_HYPHENS = r"[-_\u2010-\u2013\u2212]"
COMPOUND = regex.compile(rf"[{_UNSPACED}--\p{{P}}]|{_SPACED_WORD}(?:{_HYPHENS}{_SPACED_WORD})*", regex.V1)
"""A word, or several that hyphens join."""
_HYPHEN = regex.compile(_HYPHENS)
_PIECE = regex.compile(r"\p{N}+|\p{Lu}{2,}\p{M}*|\p{Lu}?[^\p{Lu}\p{N}]+|\p{Lu}")
_ACCENTS = regex.compile(r"[\u0300-\u036f\u0591-\u05c7\u064b-\u0652]")
_INVISIBLE = regex.compile(r"[\u00ad\u200b-\u200d\u2060]")
_LETTER_AND_CONSONANTS = regex.compile(r"[a-z][b-df-hj-np-tv-z]{3}")
_WITH_APOSTROPHE = regex.compile(r"(?<!\p{L})(\p{L}+)['\u2019](\p{L}{2,})")
_TO_HIRAGANA = {katakana: katakana - 0x60 for katakana in range(0x30A1, 0x30F7)}
_TO_ASCII = TextAnalyzerBuilder(Tokenizer.raw()).filter(Filter.ascii_fold()).build()

_MAX_PIECES = 16
_MAX_JOINED = 4
_MIN_ACRONYM, _MAX_ACRONYM = 3, 6


class Tokens(NamedTuple):
    words: tuple[str, ...]
    forms: tuple[str, ...]


def folded(text: str) -> str:
    """The text without case and accents, however they were composed. The two kinds of kana count as one."""
    if text.isascii():
        return text.lower()
    bare = unicodedata.normalize("NFC", _ACCENTS.sub("", unicodedata.normalize("NFKD", text).casefold()))
    return "".join(_TO_ASCII.analyze(bare.translate(_TO_HIRAGANA)))


def tokens_of(text: str, language: str) -> Tokens:
    words: list[str] = []
    forms: dict[str, None] = {}
    for chunk in text.split():
        tokens = _remembered(chunk, language) if len(chunk) < MAX_WORD else _tokens_of_chunk(chunk, language)
        words += tokens.words
        if tokens.forms:
            forms.update(dict.fromkeys(tokens.forms))
    return Tokens(tuple(words), tuple(forms))


def spelt_words(text: str) -> list[str]:
    """The words with their case and accents."""
    return [word for compound in _compounds(text) for word in _HYPHEN.split(compound)]


def words_of(text: str) -> tuple[str, ...]:
    return tuple(filter(None, map(_as_token, spelt_words(text))))


def _compounds(text: str) -> list[str]:
    return COMPOUND.findall(text if text.isascii() else unicodedata.normalize("NFKC", _INVISIBLE.sub("", text)))


def _as_token(word: str) -> str:
    return folded(word)[:MAX_WORD]


def _tokens_of_chunk(chunk: str, language: str) -> Tokens:
    """Those of a text without spaces."""
    words: list[str] = []
    forms: set[str] = set()
    for compound in _compounds(chunk):
        spelt = _HYPHEN.split(compound)
        own = [token for token in map(_as_token, spelt) if token]
        words += own
        forms.update(PART + part for part in map(_as_token, _parts(spelt)) if part and part not in own)
        forms.update(form for word in spelt for form in stem_forms(word, language))
    forms.update(PART + _as_token(before + after) for before, after in _WITH_APOSTROPHE.findall(chunk))
    if identifier := identifier_in(chunk):
        forms.add(IDENTIFIER + identifier)
    return Tokens(tuple(words), tuple(sorted(forms)))


_remembered = lru_cache(maxsize=20_000)(_tokens_of_chunk)


def stem_forms(word: str, language: str) -> set[str]:
    """A stemmer reads accents, and people often leave them out, so the word is stemmed with and without."""
    if len(word) > MAX_WORD:
        return set()
    return {f"{STEM}{language}:{folded(stem)}" for stem in stems((word.lower(), folded(word)), language)}


def _parts(words: list[str]) -> Iterator[str]:
    """What else people type for these joined words. Pieces end at hyphens, at digits and where the case changes."""
    yield "".join(words)
    pieces = [piece for word in words for piece in _PIECE.findall(word)]
    if len(pieces) > _MAX_PIECES:  # A hash or a sequence, whose pieces mean nothing.
        return
    for start, piece in enumerate(pieces):
        for end in range(start + 1, min(start + _MAX_JOINED, len(pieces)) + 1):
            yield "".join(pieces[start:end])
        yield from _inside_acronym(piece)


def _inside_acronym(piece: str) -> Iterator[str]:
    """Acronyms are run together with nothing to mark the seam. Words are not split: no rat is in laboratory."""
    if piece.isupper() and len(piece) <= _MAX_ACRONYM:
        for start in range(len(piece)):
            yield from (piece[start:end] for end in range(start + _MIN_ACRONYM, len(piece) + 1))
    elif _LETTER_AND_CONSONANTS.fullmatch(piece.lower()):
        yield piece[1:]

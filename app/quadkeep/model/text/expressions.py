"""What someone typed into a search: words, "phrases", prefixes*, OR and -word. Nothing else is syntax."""

import re
from collections.abc import Iterable, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property

from quadkeep.model.text.identifiers import identifier_in
from quadkeep.model.text.inflection import english_forms
from quadkeep.model.text.words import IDENTIFIER, PART, spelt_words, stem_forms, words_of

# A hyphen before a digit is a minus sign, as in "-80 freezer".
_ITEM = re.compile(r'(?P<minus>(?<!\S)-(?=[^\W\d]|"))?(?:"(?P<phrase>[^"]+)"|(?P<word>[^\s"]+))')
_QUOTES = str.maketrans("\u201c\u201d\u201e", '"""')


@dataclass(frozen=True)
class Sought:
    """One word, or some that must stand in a row."""

    typed: str
    is_quoted: bool = False
    is_prefix: bool = False

    @cached_property
    def words(self) -> tuple[str, ...]:
        return words_of(self.typed)

    @cached_property
    def joined(self) -> str:
        return "".join(self.words)

    @cached_property
    def identifier(self) -> str | None:
        key = identifier_in(self.typed)
        return IDENTIFIER + key if key else None

    def inflected(self, languages: Iterable[str]) -> set[str]:
        """The tokens of its plural or singular, in English and in these languages. Quotes ask for none."""
        if self.is_quoted or len(self.words) > 1:
            return set()
        spelt = spelt_words(self.typed)[0]
        return self._english_forms.union(*(stem_forms(spelt, language) for language in languages))

    @cached_property
    def as_part(self) -> set[str]:
        """The tokens of texts that have it inside a word, or that join its words otherwise."""
        if self.is_quoted:
            return set()
        spellings = {self.joined, *self._english_forms}
        parts = {PART + spelling for spelling in spellings}
        return parts | spellings if len(self.words) > 1 else parts

    def shares_in(self, tokens: Set[str], language: str) -> bool:
        """Whether a word with these tokens has a share in a match."""
        has_word = not tokens.isdisjoint(self.words) or self._is_completed_in(tokens)
        return has_word or not tokens.isdisjoint(self._whole_forms(language))

    def is_in(self, tokens: Set[str], language: str) -> bool:
        """Whether a text with these tokens has all of it. A date has some of a DOI's numbers, but not the DOI."""
        *first, last = self.words
        has_words = tokens >= {*first} and (last in tokens or self._is_completed_in(tokens))
        return has_words or not tokens.isdisjoint(self._whole_forms(language))

    def _is_completed_in(self, tokens: Set[str]) -> bool:
        return self.is_prefix and any(token.removeprefix(PART).startswith(self.words[-1]) for token in tokens)

    def _whole_forms(self, language: str) -> set[str]:
        if language not in self._forms_by_language:
            identifiers = [self.identifier] if self.identifier else []
            self._forms_by_language[language] = self.as_part.union(self.inflected([language]), identifiers)
        return self._forms_by_language[language]

    @cached_property
    def _forms_by_language(self) -> dict[str, set[str]]:
        return {}

    @cached_property
    def _english_forms(self) -> set[str]:
        return english_forms(self.joined)


@dataclass(frozen=True)
class Expression:
    required: Sequence[Sequence[Sought]] = ()
    """One of each group must match."""
    excluded: Sequence[Sought] = ()
    is_hopeless: bool = False
    """It has signs but no words, so it matches nothing. An empty one matches everything."""

    @property
    def sought(self) -> list[Sought]:
        return [sought for group in self.required for sought in group]

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(word for sought in self.sought for word in sought.words)

    def unfinished(self) -> "Expression":
        """With each word as a prefix, for one who is still typing."""
        groups = [[replace(sought, is_prefix=not sought.is_quoted) for sought in group] for group in self.required]
        return replace(self, required=groups)


def read_expression(text: str) -> Expression:
    required: list[list[Sought]] = []
    excluded: list[Sought] = []
    follows_or = False
    items = list(_ITEM.finditer(text.translate(_QUOTES)))
    for item in items:
        if item[0] == "OR" and required and item is not items[-1]:
            follows_or = True
            continue
        word = item["word"] or ""
        sought = Sought(item["phrase"] or word.rstrip("*"), is_quoted=not word, is_prefix=word.endswith("*"))
        if not sought.words:
            continue
        if item["minus"]:
            excluded.append(sought)
        elif follows_or:
            required[-1].append(sought)
        else:
            required.append([sought])
        follows_or = False
    return Expression(required, excluded, is_hopeless=not (required or excluded) and bool(text.strip(' *"')))

"""Chooses among texts by their language."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from pyoxigraph import Literal


def main_language(tag: str) -> str:
    """`en` for `en-GB`."""
    return tag.partition("-")[0].lower()


@dataclass(frozen=True)
class Languages:
    """The languages that a reader asks for, the best first, and the site's. A text without a tag is in the site's."""

    site: str
    wanted: Sequence[str] = ()

    def best(self, texts: Iterable[Literal]) -> Literal | None:
        """The first of the texts in the best language that any of them has."""
        return min(texts, key=self._place, default=None)

    def all_best(self, texts: Sequence[Literal]) -> list[Literal]:
        """All of the texts in the best language that any of them has."""
        best = min(map(self._place, texts), default=None)
        return [text for text in texts if self._place(text) == best]

    @cached_property
    def _tags(self) -> list[str]:
        return [tag.lower() for tag in (*self.wanted, self.site)]

    @cached_property
    def _mains(self) -> list[str]:
        return [main_language(tag) for tag in self._tags]

    def _place(self, text: Literal) -> tuple[int, bool, str]:
        """Where its language stands among those asked for, and whether it is of another region than was asked for.

        Other languages go by their tags, so that a page or a list keeps to one of them.
        """
        tag = (text.language or self.site).lower()
        main = main_language(tag)
        if main not in self._mains:
            return len(self._mains), False, main
        place = self._mains.index(main)
        return place, tag not in (main, self._tags[place]), ""

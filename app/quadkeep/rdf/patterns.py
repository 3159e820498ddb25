"""Builds regular expressions that scan users' text in linear time and constant memory."""

import re
from collections.abc import Collection
from itertools import groupby
from os.path import commonprefix
from typing import AnyStr

_END_OF_POSSESSIVE_GROUP = re.compile(r"(?<!\\)\)(?=[*+]\+)")


def possessive(pattern: AnyStr, flags: int = 0) -> re.Pattern[AnyStr]:
    """Use this in place of `re.compile` for a pattern that has `(...)*+` or `(...)++`.

    Before 3.11.5, as in Debian 12, Python goes on from the middle of a repetition that has failed (CPython's issue
    106052). A last alternative that fails at once takes it back to where the repetition began.
    """
    if isinstance(pattern, str):
        return re.compile(_mended(pattern), flags)
    return re.compile(_mended(pattern.decode("latin-1")).encode("latin-1"), flags)


def any_text_of(texts: Collection[str]) -> str:
    """A pattern for the longest of the texts that fits. It reads a start that they share once, as IRIs need."""
    start = commonprefix(list(texts))  # noqa: RUF071  These are no paths.
    rests = sorted((text.removeprefix(start) for text in set(texts)), reverse=True)
    if len(rests) < 2:
        return re.escape(start)
    branches = [any_text_of(list(alike)) for _, alike in groupby(rests, key=lambda rest: rest[:1])]
    return f"{re.escape(start)}(?:{'|'.join(branches)})"


def _mended(pattern: str) -> str:
    return _END_OF_POSSESSIVE_GROUP.sub("|(?!))", pattern)

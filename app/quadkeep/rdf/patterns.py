"""Regular expressions with possessive groups, which scan users' text in linear time and constant memory."""

import re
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


def _mended(pattern: str) -> str:
    return _END_OF_POSSESSIVE_GROUP.sub("|(?!))", pattern)

r"""SPARQL's REGEX and REPLACE, which have XPath's regular expressions.

Oxigraph matches in linear time, but by the syntax of Rust's library, so a pattern is first respelt for that. What it
cannot run, such as a back-reference or a look-ahead, goes to the `regex` library under a time limit. `\w` stays as both
read it. XPath's has no underscore, which no author of a shape expects.
"""

import re
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from typing import TypeVar

import regex
from pyoxigraph import Literal

from quadkeep.shacl.comparing import EVALUATOR
from quadkeep.shacl.datatypes import NAME_PART, NAME_START
from quadkeep.shacl.limits import NotChecked, check_time

MATCH_SECONDS = 1

_Result = TypeVar("_Result")
_LONGEST_PATTERN = 100_000
_FIRST_TRY_SECONDS = 0.001
_MOST_REPEATS = 100_000
_LONGEST_UNTIMED_TEXT = 10_000
"""Oxigraph cannot be stopped, and its time is that of the pattern's size times the text's."""
_FLAGS = "smixq"
_LEADING_FLAGS = re.compile(r"\(\?([smix]+)\)")
_TOKENS = re.compile(r"\\[pP]\{[^{}]*\}|\\.|\{\d+(?:,\d*)?\}|-?\[\^?|.", re.DOTALL)
_SPACES = r" \t\n\r"
_ESCAPES = {
    r"\s": f"[{_SPACES}]",
    r"\S": f"[^{_SPACES}]",
    r"\i": f"[{NAME_START}]",
    r"\I": f"[^{NAME_START}]",
    r"\c": f"[{NAME_PART}]",
    r"\C": f"[^{NAME_PART}]",
    r"\<": "<",
    r"\>": ">",
}


class Pattern:
    """Raises ValueError for a pattern or flags that cannot be run."""

    def __init__(self, text: str, flags: str = "") -> None:
        if unknown := set(flags) - set(_FLAGS):
            raise ValueError(f"“{min(unknown)}” is no flag of a pattern. The flags are {', '.join(_FLAGS)}.")
        if len(text) > _LONGEST_PATTERN:
            raise ValueError(f"A pattern can have at most {_LONGEST_PATTERN:,} characters.")
        if "q" not in flags and (leading := _LEADING_FLAGS.match(text)):
            text, flags = text[leading.end() :], flags + leading[1]
        self._text, self._flags = text, flags
        self._respelt = self._spelt(end=r"\z")
        self._is_linear = bool(
            EVALUATOR.query(f'ASK {{ FILTER (REGEX("", {Literal(self._respelt)}) IN (true, false)) }}')
        )
        if not self._is_linear:
            _ = self._backtracking

    def matches(self, text: str) -> bool:
        check_time()
        if not self._is_linear or len(text) > _LONGEST_UNTIMED_TEXT:
            return _timed(self._backtracking.search, text) is not None
        if self._for_ascii and text.isascii():
            try:
                return self._for_ascii.search(text, concurrent=False, timeout=_FIRST_TRY_SECONDS) is not None
            except TimeoutError:
                pass
        return bool(EVALUATOR.query(f"ASK {{ FILTER REGEX({Literal(text)}, {Literal(self._respelt)}) }}"))

    def replaced(self, text: str, replacement: str) -> str:
        def substitute(found: regex.Match[str]) -> str:
            def piece(escape: re.Match[str]) -> str:
                number = int(escape[2] or 0)
                return escape[1] or (found[number] if number < len(found) else "") or ""

            return replacement if "q" in self._flags else re.sub(r"\\([\\$])|\$(\d)", piece, replacement)

        check_time()
        return _timed(self._backtracking.sub, substitute, text)

    @cached_property
    def _for_ascii(self) -> regex.Pattern[str] | None:
        """Oxigraph compiles a pattern anew for each value, which is slow. On ASCII the two engines agree."""
        try:
            return self._backtracking if self._text.isascii() else None
        except ValueError:
            return None

    @cached_property
    def _backtracking(self) -> regex.Pattern[str]:
        try:
            return regex.compile("(?V1-f)" + self._spelt(end=r"\Z"), cache_pattern=False)
        except (regex.error, RecursionError, OverflowError) as error:
            reason = getattr(error, "msg", "it is too large")
            raise ValueError(f"“{self._text[:100]}” is no regular expression: {reason}.") from None

    def _spelt(self, end: str) -> str:
        """In the syntax that both engines share, but for how they mark the end of the text."""
        flags = self._flags
        modes = "".join(f"(?{flag})" for flag in "im" if flag in flags)
        if "q" in flags:
            return modes + "".join(f"\\U{ord(character):08x}" for character in self._text)
        outside_classes = {".": "(?s:.)" if "s" in flags else r"[^\n\r]", "$": "$" if "m" in flags else end, r"\Z": end}
        if "x" in flags:
            outside_classes |= dict.fromkeys(" \t\n\r", "")
        tokens = list(_respelt_tokens(self._text, outside_classes))
        if _repeats(tokens) > _MOST_REPEATS:
            raise ValueError(f"A pattern can repeat a part at most {_MOST_REPEATS:,} times.")
        return modes + "".join(tokens)


def _respelt_tokens(text: str, outside_classes: dict[str, str]) -> Iterator[str]:
    depth, previous = 0, ""
    for token in _TOKENS.findall(text):
        if token in _ESCAPES:
            yield _ESCAPES[token]
        elif token.startswith((r"\p{Is", r"\P{Is")):
            yield f"{token[:3]}Block={token[5:]}"
        elif depth == 0:
            depth = int(token.startswith(("[", "-[")))
            yield outside_classes.get(token, token)
        elif token.startswith("-[") and not previous.endswith(("[", "[^")):
            depth += 1
            yield f"-{token}"  # XPath subtracts a class with one minus sign, and the engines with two.
        elif token == "]" and previous not in ("[", "[^", "-[", "-[^"):
            depth -= 1
            yield token
        else:
            # In a class the engines would take these for operators.
            is_special = token[0] in "[]&~|" or token.startswith("-[") or token == previous == "-"
            yield re.sub(r".", r"\\\g<0>", token) if is_special else token
        previous = token


def _repeats(tokens: list[str]) -> int:
    """How often the most repeated part must occur. `regex` writes each occurrence out when it compiles."""
    most_in_group, last = [1], 1
    for token in tokens:
        if token == "(":
            most_in_group.append(1)
        elif token == ")" and len(most_in_group) > 1:
            last = most_in_group.pop()
        else:
            count = re.match(r"\{(\d+)", token)
            last = last * int(count[1][:9]) if count else 1
        most_in_group[-1] = max(most_in_group[-1], last)
    return max(most_in_group)


def _timed(search: Callable[..., _Result], *arguments: object) -> _Result:
    try:
        return search(*arguments, timeout=MATCH_SECONDS, concurrent=True)
    except (TimeoutError, MemoryError):
        raise NotChecked(f"matching a pattern took longer than the limit of {MATCH_SECONDS} second") from None


pattern_of = lru_cache(maxsize=256)(Pattern)

"""The rule language of resource maps.

rule = alternative ("," alternative)*      alternative = term ("+" term)*      term = "^"* name ":" (value | "?")
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from quadkeep.errors import Malformed

_SPACE = re.compile(r"\s*")
_UP = re.compile(r"\^*")
_NAME = re.compile(r"[^\s,+:?^]+")
_VALUE = re.compile(r"\?|[^\s,+?][^\s,+]*")


@dataclass(frozen=True)
class Term:
    name: str
    value: str | None
    """None stands for `?`."""
    levels_up: int = 0

    def __str__(self) -> str:
        return f"{'^' * self.levels_up}{self.name}:{self.value or '?'}"


Rule = tuple[tuple[Term, ...], ...]
Attribute = Callable[[str, int], str | None]
"""Gives the attribute of that name, so many levels above the object."""


@dataclass(frozen=True)
class Attempt:
    alternative: str
    resolved: bool
    reason: str


def spell_rule(rule: Rule) -> str:
    return ",".join("+".join(map(str, alternative)) for alternative in rule)


def parse_rule(text: str) -> Rule:
    position = 0

    def take(pattern: re.Pattern[str], expected: str = "") -> str:
        nonlocal position
        found = pattern.match(text, position)
        if found is None:
            seen = repr(text[position]) if position < len(text) else "its end"
            raise Malformed(
                f"At position {position + 1} the rule needs {expected}, and has {seen}.", position=position + 1
            )
        position = found.end()
        return found[0]

    alternatives: list[list[Term]] = [[]]
    while True:
        take(_SPACE)
        levels_up = len(take(_UP))
        name = take(_NAME, "a name")
        take(re.compile(":"), "a colon")
        value = take(_VALUE, "a value or ?")
        alternatives[-1].append(Term(name, None if value == "?" else value, levels_up))
        take(_SPACE)
        if position == len(text):
            return tuple(map(tuple, alternatives))
        if take(re.compile("[,+]"), "a comma or a plus") == ",":
            alternatives.append([])


def evaluate(rule: Rule, keys: Mapping[str, str], attribute: Attribute) -> tuple[list[str], list[Attempt]]:
    """The ids of the first alternative whose terms all resolve, and how each alternative fared."""
    ids: list[str] = []
    attempts = []
    for alternative in rule:
        text = spell_rule((alternative,))
        if ids:
            attempts.append(Attempt(text, resolved=False, reason="Not tried, since an earlier alternative resolved."))
            continue
        try:
            found = [_key(term, keys, attribute) for term in alternative]
        except LookupError as failure:
            attempts.append(Attempt(text, resolved=False, reason=str(failure)))
        else:
            ids = [keys[key] for key in found]
            attempts.append(Attempt(text, resolved=True, reason=f"The map has {' and '.join(found)}."))
    return ids, attempts


def _key(term: Term, keys: Mapping[str, str], attribute: Attribute) -> str:
    prefix, value = f"{term.name}:", term.value
    if value is None:
        value = attribute(term.name, term.levels_up)
        if value is None:
            raise LookupError(f"There is no attribute {str(term).removesuffix(':?')}.")
        value = value.removeprefix(prefix)
    if prefix + value not in keys:
        raise LookupError(f"The map has no key {prefix}{value}.")
    return prefix + value

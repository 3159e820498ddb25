"""The words of the curating pages: notices, and what changed within a text."""

import re
from difflib import SequenceMatcher

from flask import request

from quadkeep.services.curating.standing import Section

SECTION_TITLES = {
    Section.MEMBERS: "Members",
    Section.CONTENTS: "Table of contents",
    Section.FILES: "Files",
    Section.RELATIONS: "Tags and relations",
    Section.SURROGATES: "Surrogates",
    Section.IDENTIFIER: "Identifier",
    Section.RECORDS: "Records",
    Section.ATTRIBUTES: "Attributes",
}
_NOTICES = {
    "added": "Added.",
    "moved": "Moved.",
    "removed": "Removed.",
    "drafted": "Made as a draft. Submit it when it is ready.",
    "restored": "The earlier content is back, as a new version.",
    "unchanged": "That is what it has now, so nothing was changed.",
}
_FOR_MANY = {
    "submit": "Submitted {} to the curators.",
    "revise": "Sent {} back for revision.",
    "release": "Released {}.",
    "withdraw": "Withdrew {}.",
    "claim": "Claimed {}.",
    "unclaim": "Gave up the claim on {}.",
}
_MAX_WORDS_MATCHED = 400
_WORDS_OF_CONTEXT = 12

Piece = tuple[str, bool]
"""Some of a text, and whether the other text lacks it."""


def _notice() -> str | None:
    """For `done=added`, or for `done=release-50` after a step on many."""
    done = request.args.get("done", "")
    if (many := re.fullmatch(r"([a-z]+)-([0-9]{1,4})", done)) and many[1] in _FOR_MANY:
        count = int(many[2])
        return _FOR_MANY[many[1]].format("1 resource" if count == 1 else f"{count:,} resources")
    return _NOTICES.get(done)


def _marked_words(old: str, new: str) -> tuple[list[Piece], list[Piece]]:
    """Both texts with the words that differ marked, and with long stretches that are the same left out."""
    before, after = re.findall(r"\s+|\S+", old), re.findall(r"\s+|\S+", new)
    start = _shared_at_start(before, after)
    end = _shared_at_start(before[start:][::-1], after[start:][::-1])
    old_middle, new_middle = before[start : len(before) - end], after[start : len(after) - end]
    runs = [(before[:start], before[:start])]
    # Matching takes quadratic time.
    if max(len(old_middle), len(new_middle)) > _MAX_WORDS_MATCHED:
        runs.append((old_middle, new_middle))
    else:
        steps = SequenceMatcher(str.isspace, old_middle, new_middle, autojunk=False).get_opcodes()
        runs += [
            (old_middle[old_from:old_to], new_middle[new_from:new_to])
            for _, old_from, old_to, new_from, new_to in steps
        ]
    runs.append((before[len(before) - end :], before[len(before) - end :]))
    return (
        [_piece(gone, is_same=gone == come) for gone, come in runs if gone],
        [_piece(come, is_same=gone == come) for gone, come in runs if come],
    )


def _shared_at_start(one: list[str], other: list[str]) -> int:
    shortest = min(len(one), len(other))
    return next((index for index in range(shortest) if one[index] != other[index]), shortest)


def _piece(words: list[str], *, is_same: bool) -> Piece:
    kept = 2 * _WORDS_OF_CONTEXT  # The spaces count too.
    if is_same and len(words) > 3 * kept:
        words = [*words[:kept], " … ", *words[-kept:]]
    return "".join(words), not is_same


TEMPLATE_FUNCTIONS = {
    "curating_notice": _notice,
    "marked_words": _marked_words,
    "section_title": SECTION_TITLES.__getitem__,
}

"""The query for one sought word or phrase in one field, in its close and its loose forms."""

from quadkeep.model.text.expressions import Sought
from quadkeep.model.text.words import PART
from quadkeep.storage.search.fields import Text
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import NOTHING, Query, both, either, having, in_a_row, scored, starting_with

_INFLECTED, _INSIDE = 0.95, 0.75
"""The share of a field's score that a plural gets, and that a part of a word or the start of one does."""


def in_field(sought: Sought, field: Text, finder: Finder, score: float = 1) -> Query:
    """Scores depend on the field and the form alone, never on other documents, which the reader may not know of."""

    def with_any(tokens: set[str]) -> Query:
        return having(field, finder.known(field, tokens))

    exact = either(
        [_in_a_row(sought.words, field, finder), with_any({sought.identifier} if sought.identifier else set())]
    )
    inflected = with_any(sought.inflected(finder.languages))
    inside = either([with_any(sought.as_part), _completions(sought, field, finder)])
    return either([scored(exact, score), scored(inflected, score * _INFLECTED), scored(inside, score * _INSIDE)])


def _in_a_row(words: tuple[str, ...], field: Text, finder: Finder) -> Query:
    return in_a_row(field, words) if len(finder.known(field, words)) == len(words) else NOTHING


def _completions(sought: Sought, field: Text, finder: Finder) -> Query:
    if not sought.is_prefix:
        return NOTHING
    starts = [sought.joined, PART + sought.joined]
    if sought.identifier:
        starts.append(sought.identifier)
    completions = [starting_with(field, start) for start in starts if finder.knows_start(field, start)]
    if len(sought.words) > 1:
        # tantivy's own phrase with a prefix tries only some completions. Here the last word may stand anywhere.
        completions.append(both(_in_a_row(sought.words[:-1], field, finder), starting_with(field, sought.words[-1])))
    return either(completions)

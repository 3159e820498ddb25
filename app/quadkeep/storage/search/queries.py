"""Queries of the index. They are kept flat as they are put together, and are handed to tantivy last.

tantivy passes each match through every layer of a query, so with a common word the layers take most of the time.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import tantivy
from tantivy import Occur

from quadkeep.storage.search.fields import SCHEMA

_FEW_TERMS = 8


@dataclass(frozen=True)
class _Term:
    field: str
    value: str


@dataclass(frozen=True, eq=False)
class _Native:
    query: tantivy.Query


@dataclass(frozen=True)
class _Scored:
    query: "Query"
    """It has no scores of its own."""
    score: float


@dataclass(frozen=True)
class _Either:
    queries: tuple["Query", ...]


@dataclass(frozen=True)
class _Both:
    required: tuple["Query", ...]
    without: tuple["Query", ...] = ()
    bonuses: tuple["Query", ...] = ()


Query = _Term | _Native | _Scored | _Either | _Both

EVERYTHING: Query = _Both(())
NOTHING: Query = _Either(())


def having(field: str, values: Collection[str]) -> Query:
    """The documents that have any of the values."""
    if len(values) > _FEW_TERMS:
        return _Native(tantivy.Query.term_set_query(SCHEMA, field, list(values)))
    # A set reads all documents of its terms, while these can skip to those that the rest of a query leaves.
    return either(_Term(field, value) for value in values)


def in_a_row(field: str, words: Collection[str]) -> Query:
    return _Native(tantivy.Query.phrase_query(SCHEMA, field, list(words))) if len(words) > 1 else having(field, words)


def starting_with(field: str, prefix: str) -> Query:
    return _Native(tantivy.Query.fuzzy_term_query(SCHEMA, field, prefix, distance=0, prefix=True))


def spelt_nearly(field: str, word: str, mistakes: int) -> Query:
    return _Native(tantivy.Query.fuzzy_term_query(SCHEMA, field, word, mistakes))


def having_often(field: str, word: str, weight: float) -> Query:
    """The only query whose score depends on other documents: it is the word's BM25 times the weight."""
    return _Native(tantivy.Query.boost_query(tantivy.Query.term_query(SCHEMA, field, word, "freq"), weight))


def either(queries: Iterable[Query]) -> Query:
    """The documents that match any of them, each with the best of its scores."""
    given = [query for query in queries if query is not NOTHING]
    if len(given) < 2:
        return given[0] if given else NOTHING
    best: dict[Query, Query] = {}
    for query in given:
        for alternative in _alternatives(query):
            key = alternative.query if isinstance(alternative, _Scored) else alternative
            best[key] = max(alternative, best.get(key, alternative), key=_fixed_score)
    kept = tuple(best.values())
    return _Either(kept) if len(kept) > 1 else kept[0]


def both(*queries: Query, without: Iterable[Query] = (), bonuses: Iterable[Query] = ()) -> Query:
    """The documents that match all of the queries, and none of those `without`. A score is the sum of theirs.

    A document need not match the `bonuses`, but has their scores too if it does.
    """
    if any(query is NOTHING for query in queries):
        return NOTHING
    parts = [query if isinstance(query, _Both) else _Both((query,)) for query in queries]
    parts.append(_Both((), _alternatives(unscored(either(without))), tuple(bonuses)))
    joined = _Both(
        tuple(query for part in parts for query in part.required),
        tuple(query for part in parts for query in part.without),
        tuple(query for part in parts for query in part.bonuses if query is not NOTHING),
    )
    if joined.without or joined.bonuses or len(joined.required) > 1:
        return joined
    return joined.required[0] if joined.required else EVERYTHING


def scored(query: Query, score: float) -> Query:
    return NOTHING if query is NOTHING else _Scored(unscored(query), score)


def as_filter(query: Query) -> Query:
    """The same documents, with no score to add to that of another query."""
    plain = unscored(query)
    if isinstance(plain, _Both):
        return both(*(scored(part, 0) for part in plain.required), without=plain.without)
    return scored(plain, 0)


def unscored(query: Query) -> Query:
    """The same documents, in the form that is quickest to count."""
    match query:
        case _Scored(inner, _):
            return inner
        case _Either(queries):
            return either(map(unscored, queries))
        case _Both(required, without, _):
            return both(*map(unscored, required), without=without)
        case _:
            return query


def for_tantivy(query: Query) -> tantivy.Query:
    match query:
        case _Term(field, value):
            return tantivy.Query.term_query(SCHEMA, field, value, "basic")
        case _Native(native):
            return native
        case _Scored(inner, score):
            return tantivy.Query.const_score_query(for_tantivy(inner), score)
        case _Either(queries) if any(isinstance(part, _Scored | _Both) for part in queries):
            return tantivy.Query.disjunction_max_query([for_tantivy(part) for part in queries])
        case _Either(queries):
            return tantivy.Query.boolean_query([(Occur.Should, for_tantivy(part)) for part in queries])
        case _Both(required, without, bonuses):
            clauses = ((Occur.Must, required), (Occur.MustNot, without), (Occur.Should, bonuses))
            given = [(occur, for_tantivy(part)) for occur, parts in clauses for part in parts]
            return tantivy.Query.boolean_query(given if required else [(Occur.Must, tantivy.Query.all_query()), *given])


def _alternatives(query: Query) -> tuple[Query, ...]:
    match query:
        case _Either(queries):
            return queries
        case _Scored(_Either(queries), score):
            return tuple(_Scored(part, score) for part in queries)
        case _:
            return (query,)


def _fixed_score(query: Query) -> float:
    return query.score if isinstance(query, _Scored) else 0

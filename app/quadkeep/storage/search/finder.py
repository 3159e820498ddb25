"""One state of an index, as one reader sees it. No query gets past its filter."""

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cached_property
from typing import Any, TypeVar

import tantivy
from pyoxigraph import NamedNode

from quadkeep.model.text.order import Order
from quadkeep.storage.search import fields
from quadkeep.storage.search.entries import Entry
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import NOTHING, Query, as_filter, both, for_tantivy, having, unscored

_Value = TypeVar("_Value")

_MAX_BUCKETS = 20_000
"""tantivy refuses to count very many values. Beyond this, its list of terms is read instead."""


_ORDERS: dict[Order, dict[str, Any]] = {
    Order.RELEVANCE: {"weight_by_field": fields.BREVITY},
    Order.NAME: {"order_by_field": Key.ALPHABETICAL, "order": tantivy.Order.Asc},
    Order.MODIFIED: {"order_by_field": fields.MODIFIED},
    Order.CHANGED: {"order_by_field": fields.CHANGED},
}


class Finder:
    def __init__(self, searcher: tantivy.Searcher, readable: Query) -> None:
        self._searcher = searcher
        self._readable = as_filter(readable)
        self._remembered: dict[Hashable, Any] = {}

    def count(self, query: Query) -> int:
        if query is NOTHING:
            return 0
        found: Any = self._searcher.search(self._counted(query), limit=1)
        return int(found.count)

    def page(self, query: Query, order: Order, offset: int, limit: int) -> list[Entry]:
        return [entry for _, entry in self.ranked(query, order, offset, limit)]

    def ranked(self, query: Query, order: Order, offset: int, limit: int) -> list[tuple[Any, Entry]]:
        """A page of entries, each with its score or with the key that it is sorted by."""
        if query is NOTHING or limit < 1 or offset >= self._searcher.num_docs:
            return []
        limit = min(limit, self._searcher.num_docs)
        within = for_tantivy(both(query, self._readable)) if order is Order.RELEVANCE else self._counted(query)
        found = self._searcher.search(within, limit, count=False, offset=offset, **_ORDERS[order])
        return [(key, Entry(self._searcher.doc(address))) for key, address in found.hits]

    def entries(self, iris: Iterable[NamedNode]) -> dict[NamedNode, Entry]:
        """Those among the IRIs that the reader may read."""
        wanted = {iri.value for iri in iris}
        return {entry.iri: entry for entry in self.page(having(Key.URI, wanted), Order.RELEVANCE, 0, len(wanted))}

    def commonest(self, query: Query, sizes: dict[str, int]) -> dict[str, dict[str, int]]:
        """For each field, so many of its commonest values among the matches, with their counts."""
        counts = {}
        for field, answer in self._aggregate(query, sizes).items():
            counted = {bucket["key"]: bucket["doc_count"] for bucket in answer["buckets"]}
            if answer.get("doc_count_error_upper_bound"):  # Each segment gave only its own commonest.
                exact = {value: self.count(both(query, having(field, [value]))) for value in counted}
                counted = dict(sorted(exact.items(), key=lambda pair: -pair[1]))
            counts[field] = counted
        return counts

    def values_up_to(self, query: Query, field: str, limit: int) -> dict[str, int] | None:
        """All values of a field among the matches, with their counts. None if there are more than `limit`."""
        answer = self._aggregate(query, {field: min(limit, _MAX_BUCKETS)})[field]
        if answer["sum_other_doc_count"]:
            return None
        return {bucket["key"]: bucket["doc_count"] for bucket in answer["buckets"]}

    def values(self, query: Query, field: str) -> dict[str, int]:
        """All values of a field among the matches, with their counts."""
        values = self.values_up_to(query, field, _MAX_BUCKETS)
        return self.terms(query, field) if values is None else values

    def terms(self, query: Query, field: str, prefix: str = "") -> dict[str, int]:
        """The values that start so, with their counts. It reads all such values that the index has."""
        counted = self._searcher.terms_with_prefix(field, prefix, self._counted(query))
        return {term: count for term, count in counted if count}

    def known(self, field: str, terms: Collection[str]) -> list[str]:
        """The terms that any document has, readable or not. It serves only to keep a query small."""
        return [term for term in terms if self._searcher.doc_freq(field, term)]

    def knows_start(self, field: str, prefix: str) -> bool:
        """Whether any document, readable or not, has a term that starts so. It serves only to keep a query small."""
        return bool(self._searcher.terms_with_prefix(field, prefix, limit=1))

    def frequency(self, field: str, term: str) -> int:
        """How many documents have it, readable or not. It serves only to choose the quicker of two queries."""
        return self._searcher.doc_freq(field, term)

    @cached_property
    def languages(self) -> list[str]:
        """Those that any document has, readable or not. It serves only to keep a query small."""
        return [language for language, _ in self._searcher.terms_with_prefix(Key.LANGUAGE, "")]

    def remember(self, key: Hashable, work_out: Callable[[], _Value]) -> _Value:
        """Something that holds for this reader until the index or the ontology changes."""
        if key not in self._remembered:
            self._remembered[key] = work_out()
        value: _Value = self._remembered[key]
        return value

    def _counted(self, query: Query) -> tantivy.Query:
        return for_tantivy(unscored(both(query, self._readable)))

    def _aggregate(self, query: Query, sizes: dict[str, int]) -> dict[str, Any]:
        if query is NOTHING or not sizes:
            return {field: {"buckets": [], "sum_other_doc_count": 0} for field in sizes}
        requests = {
            str(field): {"terms": {"field": str(field), "size": size, "segment_size": size + 200}}
            for field, size in sizes.items()
        }
        return self._searcher.aggregate(self._counted(query), requests)

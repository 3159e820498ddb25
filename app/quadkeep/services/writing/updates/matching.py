"""Finds the solutions of a WHERE clause, in a query worker and among what the caller may read.

The store does not have the changes of the request's earlier operations. If a clause could match one of those, the
statements that it can match are fetched, the changes are made to them, and the clause runs on that copy.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from itertools import product
from time import monotonic

import pyoxigraph
from pyoxigraph import Literal, NamedNode, QueryResultsFormat, QuerySolutions, Triple

from quadkeep.errors import Malformed, OverLimit
from quadkeep.model.access import Access
from quadkeep.rdf.formats import TableFormat
from quadkeep.rdf.normal_forms import normal_line
from quadkeep.rdf.query_text import GraphChoice, undeclared_prefixes
from quadkeep.rdf.reading.guards import NO_RDF_12
from quadkeep.rdf.updates.operations import Pattern, Where
from quadkeep.rdf.updates.scanner import place_of, unreadable
from quadkeep.services.reading.querying import CURRENT_VIEW, Scope, dataset_for
from quadkeep.services.writing.updates.budget import MAX_STATEMENT_CHARACTERS, MAX_STATEMENTS, Budget
from quadkeep.services.writing.updates.working_copy import WorkingCopy
from quadkeep.storage.graphs import ONTOLOGY
from quadkeep.storage.querying.job import Dataset, QueryJob, TimedOut
from quadkeep.storage.store import Store

MAX_COPIED = 250_000

Solution = dict[str, str]

_CURRENT = Scope(CURRENT_VIEW)
_SEND_APART = "Send the operations as two requests."
_PLACE_IN_MESSAGE = re.compile(r"^The query cannot be read: (?:error at \d+:\d+: )?")


class Matcher:
    def __init__(self, store: Store, access: Access, copy: WorkingCopy, budget: Budget, request: str) -> None:
        self._store, self._access, self._copy, self._budget, self._request = store, access, copy, budget, request

    def solutions(
        self, where: Where, default: Collection[NamedNode] | None, named: Collection[NamedNode]
    ) -> list[Solution]:
        """A `default` of None is the caller's current view."""
        chosen = self._dataset(GraphChoice(tuple(default or ()), tuple(named))) if default or named else Dataset((), ())
        dataset = chosen if default is not None else self._dataset(GraphChoice())._replace(named=chosen.named)
        data = None
        if self._may_see_changes(where, has_own_graphs=bool(default or named)):
            data = "".join(self._copy_for(where, dataset, default, named))
        with self._placing_mistakes(where):
            found = list(self._select(f"{where.query} LIMIT {MAX_STATEMENTS + 1}", dataset, data))
        if len(found) > MAX_STATEMENTS:
            raise OverLimit(f"WHERE has more than {MAX_STATEMENTS:,} solutions. Narrow it.")
        return found

    def statements_like(self, pattern: Pattern, most: int) -> set[str]:
        """Up to `most` of the caller's current view, and those that earlier operations have inserted."""
        stored = self._lines([pattern], self._dataset(GraphChoice()), most)
        return {*stored, *_matching(self._copy.inserted, [pattern])}

    def _dataset(self, choice: GraphChoice) -> Dataset:
        return dataset_for(self._store, self._access, _CURRENT, choice)

    def _may_see_changes(self, where: Where, *, has_own_graphs: bool) -> bool:
        copy = self._copy
        if has_own_graphs:
            return bool(copy.deleted or copy.inserted)
        return any(_matching(copy.deleted, where.patterns)) or any(_matching(copy.inserted, where.patterns))

    def _copy_for(
        self, where: Where, dataset: Dataset, default: Collection[NamedNode] | None, named: Collection[NamedNode]
    ) -> Iterator[str]:
        """The clause's dataset after the earlier operations, as N-Quads."""
        copy = self._copy
        if default is None:
            stored = self._fetch(where.patterns, dataset)
            yield from (
                f"{line} .\n" for line in (stored - copy.deleted).union(_matching(copy.inserted, where.patterns))
            )
        for graph in default or ():
            yield from (f"{line} .\n" for line in self._graph_now(graph))
        for graph in named:
            yield from (f"{line} {graph} .\n" for line in self._graph_now(graph))

    def _graph_now(self, graph: NamedNode) -> set[str]:
        copy = self._copy
        if graph == ONTOLOGY:  # No update changes it.
            return self._fetch([Pattern()], self._dataset(GraphChoice((graph,))))
        if copy.site.iris.is_reserved(graph):
            raise Malformed(f"WHERE reads {graph}, which shows no change until the request has ended. {_SEND_APART}")
        copy.load([str(graph)])
        stored = self._fetch([Pattern()], self._dataset(GraphChoice((graph,))))
        nodes = copy.graph_of(str(graph))
        return (stored - copy.deleted).union(
            line for node in nodes for line in copy.about(node) if line in copy.inserted
        )

    def _fetch(self, patterns: Collection[Pattern], dataset: Dataset) -> set[str]:
        if not patterns or not dataset.default:
            return set()
        lines = self._lines(patterns, dataset, MAX_COPIED + 1)
        if len(lines) > MAX_COPIED:
            raise OverLimit(
                f"A WHERE clause depends on an earlier operation, and can match over {MAX_COPIED:,} statements. "
                f"{_SEND_APART}"
            )
        return set(lines)

    def _lines(self, patterns: Collection[Pattern], dataset: Dataset, most: int) -> list[str]:
        groups = " UNION ".join(map(_group_for, [Pattern()] if Pattern() in patterns else patterns))
        rows = self._select(f"SELECT ?s ?p ?o {{ {groups} }} LIMIT {most}", dataset, None)
        return [normal_line(f"{row['?s']} {row['?p']} {row['?o']}") for row in rows]

    def _select(self, query: str, dataset: Dataset, data: str | None) -> Iterator[Solution]:
        store, budget, began = self._store, self._budget, monotonic()
        job = QueryJob(query, f"{store.iris.base}/", dataset, budget.seconds_for_query(), TableFormat.JSON, None)
        try:
            answer = store.engine.answer(job) if data is None else store.answer_on(job, data)
        except TimedOut:
            raise budget.query_timed_out() from None
        budget.spend_on_query(monotonic() - began)
        with answer.content as content:
            if answer.size > 2 * MAX_STATEMENT_CHARACTERS:
                raise OverLimit("The solutions of WHERE are too large. Narrow it, or send the update in parts.")
            rows = pyoxigraph.parse_query_results(content, QueryResultsFormat.JSON)
            assert isinstance(rows, QuerySolutions)
            names = list(map(str, rows.variables))
            try:
                for row in rows:
                    yield {name: _spelt(term) for name, term in zip(names, row, strict=True) if term is not None}
            except MemoryError:
                raise OverLimit("WHERE makes a value that is too long: the limit is 16 MB.") from None
            except SyntaxError as error:
                raise Malformed(f"WHERE makes a value that cannot be stored: {error}.") from None

    @contextmanager
    def _placing_mistakes(self, where: Where) -> Iterator[None]:
        """Turns a place in the query into the place in the request."""
        try:
            yield
        except Malformed as fault:
            line, column = fault.details.get("line"), fault.details.get("column")
            if not (isinstance(line, int) and isinstance(column, int)):
                raise
            start, lines_in = place_of(self._request, where.offset), max(line - 2, 0)
            reason = f"In WHERE: {_PLACE_IN_MESSAGE.sub('', str(fault))}"
            if missing := undeclared_prefixes(where.query):
                reason = f"The prefix {missing[0]}: is not declared."
            column += 0 if lines_in else start["column"] - 1
            raise unreadable(reason, start["line"] + lines_in, column) from None


def _spelt(term: object) -> str:
    if isinstance(term, Triple) or (isinstance(term, Literal) and term.direction):
        raise Malformed(NO_RDF_12)
    return str(term)


def _matching(lines: Iterable[str], patterns: Collection[Pattern]) -> Iterator[str]:
    by_predicate: dict[str | None, set[tuple[str | None, str | None]]] = defaultdict(set)
    for pattern in patterns:
        by_predicate[pattern.predicate].add((pattern.subject, pattern.object))
    for line in lines:
        subject, predicate, value = line.split(" ", 2)
        for ends in (by_predicate.get(predicate), by_predicate.get(None)):
            if ends and not ends.isdisjoint(product((subject, None), (value, None))):
                yield line
                break


def _group_for(pattern: Pattern) -> str:
    terms = dict(zip(("?s", "?p", "?o"), pattern, strict=True))
    triple = " ".join(iri or variable for variable, iri in terms.items())
    bindings = " ".join(f"BIND ({iri} AS {variable})" for variable, iri in terms.items() if iri)
    return f"{{ {triple} {bindings} }}"

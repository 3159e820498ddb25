"""Splits an update into its operations, and refuses those that a repository of resources cannot carry out."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.rdf.query_text import GraphChoice
from quadkeep.rdf.updates.operations import Clear, Create, Modify, Operation, Template
from quadkeep.rdf.updates.scanner import Scanner
from quadkeep.rdf.updates.templates import read_templates
from quadkeep.rdf.updates.where import NO_GRAPH_VARIABLE, read_where

_NO_LOAD = "LOAD is not allowed: this server never fetches anything. Send the document to /import."
_NO_WHOLESALE = (
    "An operation on all graphs or on the default graph is not allowed. "
    "Delete one resource with DROP GRAPH and its IRI, or with /update?action=delete."
)
_NO_COPYING = (
    "ADD, COPY and MOVE are not allowed, since a resource's graph holds only statements about that resource. "
    "Use INSERT with the new subject, and WHERE."
)
_REFUSED = {"LOAD": _NO_LOAD, "ADD": _NO_COPYING, "COPY": _NO_COPYING, "MOVE": _NO_COPYING}


def read_update(text: str, base: str, spend: Callable[[int], None]) -> Iterator[Operation]:
    """Reads each operation when it is asked for, so that the caller can watch the time.

    `spend` is told the length of each statement or template, and may refuse it.
    """
    return _Parser(Scanner(text, base), spend).operations()


class _Parser:
    def __init__(self, scanner: Scanner, spend: Callable[[int], None]) -> None:
        self._scanner, self._spend = scanner, spend
        self._blank_nodes: set[str] = set()

    def operations(self) -> Iterator[Operation]:
        scanner = self._scanner
        while True:
            scanner.read_declarations()
            if not scanner.token:
                return
            yield self._operation()
            if scanner.token:
                scanner.expect(";")

    def _operation(self) -> Operation:
        scanner = self._scanner
        if reason := _REFUSED.get(scanner.word):
            raise Malformed(reason)
        if scanner.word in ("SELECT", "ASK", "CONSTRUCT", "DESCRIBE"):
            raise Malformed("This is a query, not an update. Send it to /sparql as `query`.")
        if scanner.take("CREATE"):
            return Create(*self._graph_and_silence())
        if scanner.take("CLEAR") or scanner.take("DROP"):
            return Clear(*self._graph_and_silence())
        if scanner.take("WITH"):
            return self._modify(scanner.iri())
        start, verb = scanner.start, scanner.word
        if not (scanner.take("INSERT") or scanner.take("DELETE")):
            raise scanner.expected("An operation, such as INSERT or DELETE,")
        if scanner.take("DATA"):
            return Modify(insert=self._new_data()) if verb == "INSERT" else Modify(delete=self._to_delete(self._data()))
        if verb == "DELETE" and scanner.take("WHERE"):
            start = scanner.start
            delete = self._to_delete(self._templates())
            scanner.go_to(start)
            return self._with_where(Modify(delete))
        scanner.go_to(start)
        return self._modify(None)

    def _graph_and_silence(self) -> tuple[NamedNode, bool]:
        scanner = self._scanner
        is_silent = scanner.take("SILENT")
        if scanner.word in ("ALL", "NAMED", "DEFAULT"):
            raise Malformed(_NO_WHOLESALE)
        scanner.expect("GRAPH")
        return scanner.iri(), is_silent

    def _modify(self, with_graph: NamedNode | None) -> Modify:
        scanner = self._scanner
        if scanner.word not in ("DELETE", "INSERT"):
            raise scanner.expected("DELETE or INSERT")
        delete = self._to_delete(self._templates()) if scanner.take("DELETE") else []
        insert = self._templates() if scanner.take("INSERT") else []
        default: list[NamedNode] = []
        named: list[NamedNode] = []
        while scanner.take("USING"):
            (named if scanner.take("NAMED") else default).append(scanner.iri())
        scanner.expect("WHERE")
        return self._with_where(Modify(delete, insert, None, with_graph, GraphChoice(tuple(default), tuple(named))))

    def _with_where(self, operation: Modify) -> Modify:
        where, own_graphs = read_where(self._scanner)
        if not own_graphs:
            return replace(operation, where=where)
        terms = chain.from_iterable(template[:3] for template in (*operation.delete, *operation.insert))
        if operation.with_graph or operation.using or not own_graphs.isdisjoint(terms):
            raise Malformed(NO_GRAPH_VARIABLE)

        def without_own_graphs(templates: Sequence[Template]) -> list[Template]:
            return [one._replace(graph=None) if one.graph in own_graphs else one for one in templates]

        return Modify(without_own_graphs(operation.delete), without_own_graphs(operation.insert), where)

    def _templates(self) -> list[Template]:
        return read_templates(self._scanner, self._spend)

    def _data(self) -> list[Template]:
        statements = self._templates()
        if variables := _terms_starting("?", statements):
            raise Malformed(f"DATA cannot have a variable, such as {min(variables)}. Leave out DATA, and add WHERE.")
        return statements

    def _new_data(self) -> list[Template]:
        statements = self._data()
        labels = _terms_starting("_:", statements)
        if repeated := labels & self._blank_nodes:
            raise Malformed(f"The blank node {min(repeated)} stands in two operations. Say all about it in one.")
        self._blank_nodes |= labels
        return statements

    def _to_delete(self, templates: list[Template]) -> list[Template]:
        if _terms_starting("_:", templates):
            raise Malformed("DELETE cannot have a blank node. Use a variable, or the IRI that a query shows for it.")
        return templates


def _terms_starting(sign: str, templates: Sequence[Template]) -> set[str]:
    return {term for term in set(chain.from_iterable(templates)) if term and term.startswith(sign)}

"""The only place where terms enter SPARQL text, always as pyoxigraph's serialiser has spelt them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, islice
from string import Template
from typing import TypeVar

from pyoxigraph import DefaultGraph, Literal, NamedNode, Variable

from quadkeep import bundled
from quadkeep.storage.graphs import PRIVATE, GraphName, Graphs, Lines

Parameter = NamedNode | DefaultGraph | Literal | Variable | int | Iterable[NamedNode | Literal]
_Item = TypeVar("_Item")

_MANY = 200
_SORTED_BY = 200
"""The characters of a statement that decide its place. A version's document would otherwise be copied whole."""


def fixed_query(name: str, private: GraphName = PRIVATE, /, **parameters: Parameter) -> str:
    """A query from `queries/` with its `$parameters` filled in. Those named `*_list` are joined by commas.

    Those named `*_rows` become rows of VALUES, each a term after its place in the list.
    `$in_private` and `$in_graph` stand before a group, for the graph `private` and for the parameter `graph`.
    """
    graph = parameters.pop("graph", PRIVATE)
    spelt = {key: _spelt(key, value) for key, value in parameters.items()}
    in_private = "" if isinstance(private, DefaultGraph) else f"GRAPH {private}"
    in_graph = in_private if isinstance(graph, DefaultGraph) else f"GRAPH {graph}"
    return _template(name).substitute(spelt, in_private=in_private, in_graph=in_graph)


@cache
def _template(name: str) -> Template:
    return Template((bundled.QUERIES / f"{name}.rq").read_text(encoding="utf-8"))


def _spelt(name: str, value: Parameter) -> str:
    if isinstance(value, NamedNode | DefaultGraph | Literal | Variable):
        return str(value)
    if isinstance(value, int):
        return str(value).lower()  # A bool is an int, and SPARQL spells it in lower case.
    if name.endswith("_rows"):
        return "".join([f"({number} {term!s})" for number, term in enumerate(value)])
    separator = ", " if name.endswith("_list") else " "
    return separator.join(map(str, value))


class Update:
    """Gathers the changes of a transaction into one SPARQL Update, in which all deletes come before all inserts."""

    def __init__(self) -> None:
        self._deletes: Graphs = defaultdict(set)
        self._inserts: Graphs = defaultdict(set)
        self._deleted_subjects: dict[NamedNode, list[NamedNode]] = defaultdict(list)
        self._dropped: list[NamedNode] = []
        self._text: str | None = None
        self.changes_site = False

    def insert(self, graph: GraphName, statements: Iterable[str]) -> None:
        self._inserts[graph].update(statements)

    def change(self, old: Graphs, new: Graphs) -> None:
        """Deletes what only `old` has, and inserts what only `new` has."""
        for graph, before in old.items():
            self._deletes[graph] |= before - new[graph] if graph in new else before
        for graph, after in new.items():
            self._inserts[graph] |= after - old[graph] if graph in old else after

    def delete_subject(self, graph: NamedNode, subject: NamedNode) -> None:
        self._deleted_subjects[graph].append(subject)

    def drop(self, graph: NamedNode) -> None:
        """Removes a graph that the deletes leave empty, in an engine that would keep its name."""
        self._dropped.append(graph)

    def changes_to(self, graph: GraphName, is_wanted: Callable[[str], bool]) -> tuple[str, str]:
        """Some of the statements that it deletes from a graph, and some of those that it inserts, as N-Triples."""
        deleted, inserted = self._deletes.get(graph, ()), self._inserts.get(graph, ())
        return _n_triples(set(filter(is_wanted, deleted))), _n_triples(set(filter(is_wanted, inserted)))

    def subjects(self) -> set[str]:
        """Those of all statements that it deletes or inserts, in angle brackets."""
        whole = map(str, chain(*self._deleted_subjects.values()))
        return _subjects_of(chain(*self._deletes.values(), *self._inserts.values())).union(whole)

    def inserts_into(self, graph: GraphName) -> Iterable[str]:
        return self._inserts.get(graph, ())

    def __bool__(self) -> bool:
        return bool(self._deleted_subjects) or any(self._deletes.values()) or any(self._inserts.values())

    def spell(self) -> None:
        """Works out its text ahead of need. Nothing may be added after this."""
        self._text = self.text()

    def text(self) -> str:
        if self._text is not None:
            return self._text
        operations = [
            [f"DELETE WHERE {{ GRAPH {graph} {{ {subject} ?p ?o }} }}"]
            for graph, subjects in self._deleted_subjects.items()
            for subject in subjects
        ]
        if deletes := _blocks(self._deletes):
            operations.append(["DELETE DATA {\n", *deletes, "}"])
        operations += [[f"DROP SILENT GRAPH {graph}"] for graph in self._dropped]
        if inserts := _blocks(self._inserts):
            operations.append(["INSERT DATA {\n", *inserts, "}"])
        # It is joined once, since each copy of a large text needs fresh memory.
        return "".join([piece for pieces in operations for piece in (" ;\n", *pieces)][1:])

    def guarded_text(self, graph: NamedNode, expected: str, replacement: str, default: NamedNode) -> str:
        """The update as a compare-and-swap: it does nothing unless `graph` has `expected`, and replaces that.

        `default` stands for the default graph.

        The statements are rows of VALUES. RDF4J recurses once for each statement of a template and for each
        operation, so a long commit in either form overflows its stack.
        """
        guard, any_quad = f"GRAPH {graph} {{ {expected} }}", "GRAPH ?g { ?s ?p ?o }"
        operations = []
        for name, subjects in self._deleted_subjects.items():
            pattern, listed = f"GRAPH {name} {{ ?s ?p ?o }}", " ".join(map(str, subjects))
            operations.append(f"DELETE {{ {pattern} }} WHERE {{ {guard} {{ VALUES ?s {{ {listed} }} {pattern} }} }}")
        for verb, changes in (("DELETE", self._deletes), ("INSERT", self._inserts)):
            if rows := "".join(_rows(changes, default)):
                operations.append(f"{verb} {{ {any_quad} }} WHERE {{ {guard} VALUES (?g ?s ?p ?o) {{\n{rows}}} }}")
        operations.append(f"DELETE {{ {guard} }} INSERT {{ GRAPH {graph} {{ {replacement} }} }} WHERE {{ {guard} }}")
        return " ;\n".join(operations)


def _subjects_of(statements: Iterable[str]) -> set[str]:
    return {statement[: statement.index(" ")] for statement in statements}


def _n_triples(statements: Lines) -> str:
    """Sorted, since RocksDB inserts a key faster near the one before.

    Four of Oxigraph's six indexes go by property or value first, so that order serves the statements of many resources.
    """
    order = _subject_last if len(statements) > _MANY else None
    return " .\n".join([*sorted(statements, key=order), ""])


def _subject_last(statement: str) -> str:
    start = statement.index(" ")
    return statement[start : start + _SORTED_BY] + statement[:start]


def _blocks(graphs: Graphs) -> list[str]:
    pieces: list[str] = []
    for graph, statements in graphs.items():
        if text := _n_triples(statements):
            pieces += [text] if isinstance(graph, DefaultGraph) else [f"GRAPH {graph!s} {{\n", text, "}\n"]
    return pieces


def _rows(graphs: Graphs, default: NamedNode) -> Iterator[str]:
    for graph, statements in graphs.items():
        name = str(default if isinstance(graph, DefaultGraph) else graph)
        yield from (f"({name} {statement})\n" for statement in statements)


def batches(items: Iterable[_Item], size: int = 500) -> Iterator[list[_Item]]:
    """By default, as many at a time as suit one VALUES clause."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch

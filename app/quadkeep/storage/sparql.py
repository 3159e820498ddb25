"""The only place where terms enter SPARQL text, always through pyoxigraph's serialiser."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, islice
from string import Template

from pyoxigraph import DefaultGraph, Literal, NamedNode, Triple, Variable

from quadkeep import bundled
from quadkeep.rdf.writing import n_triples
from quadkeep.storage.graphs import GraphName, Graphs

Parameter = NamedNode | Literal | Variable | int | Iterable[NamedNode | Literal]


def fixed_query(name: str, **parameters: Parameter) -> str:
    """A query from `queries/` with its `$parameters` filled in. Those named `*_list` are joined by commas."""
    return _template(name).substitute({key: _spelt(key, value) for key, value in parameters.items()})


@cache
def _template(name: str) -> Template:
    return Template((bundled.QUERIES / f"{name}.rq").read_text(encoding="utf-8"))


def _spelt(name: str, value: Parameter) -> str:
    if isinstance(value, NamedNode | Literal | Variable):
        return str(value)
    if isinstance(value, int):
        return str(value).lower()  # A bool is an int, and SPARQL spells it in lower case.
    separator = ", " if name.endswith("_list") else " "
    return separator.join(map(str, value))


class Update:
    """Gathers the changes of a transaction into one SPARQL Update, in which all deletes come before all inserts."""

    def __init__(self) -> None:
        self._deletes: Graphs = defaultdict(set)
        self._inserts: Graphs = defaultdict(set)
        self._deleted_subjects: dict[NamedNode, list[NamedNode]] = defaultdict(list)
        self._dropped: list[NamedNode] = []
        self.changes_site = False

    def insert(self, graph: GraphName, statements: Iterable[Triple]) -> None:
        self._inserts[graph].update(statements)

    def change(self, old: Graphs, new: Graphs) -> None:
        """Deletes what only `old` has, and inserts what only `new` has."""
        for graph in old.keys() | new.keys():
            before, after = old.get(graph, set()), new.get(graph, set())
            self._deletes[graph] |= before - after
            self._inserts[graph] |= after - before

    def delete_subject(self, graph: NamedNode, subject: NamedNode) -> None:
        self._deleted_subjects[graph].append(subject)

    def drop(self, graph: NamedNode) -> None:
        """Removes a graph that the deletes leave empty, in an engine that would keep its name."""
        self._dropped.append(graph)

    @property
    def graphs(self) -> set[GraphName]:
        """The graphs that it changes."""
        changed = {graph for graph, triples in chain(self._deletes.items(), self._inserts.items()) if triples}
        return changed.union(self._deleted_subjects, self._dropped)

    def __bool__(self) -> bool:
        return bool(self._deleted_subjects) or any(self._deletes.values()) or any(self._inserts.values())

    def text(self) -> str:
        operations = [
            f"DELETE WHERE {{ GRAPH {graph} {{ {subject} ?p ?o }} }}"
            for graph, subjects in self._deleted_subjects.items()
            for subject in subjects
        ]
        if deletes := _blocks(self._deletes):
            operations.append(f"DELETE DATA {{\n{deletes}}}")
        operations += [f"DROP SILENT GRAPH {graph}" for graph in self._dropped]
        if inserts := _blocks(self._inserts):
            operations.append(f"INSERT DATA {{\n{inserts}}}")
        return " ;\n".join(operations)

    def guarded_text(self, graph: NamedNode, expected: Triple, replacement: Triple, default: NamedNode) -> str:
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


def _blocks(graphs: Graphs) -> str:
    blocks = []
    for graph, triples in graphs.items():
        if triples:
            text = n_triples(list(triples))
            blocks.append(text if isinstance(graph, DefaultGraph) else f"GRAPH {graph} {{\n{text}}}\n")
    return "".join(blocks)


def _rows(graphs: Graphs, default: NamedNode) -> Iterator[str]:
    for graph, triples in graphs.items():
        name = str(default if isinstance(graph, DefaultGraph) else graph)
        yield from (f"({name} {triple})\n" for triple in triples)


def batches(iris: Iterable[NamedNode]) -> Iterator[list[NamedNode]]:
    """As many at a time as suit one VALUES clause."""
    remaining = iter(iris)
    while batch := list(islice(remaining, 500)):
        yield batch

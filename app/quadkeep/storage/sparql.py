"""The only place where terms enter SPARQL text, always through pyoxigraph's serialiser."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from string import Template

from pyoxigraph import DefaultGraph, Literal, NamedNode, Triple

from quadkeep import bundled
from quadkeep.rdf.writing import n_triples
from quadkeep.storage.graphs import GraphName, Graphs

Parameter = NamedNode | Literal | int | Iterable[NamedNode | Literal]


def fixed_query(name: str, **parameters: Parameter) -> str:
    """A query from `queries/` with its `$parameters` filled in. Those named `*_list` are joined by commas."""
    return _template(name).substitute({key: _spelt(key, value) for key, value in parameters.items()})


@cache
def _template(name: str) -> Template:
    return Template((bundled.QUERIES / f"{name}.rq").read_text(encoding="utf-8"))


def _spelt(name: str, value: Parameter) -> str:
    if isinstance(value, NamedNode | Literal):
        return str(value)
    if isinstance(value, int):
        return str(value).lower()
    return (", " if name.endswith("_list") else " ").join(map(str, value))


class Update:
    """Gathers the changes of a transaction into one SPARQL Update, in which all deletes come before all inserts."""

    def __init__(self) -> None:
        self._deletes: Graphs = defaultdict(set)
        self._inserts: Graphs = defaultdict(set)
        self._clearings: list[str] = []

    def insert(self, graph: GraphName, statements: Iterable[Triple]) -> None:
        self._inserts[graph].update(statements)

    def change(self, old: Graphs, new: Graphs) -> None:
        for graph in old.keys() | new.keys():
            before, after = old.get(graph, set()), new.get(graph, set())
            self._deletes[graph] |= before - after
            self._inserts[graph] |= after - before

    def forget(self, graph: NamedNode, subject: NamedNode) -> None:
        self._clearings.append(f"DELETE WHERE {{ GRAPH {graph} {{ {subject} ?p ?o }} }}")

    def drop(self, graph: NamedNode) -> None:
        self._clearings.append(f"DROP SILENT GRAPH {graph}")

    def text(self) -> str:
        """Empty if there is nothing to do."""
        return " ;\n".join([*_data("DELETE", self._deletes), *self._clearings, *_data("INSERT", self._inserts)])


def _data(verb: str, graphs: Graphs) -> list[str]:
    blocks = [
        n_triples(list(triples))
        if isinstance(graph, DefaultGraph)
        else f"GRAPH {graph} {{\n{n_triples(list(triples))}}}\n"
        for graph, triples in graphs.items()
        if triples
    ]
    return [f"{verb} DATA {{\n{''.join(blocks)}}}"] if blocks else []


def batches(iris: Iterable[NamedNode]) -> Iterator[list[NamedNode]]:
    """As many at a time as suit one VALUES clause."""
    remaining = iter(iris)
    while batch := list(islice(remaining, 500)):
        yield batch

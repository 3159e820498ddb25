"""Validates one resource against a set of shapes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import rdflib
from pyoxigraph import NamedNode, Triple
from pyshacl import Shape
from pyshacl.errors import ReportableRuntimeError

from quadkeep.errors import Finding
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF, SH
from quadkeep.shacl.data_graph import DataGraph, RdflibStore
from quadkeep.shacl.running import run, shapes_in
from quadkeep.shacl.screening import Screen, screen_for
from quadkeep.shacl.terms import from_rdflib, graph_of, to_rdflib

_Targets = dict[Term, list[Term]]


class Shapes:
    """Well-formed shapes, indexed by target so that a write pays only for those that concern it."""

    def __init__(self, statements: Sequence[Triple]) -> None:
        self._by_node: _Targets = defaultdict(list)
        self._by_class: _Targets = defaultdict(list)
        self._by_subject_of: _Targets = defaultdict(list)
        self._by_object_of: _Targets = defaultdict(list)
        indexes = (self._by_node, self._by_class, self._by_class, self._by_object_of, self._by_subject_of)
        self._by_name: dict[Term, Shape] = {from_rdflib(each.node): each for each in shapes_in(graph_of(statements))}
        for name, shape in self._by_name.items():
            for index, targets in zip(indexes, shape.target(), strict=True):  # type: ignore[no-untyped-call]
                for target in targets:
                    index[from_rdflib(target)].append(name)
        self._graph = DataGraph(statements, Ontology(()))
        self._screens: dict[Term, Screen] = {}
        # With a constraint component of the site's own, any property of a shape can be a constraint.
        self._can_screen = not any(each.predicate == SH.parameter for each in statements)

    def check(self, data: DataGraph) -> list[Finding]:
        """The results, of any severity, of the shapes that target the resource, its own nodes or its literals."""
        return self._run_all(self._targeted(data), data)

    def apply(self, pairs: Sequence[tuple[Node, Node]], data: DataGraph) -> list[Finding]:
        """The results of each named shape on its node."""
        message = "No shape of this name is loaded. An administrator can PUT it under /shapes."
        missing = [Finding(node, message, QK.profile, name) for name, node in pairs if name not in self._by_name]
        return missing + self._run_all([pair for pair in pairs if pair[0] in self._by_name], data)

    def _targeted(self, data: DataGraph) -> Iterator[tuple[Term, Term]]:
        for node, properties in data.own.items():
            yield from ((shape, node) for shape in self._by_node.get(node, ()))
            types = (each for each in properties.get(RDF.type, ()) if isinstance(each, NamedNode))
            for class_ in self._by_class.keys() & data.ontology.with_superclasses(types):
                yield from ((shape, node) for shape in self._by_class[class_])
            for name in self._by_subject_of.keys() & properties.keys():
                yield from ((shape, node) for shape in self._by_subject_of[name])
            for name in self._by_object_of.keys() & properties.keys():
                held = [each for each in properties[name] if each in data.own or not isinstance(each, NamedNode)]
                yield from ((shape, each) for shape in self._by_object_of[name] for each in held)

    def _run_all(self, pairs: Iterable[tuple[Term, Term]], data: DataGraph) -> list[Finding]:
        doubtful: dict[Term, list[Term]] = defaultdict(list)
        for name, node in dict.fromkeys(pairs):
            if not (self._can_screen and self._screen(name)(data, node)):
                doubtful[name].append(node)
        if not doubtful:
            return []
        graph = rdflib.Graph(RdflibStore(data), bind_namespaces="none")
        findings = (each for name, nodes in doubtful.items() for each in _run(self._by_name[name], graph, nodes))
        return sorted(dict.fromkeys(findings), key=str)

    def _screen(self, name: Term) -> Screen:
        if name not in self._screens:
            self._screens[name] = screen_for(name, self._graph)
        return self._screens[name]


def _run(shape: Shape, data: rdflib.Graph, nodes: list[Term]) -> list[Finding]:
    focus: list[Any] = [to_rdflib(node) for node in nodes]
    try:
        return run(shape, data, focus)
    except (ReportableRuntimeError, RecursionError, ArithmeticError, TypeError) as error:
        # What could not be checked is not let through.
        name = NamedNode(str(shape.node)) if isinstance(shape.node, rdflib.URIRef) else None
        reason = str(error).partition("\n")[0]
        return [Finding(nodes[0], f"The shape {name or ''} could not be applied to this data: {reason}", shape=name)]

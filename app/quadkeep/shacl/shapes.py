"""Validates one resource against a set of shapes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import product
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
from quadkeep.shacl.pyshacl_internals import targets_of
from quadkeep.shacl.running import run, shapes_in
from quadkeep.shacl.screening import Screen, screen_for
from quadkeep.shacl.terms import from_rdflib, graph_of, to_rdflib

_Check = tuple[Term, Term]
"""The name of a shape, and a focus node to run it on."""


class Shapes:
    """Well-formed shapes, indexed by target so that a write pays only for those that concern it."""

    def __init__(self, statements: Sequence[Triple]) -> None:
        self._by_name: dict[Term, Shape] = {from_rdflib(shape.node): shape for shape in shapes_in(graph_of(statements))}
        self._targets = _TargetIndex(self._by_name)
        self._shapes_graph = DataGraph(statements, Ontology(()))
        self._screens: dict[Term, Screen] = {}
        # With a constraint component of the site's own, any property of a shape can be a constraint.
        self._can_screen = not any(statement.predicate == SH.parameter for statement in statements)

    def check(self, data: DataGraph) -> list[Finding]:
        """The results, of any severity, of the shapes that target the resource, its own nodes or its literals."""
        return self._run_all(self._targets.checks_for(data), data)

    def apply(self, pairs: Sequence[tuple[Node, Node]], data: DataGraph) -> list[Finding]:
        """The results of each named shape on its node."""
        message = "No shape of this name is loaded. An administrator can PUT it under /shapes."
        missing = [Finding(node, message, QK.profile, name) for name, node in pairs if name not in self._by_name]
        checks = [(name, node) for name, node in pairs if name in self._by_name]
        return missing + self._run_all(checks, data)

    def _run_all(self, checks: Iterable[_Check], data: DataGraph) -> list[Finding]:
        """Screens each check once, and hands pySHACL those that are not proved."""
        unproved: dict[Term, list[Term]] = defaultdict(list)
        for name, node in dict.fromkeys(checks):  # Without repeats, and in order.
            if not self._surely_conforms(name, node, data):
                unproved[name].append(node)
        if not unproved:
            return []
        graph = rdflib.Graph(RdflibStore(data), bind_namespaces="none")
        findings = []
        for name, nodes in unproved.items():
            findings += _run(self._by_name[name], graph, nodes)
        distinct = dict.fromkeys(findings)
        return sorted(distinct, key=str)

    def _surely_conforms(self, name: Term, node: Term, data: DataGraph) -> bool:
        if not self._can_screen:
            return False
        if name not in self._screens:
            self._screens[name] = screen_for(name, self._shapes_graph)
        return self._screens[name](data, node)


class _TargetIndex:
    """The names of shapes, by the node, class or property that they target."""

    def __init__(self, shapes: Mapping[Term, Shape]) -> None:
        self._by_node: dict[Term, list[Term]] = defaultdict(list)
        self._by_class: dict[Term, list[Term]] = defaultdict(list)
        self._by_subjects_of: dict[Term, list[Term]] = defaultdict(list)
        self._by_objects_of: dict[Term, list[Term]] = defaultdict(list)
        for name, shape in shapes.items():
            targets = targets_of(shape)
            for node in targets.nodes:
                self._by_node[from_rdflib(node)].append(name)
            for class_ in targets.classes:
                self._by_class[from_rdflib(class_)].append(name)
            for predicate in targets.subjects_of:
                self._by_subjects_of[from_rdflib(predicate)].append(name)
            for predicate in targets.objects_of:
                self._by_objects_of[from_rdflib(predicate)].append(name)

    def checks_for(self, data: DataGraph) -> Iterator[_Check]:
        for node, properties in data.own.items():
            for shape in self._shapes_for(node, properties, data.ontology):
                yield shape, node
            for predicate in self._by_objects_of.keys() & properties.keys():
                # A resource that it only links to is not validated here.
                values = [
                    value for value in properties[predicate] if value in data.own or not isinstance(value, NamedNode)
                ]
                yield from product(self._by_objects_of[predicate], values)

    def _shapes_for(self, node: Term, properties: Mapping[Term, list[Term]], ontology: Ontology) -> Iterator[Term]:
        """The shapes that target the node by its name, by one of its classes, or as the subject of a property."""
        yield from self._by_node.get(node, ())
        types = [type_ for type_ in properties.get(RDF.type, ()) if isinstance(type_, NamedNode)]
        for class_ in self._by_class.keys() & ontology.with_superclasses(types):
            yield from self._by_class[class_]
        for predicate in self._by_subjects_of.keys() & properties.keys():
            yield from self._by_subjects_of[predicate]


def _run(shape: Shape, data: rdflib.Graph, nodes: list[Term]) -> list[Finding]:
    focus: list[Any] = [to_rdflib(node) for node in nodes]
    try:
        return run(shape, data, focus)
    except (ReportableRuntimeError, RecursionError, ArithmeticError, TypeError) as error:
        # What could not be checked is not let through.
        name = NamedNode(str(shape.node)) if isinstance(shape.node, rdflib.URIRef) else None
        reason = str(error).partition("\n")[0]
        return [Finding(nodes[0], f"The shape {name or ''} could not be applied to this data: {reason}", shape=name)]

"""Validates one resource against a set of shapes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import rdflib
from pyoxigraph import NamedNode, Triple
from pyshacl import Shape
from pyshacl.errors import ReportableRuntimeError

from quadkeep.errors import Finding
from quadkeep.model.description import Description, types_in
from quadkeep.model.ontology import Ontology
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.shacl.running import run, shapes_in
from quadkeep.shacl.surroundings import Lookup, Surroundings
from quadkeep.shacl.terms import from_rdflib, graph_of, to_rdflib

_Targets = dict[Term, list[Shape]]


class Shapes:
    """Well-formed shapes, indexed by target so that a write pays only for those that concern it."""

    def __init__(self, statements: Iterable[Triple]) -> None:
        self._by_node: _Targets = defaultdict(list)
        self._by_class: _Targets = defaultdict(list)
        self._by_subject_of: _Targets = defaultdict(list)
        self._by_object_of: _Targets = defaultdict(list)
        indexes = (self._by_node, self._by_class, self._by_class, self._by_object_of, self._by_subject_of)
        self._by_name = {from_rdflib(shape.node): shape for shape in shapes_in(graph_of(statements))}
        for shape in self._by_name.values():
            for index, targets in zip(indexes, shape.target(), strict=True):  # type: ignore[no-untyped-call]
                for target in targets:
                    index[from_rdflib(target)].append(shape)

    def check(self, description: Description, ontology: Ontology, lookup: Lookup) -> list[Finding]:
        """The results, of any severity, of the shapes that target the resource, its own nodes or its literals."""
        return _run_all(self._targeted(description, ontology), description, ontology, lookup)

    def apply(
        self, pairs: Sequence[tuple[Node, Node]], description: Description, ontology: Ontology, lookup: Lookup
    ) -> list[Finding]:
        """The results of each named shape on its node."""
        message = "No shape of this name is loaded. An administrator can PUT it under /shapes."
        missing = [Finding(node, message, QK.profile, name) for name, node in pairs if name not in self._by_name]
        known = [(self._by_name[name], node) for name, node in pairs if name in self._by_name]
        return missing + _run_all(known, description, ontology, lookup)

    def _targeted(self, description: Description, ontology: Ontology) -> Iterator[tuple[Shape, Term]]:
        for node, statements in description.nodes.items():
            yield from ((shape, node) for shape in self._by_node.get(node, ()))
            for class_ in ontology.with_superclasses(types_in(statements)):
                yield from ((shape, node) for shape in self._by_class.get(class_, ()))
            for each in statements:
                yield from ((shape, node) for shape in self._by_subject_of.get(each.predicate, ()))
                if each.predicate in self._by_object_of and each.object not in description.links:
                    yield from ((shape, each.object) for shape in self._by_object_of[each.predicate])


def _run_all(
    pairs: Iterable[tuple[Shape, Term]], description: Description, ontology: Ontology, lookup: Lookup
) -> list[Finding]:
    focus: dict[Shape, dict[Term, None]] = defaultdict(dict)
    for shape, node in pairs:
        focus[shape][node] = None
    if not focus:
        return []
    data = rdflib.Graph(Surroundings(description, ontology, lookup), bind_namespaces="none")
    findings = (each for shape, nodes in focus.items() for each in _run(shape, data, list(nodes)))
    return sorted(dict.fromkeys(findings), key=str)


def _run(shape: Shape, data: rdflib.Graph, nodes: list[Term]) -> list[Finding]:
    focus: list[Any] = [to_rdflib(node) for node in nodes]
    try:
        return run(shape, data, focus)
    except (ReportableRuntimeError, RecursionError, ArithmeticError, TypeError) as error:
        # What could not be checked is not let through.
        name = NamedNode(str(shape.node)) if isinstance(shape.node, rdflib.URIRef) else None
        reason = str(error).partition("\n")[0]
        return [Finding(nodes[0], f"The shape {name or ''} could not be applied to this data: {reason}", shape=name)]

"""Validates one resource against a set of shapes."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from pyoxigraph import NamedNode, Triple
from pyshacl.errors import ReportableRuntimeError

from quadkeep.errors import VIOLATION, Finding
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import OWL, QK, RDF, RDFS, SH
from quadkeep.shacl.corrections import CorrectedShape
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import NotChecked, time_limit
from quadkeep.shacl.results import Result
from quadkeep.shacl.running import findings_of, shapes_in
from quadkeep.shacl.screening import Screens
from quadkeep.shacl.terms import NO_ONTOLOGY, graph_over

Check = tuple[Term, Term]
"""The name of a shape, and a focus node to run it on."""


class Shapes:
    """Well-formed shapes, indexed by target so that a write pays only for those that concern it."""

    def __init__(self, statements: Sequence[Triple]) -> None:
        self.graph = DataGraph(statements, NO_ONTOLOGY)
        self.by_name: dict[Term, CorrectedShape] = {shape.term: shape for shape in shapes_in(graph_over(self.graph))}
        self.targets = _TargetIndex(self.graph)
        self._screens = Screens(self.graph)

    def check(self, data: DataGraph) -> list[Finding]:
        """The findings, of any severity, of the shapes that target the resource, its own nodes or their values."""
        return self._findings(self.targets.checks_for(data), data)

    def apply(self, checks: Sequence[Check], data: DataGraph) -> list[Finding]:
        """The findings of each named shape on its node."""
        message = "No shape of this name is loaded. An administrator can PUT it under /shapes."
        missing = [Finding(node, message, QK.profile, name) for name, node in checks if name not in self.by_name]
        return missing + self._findings([check for check in checks if check[0] in self.by_name], data)

    def results(self, name: Term, node: Term, data: DataGraph) -> list[Result]:
        """pySHACL gets only the shapes that their screens do not prove."""
        if self._screens.of(name)(data, node):
            return []
        return self.by_name[name].results(graph_over(data), node, lambda held, at: self._screens.of(held)(data, at))

    def _findings(self, checks: Iterable[Check], data: DataGraph) -> list[Finding]:
        findings: list[Finding] = []
        name = node = None
        try:
            with time_limit():
                for name, node in dict.fromkeys(checks):  # Without repeats, and in order.
                    if results := self.results(name, node, data):
                        findings += findings_of(results, self.by_name[name], data)
        except (NotChecked, ReportableRuntimeError, RecursionError, ValueError) as error:
            # What could not be checked is not let through.
            named = name if isinstance(name, NamedNode) else None
            reason = str(error).partition("\n")[0].rstrip(".")
            shape = f"The shape {named}" if named else "A shape"
            findings.append(Finding(node, f"{shape} could not be applied to this data: {reason}.", shape=named))
        return said_once(findings) if findings else findings


def said_once(findings: Iterable[Finding]) -> list[Finding]:
    """In a fixed order. Several shapes can find the same fault, and then the gravest speaks."""
    gravest_last = sorted(findings, key=lambda finding: (finding.severity == VIOLATION, str(finding.shape)))
    return sorted({_fault_in(finding): finding for finding in gravest_last}.values(), key=str)


def _fault_in(finding: Finding) -> object:
    """A property that is not allowed is one fault, however many values it has."""
    value = None if finding.component == SH.ClosedConstraintComponent else finding.value
    return finding.node, finding.path, value, finding.message


class _TargetIndex:
    """The names of shapes, by the node, class or property that they target."""

    def __init__(self, shapes: DataGraph) -> None:
        def by_target(kind: NamedNode) -> dict[Term, list[Term]]:
            index = defaultdict(list)
            for name, _, target in shapes.matches(None, kind, None):
                index[target].append(name)
            return index

        self.by_node = by_target(SH.targetNode)
        self._by_class = by_target(SH.targetClass)
        self._by_subjects_of = by_target(SH.targetSubjectsOf)
        self._by_objects_of = by_target(SH.targetObjectsOf)
        # A shape that is also a class targets its instances. An imported ontology may be what says that it is one.
        has_imports = bool(shapes.matches(None, OWL.imports, None))
        self._classes_if_imported: set[Term] = set()
        for name in {name for name, _, _ in shapes.matches(None, RDF.type, None)}:
            classes = shapes.classes_of(name)
            if not classes.isdisjoint((SH.NodeShape, SH.PropertyShape)):
                if not classes.isdisjoint((RDFS.Class, OWL.Class)):
                    self._by_class[name].append(name)
                elif has_imports:
                    self._classes_if_imported.add(name)

    def checks_for(self, data: DataGraph) -> Iterator[Check]:
        for node, properties in data.own.items():
            names = list(self.by_node.get(node, ()))
            if self._by_class or self._classes_if_imported:
                classes = data.classes_of(node)
                for class_ in self._by_class.keys() & classes:
                    names += self._by_class[class_]
                names += [name for name in self._classes_if_imported & classes if name in data.ontology.classes]
            for predicate in self._by_subjects_of.keys() & properties.keys():
                names += self._by_subjects_of[predicate]
            for name in names:
                yield name, node
            for predicate in self._by_objects_of.keys() & properties.keys():
                yield from product(self._by_objects_of[predicate], properties[predicate])

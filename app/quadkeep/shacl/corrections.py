"""pySHACL's shapes and constraint components, corrected to the Recommendation. Only this module uses pySHACL's classes.

They may change in any release of pySHACL, so its minor version is pinned. Nothing here alters the library itself.

| In pySHACL | Here |
|---|---|
| Values are compared, matched and typed by Python's rules. | `term_constraints` decides. |
| The inverse of a sequence keeps its order, and a path of ten steps is too long. | `paths` follows them. |
| sh:closed allows the type rdfs:Resource. | It does not. |
| A shape that holds itself stops checking a few links in. | It goes on until it meets a node again. |
| SHACL-SPARQL binds variables by a search of the text, and never to 0 or false. | `sparql` runs it. |
| Each result is spelt out with all that its blank nodes reach, and cached for ever. | A result is a value. |
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.resources import files
from typing import Any

import rdflib
from pyoxigraph import Literal, NamedNode
from pyshacl import Shape, ShapesGraph
from pyshacl.constraints import CONSTRAINT_PARAMETERS_MAP
from pyshacl.errors import ConstraintLoadWarning
from pyshacl.pytypes import SHACLExecutor

from quadkeep.rdf.terms import Term, local_name
from quadkeep.rdf.vocabulary import SH
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import check_time
from quadkeep.shacl.paths import Path, Step, path_of
from quadkeep.shacl.results import Result
from quadkeep.shacl.sparql.constraints import SparqlConstraint, sparql_constraints
from quadkeep.shacl.term_constraints import (
    PAIRED,
    TERM_PARAMETERS,
    allowed_properties,
    out_of_order,
    repeated_languages,
    term_test,
)
from quadkeep.shacl.terms import data_behind, from_rdflib, to_rdflib

Proof = Callable[[Term, Term], bool]
"""True if a node is known to meet a shape, so that pySHACL need not run that."""

_Reports = list[tuple[str, Result, list[Any]]]
"""pySHACL's form of results. The list is where it adds the details of sh:node."""
_Verdict = tuple[bool, _Reports]
_Check = tuple["CorrectedShape", Any]
_Faults = Callable[[DataGraph, Term, set[Term]], Iterator[tuple[Path | None, Term | None]]]
"""Gives the path and the value of each result for a focus node and its values."""

_AS_IN_PYSHACL = {
    SH[name]
    for names in ("minCount maxCount hasValue equals disjoint", "not and or xone node property qualifiedValueShape")
    for name in names.split()
}
_DEEPEST_CALL = 100


@dataclass
class _Run(SHACLExecutor):
    """What one validation has learnt. pySHACL's components hand it on to the shapes that they hold."""

    proof: Proof = lambda _shape, _node: False
    failed: dict[_Check, _Reports] = field(default_factory=dict)
    assumed: dict[_Check, None] = field(default_factory=dict)
    """In order: the checks under way, and those that passed as long as those do."""
    postponed: list[_Check] = field(default_factory=list)
    depth: int = 0


class CorrectedShape(Shape):
    def __init__(self, original: Shape) -> None:
        path = original.path()  # type: ignore[no-untyped-call]
        super().__init__(original.sg, original.node, original.is_property_shape, path, original.logger)
        self.term: Term = from_rdflib(self.node)
        self.shapes = data_behind(self.sg.graph)

    @cached_property
    def own_path(self) -> Path | None:
        return path_of(self.term, self.shapes)

    @cached_property
    def components(self) -> list[Any]:
        """One for each value of each parameter. Raises if one of them cannot be run."""
        _ = self.own_path
        components: list[Any] = [_Query(self, query) for query in sparql_constraints(self.term, self.shapes)]
        for parameter, arguments in self.shapes.properties(self.term).items():
            for argument in arguments:
                if isinstance(parameter, NamedNode) and (component := self._component(parameter, argument)):
                    components.append(component)
        return components

    def results(self, graph: rdflib.Graph, node: Term, proof: Proof | None = None) -> list[Result]:
        """A check that lies too deep for Python's stack is taken to pass, and made afterwards."""
        run = _Run(proof=proof) if proof else _Run()
        while True:
            _, reports = self.validate(run, graph, to_rdflib(node))
            while run.postponed:
                shape, other = run.postponed.pop()
                run.assumed.pop((shape, other), None)
                if not shape.validate(run, graph, other)[0]:
                    break
            else:
                return [result for _, result, _ in reports]
            run.assumed, run.postponed = {}, []

    def validate(self, executor: Any, target_graph: Any, focus: Any = None, _evaluation_path: Any = None) -> _Verdict:
        run: _Run = executor
        check = self, focus
        if check in run.failed:
            return False, run.failed[check]
        if self.deactivated or check in run.assumed or (run.depth and run.proof(self.term, from_rdflib(focus))):
            return True, []
        check_time()
        run.assumed[check] = None
        if run.depth >= _DEEPEST_CALL:
            run.postponed.append(check)
            return True, []
        run.depth += 1
        reports = self._evaluate(run, target_graph, focus)
        run.depth -= 1
        if reports:
            while run.assumed.popitem()[0] != check:
                pass
            run.failed[check] = reports
        return not reports, reports

    def result(self, focus: Term, component: NamedNode, argument: Term | None, **fields: Any) -> Result:
        messages = [text for text in self.shapes.values(self.term, SH.message) if isinstance(text, Literal)]
        given = {name: value for name, value in fields.items() if value is not None}
        fields = {"path": self.own_path, "messages": messages} | given
        return Result(focus, self.term, component, argument, NamedNode(str(self.severity)), **fields)

    def _evaluate(self, run: _Run, graph: rdflib.Graph, focus: Any) -> _Reports:
        values = [focus]
        if self.own_path:
            values = list(map(to_rdflib, self.own_path.follow(data_behind(graph), {from_rdflib(focus)})))
        results: dict[Result, None] = {}
        for component in self.components:
            # With an empty evaluation path, pySHACL's own guard against recursion never acts.
            for _, result, details in component.evaluate(run, graph, {focus: values}, [])[1]:
                result.details += [detail for _, _, detail in details]
                results[result] = None
        return [("", result, []) for result in results]

    def _component(self, parameter: NamedNode, argument: Term) -> Any:
        if parameter in _AS_IN_PYSHACL:
            counts = self.shapes.properties(self.term).keys() & {SH.qualifiedMinCount, SH.qualifiedMaxCount}
            if parameter == SH.qualifiedValueShape and not counts:
                return None
            try:
                return _KEPT[parameter](_WithOneArgument(self, parameter, argument))
            except ConstraintLoadWarning as warning:
                raise ValueError(warning.message) from None
        faults = self._faults(parameter, argument)
        return faults and _Corrected(self, parameter, argument, faults)

    def _faults(self, parameter: NamedNode, argument: Term) -> _Faults | None:
        if parameter in TERM_PARAMETERS:
            test = term_test(self.shapes, self.term, parameter, argument)
            return lambda data, focus, values: ((None, value) for value in values if not test(value))
        if parameter == SH["class"]:
            return lambda data, focus, values: ((None, one) for one in values if argument not in data.classes_of(one))
        if parameter in PAIRED:
            return lambda data, focus, values: (
                (None, value) for value in out_of_order(parameter, values, data.values(focus, argument))
            )
        if parameter == SH.uniqueLang:
            return lambda data, focus, values: ((None, None) for _ in repeated_languages(values, argument))
        if parameter == SH.closed and self.shapes.is_true(self.term, SH.closed):
            allowed = allowed_properties(self.shapes, self.term)
            return lambda data, focus, values: (
                (Step(name), held)
                for value in values
                for name, all_held in data.properties(value).items()
                if name not in allowed and isinstance(name, NamedNode)
                for held in all_held
            )
        return None


class _WithOneArgument:
    """Shows a component one value of its parameter, so that each result knows which value it is about."""

    def __init__(self, shape: CorrectedShape, parameter: NamedNode, argument: Term) -> None:
        self.whole, self.argument, self._parameter = shape, argument, to_rdflib(parameter)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.whole, name)

    def objects(self, predicate: Any) -> Any:
        if predicate == self._parameter:
            return [to_rdflib(self.argument)]
        return self.whole.sg.graph.objects(self.whole.node, predicate)


class _WithPlainResults:
    shape: _WithOneArgument
    shacl_constraint_component: Any

    def make_v_result(
        self, _graph: Any, focus_node: Any, value_node: Any = None, constraint_component: Any = None
    ) -> tuple[str, Result, list[Any]]:
        component = NamedNode(str(constraint_component or self.shacl_constraint_component))
        value = None if value_node is None else from_rdflib(value_node)
        return "", self.shape.whole.result(from_rdflib(focus_node), component, self.shape.argument, value=value), []


_KEPT = {
    parameter: type(local_name(parameter), (_WithPlainResults, CONSTRAINT_PARAMETERS_MAP[to_rdflib(parameter)]), {})
    for parameter in _AS_IN_PYSHACL
}


class _Replacement:
    """A component that takes the place of one of pySHACL's."""

    def evaluate(self, _run: _Run, graph: rdflib.Graph, values_by_focus: dict[Any, Sequence[Any]], _: Any) -> _Verdict:
        ((focus, values),) = values_by_focus.items()
        results = self.results(data_behind(graph), from_rdflib(focus), set(map(from_rdflib, values)))
        reports: _Reports = [("", result, []) for result in results]
        return not reports, reports

    def results(self, data: DataGraph, focus: Term, values: set[Term]) -> Iterator[Result]:
        raise NotImplementedError


@dataclass
class _Corrected(_Replacement):
    shape: CorrectedShape
    parameter: NamedNode
    argument: Term
    faults: _Faults

    def results(self, data: DataGraph, focus: Term, values: set[Term]) -> Iterator[Result]:
        name = local_name(self.parameter)
        component = SH[f"{name[0].upper()}{name[1:]}ConstraintComponent"]
        for path, value in self.faults(data, focus, values):
            check_time()
            yield self.shape.result(focus, component, self.argument, path=path, value=value)


@dataclass
class _Query(_Replacement):
    shape: CorrectedShape
    constraint: SparqlConstraint

    def results(self, data: DataGraph, focus: Term, values: set[Term]) -> Iterator[Result]:
        component, messages = self.constraint.component, self.constraint.messages or None
        for path, value, bindings in self.constraint.faults(data, focus, values):
            yield self.shape.result(
                focus, component, None, path=path, value=value, messages=messages, bindings=bindings
            )


class _CorrectedShapesGraph(ShapesGraph):
    system_triples = []  # noqa: RUF012  pySHACL would add some to the graph, which is read-only.

    @cached_property
    def corrected(self) -> dict[Any, CorrectedShape]:
        return {shape.node: CorrectedShape(shape) for shape in self.shapes}

    def lookup_shape_from_node(self, node: Any) -> Shape:
        return self.corrected[node]


def corrected_shapes(graph: rdflib.Graph) -> list[CorrectedShape]:
    return list(_CorrectedShapesGraph(graph).corrected.values())


def bundled_turtle(name: str) -> bytes:
    """One of pySHACL's own copies of the W3C's files."""
    return files("pyshacl").joinpath("assets", name).read_bytes()

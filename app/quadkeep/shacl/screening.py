"""The fast path: compiles a shape to a screen, a plain function that can prove that a node conforms.

What a screen does not prove goes to pySHACL, which alone refuses and explains. A shape is compiled whole or not at
all, since doubt about a part under sh:not would turn into proof. Left out are a shape that holds itself, and
sh:qualifiedValueShapesDisjoint.
"""

import operator
from collections.abc import Callable

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import SH
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import check_time
from quadkeep.shacl.paths import Step, path_of
from quadkeep.shacl.sparql.constraints import SparqlConstraint, sparql_constraints
from quadkeep.shacl.term_constraints import (
    PAIRED,
    TERM_PARAMETERS,
    allowed_properties,
    out_of_order,
    repeated_languages,
    term_test,
)

Screen = Callable[[DataGraph, Term], bool]
"""True if the node surely conforms."""

_Constraint = Callable[[DataGraph, Term, set[Term]], bool]
"""Whether a focus node with these values meets the constraint."""

_MAX_DEPTH = 30
_COUNTS = {SH.minCount: operator.ge, SH.maxCount: operator.le}
_QUALIFIED_COUNTS = {SH.qualifiedMinCount: operator.ge, SH.qualifiedMaxCount: operator.le}


class _Unsupported(Exception):
    """The shape cannot be compiled, and is left to pySHACL."""


def screen_for(shape: Term, shapes: DataGraph) -> Screen:
    return Screens(shapes).of(shape)


def _proves_nothing(_data: DataGraph, _node: Term) -> bool:
    return False


class Screens:
    """Compiles each shape of one shapes graph when it is first needed."""

    def __init__(self, shapes: DataGraph) -> None:
        self._shapes = shapes
        self._compiled: dict[Term, Screen] = {}

    def of(self, shape: Term, holders: tuple[Term, ...] = ()) -> Screen:
        if (screen := self._compiled.get(shape)) is None:
            try:
                screen = self._compile(shape, (*holders, shape))
            except (_Unsupported, ValueError):
                screen = _proves_nothing
            self._compiled[shape] = screen
        return screen

    def _held(self, shape: Term, holders: tuple[Term, ...]) -> Screen:
        if shape in holders or len(holders) > _MAX_DEPTH or (screen := self.of(shape, holders)) is _proves_nothing:
            raise _Unsupported
        return screen

    def _compile(self, shape: Term, holders: tuple[Term, ...]) -> Screen:
        shapes = self._shapes
        if shapes.is_true(shape, SH.deactivated):
            return lambda data, node: True
        properties = shapes.properties(shape)
        if shapes.is_true(shape, SH.qualifiedValueShapesDisjoint):
            raise _Unsupported
        path = path_of(shape, shapes)
        predicate = path.predicate if isinstance(path, Step) and not path.is_inverse else None
        constraints = [
            constraint
            for parameter, arguments in properties.items()
            if isinstance(parameter, NamedNode)
            for argument in arguments
            if (constraint := self._constraint(shape, parameter, argument, holders))
        ]
        constraints += map(_by_query, sparql_constraints(shape, shapes))

        def conforms(data: DataGraph, node: Term) -> bool:
            values = data.values(node, predicate) if predicate else path.follow(data, {node}) if path else {node}
            for constraint in constraints:  # noqa: SIM110  A generator would double the time of this, the inner loop.
                if not constraint(data, node, values):
                    return False
            return True

        return conforms

    def _constraint(
        self, shape: Term, parameter: NamedNode, argument: Term, holders: tuple[Term, ...]
    ) -> _Constraint | None:
        """None for a property that is no constraint."""
        if parameter in TERM_PARAMETERS:
            test = term_test(self._shapes, shape, parameter, argument)
            return lambda data, node, values: all(map(test, values))
        if parameter in _COUNTS:
            is_within, bound = _COUNTS[parameter], int(text_of(argument))
            return lambda data, node, values: is_within(len(values), bound)
        if parameter == SH.hasValue:
            return lambda data, node, values: argument in values
        if parameter == SH.uniqueLang:
            return lambda data, node, values: not repeated_languages(values, argument)
        if parameter == SH.disjoint:
            return lambda data, node, values: values.isdisjoint(data.values(node, argument))
        if parameter == SH.equals:
            return lambda data, node, values: values == data.values(node, argument)
        if parameter in PAIRED:
            return lambda data, node, values: not list(out_of_order(parameter, values, data.values(node, argument)))
        if parameter in _QUALIFIED_COUNTS and (inner := self._shapes.only_value(shape, SH.qualifiedValueShape)):
            is_within, bound = _QUALIFIED_COUNTS[parameter], int(text_of(argument))
            qualifies = _timed(self._held(inner, holders))
            return lambda data, node, values: is_within(sum(qualifies(data, value) for value in values), bound)
        if parameter == SH.property and SH.path not in self._shapes.properties(shape):
            own_screen = self._held(argument, holders)
            return lambda data, node, values: own_screen(data, node)  # A node shape's one value is the node.
        if screen := self._screen_of_a_value(shape, parameter, argument, holders):
            return lambda data, node, values: all(screen(data, value) for value in values)
        return None

    def _screen_of_a_value(
        self, shape: Term, parameter: NamedNode, argument: Term, holders: tuple[Term, ...]
    ) -> Screen | None:
        """For the constraints that may need what the data graph says about each value."""
        if parameter == SH["class"]:
            return lambda data, node: argument in data.classes_of(node)
        if parameter == SH.closed and self._shapes.is_true(shape, SH.closed):
            allowed = allowed_properties(self._shapes, shape)
            return lambda data, node: allowed.issuperset(data.properties(node))
        if parameter in (SH.property, SH.node):
            return _timed(self._held(argument, holders))
        if parameter == SH["not"]:
            forbidden = _timed(self._held(argument, holders))
            return lambda data, node: not forbidden(data, node)
        if parameter in (SH["and"], SH["or"], SH.xone):
            screens = [_timed(self._held(member, holders)) for member in self._shapes.items(argument)]
            if parameter == SH.xone:
                return lambda data, node: sum(screen(data, node) for screen in screens) == 1
            combine = all if parameter == SH["and"] else any
            return lambda data, node: combine(screen(data, node) for screen in screens)
        return None


def _by_query(query: SparqlConstraint) -> _Constraint:
    return lambda data, node, values: not any(query.faults(data, node, values))


def _timed(screen: Screen) -> Screen:
    """Shapes within shapes multiply the work."""

    def timed(data: DataGraph, node: Term) -> bool:
        check_time()
        return screen(data, node)

    return timed

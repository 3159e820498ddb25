"""The fast path: compiles a shape to a screen, a plain function that can prove that a node conforms and nothing else.

What a screen cannot prove goes to pySHACL, which alone refuses and explains. So a constraint is compiled only if doubt
about a part of it makes the whole doubtful. That rules out sh:not, sh:xone and sh:qualifiedMaxCount.
"""

import re
from collections.abc import Callable, Mapping

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.term_constraints import language_in, term_test, unique_languages

Screen = Callable[[DataGraph, Term], bool]
"""True if the node surely conforms."""

_Path = Callable[[DataGraph, Term], set[Term]]
"""Gives the values of a focus node."""
_Constraint = Callable[[DataGraph, Term, set[Term]], bool]
"""True if a focus node with these values surely meets the constraint."""

# pySHACL refuses what is nested much deeper, and this also ends the search in a shape that holds itself.
_MAX_DEPTH = 5
_PATH_NESTING_COST = 2
_MAX_NODES_READ = 5000
_ANNOTATIONS = {SH.name, SH.description, SH.message, SH.severity, SH.order, SH.group, SH.defaultValue}
_TARGETS = {SH.targetClass, SH.targetNode, SH.targetSubjectsOf, SH.targetObjectsOf}
_READ_WITH_ANOTHER_PARAMETER = {SH.qualifiedValueShape, SH.ignoredProperties}
_NOT_CONSTRAINTS = {SH.path, *_ANNOTATIONS, *_TARGETS, *_READ_WITH_ANOTHER_PARAMETER}


class _Unsupported(Exception):
    """The shape cannot be compiled, and is left to pySHACL."""


def screen_for(shape: Term, shapes: DataGraph) -> Screen:
    try:
        return _Compiler(shapes).shape(shape, depth=0)
    except (_Unsupported, ValueError, re.error):
        return _proves_nothing


def _proves_nothing(_data: DataGraph, _node: Term) -> bool:
    return False


class _Compiler:
    """Compiles one shape, with the shapes and paths that it holds."""

    def __init__(self, shapes: DataGraph) -> None:
        self._shapes = shapes
        self._nodes_read = 0

    def shape(self, shape: Term, depth: int) -> Screen:
        properties = self._read(shape, depth)
        if SH.qualifiedValueShape in properties and SH.qualifiedMinCount not in properties:
            raise _Unsupported
        constraints = []
        for parameter, arguments in properties.items():
            if isinstance(parameter, NamedNode) and parameter in SH and parameter not in _NOT_CONSTRAINTS:
                for argument in arguments:
                    constraints.append(self._constraint(shape, parameter, argument, depth + 1))
        path = self._path(self._only_value(shape, SH.path), depth=0) if SH.path in properties else None

        def conforms(data: DataGraph, node: Term) -> bool:
            values = path(data, node) if path else {node}
            for constraint in constraints:  # noqa: SIM110  A generator would double the time of this, the inner loop.
                if not constraint(data, node, values):
                    return False
            return True

        return conforms

    # Constraints

    def _constraint(self, shape: Term, parameter: NamedNode, argument: Term, depth: int) -> _Constraint:
        """A constraint on the values together, or else one that each value must meet."""
        if parameter == SH.minCount:
            minimum = int(text_of(argument))
            return lambda data, node, values: len(values) >= minimum
        if parameter == SH.maxCount:
            maximum = int(text_of(argument))
            return lambda data, node, values: len(values) <= maximum
        if parameter == SH.hasValue:
            return lambda data, node, values: argument in values
        if parameter == SH.uniqueLang:
            return lambda data, node, values: unique_languages(values)
        if parameter == SH.disjoint:
            return lambda data, node, values: values.isdisjoint(data.values(node, argument))
        if parameter == SH.equals:
            return lambda data, node, values: values == data.values(node, argument)
        if parameter == SH.qualifiedMinCount:
            minimum = int(text_of(argument))
            qualifies = self.shape(self._only_value(shape, SH.qualifiedValueShape), depth)
            return lambda data, node, values: sum(qualifies(data, value) for value in values) >= minimum
        if parameter in (SH.property, SH.node) and SH.path not in self._shapes.properties(shape):
            own_screen = self.shape(argument, depth)
            return lambda data, node, values: own_screen(data, node)  # A node shape's one value is the node.
        if screen := self._graph_screen(shape, parameter, argument, depth):
            return lambda data, node, values: all(screen(data, value) for value in values)
        test = self._term_test(parameter, argument)
        return lambda data, node, values: all(map(test, values))

    def _graph_screen(self, shape: Term, parameter: NamedNode, argument: Term, depth: int) -> Screen | None:
        """The screen for one value, if the constraint may need what the data graph says about that value."""
        if parameter in (SH.property, SH.node):
            return self.shape(argument, depth)
        if parameter in (SH["and"], SH["or"]):
            screens = [self.shape(member, depth) for member in self._list(argument)]
            combine = all if parameter == SH["and"] else any
            return lambda data, node: combine(screen(data, node) for screen in screens)
        if parameter == SH["class"]:
            return lambda data, node: _is_instance(data, node, argument)
        if parameter == SH.closed:
            allowed = self._allowed_properties(shape)
            return lambda data, node: allowed.issuperset(data.properties(node))
        return None

    def _allowed_properties(self, closed_shape: Term) -> set[Term]:
        property_shapes = self._shapes.values(closed_shape, SH.property)
        allowed = {self._only_value(property_shape, SH.path) for property_shape in property_shapes}
        for ignored in self._shapes.values(closed_shape, SH.ignoredProperties):
            allowed.update(self._list(ignored))
        return allowed

    def _term_test(self, parameter: NamedNode, argument: Term) -> Callable[[Term], bool]:
        if parameter == SH["in"]:
            members = set(self._list(argument))
            return lambda term: term in members
        if parameter == SH.languageIn:
            return language_in(self._list(argument))
        test = term_test(parameter, argument)
        if test is None:
            raise _Unsupported
        return test

    # Paths

    def _path(self, path: Term, depth: int) -> _Path:
        if isinstance(path, NamedNode):
            return lambda data, node: data.values(node, path)
        properties = self._read(path, depth)
        inner_depth = depth + _PATH_NESTING_COST
        if properties.keys() == {RDF.first, RDF.rest}:
            steps = self._list(path)
            if len(steps) != 2:
                raise _Unsupported
            return _sequence(self._path(steps[0], inner_depth), self._path(steps[1], inner_depth))
        if len(properties) != 1:
            raise _Unsupported
        kind = next(iter(properties))
        if len(properties[kind]) != 1:
            raise _Unsupported
        inner = properties[kind][0]
        if kind == SH.inversePath and isinstance(inner, NamedNode):
            return lambda data, node: data.subjects(node, inner)
        if kind == SH.alternativePath:
            return _alternatives([self._path(option, inner_depth) for option in self._list(inner)])
        if kind in (SH.oneOrMorePath, SH.zeroOrMorePath):
            return _repeated(self._path(inner, inner_depth), includes_start=kind == SH.zeroOrMorePath)
        raise _Unsupported

    # Reading the shapes graph

    def _read(self, node: Term, depth: int) -> Mapping[Term, list[Term]]:
        """The node's properties. Gives up on a shape that is too deep or too large."""
        self._nodes_read += 1
        if depth > _MAX_DEPTH or self._nodes_read > _MAX_NODES_READ:
            raise _Unsupported
        return self._shapes.properties(node)

    def _only_value(self, node: Term, predicate: NamedNode) -> Term:
        values = self._shapes.values(node, predicate)
        if len(values) != 1:
            raise _Unsupported
        return next(iter(values))

    def _list(self, cell: Term) -> list[Term]:
        members = []
        while cell != RDF.nil:
            self._read(cell, depth=0)  # Counts the cell, so that a circular list ends.
            members.append(self._only_value(cell, RDF.first))
            cell = self._only_value(cell, RDF.rest)
        return members


def _is_instance(data: DataGraph, node: Term, class_: Term) -> bool:
    types = [type_ for type_ in data.values(node, RDF.type) if isinstance(type_, NamedNode)]
    return class_ in data.ontology.with_superclasses(types)


def _sequence(first: _Path, second: _Path) -> _Path:
    def follow(data: DataGraph, node: Term) -> set[Term]:
        values: set[Term] = set()
        for middle in first(data, node):
            values |= second(data, middle)
        return values

    return follow


def _alternatives(options: list[_Path]) -> _Path:
    def follow(data: DataGraph, node: Term) -> set[Term]:
        values: set[Term] = set()
        for option in options:
            values |= option(data, node)
        return values

    return follow


def _repeated(step: _Path, *, includes_start: bool) -> _Path:
    def follow(data: DataGraph, node: Term) -> set[Term]:
        starts = {node} if includes_start else step(data, node)
        return set(breadth_first(starts, lambda reached: step(data, reached)))

    return follow

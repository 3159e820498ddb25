"""Which focus nodes a change of some statements can make invalid, found by walking the shapes' paths backwards.

The shapes become one automaton, whose edges are the steps that a check takes through the data. Each edge knows whether
a check can suffer from a statement being added there, or from one being removed. So most writes find nothing to walk.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from contextlib import suppress
from enum import Flag, auto
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, RDFS, SH
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import check_time
from quadkeep.shacl.paths import AnyBut, Chain, Choice, Path, Repeat, Step, inverted, path_of
from quadkeep.shacl.sparql.constraints import SparqlConstraint, sparql_constraints
from quadkeep.shacl.term_constraints import PAIRED, TERM_PARAMETERS

_State = Hashable
Start = tuple[_State, Term]
"""A node at which a check would meet a changed statement, and how far that check has come there."""


class _Harm(Flag):
    ADDING = auto()
    REMOVING = auto()
    EITHER = ADDING | REMOVING


_HARMLESS = _Harm(0)
_CLASSES = Chain((Step(RDF.type), Repeat(Step(RDFS.subClassOf), "*")))
_ANY_STEP = AnyBut(frozenset())
_WANT_VALUES = {SH.minCount, SH.hasValue, SH.qualifiedMinCount, SH.equals}
_LIMIT_VALUES = {
    *TERM_PARAMETERS,
    *PAIRED,
    *(SH[name] for name in ("class", "closed", "disjoint", "equals", "maxCount", "qualifiedMaxCount", "uniqueLang")),
    *(SH[name] for name in ("and", "node", "not", "or", "property", "xone")),
}


class _Edge(NamedTuple):
    source: _State
    predicate: NamedNode | None
    """None for any."""
    is_inverse: bool


class Reach:
    def __init__(self, shapes: DataGraph) -> None:
        self._shapes = shapes
        self._edges_into: dict[_State, list[_Edge]] = defaultdict(list)
        self._continues: dict[_State, list[_State]] = defaultdict(list)
        """The states from which each is reached without a step."""
        self._harms: list[tuple[_Edge, _Harm]] = []
        self._due: list[tuple[Term, bool]] = []
        self._entered: set[_State] = set()
        self._roots = {self._entry(shape, is_negated=False) for shape in shapes.own if shape != RDF.nil}
        for shape, _, predicate in shapes.matches(None, SH.targetObjectsOf, None):
            if isinstance(predicate, NamedNode):
                self._roots.add(holder := object())
                self._edges_into[shape, False].append(_Edge(holder, predicate, is_inverse=False))
        while self._due:
            with suppress(ValueError):  # A content model's shape that cannot be run.
                self._add_shape(*self._due.pop())
        self._watched: dict[_Harm, dict[NamedNode | None, list[_Edge]]] = {_Harm.ADDING: {}, _Harm.REMOVING: {}}
        for edge, harms in self._harms:
            # A first step forwards starts from the changed resource itself, which its own check covers.
            if edge.is_inverse or any(map(self._edges_into.get, breadth_first([edge.source], self._before))):
                for harm in harms:
                    self._watched[harm].setdefault(edge.predicate, []).append(edge)

    def starts(self, old: Description, new: Description) -> Iterator[Start]:
        for harm, having, lacking in ((_Harm.ADDING, new, old), (_Harm.REMOVING, old, new)):
            watched = self._watched[harm]
            if not (watched and having.text and (None in watched or not having.properties.isdisjoint(watched))):
                continue
            for statement in set(having.statements).difference(lacking.statements):
                for edge in (*watched.get(statement.predicate, ()), *watched.get(None, ())):
                    yield edge.source, statement.object if edge.is_inverse else statement.subject

    def focus_nodes(self, starts: Iterable[Start], data: DataGraph) -> Iterator[Term]:
        """Those from which a check could get to one of the starts. Some may be no target of that check."""

        def earlier(place: Start) -> Iterator[Start]:
            check_time()
            state, node = place
            yield from ((before, node) for before in self._before(state))
            for source, predicate, is_inverse in self._edges_into.get(state, ()):
                if is_inverse:
                    yield from ((source, value) for _, _, value in data.matches(node, predicate, None))
                else:
                    yield from ((source, subject) for subject, _, _ in data.matches(None, predicate, node))

        return (node for state, node in breadth_first(starts, earlier) if state in self._roots)

    def _before(self, state: _State) -> list[_State]:
        return self._continues.get(state, [])

    def _entry(self, shape: Term, *, is_negated: bool) -> _State:
        if (shape, is_negated) not in self._entered:
            self._entered.add((shape, is_negated))
            self._due.append((shape, is_negated))
        return shape, is_negated

    def _add_shape(self, shape: Term, is_negated: bool) -> None:
        """Under sh:not, what would break a shape mends it."""
        shapes, start = self._shapes, (shape, is_negated)
        properties, queries = shapes.properties(shape), list(sparql_constraints(shape, shapes))
        gain, loss = (_Harm.REMOVING, _Harm.ADDING) if is_negated else (_Harm.ADDING, _Harm.REMOVING)
        harms = _Harm.EITHER if queries else _HARMLESS
        harms |= _HARMLESS if _LIMIT_VALUES.isdisjoint(properties) else gain
        harms |= _HARMLESS if _WANT_VALUES.isdisjoint(properties) else loss
        path = path_of(shape, shapes)
        end = self._add_path(path, start, harms) if path else start
        if SH["class"] in properties:
            self._add_path(_CLASSES, end, loss)
        if shapes.is_true(shape, SH.closed):
            self._add_path(_ANY_STEP, end, gain)
        for parameter in (SH.equals, SH.disjoint, *PAIRED):
            for other in properties.get(parameter, ()):
                if isinstance(other, NamedNode):
                    self._add_path(Step(other), start, _Harm.EITHER)
        for held, turns in self._held_by(shape):
            self._continues[self._entry(held, is_negated=is_negated != turns)].append(end)
        for query in queries:
            self._add_query(query, {"this": start, "value": end} if query.is_ask else {"this": start})

    def _held_by(self, shape: Term) -> Iterator[tuple[Term, bool]]:
        """Each shape that a value is tried against, with whether meeting it can count against the value."""
        shapes = self._shapes
        properties = shapes.properties(shape)

        def members(*parameters: NamedNode) -> list[Term]:
            return [item for name in parameters for head in properties.get(name, ()) for item in shapes.items(head)]

        counted = [*members(SH.xone), *properties.get(SH.qualifiedValueShape, ())]
        wanted = [*properties.get(SH.node, ()), *properties.get(SH.property, ()), *members(SH["and"], SH["or"])]
        yield from ((held, False) for held in (*wanted, *counted))
        yield from ((held, True) for held in (*properties.get(SH["not"], ()), *counted))

    def _add_query(self, query: SparqlConstraint, states: dict[object, _State]) -> None:
        """Each triple pattern leads away from the variables that are bound first. One that none leads to is left."""
        remaining = query.query.patterns
        while joined := [pattern for pattern in remaining if pattern.subject in states or pattern.value in states]:
            for subject, place, value in joined:
                path = _ANY_STEP if isinstance(place, str) else place
                near, far, path = (subject, value, path) if subject in states else (value, subject, inverted(path))
                end = self._add_path(path, states[near], _Harm.EITHER)
                if isinstance(far, str):
                    states.setdefault(far, end)
            remaining = [pattern for pattern in remaining if pattern not in joined]

    def _add_path(self, path: Path, start: _State, harms: _Harm) -> _State:
        """Returns the state at its end."""
        end = object()
        match path:
            case Step() | AnyBut():
                edge = _Edge(start, path.predicate if isinstance(path, Step) else None, path.is_inverse)
                self._edges_into[end].append(edge)
                self._harms.append((edge, harms))
            case Chain(parts):
                for part in parts:
                    start = self._add_path(part, start, harms)
                return start
            case Choice(parts):
                self._continues[end] += [self._add_path(part, start, harms) for part in parts]
            case Repeat(part, sign):
                again = object()
                once = self._add_path(part, again, harms)
                self._continues[again] += [start] if sign == "?" else [start, once]
                self._continues[end] += [once] if sign == "+" else [once, start]
        return end

"""The fast path: plain functions that can prove that a node meets a shape, and can prove nothing else.

What they cannot prove goes to pySHACL, which alone refuses and explains. So a constraint is compiled only if doubt
about a part of it makes the whole doubtful. That rules out sh:not, sh:xone and sh:qualifiedMaxCount.
"""

import operator
import re
from collections.abc import Callable, Iterator
from decimal import Decimal
from functools import lru_cache

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import RDF, SH, XSD
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.datatypes import typed_literal

Screen = Callable[[DataGraph, Term], bool]
"""True if the node surely conforms."""

_Path = Callable[[DataGraph, Term], set[Term]]
_Rule = Callable[[DataGraph, Term, set[Term]], bool]

# pySHACL refuses what is nested much deeper, and this also ends the search in a shape that holds itself.
_MAX_DEPTH = 5
_MAX_PARTS = 5000
_NOTES = "name description message severity order group defaultValue"
_TARGETS = "targetClass targetNode targetSubjectsOf targetObjectsOf"
_NO_CONSTRAINTS = {SH[name] for name in f"{_NOTES} {_TARGETS} path qualifiedValueShape ignoredProperties".split()}
_TEXTS = (XSD.string, RDF.langString)
_VALUES = "boolean integer int long nonNegativeInteger positiveInteger decimal double float date dateTime anyURI"
_PARSED = {XSD[name] for name in _VALUES.split()}
_KINDS = {"IRI": NamedNode, "BlankNode": BlankNode, "Literal": Literal}
_BOUNDS = {
    SH.minInclusive: operator.ge,
    SH.minExclusive: operator.gt,
    SH.maxInclusive: operator.le,
    SH.maxExclusive: operator.lt,
}


class _Unsupported(Exception):
    pass


def screen_for(shape: Term, shapes: DataGraph) -> Screen:
    try:
        return _Compiler(shapes).shape(shape, 0)
    except (_Unsupported, ValueError, re.error):
        return lambda *_: False


class _Compiler:
    def __init__(self, shapes: DataGraph) -> None:
        self._shapes, self._parts = shapes, 0

    def shape(self, shape: Term, depth: int) -> Screen:
        said = self._properties(shape, depth)
        rules = [
            self._rule(shape, name, value, depth + 1)
            for name, values in said.items()
            if isinstance(name, NamedNode) and name in SH and name not in _NO_CONSTRAINTS
            for value in values
        ]
        if SH.qualifiedValueShape in said and SH.qualifiedMinCount not in said:
            raise _Unsupported
        path = self._path(self._one(shape, SH.path), 0) if SH.path in said else None

        def conforms(data: DataGraph, node: Term) -> bool:
            values = path(data, node) if path else {node}
            return all(rule(data, node, values) for rule in rules)

        return conforms

    def _rule(self, shape: Term, name: NamedNode, given: Term, depth: int) -> _Rule:
        """A constraint on the values together, or else on each."""
        if name in (SH.minCount, SH.maxCount):
            count, holds = int(text_of(given)), operator.ge if name == SH.minCount else operator.le
            return lambda _, __, values: holds(len(values), count)
        if name == SH.hasValue:
            return lambda _, __, values: given in values
        if name == SH.uniqueLang:
            return lambda _, __, values: len(tags := _languages(values)) == len(set(tags))
        if name in (SH.disjoint, SH.equals):
            relates = set.isdisjoint if name == SH.disjoint else operator.eq
            return lambda data, node, values: bool(relates(values, data.values(node, given)))
        if name == SH.qualifiedMinCount:
            least, qualifies = int(text_of(given)), self.shape(self._one(shape, SH.qualifiedValueShape), depth)
            return lambda data, _, values: sum(qualifies(data, each) for each in values) >= least
        test = self._nested(shape, name, given, depth) or self._of_term(name, given)
        return lambda data, _, values: all(test(data, each) for each in values)

    def _nested(self, shape: Term, name: NamedNode, given: Term, depth: int) -> Screen | None:
        if name in (SH.property, SH.node):
            return self.shape(given, depth)
        if name in (SH["and"], SH["or"]):
            joined, options = all if name == SH["and"] else any, [self.shape(each, depth) for each in self._list(given)]
            return lambda data, node: joined(each(data, node) for each in options)
        if name == SH["class"]:
            return lambda data, node: (
                given
                in data.ontology.with_superclasses(
                    each for each in data.values(node, RDF.type) if isinstance(each, NamedNode)
                )
            )
        if name == SH.closed:
            allowed = {self._one(each, SH.path) for each in self._shapes.values(shape, SH.property)}
            allowed.update(*map(self._list, self._shapes.values(shape, SH.ignoredProperties)))
            return lambda data, node: allowed.issuperset(data.properties(node))
        return None

    def _of_term(self, name: NamedNode, given: Term) -> Screen:
        if name == SH.datatype:
            return lambda _, term: isinstance(term, Literal) and term.datatype == given and _is_well_typed(term)
        if name == SH.nodeKind and text_of(given).startswith(str(SH)):
            kinds = tuple(kind for word, kind in _KINDS.items() if word in text_of(given).partition("#")[2].split("Or"))
            return lambda _, term: isinstance(term, kinds)
        if name == SH["in"]:
            members = set(self._list(given))
            return lambda _, term: term in members
        if name == SH.languageIn:
            tags = {text_of(each).lower() for each in self._list(given)}
            return lambda _, term: any(tag in tags or tag.partition("-")[0] in tags for tag in _languages({term}))
        if name in _BOUNDS and (bound := _number(given)) is not None:
            within = _BOUNDS[name]
            return lambda _, term: (number := _number(term)) is not None and within(number, bound)
        if name == SH.pattern:
            search = re.compile(text_of(given)).search
            return lambda _, term: _is_text(term) and search(text_of(term)) is not None
        if name in (SH.minLength, SH.maxLength):
            length, holds = int(text_of(given)), operator.ge if name == SH.minLength else operator.le
            return lambda _, term: _is_text(term) and holds(len(text_of(term)), length)
        raise _Unsupported

    def _path(self, path: Term, depth: int) -> _Path:
        if isinstance(path, NamedNode):
            return lambda data, node: data.values(node, path)
        said = self._properties(path, depth)
        if said.keys() == {RDF.first, RDF.rest} and len(steps := list(self._list(path))) == 2:
            first, second = (self._path(each, depth + 2) for each in steps)
            return lambda data, node: set().union(*(second(data, each) for each in first(data, node)))
        ((kind, (inner,)),) = said.items()
        if kind == SH.inversePath and isinstance(inner, NamedNode):
            return lambda data, node: data.subjects(node, inner)
        if kind == SH.alternativePath:
            options = [self._path(each, depth + 2) for each in self._list(inner)]
            return lambda data, node: set().union(*(each(data, node) for each in options))
        if kind in (SH.oneOrMorePath, SH.zeroOrMorePath):
            step = self._path(inner, depth + 2)
            return lambda data, node: _reached(step, data, node) | ({node} if kind == SH.zeroOrMorePath else set())
        raise _Unsupported

    def _properties(self, node: Term, depth: int) -> dict[Term, list[Term]]:
        self._parts += 1
        if depth > _MAX_DEPTH or self._parts > _MAX_PARTS:
            raise _Unsupported
        return dict(self._shapes.properties(node))

    def _one(self, node: Term, name: NamedNode) -> Term:
        (value,) = self._shapes.values(node, name)
        return value

    def _list(self, node: Term) -> Iterator[Term]:
        while node != RDF.nil:
            self._properties(node, 0)
            yield self._one(node, RDF.first)
            node = self._one(node, RDF.rest)


def _reached(step: _Path, data: DataGraph, start: Term) -> set[Term]:
    found: set[Term] = set()
    frontier = [start]
    while frontier:
        fresh = step(data, frontier.pop()) - found
        found |= fresh
        frontier += fresh
    return found


def _languages(values: set[Term]) -> list[str]:
    return [each.language for each in values if isinstance(each, Literal) and each.language]


def _is_text(term: Term) -> bool:
    return isinstance(term, NamedNode) or (isinstance(term, Literal) and term.datatype in _TEXTS)


def _is_well_typed(literal: Literal) -> bool:
    datatype = literal.datatype
    return datatype in _TEXTS or (datatype in _PARSED and len(literal.value) < 200 and _parsed(literal) is not None)


def _number(term: Term) -> Decimal | None:
    is_exact = isinstance(term, Literal) and term.datatype in (XSD.integer, XSD.decimal) and _is_well_typed(term)
    return Decimal(text_of(term)) if is_exact else None


@lru_cache(maxsize=4096)
def _parsed(literal: Literal) -> object:
    read = typed_literal(literal.value, literal.datatype.value)
    return None if read.ill_typed else read.value

"""The constraints that judge each value by itself. The screen and pySHACL both get their verdicts here."""

import operator
from collections.abc import Callable, Iterable

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import SH
from quadkeep.shacl.comparing import compare
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.datatypes import lexical_test
from quadkeep.shacl.limits import check_time
from quadkeep.shacl.patterns import pattern_of

TermTest = Callable[[Term], object]

ORDERS = {
    SH.minInclusive: (0, 1),
    SH.minExclusive: (1,),
    SH.maxInclusive: (-1, 0),
    SH.maxExclusive: (-1,),
    SH.lessThan: (-1,),
    SH.lessThanOrEquals: (-1, 0),
}
"""What `compare` may give for a value and what it is held against."""
PAIRED = frozenset({SH.lessThan, SH.lessThanOrEquals})
_NODE_KINDS = {"IRI": NamedNode, "BlankNode": BlankNode, "Literal": Literal}
_LENGTH_BOUNDS = {SH.minLength: operator.ge, SH.maxLength: operator.le}
TERM_PARAMETERS = frozenset(
    {SH.datatype, SH.nodeKind, SH.pattern, SH.languageIn, SH["in"], *_LENGTH_BOUNDS, *(ORDERS.keys() - PAIRED)}
)


def term_test(shapes: DataGraph, shape: Term, parameter: Term, argument: Term) -> TermTest:
    """For one of `TERM_PARAMETERS`. Raises ValueError for an argument that cannot be run."""
    if parameter == SH.datatype:
        assert isinstance(argument, NamedNode)
        is_spelt_right = lexical_test(argument)
        return lambda term: isinstance(term, Literal) and term.datatype == argument and is_spelt_right(term.value)
    if parameter == SH.nodeKind:
        names = text_of(argument).removeprefix(str(SH)).split("Or")  # Such as sh:BlankNodeOrIRI.
        kinds = tuple(_NODE_KINDS[name] for name in names)
        return lambda term: isinstance(term, kinds)
    if parameter == SH["in"]:
        return set(shapes.items(argument)).__contains__
    if parameter == SH.languageIn:
        ranges = [text_of(item).lower() for item in shapes.items(argument)]
        starts = tuple("" if range_ == "*" else f"{range_}-" for range_ in ranges)
        return lambda term: isinstance(term, Literal) and term.language and f"{term.language}-".startswith(starts)
    if parameter == SH.pattern:
        flags = shapes.only_value(shape, SH.flags)
        pattern = pattern_of(text_of(argument), "" if flags is None else text_of(flags))
        return lambda term: not isinstance(term, BlankNode) and pattern.matches(text_of(term))
    assert isinstance(parameter, NamedNode)
    if parameter in _LENGTH_BOUNDS:
        is_within, length = _LENGTH_BOUNDS[parameter], int(text_of(argument))
        return lambda term: not isinstance(term, BlankNode) and is_within(len(text_of(term)), length)
    orders = ORDERS[parameter]
    return lambda term: compare(term, argument) in orders


def out_of_order(parameter: NamedNode, values: Iterable[Term], others: set[Term]) -> Iterable[Term]:
    """A value for each pair that breaks one of `PAIRED`."""
    for value in values:
        check_time()
        yield from (value for other in others if compare(value, other) not in ORDERS[parameter])


def repeated_languages(values: Iterable[Term], argument: Term) -> set[str]:
    """Those that break sh:uniqueLang. Only `true` itself turns that on, and not `"1"^^xsd:boolean`."""
    seen: set[str] = set()
    repeated: set[str] = set()
    for value in values if argument == Literal(True) else ():
        if isinstance(value, Literal) and value.language:
            (repeated if value.language in seen else seen).add(value.language)
    return repeated


def allowed_properties(shapes: DataGraph, closed_shape: Term) -> set[Term]:
    held = shapes.values(closed_shape, SH.property)
    allowed = {path for property_shape in held for path in shapes.values(property_shape, SH.path)}
    return allowed.union(*map(shapes.items, shapes.values(closed_shape, SH.ignoredProperties)))

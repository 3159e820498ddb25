"""Checks shapes when they are loaded. pySHACL passes over a misspelt term, and fails at write time on a bad shape."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

import pyoxigraph
from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat, Triple
from pyshacl.errors import ReportableRuntimeError

from quadkeep.errors import INFO, WARNING, Finding, Invalid
from quadkeep.rdf.terms import Term, local_name
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.corrections import bundled_turtle
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.paths import Step
from quadkeep.shacl.results import Result
from quadkeep.shacl.shapes import Shapes
from quadkeep.shacl.terms import NO_ONTOLOGY
from quadkeep.shacl.wording import words_for

_NOT_RUN = {SH.rule, SH.target, SH.expression, SH.js, SH.entailment}
# An emptied shape accepts all, which under these would make the shape above it refuse good data.
_COUNTING = {SH["not"], SH.xone, SH.qualifiedValueShape}
_LIST = {RDF.first, RDF.rest}
_TAKE_A_SHAPE = (SH.property, SH.node, SH["not"], SH.qualifiedValueShape)
_TAKE_SHAPES = (SH["and"], SH["or"], SH.xone)
_HOLDS_SHAPES = {*_TAKE_A_SHAPE, *_TAKE_SHAPES, *_LIST}
_NEEDS_ONE_OF = {
    SH.flags: [SH.pattern],
    SH.ignoredProperties: [SH.closed],
    SH.qualifiedMinCount: [SH.qualifiedValueShape],
    SH.qualifiedMaxCount: [SH.qualifiedValueShape],
    SH.qualifiedValueShape: [SH.qualifiedMinCount, SH.qualifiedMaxCount],
}
_NEITHER_KIND = (
    "A property shape needs one well-formed sh:path, and only a property shape can have sh:minCount, sh:maxCount, "
    "sh:lessThan, sh:lessThanOrEquals, sh:uniqueLang or sh:qualifiedValueShape."
)


def sound_part(statements: Sequence[Triple]) -> tuple[list[Triple], list[Finding]]:
    """The statements less the ill-formed shapes, and a warning for each fault."""
    links, given = _Links(statements), DataGraph(statements, NO_ONTOLOGY)
    warnings = [*_unknown_terms(statements), *_lone_parameters(given), *_undefined_shapes(given)]
    kept = list(statements)
    for find_faults in (_syntax_faults, _load_faults):
        faults = find_faults(kept)
        if dropped := links.shapes_to_drop(fault.node for fault in faults):
            kept = [statement for statement in kept if not _belongs_to(statement, dropped)]
        for fault in faults:
            if not isinstance(fault.node, NamedNode) or fault.node in given.own:  # Else it is named as undefined.
                warnings.append(replace(fault, message=f"Ill-formed, so not applied: {fault.message}"))
    notes = {replace(links.located(note), severity=INFO) for note in _targets_that_no_write_has(given)}
    return kept, sorted(notes.union(map(links.located, warnings)), key=str)


def _belongs_to(statement: Triple, shapes: set[Term | None]) -> bool:
    return statement.subject in shapes or (statement.predicate == SH.property and statement.object in shapes)


@cache
def _bundled_statements(name: str) -> list[Triple]:
    return [quad.triple for quad in pyoxigraph.parse(bundled_turtle(name), RdfFormat.TURTLE)]


@cache
def _shapes_for_shapes() -> Shapes:
    return Shapes(_bundled_statements("shacl-shacl.ttl"))


def _unknown_terms(statements: Iterable[Triple]) -> Iterator[Finding]:
    known = {statement.subject for statement in _bundled_statements("shacl.ttl")}
    names = [term.value.removeprefix(str(SH)) for term in known if isinstance(term, NamedNode) and term in SH]
    for statement in statements:
        for term in (statement.predicate, statement.object):
            if isinstance(term, NamedNode) and term not in known and term in SH:
                name = term.value.removeprefix(str(SH))
                closest = get_close_matches(name, names, n=1, cutoff=0.8)
                guess = f" Did you mean sh:{closest[0]}?" if closest else ""
                yield Finding(
                    statement.subject, f"sh:{name} is not a SHACL term, and has no effect.{guess}", statement.predicate
                )
        if statement.predicate in _NOT_RUN:
            yield Finding(
                statement.subject,
                "Only SHACL Core and SHACL-SPARQL are run, so this has no effect.",
                statement.predicate,
            )


def _lone_parameters(shapes: DataGraph) -> Iterator[Finding]:
    for parameter, partners in _NEEDS_ONE_OF.items():
        for shape, _, _ in shapes.matches(None, parameter, None):
            if shapes.properties(shape).keys().isdisjoint(partners):
                wanted = " or ".join(f"sh:{local_name(partner)}" for partner in partners)
                yield Finding(shape, f"sh:{local_name(parameter)} has no effect without {wanted}.", parameter)


def _undefined_shapes(shapes: DataGraph) -> Iterator[Finding]:
    for parameter in (*_TAKE_A_SHAPE, *_TAKE_SHAPES):
        for shape, _, value in shapes.matches(None, parameter, None):
            for used in shapes.items(value) if parameter in _TAKE_SHAPES else [value]:
                if isinstance(used, NamedNode) and used not in shapes.own:
                    message = f"The shape {used} is used and not defined, so any value meets it. Load it too."
                    yield Finding(shape, message, parameter, used)


def _targets_that_no_write_has(shapes: DataGraph) -> Iterator[Finding]:
    """Published shapes often count a class's instances so, meaning those of one file."""
    for shape, _, node in shapes.matches(None, SH.targetNode, None):
        paths = [shapes.only_value(held, SH.path) for held in (shape, *shapes.values(shape, SH.property))]
        if isinstance(node, Literal) or any(RDF.type in shapes.values(path, SH.inversePath) for path in paths if path):
            message = f"{node} is checked only when it is itself written as a resource, and not when others use it."
            yield Finding(shape, message, SH.targetNode, node)


def _syntax_faults(statements: Sequence[Triple]) -> list[Finding]:
    """By the W3C's own shapes for shapes."""
    rules, shapes = _shapes_for_shapes(), DataGraph(statements, NO_ONTOLOGY)
    checks = dict.fromkeys(rules.targets.checks_for(shapes))
    results = [result for name, node in checks for result in rules.results(name, node, shapes)]
    explained = {result.focus for result in results if result.component != SH.XoneConstraintComponent}
    faults = [
        _syntax_fault(result, shapes)
        for result in results
        if result.component != SH.XoneConstraintComponent or result.focus not in explained
    ]
    # A member of a list of shapes is a target only by way of its list.
    for result in results:
        for detail in result.details if result.path and not isinstance(result.path, Step) else ():
            faults.append(_syntax_fault(detail, shapes))
    for parameter in _TAKE_SHAPES:
        for node in shapes.subjects(RDF.nil, parameter):
            faults.append(Finding(node, "pySHACL cannot run an empty list of shapes.", parameter))
    return faults


def _syntax_fault(result: Result, shapes: DataGraph) -> Finding:
    path = result.path.predicate if isinstance(result.path, Step) else None
    if result.component == SH.XoneConstraintComponent:
        message = _NEITHER_KIND
    elif result.component in (SH.NodeConstraintComponent, SH.OrConstraintComponent):
        message = f"The value of sh:{local_name(path)} is not of its kind." if path else "A part of it is ill-formed."
    else:
        message = words_for(result, _shapes_for_shapes().graph, shapes).message
    return Finding(result.focus, message, path, None if isinstance(result.value, BlankNode) else result.value)


def _load_faults(statements: Sequence[Triple]) -> list[Finding]:
    """What SHACL's own syntax shapes cannot see, such as a bad regular expression or query."""
    try:
        shapes = Shapes(statements)
    except ReportableRuntimeError as error:
        raise Invalid([Finding(None, f"The shapes cannot be loaded: {error}")]) from None
    faults = []
    for name, shape in shapes.by_name.items():
        try:
            _ = shape.components
        except (ValueError, ReportableRuntimeError) as error:
            faults.append(Finding(name, str(error).partition("\n")[0]))
    return faults


class _Links:
    """Finds the way up from a node to the shapes that use it."""

    def __init__(self, statements: Iterable[Triple]) -> None:
        self._into: dict[Term | None, list[Triple]] = {}
        self._paths: dict[Term | None, Term] = {}
        self._lists: set[Term | None] = set()
        for statement in statements:
            if isinstance(statement.object, BlankNode) or statement.predicate in _HOLDS_SHAPES:
                self._into.setdefault(statement.object, []).append(statement)
            if statement.predicate == SH.path:
                self._paths[statement.subject] = statement.object
            if statement.predicate in _LIST:
                self._lists.add(statement.subject)

    def shapes_to_drop(self, faulty: Iterable[Term | None]) -> set[Term | None]:
        """The faulty shapes, and those that would refuse good data without them."""
        dropped = set(faulty)
        for node in breadth_first(list(dropped), self._holders_of):
            is_dropped_list = node in dropped and node in self._lists
            for link in self._into.get(node, ()):
                if link.predicate in _COUNTING or is_dropped_list:
                    dropped.add(link.subject)
        return dropped

    def _holders_of(self, node: Term | None) -> list[Term | None]:
        return [link.subject for link in self._into.get(node, ())]

    def located(self, finding: Finding) -> Finding:
        """The finding as a warning that names the shape that holds its node, and the path that the node constrains.

        A blank node would mean nothing to the author.
        """
        *_, node = breadth_first([finding.node], self._holder)
        path = self._paths.get(finding.node)
        where = f"In the property shape for {path}: " if isinstance(path, NamedNode) else ""
        return Finding(node, where + finding.message, finding.path, finding.value, WARNING)

    def _holder(self, node: Term | None) -> list[Term | None]:
        """The subject that links to a blank node. A named node ends the chain."""
        return [self._into[node][0].subject] if isinstance(node, BlankNode) and node in self._into else []

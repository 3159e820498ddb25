"""Checks shapes when they are loaded. pySHACL passes over a misspelt term, and fails at write time on a bad shape."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

import pyoxigraph
import rdflib
from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple
from pyshacl import Shape
from pyshacl.errors import ConstraintLoadWarning, ReportableRuntimeError

from quadkeep.errors import WARNING, Finding, Invalid
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.offline import TrialGraph
from quadkeep.shacl.pyshacl_internals import bundled_turtle, try_out
from quadkeep.shacl.running import ONE_AT_A_TIME, run, shapes_in
from quadkeep.shacl.terms import from_rdflib, graph_of

_NOT_RUN = {SH.rule, SH.target, SH.expression, SH.js, SH.entailment}
# An emptied shape accepts all, which under these would make the shape above it refuse good data.
_COUNTING = {SH["not"], SH.xone, SH.qualifiedValueShape}
_LIST = {RDF.first, RDF.rest}
_HOLDS_SHAPES = {SH.property, SH.node, SH["and"], SH["or"], *_COUNTING, *_LIST}


def sound_part(statements: Sequence[Triple]) -> tuple[list[Triple], list[Finding]]:
    """The statements less the ill-formed shapes, and a warning for each fault."""
    links = _Links(statements)
    warnings = list(_unknown_terms(statements))
    kept = list(statements)
    with ONE_AT_A_TIME:
        for find_faults in (_syntax_faults, _load_faults):
            faults = find_faults(graph_of(kept))
            dropped = links.shapes_to_drop(fault.node for fault in faults)
            kept = [statement for statement in kept if not _belongs_to(statement, dropped)]
            for fault in faults:
                warnings.append(replace(fault, message=f"Ill-formed, so not applied: {fault.message}"))
    return kept, sorted({links.located(warning) for warning in warnings}, key=str)


def _belongs_to(statement: Triple, shapes: set[Term | None]) -> bool:
    return statement.subject in shapes or (statement.predicate == SH.property and statement.object in shapes)


@cache
def _bundled_statements(name: str) -> list[Triple]:
    return [quad.triple for quad in pyoxigraph.parse(bundled_turtle(name), RdfFormat.TURTLE)]


@cache
def _shapes_for_shapes() -> list[Shape]:
    return shapes_in(graph_of(_bundled_statements("shacl-shacl.ttl")))


def _unknown_terms(statements: Iterable[Triple]) -> Iterator[Finding]:
    known = {statement.subject for statement in _bundled_statements("shacl.ttl")}
    names = [term.value.removeprefix(str(SH)) for term in known if isinstance(term, NamedNode) and term in SH]
    for statement in statements:
        for term in (statement.predicate, statement.object):
            if isinstance(term, NamedNode) and term in SH and term not in known:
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


def _syntax_faults(graph: rdflib.Graph) -> list[Finding]:
    faults = []
    for shape in _shapes_for_shapes():
        faults += run(shape, graph, detailed=False)
    for name in ("and", "or", "xone"):
        for node in graph.subjects(rdflib.SH[name], rdflib.RDF.nil):
            faults.append(Finding(from_rdflib(node), "pySHACL cannot run an empty list of shapes.", SH[name]))
    return faults


def _load_faults(graph: rdflib.Graph) -> list[Finding]:
    """What SHACL's own syntax shapes cannot see, such as a bad regular expression or query."""
    try:
        shapes = shapes_in(graph)
    except ReportableRuntimeError as error:
        raise Invalid([Finding(None, f"The shapes cannot be loaded: {error}")]) from None
    faults = []
    for shape in shapes:
        try:
            try_out(shape, TrialGraph())
        except ConstraintLoadWarning:
            continue
        except Exception as error:  # pySHACL, rdflib and pyparsing share no base class, and rdflib raises Exception.
            faults.append(Finding(from_rdflib(shape.node), str(error).partition("\n")[0]))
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

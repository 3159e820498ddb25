"""Checks shapes when they are loaded. pySHACL passes over a misspelt term, and fails at write time on a bad shape."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from functools import cache
from importlib.resources import files
from typing import Any

import pyoxigraph
import rdflib
from pyoxigraph import BlankNode, NamedNode, RdfFormat, Triple
from pyshacl import Shape
from pyshacl.constraints import CONSTRAINT_PARAMETERS_MAP
from pyshacl.errors import ConstraintLoadWarning, ReportableRuntimeError
from pyshacl.pytypes import SHACLExecutor

from quadkeep.errors import WARNING, Finding, Invalid
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.shacl.offline import TrialGraph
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
            dropped = links.spoilt_by(fault.node for fault in faults)
            kept = [each for each in kept if not _belongs_to(each, dropped)]
            warnings += (replace(each, message=f"Ill-formed, so not applied: {each.message}") for each in faults)
    return kept, sorted({links.located(each) for each in warnings}, key=str)


def _belongs_to(statement: Triple, shapes: set[Term | None]) -> bool:
    return statement.subject in shapes or (statement.predicate == SH.property and statement.object in shapes)


@cache
def _asset(name: str) -> list[Triple]:
    text = files("pyshacl").joinpath("assets", name).read_bytes()
    return [quad.triple for quad in pyoxigraph.parse(text, RdfFormat.TURTLE)]


@cache
def _shapes_for_shapes() -> list[Shape]:
    return shapes_in(graph_of(_asset("shacl-shacl.ttl")))


def _unknown_terms(statements: Iterable[Triple]) -> Iterator[Finding]:
    known = {each.subject for each in _asset("shacl.ttl")}
    names = [term.value.removeprefix(str(SH)) for term in known if isinstance(term, NamedNode) and term in SH]
    for each in statements:
        for term in (each.predicate, each.object):
            if isinstance(term, NamedNode) and term in SH and term not in known:
                name = term.value.removeprefix(str(SH))
                guess = "".join(f" Did you mean sh:{close}?" for close in get_close_matches(name, names, 1, 0.8))
                yield Finding(each.subject, f"sh:{name} is not a SHACL term, and has no effect.{guess}", each.predicate)
        if each.predicate in _NOT_RUN:
            yield Finding(
                each.subject, "Only SHACL Core and SHACL-SPARQL are run, so this has no effect.", each.predicate
            )


def _syntax_faults(graph: rdflib.Graph) -> list[Finding]:
    faults = [finding for shape in _shapes_for_shapes() for finding in run(shape, graph, detailed=False)]
    for name in ("and", "or", "xone"):
        empty = graph.subjects(rdflib.SH[name], rdflib.RDF.nil)
        faults += (
            Finding(from_rdflib(shape), "pySHACL cannot run an empty list of shapes.", SH[name]) for shape in empty
        )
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
            _try_out(shape)
        except ConstraintLoadWarning:
            continue
        except Exception as error:  # pySHACL, rdflib and pyparsing share no base class, and rdflib raises Exception.
            faults.append(Finding(from_rdflib(shape.node), str(error).partition("\n")[0]))
    return faults


def _try_out(shape: Shape) -> None:
    """Runs the shape's own constraints on an empty graph. The shapes that it holds get their own turn."""
    kinds: Any = CONSTRAINT_PARAMETERS_MAP
    constraints = [kinds[name](shape) for name in set(shape.sg.graph.predicates(shape.node)) & set(kinds)]
    nothing, node = TrialGraph(), rdflib.URIRef("urn:quadkeep:trial")
    shape.value_nodes(nothing, node)
    queries = [each for each in constraints if hasattr(each, "sparql_constraints")]
    queries += [each.make_validator_for_shape(shape) for each in shape.find_custom_constraints()]  # type: ignore[no-untyped-call]
    for each in queries:
        each.evaluate(SHACLExecutor(), nothing, {node: {node}}, [])


class _Links:
    """Finds the way up from a node to the shapes that use it."""

    def __init__(self, statements: Iterable[Triple]) -> None:
        self._into: dict[Term | None, list[Triple]] = {}
        self._paths: dict[Term | None, Term] = {}
        self._lists: set[Term | None] = set()
        for each in statements:
            if isinstance(each.object, BlankNode) or each.predicate in _HOLDS_SHAPES:
                self._into.setdefault(each.object, []).append(each)
            if each.predicate == SH.path:
                self._paths[each.subject] = each.object
            if each.predicate in _LIST:
                self._lists.add(each.subject)

    def spoilt_by(self, faulty: Iterable[Term | None]) -> set[Term | None]:
        """The faulty shapes, and those whose meaning would turn round without them."""
        dropped = set(faulty)
        queue, seen = list(dropped), set(dropped)
        for node in queue:
            for link in self._into.get(node, ()):
                if link.predicate in _COUNTING or (node in dropped and node in self._lists):
                    dropped.add(link.subject)
                if link.subject not in seen:
                    seen.add(link.subject)
                    queue.append(link.subject)
        return dropped

    def located(self, finding: Finding) -> Finding:
        """A blank node means nothing to the author, so name the shape that holds it and the path that it constrains."""
        node, seen = finding.node, set()
        while isinstance(node, BlankNode) and node in self._into and node not in seen:
            seen.add(node)
            node = self._into[node][0].subject
        path = self._paths.get(finding.node)
        where = f"In the property shape for {path}: " if isinstance(path, NamedNode) else ""
        return Finding(node, where + finding.message, finding.path, finding.value, WARNING)

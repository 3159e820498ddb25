"""Runs one pySHACL shape and reads its results."""

import logging
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import rdflib
from pyoxigraph import NamedNode
from pyshacl import Shape, ShapesGraph
from rdflib.namespace import SH

from quadkeep.errors import Finding
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.offline import keep_rdflib_offline
from quadkeep.shacl.pyshacl_internals import Report, has_message, parameter_of, path_in_sparql, validate
from quadkeep.shacl.terms import from_rdflib

# rdflib's SPARQL parser and pySHACL's caches are not safe to share between threads.
ONE_AT_A_TIME = threading.RLock()

_QUIET = logging.getLogger(__name__)
_QUIET.setLevel(logging.CRITICAL)

keep_rdflib_offline()


def shapes_in(graph: rdflib.Graph) -> list[Shape]:
    return list(ShapesGraph(graph, logger=_QUIET).shapes)


def run(
    shape: Shape, data: rdflib.Graph, focus: Sequence[Any] | None = None, *, detailed: bool = True
) -> list[Finding]:
    """The results for the focus nodes, or for the shape's own targets.

    pySHACL says only "does not conform" for sh:node. With `detailed`, such a result is replaced by its details,
    unless its shape has a message of its own.
    """
    findings: list[Finding] = []
    with ONE_AT_A_TIME:
        for report in validate(shape, data, focus):
            findings += _findings(shape, report, detailed=detailed)
    return findings


def _findings(shape: Shape, report: Report, *, detailed: bool) -> Iterator[Finding]:
    def replacements(result: Any) -> list[Any]:
        fields = report.fields[result]
        details = [value for field, value in fields if field == SH.detail]
        if detailed and details and not has_message(shape, dict(fields)[SH.sourceShape]):
            return details
        return []

    severity = dict(report.fields[report.root])[SH.resultSeverity]
    for result in breadth_first([report.root], replacements):
        if not replacements(result):
            yield _finding(shape, report.fields[result], severity)


def _finding(shape: Shape, result: Sequence[tuple[Any, Any]], severity: Any) -> Finding:
    fields = dict(result)
    messages = [value for field, value in result if field == SH.resultMessage]
    english = [message for message in messages if _is_english_or_untagged(message)]
    component = fields[SH.sourceConstraintComponent]
    source = fields[SH.sourceShape]
    demand = None if has_message(shape, source) else parameter_of(shape, source, component)
    return Finding(
        node=from_rdflib(fields[SH.focusNode]),
        message=" ".join(sorted(english or messages)) or f"Breaks {component}.",
        path=_path(shape, fields.get(SH.resultPath)),
        value=from_rdflib(fields[SH.value]) if SH.value in fields else None,
        severity=NamedNode(str(severity)),
        shape=_named(source) or _named(shape.node),
        component=_named(component),
        demand=None if demand is None else from_rdflib(demand),
    )


def _is_english_or_untagged(message: Any) -> bool:
    language = getattr(message, "language", None)
    return not language or language.startswith("en")


def _named(term: Any) -> NamedNode | None:
    return NamedNode(str(term)) if isinstance(term, rdflib.URIRef) else None


def _path(shape: Shape, path: Any) -> NamedNode | str | None:
    if isinstance(path, rdflib.BNode):
        return path_in_sparql(shape, path)
    return _named(path)

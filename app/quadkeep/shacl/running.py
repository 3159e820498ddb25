"""Runs one pySHACL shape and reads its results."""

import logging
import threading
from collections.abc import Iterator, Sequence
from typing import Any

import rdflib
from pyoxigraph import NamedNode
from pyshacl import Shape, ShapesGraph
from pyshacl.helper.path_helper import shacl_path_to_sparql_path
from pyshacl.pytypes import SHACLExecutor
from pyshacl.rdfutil.stringify import stringify_blank_node
from rdflib.namespace import SH

from quadkeep.errors import Finding
from quadkeep.shacl.offline import keep_rdflib_offline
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
    """The results for the focus nodes, or for the shape's own targets."""
    with ONE_AT_A_TIME:
        try:
            _, reports = shape.validate(SHACLExecutor(), data, focus)
            return [each for _, _, triples in reports for each in _findings(shape, triples, detailed)]
        finally:
            _forget_blank_nodes(data)


def _forget_blank_nodes(data: rdflib.Graph) -> None:
    """pySHACL caches each blank node's text for ever by the graph's address, where a later writer could meet it."""
    cache = stringify_blank_node.dict_cache
    for key in [key for key in cache if key[0] == id(data)]:
        del cache[key]


def _findings(shape: Shape, triples: Sequence[tuple[Any, Any, Any]], detailed: bool) -> Iterator[Finding]:
    """pySHACL says only "does not conform" for sh:node. Unless the shape has its own message, its details say more."""
    results: dict[Any, list[tuple[Any, Any]]] = {}
    for node, field, value in triples:
        results.setdefault(node, []).append((field, value[1] if isinstance(value, tuple) else value))
    queue = [triples[0][0]]
    severity = dict(results[queue[0]])[SH.resultSeverity]
    for result in queue:
        details = [value for field, value in results[result] if field == SH.detail]
        if detailed and details and (dict(results[result])[SH.sourceShape], SH.message, None) not in shape.sg.graph:
            queue += details
        else:
            yield _finding(shape, results[result], severity)


def _finding(shape: Shape, own: Sequence[tuple[Any, Any]], severity: Any) -> Finding:
    fields = dict(own)
    messages = [value for field, value in own if field == SH.resultMessage]
    english = [message for message in messages if (getattr(message, "language", None) or "en").startswith("en")]
    component = fields[SH.sourceConstraintComponent]
    return Finding(
        node=from_rdflib(fields[SH.focusNode]),
        message=" ".join(sorted(english or messages)) or f"Breaks {component}.",
        path=_path(shape, fields.get(SH.resultPath)),
        value=from_rdflib(fields[SH.value]) if SH.value in fields else None,
        severity=NamedNode(str(severity)),
        shape=_named(fields[SH.sourceShape]) or _named(shape.node),
        component=_named(component),
    )


def _named(term: Any) -> NamedNode | None:
    return NamedNode(str(term)) if isinstance(term, rdflib.URIRef) else None


def _path(shape: Shape, path: Any) -> NamedNode | str | None:
    if isinstance(path, rdflib.BNode):
        return str(shacl_path_to_sparql_path(shape.sg, path))
    return _named(path)

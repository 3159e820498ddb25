"""Runs one shape under pySHACL, and turns its results into findings."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import rdflib
from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.rdf.terms import Term
from quadkeep.rdf.walks import breadth_first
from quadkeep.shacl.corrections import CorrectedShape, corrected_shapes
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.paths import Path, Step
from quadkeep.shacl.results import Result
from quadkeep.shacl.terms import data_behind, from_rdflib
from quadkeep.shacl.wording import words_for


def shapes_in(graph: rdflib.Graph) -> list[CorrectedShape]:
    return corrected_shapes(graph)


def run(shape: CorrectedShape, data: rdflib.Graph, focus: Sequence[Any]) -> list[Finding]:
    """By pySHACL alone, with no screen."""
    results = [result for node in focus for result in shape.results(data, from_rdflib(node))]
    return list(findings_of(results, shape, data_behind(data)))


def findings_of(results: Iterable[Result], shape: CorrectedShape, data: DataGraph) -> Iterator[Finding]:
    """A result of sh:node tells a writer nothing, so its details take its place, unless it has a message of its own."""

    def replacements(result: Result) -> list[Result]:
        return [] if result.messages else result.details

    for outermost in results:
        for result in breadth_first([outermost], replacements):
            if not replacements(result):
                words = words_for(result, shape.shapes, data)
                yield Finding(
                    node=result.focus,
                    message=words.message,
                    path=_spelt(result.path),
                    value=result.value,
                    severity=outermost.severity,
                    shape=_named(result.shape) or _named(shape.term),
                    component=result.component,
                    demand=None if result.messages else result.argument,
                    rule=words.rule,
                )


def _spelt(path: Path | None) -> NamedNode | str | None:
    if isinstance(path, Step) and not path.is_inverse:
        return path.predicate
    return None if path is None else str(path)


def _named(term: Term) -> NamedNode | None:
    return term if isinstance(term, NamedNode) else None

"""The W3C's test suite, against its own expected results. Its data is no resource, so this looks beneath HTTP."""

from collections import Counter
from pathlib import Path
from urllib.parse import urlsplit

import pyoxigraph
import pytest
from pyoxigraph import BlankNode, Literal, NamedNode, RdfFormat

from quadkeep.rdf.vocabulary import SH
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.paths import path_of
from quadkeep.shacl.shapes import Shapes
from quadkeep.shacl.soundness import sound_part
from quadkeep.shacl.terms import NO_ONTOLOGY

pytestmark = [pytest.mark.slow, pytest.mark.embedded]
MF, SHT = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#", "http://www.w3.org/ns/shacl-test#"

# Each of these must be named when it is loaded, with these words.
EXCLUDED = {
    # $shapesGraph is optional in the Recommendation, and the shapes see one graph.
    "sparql/pre-binding/shapesGraph-001": "cannot use GRAPH",
    # Its path is a list and an inverse path at once, which the W3C's own shapes for shapes call ill-formed.
    "core/path/path-strange-002": "well-formed sh:path",
}


def read(file):
    return [quad.triple for quad in pyoxigraph.parse(path=file, format=RdfFormat.TURTLE, base_iri=file.as_uri())]


def cases(folder):
    for file in sorted(folder.resolve().glob("*/*/*.ttl")):
        statements = read(file)
        named = {each.predicate.value: each.object for each in statements}
        if SHT + "dataGraph" in named:
            files = (Path(urlsplit(named[SHT + graph].value).path) for graph in ("shapesGraph", "dataGraph"))
            shapes, data = (statements if other == file else read(other) for other in files)
            name = "/".join(file.with_suffix("").parts[-3:])
            yield name, shapes, data, named[MF + "result"], DataGraph(statements, NO_ONTOLOGY)


def key(focus, path, value, component, severity, shape):
    return tuple(
        "_" if isinstance(term, BlankNode) else str(term) for term in (focus, path, value, component, severity, shape)
    )


def expected_results(report, manifest):
    for result in manifest.values(report, SH.result):
        fields = (SH.focusNode, SH.value, SH.sourceConstraintComponent, SH.resultSeverity, SH.sourceShape)
        focus, *rest = (manifest.only_value(result, field) for field in fields)
        as_shape = DataGraph([], NO_ONTOLOGY)
        as_shape.properties = lambda node, result=result: (
            {SH.path: manifest.properties(result).get(SH.resultPath, [])}
            if node == result
            else manifest.properties(node)
        )
        yield key(focus, path_of(result, as_shape), *rest)


def actual_results(statements, data):
    shapes, graph = Shapes(statements), DataGraph(data, NO_ONTOLOGY)
    # A write validates only the nodes that it describes, and the suite also targets others by name.
    by_name = [(name, node) for node, names in shapes.targets.by_node.items() for name in names]
    for name, node in dict.fromkeys([*shapes.targets.checks_for(graph), *by_name]):
        for result in shapes.results(name, node, graph):
            yield key(result.focus, result.path, result.value, result.component, result.severity, result.shape)


@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
def test_each_case_gives_its_expected_results(real_data):
    outcomes, wrong = Counter(), {}
    for name, shapes, data, report, manifest in cases(real_data / "w3c-shacl"):
        sound, warnings = sound_part(shapes)
        refusals = [warning.message for warning in warnings if "not applied" in warning.message]
        if name in EXCLUDED:
            outcome, is_right = "excluded", EXCLUDED[name] in str(refusals)
        elif report == NamedNode(SHT + "Failure"):
            outcome, is_right = "refused", bool(refusals)
        else:
            # The same result is given once, however many ways lead to it.
            expected, actual = set(expected_results(report, manifest)), set(actual_results(sound, data))
            assert (manifest.only_value(report, SH.conforms) == Literal(True)) == (not expected)
            outcome, is_right = "passed", expected == actual and not refusals
            refusals += [expected - actual, actual - expected]
        outcomes[outcome] += 1
        if not is_right:
            wrong[name] = refusals
    assert wrong == {}
    assert outcomes == {"passed": 112, "refused": 7, "excluded": len(EXCLUDED)}

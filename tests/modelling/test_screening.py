"""The fast path never passes what pySHACL refuses. To tell the two apart, these tests look beneath HTTP."""

from collections import Counter
from random import Random

import pyoxigraph
import pytest
from pyoxigraph import NamedNode, RdfFormat
from pyshacl.errors import ReportableRuntimeError

from harness import PREFIXES, ok
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.running import run, shapes_in
from quadkeep.shacl.screening import screen_for
from quadkeep.shacl.shapes import Shapes
from quadkeep.shacl.soundness import sound_part
from quadkeep.shacl.terms import from_rdflib, graph_of, to_rdflib

pytestmark = pytest.mark.embedded
SUITE = "http://www.w3.org/ns/shacl-test#"


def read(file):
    return [quad.triple for quad in pyoxigraph.parse(path=file, format=RdfFormat.TURTLE, base_iri=file.as_uri())]


def compare(shapes, data, pick):
    """Counts the verdicts of both ways on each shape and each node that `pick` gives for it."""
    plain, around, ours = graph_of(data), DataGraph(data, Ontology(data)), Shapes(shapes)
    verdicts = Counter()
    for shape in shapes_in(graph_of(shapes)):
        name = from_rdflib(shape.node)
        screen = screen_for(name, DataGraph(shapes, Ontology(())))
        for node in pick(sorted(map(from_rdflib, shape.focus_nodes(plain)), key=str)):
            try:
                conforms = not run(shape, plain, [to_rdflib(node)])
            except (ReportableRuntimeError, TypeError):
                conforms = False
            assert conforms == (not ours.apply([(name, node)], around)), (name, node)
            verdicts["proved" if conforms and screen(around, node) else "passed" if conforms else "refused"] += 1
    return verdicts


def terms_in(statements):
    return sorted({term for each in statements for term in (each.subject, each.object)}, key=str)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Parsing weird boolean")
@pytest.mark.parametrize(("part", "least_proved"), [("core", 1000), ("sparql", 15)])
def test_the_verdicts_are_pyshacls_on_the_w3c_suite(real_data, part, least_proved):
    verdicts, random = Counter(), Random(1)
    for file in sorted((real_data / "w3c-shacl" / part).resolve().glob("*/*.ttl")):
        named = {each.predicate: each.object for each in read(file)}
        if NamedNode(SUITE + "dataGraph") in named and "pre-binding" not in file.parts:
            shapes, data = (
                read(file.with_name(named[NamedNode(SUITE + graph)].value.rpartition("/")[2]))
                for graph in ("shapesGraph", "dataGraph")
            )
            shapes = shapes if part == "core" else sound_part(shapes)[0]  # Some use prefixes that pySHACL cannot find.
            own = [each for each in terms_in(data) if "w3.org" not in each.value]
            others = random.sample(own, min(len(own), 25 if part == "core" else 2))
            verdicts += compare(shapes, data, lambda targets, others=others: targets + others)
    assert verdicts["proved"] >= least_proved
    assert verdicts["refused"] >= 10


@pytest.mark.slow
def test_the_verdicts_are_pyshacls_on_real_vocabularies_whole_and_damaged(real_data):
    shapes, verdicts, random = read((real_data / "geology/vocpub.ttl").resolve()), Counter(), Random(1)
    for file in sorted((real_data / "geology/vocabularies").resolve().iterdir()):
        data = read(file)
        for statements in (data, [each for each in data if random.random() > 0.2]):
            verdicts += compare(shapes, statements, lambda targets: random.sample(targets, min(len(targets), 10)))
    assert min(verdicts["proved"], verdicts["refused"]) >= 20


@pytest.mark.parametrize(
    ("constraint", "values", "status"),
    [
        ("sh:path ex:p ; sh:minCount 2 ; sh:not [ sh:hasValue 1 ]", '"a b"^^xsd:token, "a  b"^^xsd:token', 201),
        ("sh:path ( ex:p [ sh:inversePath ex:p ] ) ; sh:maxCount 0", '"a  b"^^xsd:token', 422),
        ("sh:path ex:p ; sh:datatype xsd:dateTime", '"2020-01-01T24:00:00Z"^^xsd:dateTime', 201),
        ("sh:path ex:p ; sh:datatype xsd:dateTime", '"2020-02-30T24:00:00Z"^^xsd:dateTime', 422),
    ],
)
def test_literals_that_rdflib_misreads_are_judged_as_written(server, constraint, values, status):
    ok(
        server.admin.put(
            "/shapes/odd", content=f"{PREFIXES} ex:S sh:targetClass ex:Odd ; sh:property [ {constraint} ] ."
        )
    )
    assert server.admin.deposit(f"<> a ex:Odd ; ex:p {values} .").status_code == status

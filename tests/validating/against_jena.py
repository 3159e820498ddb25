"""Compares our results on generated shapes and data with Jena SHACL's. `make test-jena` runs it, and CI does not."""

import os
import subprocess
import sys
import tempfile
import zipfile
from collections import Counter, defaultdict
from pathlib import Path

import pyoxigraph
from pyoxigraph import BlankNode, NamedNode, RdfFormat

from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.shapes import Shapes
from quadkeep.shacl.soundness import sound_part
from quadkeep.shacl.terms import NO_ONTOLOGY
from validating import generating
from validating.settled import reason_for

JARS = Path("/usr/share/java")
NEEDED = """jena-* commons-* slf4j-api slf4j-nop http* jackson-* jsonld* *thrift* protobuf* dexx* guava titanium*
    jakarta* gson"""


def ours(document):
    statements = [quad.triple for quad in pyoxigraph.parse(document, RdfFormat.TURTLE)]
    sound, warnings = sound_part(statements)
    assert not warnings, (document, warnings)
    shapes, data = Shapes(sound), DataGraph(statements, NO_ONTOLOGY)
    results = [
        found for check in dict.fromkeys(shapes.targets.checks_for(data)) for found in shapes.results(*check, data)
    ]
    return {tuple(map(spelt, (each.shape, each.focus, each.component, each.value))) for each in results}


def spelt(term):
    if term is None or isinstance(term, BlankNode):
        return "_" if term else ""
    return term.value if isinstance(term, NamedNode) else term.value.encode().hex()


def jenas(documents):
    """The results for each document, or None where Jena fails."""
    with tempfile.TemporaryDirectory() as messages, zipfile.ZipFile(JARS / "xercesImpl.jar") as xerces:
        # Debian's jar lacks the message files of the Xerces code in it.
        for name in (name for name in xerces.namelist() if name.endswith(".properties")):
            file = Path(messages, name.replace("org/apache/xerces", "xerces"))
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_bytes(xerces.read(name))
        jars = {str(jar.resolve()) for name in NEEDED.split() for jar in JARS.glob(f"{name}.jar")}
        command = ["java", "-cp", os.pathsep.join([messages, *sorted(jars)]), Path(__file__).with_name("Jena.java")]
        output = subprocess.run(command, input="\f".join(documents).encode(), stdout=subprocess.PIPE, check=True).stdout
    results = [set() for _ in documents]
    for number, *result in (line.split("\t") for line in output.decode().splitlines()):
        results[int(number)] = None if result == ["failed"] else results[int(number)] | {tuple(result)}
    return results


def main(graphs):
    on_values = [generating.value_case(constraint) for constraint in generating.VALUE_CONSTRAINTS]
    on_graphs = [generating.graph_case(seed) for seed in range(graphs)]
    theirs, counts, unsettled = iter(jenas(on_values + on_graphs)), Counter(), defaultdict(list)
    for constraint, document in zip(generating.VALUE_CONSTRAINTS, on_values, strict=True):
        results = next(theirs)
        we_refuse, they_refuse = ({focus for _, focus, _, _ in found or ()} for found in (ours(document), results))
        for number, value in enumerate(generating.VALUES):
            node = f"http://example.org/n{number}"
            if results is not None and (node in we_refuse) == (node in they_refuse):
                counts["The same verdict on a value"] += 1
            elif reason := reason_for(constraint, value, node not in we_refuse):
                counts[reason] += 1
            else:
                unsettled[f"{constraint} {'refuses' if node in we_refuse else 'accepts'}"].append(value)
    for seed, document in enumerate(on_graphs):
        results, own = next(theirs), ours(document)
        if results == own:
            counts[f"The same results on a graph that {'fails' if own else 'conforms'}"] += 1
        else:
            unsettled[f"Seed {seed}"] += ["Jena fails."] if results is None else map(str, results ^ own)
    for outcome, count in counts.most_common():
        print(f"{count:7,} {outcome}")
    for case, differences in unsettled.items():
        print(f"Unsettled: {case} ({len(differences)}):", *differences[:12])
    return bool(unsettled)


if __name__ == "__main__":
    sys.exit(main(int(sys.argv[1])))

"""The types that nodes have by the ontologies, besides those that they state. It works on N-Triples as text."""

from collections import defaultdict
from collections.abc import Iterable

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.vocabulary import RDF

_HAS_TYPE = f" {RDF.type} <"


def inferred_lines(statements: Iterable[str], ontology: Ontology) -> set[str]:
    """Takes and gives lines without their dots. A type that a node states is not given again."""
    stated: dict[str, set[str]] = defaultdict(set)
    for statement in statements:
        subject, found, class_ = statement.partition(_HAS_TYPE)
        if found and " " not in subject:  # Otherwise it is in a literal.
            stated[subject].add(class_[:-1])
    return {
        f"{subject}{_HAS_TYPE}{class_}>"
        for subject, classes in stated.items()
        for class_ in frozenset().union(*map(ontology.classes_above, classes)) - classes
    }


def inferred_text(text: str, ontology: Ontology) -> str:
    return "".join(f"{statement} .\n" for statement in sorted(inferred_lines(text.split(" .\n"), ontology)))

"""Chooses the name under which a thing is shown."""

from collections.abc import Iterable

from pyoxigraph import Literal, Triple

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import LABEL_PROPERTIES


def best_labels(statements: Iterable[Triple]) -> dict[Term, str]:
    """One label for each subject that has any: by the best property, English or untagged if there is a choice."""
    best: dict[Term, tuple[int, bool, str]] = {}
    for statement in statements:
        label = statement.object
        if statement.predicate in LABEL_PROPERTIES and isinstance(label, Literal) and label.value.strip():
            is_foreign = label.language is not None and not label.language.startswith("en")
            candidate = (LABEL_PROPERTIES.index(statement.predicate), is_foreign, label.value)
            best[statement.subject] = min(candidate, best.get(statement.subject, candidate))
    return {subject: text for subject, (_, _, text) in best.items()}

"""Chooses the name under which a thing is shown."""

from collections.abc import Iterable

from pyoxigraph import Literal, Triple

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import LABEL_PROPERTIES


def best_labels(statements: Iterable[Triple]) -> dict[Term, str]:
    """One label for each subject that has any: by the best property, English or untagged if there is a choice."""
    ranked: dict[Term, tuple[int, bool, str]] = {}
    for each in statements:
        if each.predicate in LABEL_PROPERTIES and isinstance(label := each.object, Literal) and label.value.strip():
            rank = (LABEL_PROPERTIES.index(each.predicate), not (label.language or "en").startswith("en"), label.value)
            ranked[each.subject] = min(rank, ranked.get(each.subject, rank))
    return {subject: rank[2] for subject, rank in ranked.items()}

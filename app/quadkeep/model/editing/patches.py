"""Applies the `delete` and `insert` of an update to a description."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import WARNING, Finding, Invalid
from quadkeep.model.resources.description import Description, by_subject, reached_from
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.rdf.terms import Term, normalised, renamed
from quadkeep.rdf.vocabulary import QK, REPO

ANYTHING = REPO.MatchAnything


def patched(
    description: Description, delete: Iterable[Triple], insert: Iterable[Triple], iris: Iris
) -> tuple[list[Triple], list[Finding]]:
    """The statements after the deletes and then the inserts, with a warning for each delete that matched nothing."""
    patterns = [
        pattern for pattern in with_own_blank_nodes(delete, description, iris) if pattern.predicate not in PROVENANCE
    ]
    inserted = list(with_own_blank_nodes(insert, description, iris))
    faults = list(dict.fromkeys(_faults_in(patterns, description)))  # Without repeats, and in order.
    if faults:
        raise Invalid(faults)
    if Triple(description.iri, ANYTHING, ANYTHING) in patterns:
        return inserted, []
    remaining = set(description.statements)
    warnings = []
    matcher = _Matcher(description)
    for pattern in patterns:
        matches = matcher.matches(pattern)
        remaining.difference_update(matches)
        if not matches and ANYTHING not in (pattern.predicate, pattern.object):
            message = "There was no such statement to delete."
            warnings.append(Finding(pattern.subject, message, pattern.predicate, pattern.object, WARNING))
    return _without_cut_off_blank_nodes([*remaining, *inserted], remaining, description), warnings


def with_own_blank_nodes(statements: Iterable[Triple], description: Description, iris: Iris) -> Iterable[Triple]:
    """Reads the IRIs under which SPARQL shows this resource's blank nodes as those blank nodes."""
    return renamed(statements, {iris.name_of(node): node for node in description.blank_nodes})


class _Matcher:
    """Finds the statements of a description that a pattern in `delete` stands for."""

    def __init__(self, description: Description) -> None:
        self._nodes = description.nodes
        self._exact = set(description.statements)
        self._by_value: dict[tuple[Term, Term], list[Triple]] = defaultdict(list)
        for statement in description.statements:
            self._by_value[statement.subject, normalised(statement.object)].append(statement)

    def matches(self, pattern: Triple) -> Sequence[Triple]:
        """SPARQL shows `1.50` as `1.5`, so a literal that is not there as spelt matches those of equal value."""
        if pattern in self._exact:
            return [pattern]
        if pattern.object == ANYTHING and not isinstance(pattern.subject, Triple):
            candidates = self._nodes.get(pattern.subject, ())
        else:
            candidates = self._by_value.get((pattern.subject, normalised(pattern.object)), ())
        return [statement for statement in candidates if pattern.predicate in (ANYTHING, statement.predicate)]


def _faults_in(patterns: Iterable[Triple], description: Description) -> Iterable[Finding]:
    for pattern in patterns:
        if pattern.predicate == QK.member:
            yield Finding(pattern.subject, "Members are removed with DELETE /members.", QK.member, pattern.object)
        for term in (pattern.subject, pattern.object):
            if isinstance(term, BlankNode) and term not in description.blank_nodes:
                yield Finding(
                    term,
                    f"This is not a blank node of {description.iri}. To delete one, use the label that GET gives it, "
                    "or delete the link to it with repo:MatchAnything as the object.",
                )
        if isinstance(pattern.subject, NamedNode) and pattern.subject not in description.nodes:
            message = (
                f"This is neither {description.iri} nor one of its embedded instances, so it cannot be changed here."
            )
            yield Finding(pattern.subject, message)


def _without_cut_off_blank_nodes(statements: list[Triple], old: set[Triple], description: Description) -> list[Triple]:
    """A blank node goes with the last link to it. An embedded instance has a name, and must be deleted by it."""
    reached = set(reached_from(description.iri, by_subject(statements)))
    return [
        statement
        for statement in statements
        if statement.subject in reached or isinstance(statement.subject, NamedNode) or statement not in old
    ]

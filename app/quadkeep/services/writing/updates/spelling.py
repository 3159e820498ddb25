"""Gives a value that WHERE has matched the spelling that it is stored in.

A query shows `"05"^^xsd:int` as `5`. Without this, to rename a property would alter its values and their datatypes.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence

from quadkeep.rdf.normal_forms import may_have_other_spellings, normal_line
from quadkeep.rdf.updates.operations import Origin, Where
from quadkeep.services.writing.updates.matching import Solution
from quadkeep.services.writing.updates.working_copy import WorkingCopy


class StoredSpellings:
    """It must be asked before the operation deletes anything."""

    def __init__(self, copy: WorkingCopy, where: Where | None) -> None:
        self._copy = copy
        self._origins, self._named = (where.origins, where.subjects) if where else ({}, ())

    def prepare(self, solutions: Iterable[Solution], variables: Collection[str]) -> None:
        """Loads at once the resources that `of` will look into."""
        self._copy.load(
            node
            for solution in solutions
            for variable in variables
            for origin in self._origins_of(variable, solution)
            for node in self._starts(origin, solution)
        )

    def of(self, variable: str, solution: Solution) -> Collection[str]:
        """A value that was worked out, or that an ontology has, stays as the query gave it."""
        value = solution[variable]
        for origin in self._origins_of(variable, solution):
            predicate = solution.get(origin.predicate, origin.predicate)
            for subject in self._subjects(origin, solution):
                start = f"{subject} {predicate} "
                if spellings := self._copy.about(subject).get(normal_line(start + value)):
                    return [line.removeprefix(start) for line in spellings]
        return [value]

    def _origins_of(self, variable: str, solution: Solution) -> Sequence[Origin]:
        return self._origins.get(variable, ()) if may_have_other_spellings(solution.get(variable, "")) else ()

    def _starts(self, origin: Origin, solution: Solution) -> list[str]:
        """The subject, or else the nodes from which a path or a blank node may have led to it."""
        if subject := _bound(origin.subject, solution):
            return [subject]
        return [*self._named, *(term for term in solution.values() if not term.startswith('"'))]

    def _subjects(self, origin: Origin, solution: Solution) -> Iterator[str]:
        copy, starts = self._copy, self._starts(origin, solution)
        yield from starts
        if not _bound(origin.subject, solution):
            for start in starts:
                yield from copy.nodes_of(copy.holders.get(start, start))


def _bound(term: str | None, solution: Solution) -> str | None:
    return solution.get(term) if term and term.startswith("?") else term

"""Gives a value from WHERE the spelling that it is stored in, or that the clause has written it in.

A query shows `"05"^^xsd:int` as `5`. Without this, to rename a property would alter its values and their datatypes.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from functools import cache, partial

from quadkeep.rdf.normal_forms import may_have_other_spellings, normal_line
from quadkeep.rdf.updates.operations import Origin, Table, Template, Where
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.writing.updates.budget import Budget
from quadkeep.services.writing.updates.matching import Matcher, Solution
from quadkeep.services.writing.updates.tracing import Tracing, agreed, bound
from quadkeep.services.writing.updates.working_copy import WorkingCopy

_Row = tuple[str | None, ...]


class ValueSpellings:
    """It must be asked before the operation deletes anything."""

    def __init__(
        self, copy: WorkingCopy, where: Where, deletes: Sequence[Template], matcher: Matcher, budget: Budget
    ) -> None:
        self._copy, self._where, self._budget = copy, where, budget
        self._tracing = Tracing(copy, where, matcher.statements_like, budget)
        self._deleted = {Origin(template.subject, template.predicate) for template in deletes}
        self._deleted_with: dict[str, list[Origin]] = defaultdict(list)
        for template in deletes:
            self._deleted_with[template.object].append(Origin(template.subject, template.predicate))
        self._subjects = {origin.subject for origins in where.origins.values() for origin in origins}
        aliases = where.assignments.aliases
        self._sources = cache(lambda variable: list(breadth_first([variable], lambda one: aliases.get(one, ()))))
        self._written = cache(partial(_columns_of, where, budget))

    def prepare(self, solutions: Iterable[Solution], variables: Collection[str]) -> None:
        """Loads at once the resources that `of` will look into first."""
        self._copy.load(
            subject
            for solution in solutions
            for variable in variables
            for origin in self._origins_of(variable, solution)
            if (subject := bound(origin.subject, solution))
        )

    def of(self, variable: str, solution: Solution, about: str) -> Collection[str]:
        """For a statement `about` that subject. A value that was worked out, or that an ontology has, stays normal."""
        value, tracing = solution[variable], self._tracing
        if not may_have_other_spellings(value):
            return [value]
        sources, origins = self._sources_of(variable, solution), self._origins_of(variable, solution)
        unclear = [origin for origin in origins if tracing.needs_tracing(origin, solution)]
        if unclear:
            origins += [origin for source in sources for origin in self._deleted_with.get(source, ())]
        is_join = len(sources) <= 2 and not self._where.has_alternatives  # With one more, IF or COALESCE has chosen.
        return (
            self._stored(value, origins, solution, about, have_all_matched=is_join)
            or tracing.along_the_clause(value, unclear, solution)
            or self._as_written(value, sources, solution)
            or tracing.anywhere(value, unclear, solution)
            or [value]
        )

    def _stored(
        self, value: str, origins: Iterable[Origin], solution: Solution, about: str, *, have_all_matched: bool
    ) -> Collection[str]:
        """Several statements can have one value. One that is moved keeps its spelling, and else the subject's own."""
        found = {origin: spelt for origin in origins if (spelt := self._spellings_at(origin, value, solution))}
        best = [origin for origin in found if origin in self._deleted] or list(found)
        if have_all_matched:
            best = sorted(best, key=lambda origin: bound(origin.subject, solution) != about)[:1]
        return agreed(value, {found[origin] for origin in best})

    def _spellings_at(self, origin: Origin, value: str, solution: Solution) -> frozenset[str]:
        copy, subject, predicate = self._copy, bound(origin.subject, solution), bound(origin.predicate, solution)
        if not (subject and predicate):
            return frozenset()
        copy.load([subject])
        if subject not in copy.holders and subject.startswith(f"<{copy.site.iris.blank_nodes}"):
            # An inherited blank node is loaded with its surrogate, which its name does not tell.
            copy.load(filter(None, (bound(start, solution) for start in self._subjects)))
        start = f"{subject} {predicate} "
        return frozenset([line.removeprefix(start) for line in copy.spellings_of(subject, normal_line(start + value))])

    def _as_written(self, value: str, sources: Iterable[str], solution: Solution) -> Collection[str]:
        for source in sources:
            for column in self._written(source):
                if written := column.spellings(value, solution):
                    return written
            if datatype := bound(self._where.assignments.datatypes.get(source, ""), solution):
                typed = f"{value.rpartition('^^')[0]}^^{datatype}"
                if datatype.startswith("<") and _normal(typed) == value:
                    return [typed]
        return ()

    def _sources_of(self, variable: str, solution: Solution) -> list[str]:
        """The variable, and those that may have passed this value on to it. A subquery can hide what they hold."""
        self._budget.check_time()
        value, unreported = solution[variable], self._where.unreported
        return [one for one in self._sources(variable) if one in unreported or solution.get(one, value) == value]

    def _origins_of(self, variable: str, solution: Solution) -> list[Origin]:
        if not may_have_other_spellings(solution.get(variable, "")):
            return []
        origins = self._where.origins
        return [origin for source in self._sources_of(variable, solution) for origin in origins.get(source, ())]


class _Column:
    """How a table writes the values of one variable."""

    def __init__(self, table: Table, variable: str) -> None:
        self._variables, place = table.variables, table.variables.index(variable)
        self._by_row: dict[_Row, set[str]] = {}
        self._by_value: dict[str, str] = {}
        for row in table.rows:
            if (written := row[place]) and may_have_other_spellings(written):
                self._by_row.setdefault(tuple(term and _normal(term) for term in row), set()).add(written)
                self._by_value.setdefault(_normal(written), written)

    def spellings(self, value: str, solution: Solution) -> Collection[str]:
        """Two rows may spell one value in two ways, so the solution's own row comes first."""
        if value not in self._by_value:
            return ()
        return self._by_row.get(tuple(map(solution.get, self._variables))) or [self._by_value[value]]


def _columns_of(where: Where, budget: Budget, variable: str) -> list[_Column]:
    budget.check_time()
    return [_Column(table, variable) for table in where.assignments.tables if variable in table.variables]


def _normal(term: str) -> str:
    return normal_line(f"s p {term}").removeprefix("s p ")

"""Finds the statement that a value has matched, where the solution does not say which it was.

That is so behind a blank node, a path or a subquery. Each search here gives all statements that it may have been.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from itertools import islice

from quadkeep.errors import Finding, Invalid
from quadkeep.rdf.updates.operations import Origin, Pattern, Where
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.writing.updates.budget import Budget
from quadkeep.services.writing.updates.matching import Solution
from quadkeep.services.writing.updates.working_copy import WorkingCopy, subject_in

_MOST_STEPS_BACK = 20
_MOST_REACHED = 1000
_REMEDY = (
    "Give that statement's subject and property as IRIs or as variables that WHERE selects, and send each alternative "
    "as an operation of its own. Or make a new value, as with a cast."
)


def bound(term: str, solution: Solution) -> str | None:
    return term if term.startswith("<") else solution.get(term)


class Tracing:
    def __init__(
        self, copy: WorkingCopy, where: Where, find: Callable[[Pattern, int], set[str]], budget: Budget
    ) -> None:
        """`find` gives the readable statements that match a pattern, and stops at about that many."""
        self._copy, self._where, self._find, self._budget = copy, where, find, budget
        self._looked_for: dict[Pattern, set[frozenset[str]]] = {}

    def needs_tracing(self, origin: Origin, solution: Solution) -> bool:
        """Any other variable that is unbound belongs to a pattern that has not matched."""
        unbound = [term for term in origin if not bound(term, solution)]
        return bool(unbound) and self._where.unreported.issuperset(unbound)

    def along_the_clause(self, value: str, origins: Sequence[Origin], solution: Solution) -> Collection[str]:
        """Its spellings in the statements that the clause leads to from the nodes that are known."""
        lines = (line for origin in origins for line in self._matches(origin, solution, frozenset()))
        return agreed(value, self._spellings_in(line for line in lines if _object_in(line) == value))

    def anywhere(self, value: str, origins: Sequence[Origin], solution: Solution) -> Collection[str]:
        """Its spellings in all statements that have the property."""
        patterns = {Pattern(None, bound(origin.predicate, solution), value) for origin in origins}
        for pattern in patterns.difference(self._looked_for):
            self._looked_for[pattern] = self._look_everywhere(pattern)
        return agreed(value, {spellings for pattern in patterns for spellings in self._looked_for[pattern]})

    def _matches(self, origin: Origin, solution: Solution, passed: frozenset[str]) -> Iterator[str]:
        self._budget.check_time()
        subjects, predicate = self._nodes_for(origin.subject, solution, passed), bound(origin.predicate, solution)
        self._copy.load(subjects)
        for subject in subjects:
            start = f"{subject} {predicate} " if predicate else ""
            yield from (line for line in self._copy.about(subject) if line.startswith(start))

    def _nodes_for(self, term: str, solution: Solution, passed: frozenset[str]) -> set[str]:
        if node := bound(term, solution):
            return {node}
        if term in passed or len(passed) == _MOST_STEPS_BACK:
            return set()
        if reach := self._where.reaches.get(term):
            return self._reached(self._nodes_for(reach.start, solution, passed | {term}), reach.properties)
        origins = self._where.origins.get(term, ())
        return {_object_in(line) for origin in origins for line in self._matches(origin, solution, passed | {term})}

    def _reached(self, starts: set[str], properties: frozenset[str]) -> set[str]:
        """Empty if they are too many to go through for each solution."""

        def following(node: str) -> list[str]:
            self._copy.load([node])
            return [_object_in(line) for line in self._copy.about(node) if line.split(" ", 2)[1] in properties]

        nodes = set(islice(breadth_first(starts, following), _MOST_REACHED + 1))
        return nodes if len(nodes) <= _MOST_REACHED else set()

    def _look_everywhere(self, pattern: Pattern) -> set[frozenset[str]]:
        most = self._budget.max_resources
        lines = self._find(pattern, most + 1)
        if len(lines) > most:
            raise _untraceable(str(pattern.object), f"over {most:,} statements have it")
        self._copy.load(map(subject_in, lines))
        return self._spellings_in(lines)

    def _spellings_in(self, lines: Iterable[str]) -> set[frozenset[str]]:
        """Those of each statement. One that no resource holds has none."""
        held = (self._copy.spellings_of(subject_in(line), line) for line in lines)
        return {frozenset(map(_object_in, spellings)) for spellings in held if spellings}


def agreed(value: str, spellings: set[frozenset[str]]) -> Collection[str]:
    """The spellings that all these statements have. If they differ, to choose one might alter a literal."""
    if len(spellings) > 1:
        examples = sorted(frozenset[str]().union(*spellings))[:2]
        raise _untraceable(value, f"it is stored both as {examples[0][:200]} and as {examples[1][:200]}")
    return next(iter(spellings), ())


def _untraceable(value: str, reason: str) -> Invalid:
    message = f"WHERE does not tell from which statement {value[:200]} comes, and {reason}. {_REMEDY}"
    return Invalid([Finding(None, message)])


def _object_in(line: str) -> str:
    return line.split(" ", 2)[2]

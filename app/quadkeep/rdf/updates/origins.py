"""Notes which statements can give a clause's variables their values, so that a value can be traced to the store."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count

from quadkeep.rdf.updates.operations import Origin, Reach


@dataclass
class Path:
    """A predicate, or a property path."""

    steps: list[str] = field(default_factory=list)
    signs: set[str] = field(default_factory=set)
    """Its operators and brackets."""
    may_be_empty: bool = False

    @property
    def is_simple(self) -> bool:
        return not self.signs

    @property
    def is_negated(self) -> bool:
        return "!" in self.signs


class Origins:
    def __init__(self) -> None:
        self.by_value: dict[str, list[Origin]] = defaultdict(list)
        self.unreported: set[str] = set()
        self.reaches: dict[str, Reach] = {}
        self.has_alternatives = False
        self._numbers = count()
        self._subqueries: list[tuple[int, Collection[str]]] = []
        self._tests = 0

    @contextmanager
    def in_subquery(self, selected: Collection[str]) -> Iterator[None]:
        """Its other variables are its own, whatever has the same name outside."""
        self.has_alternatives = True
        self._subqueries.append((next(self._numbers), selected))
        yield
        self._subqueries.pop()

    @contextmanager
    def in_test(self) -> Iterator[None]:
        """The patterns of EXISTS and MINUS give no values."""
        self._tests += 1
        yield
        self._tests -= 1

    def unnamed(self) -> str:
        """A name for a term that the clause matches without one."""
        name = f"[{next(self._numbers)}]"
        self.unreported.add(name)
        return name

    def note(self, start: str | None, path: Path, end: str | None) -> None:
        """Each end is None if it is a literal."""
        operators = path.signs - {"(", ")"}
        self.has_alternatives |= "|" in operators
        if operators <= {"/"}:
            nodes = [start, *(self.unnamed() for _ in path.steps[1:]), end]
            for subject, predicate, value in zip(nodes, path.steps, nodes[1:], strict=False):
                self._add(subject, predicate, value)
        elif path.signs == {"^"}:
            self._add(end, path.steps[0], start)
        else:
            subject = start if operators <= {"|", "!"} else self.unnamed()
            if start and subject and subject != start and operators.isdisjoint("^!"):
                self.reaches[subject] = Reach(self._own_name(start), frozenset(path.steps))
            for predicate in [self.unnamed()] if path.is_negated else path.steps:
                for value in (start, end) if "^" in operators else (end,):
                    self._add(subject, predicate, value)

    def _add(self, subject: str | None, predicate: str, value: str | None) -> None:
        if subject and value and not value.startswith("<") and not self._tests:
            for name in {value, self._own_name(value)}:  # AS knows it by its plain name.
                self.by_value[name].append(Origin(self._own_name(subject), self._own_name(predicate)))

    def _own_name(self, term: str) -> str:
        for number, selected in reversed(self._subqueries) if term.startswith("?") else ():
            if term not in selected:
                self.unreported |= {term, f"{term}[{number}]"}
                return f"{term}[{number}]"
        return term

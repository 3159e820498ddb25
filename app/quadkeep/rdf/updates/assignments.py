"""Finds what VALUES and AS give to a clause's variables, since the solutions have each literal only in normal form.

The clause has not been checked yet. Whatever is not understood is passed over, and so counts as worked out.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import takewhile
from typing import TypeAlias

from quadkeep.rdf.updates.operations import Assignments, Table
from quadkeep.rdf.updates.scanner import Scanner, variable_in

_Expression: TypeAlias = list["str | _Expression"]
"""Tokens, with a list for each pair of round brackets."""

_FIRST_PASSED_ARGUMENT = {"COALESCE": 0, "IF": 1, "SAMPLE": 0, "MIN": 0, "MAX": 0}
"""The functions whose result is one of their arguments."""


def read_assignments(scanner: Scanner, start: int, end: int) -> Assignments:
    reader = _Reader(scanner)
    reader.read(scanner.tokens_between(start, end))
    datatypes = {
        variable: given[0]
        for variable, given in reader.datatypes.items()
        if given == given[:1] * reader.count[variable]
    }
    return Assignments(dict(reader.aliases), reader.tables, datatypes)


class _Reader:
    def __init__(self, scanner: Scanner) -> None:
        self.aliases: dict[str, list[str]] = defaultdict(list)
        self.tables: list[Table] = []
        self.datatypes: dict[str, list[str]] = defaultdict(list)
        self.count: Counter[str] = Counter()
        self._spelt = cache(scanner.spelt)

    def read(self, tokens: Iterator[str]) -> None:
        open_brackets: list[_Expression] = [[]]
        for token in tokens:
            if token == "(":
                open_brackets.append([])
            elif token == ")" and len(open_brackets) > 1:
                closed = open_brackets.pop()
                open_brackets[-1].append(closed)
                match closed:
                    case [*expression, str(word), str(name)] if word.upper() == "AS":
                        self._assign(variable_in(name) or name, expression)
            elif token.upper() == "VALUES":
                self._values(tokens)
            else:
                open_brackets[-1].append(token)

    def _values(self, tokens: Iterator[str]) -> None:
        variables = tuple(filter(None, map(variable_in, takewhile("{".__ne__, tokens))))
        cells: list[list[str]] = []
        for token in takewhile("}".__ne__, tokens):
            if cells and (token == "^^" or token.startswith("@") or cells[-1][-1] == "^^"):
                cells[-1].append(token)
            elif token not in ("(", ")"):
                cells.append([token])
        terms = (self._spelt(tuple(cell)) for cell in cells)
        self.tables.append(Table(variables, list(zip(*[terms] * len(variables), strict=False))))
        self.count.update(variables)

    def _assign(self, variable: str, expression: _Expression) -> None:
        self.count[variable] += 1
        match expression:
            case [str(function), [*_, ",", str(name)]] if function.upper() == "STRDT":
                if (datatype := variable_in(name) or self._spelt((name,))) and datatype[0] in "<?":
                    self.datatypes[variable].append(datatype)
        for tokens in _passed_on(expression):
            if len(tokens) == 1 and (source := variable_in(tokens[0])):
                self.aliases[variable].append(source)
            elif term := self._spelt(tokens):
                self.tables.append(Table((variable,), [(term,)]))


def _passed_on(expression: _Expression) -> Iterator[tuple[str, ...]]:
    """The parts without brackets of which one may become the result as it is, from left to right."""
    waiting = [expression]
    while waiting:
        match waiting.pop():
            case [list(inner)]:
                waiting.append(inner)
            case [str(word), *rest] if word.upper() == "DISTINCT":
                waiting.append(rest[:1] if len(rest) == 1 else [])
            case [str(function), list(inner)] if function.upper() in _FIRST_PASSED_ARGUMENT:
                waiting += reversed(_arguments(inner)[_FIRST_PASSED_ARGUMENT[function.upper()] :])
            case part if part and all(isinstance(token, str) for token in part):
                yield tuple(map(str, part))


def _arguments(inner: _Expression) -> list[_Expression]:
    arguments: list[_Expression] = [[]]
    for item in inner:
        if item == ",":
            arguments.append([])
        else:
            arguments[-1].append(item)
    return arguments

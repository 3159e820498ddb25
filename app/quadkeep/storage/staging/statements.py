"""An import's statements by subject. They are sorted and followed as text, which is far quicker than parsing them."""

import json
import sqlite3
from collections.abc import Collection, Iterable
from itertools import chain
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF
from quadkeep.rdf.walks import breadth_first

_TYPE, _ENDS = str(RDF.type), (str(RDF.subject), str(RDF.object))
_PARTS_AMONG = """SELECT name, text FROM json_each(?) CROSS JOIN node ON name = value
                  CROSS JOIN statement ON subject = name WHERE verdict IS NULL"""


class Gathered(NamedTuple):
    text: str
    nodes: list[str]
    """Its subjects and its blank nodes, as N-Triples spells them."""


class StagedStatements:
    """A row has the lines about one subject that were added together."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        self._has_endings = False
        database.execute("CREATE TABLE statement (subject TEXT, text TEXT)")

    def add(self, text: str) -> dict[str, int]:
        """Takes N-Triples, and returns each subject with the number of its first line."""
        lines_of: dict[str, list[str]] = {}
        first_lines = {}
        for number, line in enumerate(_lines(text)):
            subject = line[: line.index(" ")]
            if subject not in lines_of:
                lines_of[subject], first_lines[subject] = [], number
            lines_of[subject].append(line)
        rows = [(subject, _text(lines)) for subject, lines in lines_of.items()]
        self._database.executemany("INSERT INTO statement VALUES (?, ?)", rows)
        return first_lines

    def seal(self) -> None:
        self._database.execute("CREATE INDEX statements_by_subject ON statement (subject)")

    def about(self, subject: str) -> str:
        return _text(self._lines_about(subject))

    def in_graph(self, graph: str) -> str:
        """All about the subjects that the graph is the first to describe."""
        query = "SELECT text FROM node JOIN statement ON subject = name WHERE graph = ? ORDER BY statement.rowid"
        return _text(_distinct_lines(text for (text,) in self._database.execute(query, (graph,))))

    def gather(self, start: str, relation_classes: Collection[str]) -> Gathered:
        """The node's statements, with those of the blank nodes and embedded instances that it reaches.

        A relation does not hold the instances at its ends.
        """
        lines_of = {start: self._lines_about(start)}
        asked = {start}
        blank_nodes: list[str] = []

        def parts_of(node: str) -> Iterable[str]:
            links = [(name, value[:-2]) for _, name, value in map(_terms, lines_of[node]) if value[0] != '"']
            blank_nodes.extend(value for _, value in links if value[0] == "_")
            if any(name == _TYPE and value in relation_classes for name, value in links):
                links = [(name, value) for name, value in links if name not in _ENDS]
            targets = dict.fromkeys([value for _, value in links if value not in asked])
            asked.update(targets)
            parts = self._parts_among(list(targets)) if targets else {}
            lines_of.update(parts)
            return parts

        subjects = list(breadth_first([start], parts_of))
        return Gathered(_text(chain.from_iterable(lines_of.values())), [*subjects, *blank_nodes])

    def roots_stating(self, predicate: NamedNode | None, value: Term | None) -> list[NamedNode]:
        """For shapes that go backwards. None matches all."""
        self._index_endings()
        start = "" if predicate is None else f"{predicate} " if value is None else f"{predicate} {value} .\n"
        query = """SELECT DISTINCT coalesce(root, subject) FROM ending LEFT JOIN holding ON part = subject
                   WHERE text BETWEEN ? AND ? AND instr(text, ?)"""
        rows = self._database.execute(query, (start, start + "\U0010ffff", "\n" if value is None else f" {value} .\n"))
        return [NamedNode(name[1:-1]) for (name,) in rows if name.startswith("<")]

    def _index_endings(self) -> None:
        """An ending is all of a line but its subject. Few imports ask, so the first question makes the table."""
        if self._has_endings:
            return
        database, self._has_endings = self._database, True
        database.execute("CREATE TABLE ending (subject TEXT, text TEXT)")
        rows = database.execute("SELECT subject, text FROM statement")
        endings = ((subject, f"{line[len(subject) + 1 :]}\n") for subject, text in rows for line in _lines(text))
        database.executemany("INSERT INTO ending VALUES (?, ?)", endings)
        database.execute("CREATE INDEX endings_by_text ON ending (text)")

    def _lines_about(self, subject: str) -> Collection[str]:
        rows = self._database.execute("SELECT text FROM statement WHERE subject = ? ORDER BY rowid", (subject,))
        return _distinct_lines(text for (text,) in rows)

    def _parts_among(self, nodes: list[str]) -> dict[str, Collection[str]]:
        texts: dict[str, list[str]] = {}
        for part, text in self._database.execute(_PARTS_AMONG, (json.dumps(nodes),)):
            texts.setdefault(part, []).append(text)
        return {part: _distinct_lines(own) for part, own in texts.items()}


def _lines(text: str) -> list[str]:
    return text.split("\n")[:-1]


def _distinct_lines(texts: Iterable[str]) -> Collection[str]:
    return dict.fromkeys(_lines("".join(texts)))


def _text(lines: Iterable[str]) -> str:
    return "\n".join([*lines, ""])


def _terms(line: str) -> list[str]:
    return line.split(" ", 2)

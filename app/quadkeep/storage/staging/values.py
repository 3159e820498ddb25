"""Finds the staged statements by their property and value, for shapes that go backwards."""

import sqlite3

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import Term

_ENDING = "substr(line, length(subject) + 2)"
"""All of a statement's line but its subject."""


class StagedValues:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database

    def roots_stating(self, predicate: NamedNode | None, value: Term | None) -> list[NamedNode]:
        """None matches all. Few imports ask, so the first question makes the index."""
        self._database.execute(f"CREATE INDEX IF NOT EXISTS statements_by_ending ON statement ({_ENDING})")
        start = "" if predicate is None else f"{predicate} " if value is None else f"{predicate} {value} .\n"
        query = f"""SELECT DISTINCT coalesce(root, subject) FROM statement LEFT JOIN holding ON part = subject
                    WHERE {_ENDING} BETWEEN ? AND ? AND instr(line, ?)"""
        rows = self._database.execute(query, (start, start + "\U0010ffff", "\n" if value is None else f" {value} .\n"))
        return [NamedNode(name[1:-1]) for (name,) in rows if name.startswith("<")]

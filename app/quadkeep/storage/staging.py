"""A scratch database in which an import is sorted by resource and checked, so that memory stays bounded."""

import sqlite3
from collections.abc import Iterable, Iterator
from enum import StrEnum
from pathlib import Path
from uuid import uuid4

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.rdf.parsing import read_stored
from quadkeep.rdf.terms import Node

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
CREATE TABLE statement (subject TEXT, line TEXT);
CREATE TABLE node (name TEXT PRIMARY KEY, embedded INTEGER, verdict TEXT, checks INTEGER);
CREATE TABLE holding (part TEXT, root TEXT, PRIMARY KEY (part, root)) WITHOUT ROWID;
CREATE TABLE reliance (linked TEXT, root TEXT, PRIMARY KEY (linked, root)) WITHOUT ROWID;
"""


class Verdict(StrEnum):
    UNCHECKED = "unchecked"
    WRITE = "write"
    UNCHANGED = "unchanged"
    SKIP = "skip"


def _node(name: str) -> Node:
    return NamedNode(name[1:-1]) if name.startswith("<") else BlankNode(name[2:])


class Staging:
    def __init__(self, scratch: Path) -> None:
        self._path = scratch / f"import-{uuid4().hex}.sqlite"
        self._database = sqlite3.connect(self._path, check_same_thread=False)
        self._database.executescript(_SCHEMA)

    def close(self) -> None:
        self._database.close()
        self._path.unlink(missing_ok=True)

    def add(self, statements: Iterable[Triple], embedded: Iterable[Node]) -> None:
        """Adds statements, of whose subjects `embedded` are embedded instances."""
        rows = [(str(each.subject), f"{each} .\n") for each in statements]
        self._database.executemany("INSERT INTO statement VALUES (?, ?)", rows)
        subjects = ((name,) for name in dict.fromkeys(subject for subject, _ in rows))
        self._database.executemany("INSERT OR IGNORE INTO node VALUES (?, 0, NULL, 0)", subjects)
        self._database.executemany("UPDATE node SET embedded = 1 WHERE name = ?", ((str(node),) for node in embedded))

    def seal(self) -> int:
        """Ends the adding, and counts the roots: the named subjects that are not embedded instances."""
        self._database.execute("CREATE INDEX by_subject ON statement (subject)")
        marking = "UPDATE node SET verdict = ? WHERE NOT embedded AND name LIKE '<%'"
        return self._database.execute(marking, (Verdict.UNCHECKED,)).rowcount

    def roots(self, verdict: Verdict, size: int) -> Iterator[list[NamedNode]]:
        """Batches in the order of the input. Verdicts may change meanwhile."""
        last = 0
        query = "SELECT rowid, name FROM node WHERE rowid > ? AND verdict = ? ORDER BY rowid LIMIT ?"
        while rows := self._database.execute(query, (last, verdict, size)).fetchall():
            last = rows[-1][0]
            yield [NamedNode(name[1:-1]) for _, name in rows]

    def count(self, verdict: Verdict) -> int:
        return int(self._database.execute("SELECT count(*) FROM node WHERE verdict = ?", (verdict,)).fetchone()[0])

    def verdict(self, node: NamedNode) -> Verdict | None:
        """None for what is not a root."""
        row = self._database.execute("SELECT verdict FROM node WHERE name = ?", (str(node),)).fetchone()
        return Verdict(row[0]) if row and row[0] else None

    def is_subject(self, node: NamedNode) -> bool:
        return bool(self._database.execute("SELECT 1 FROM node WHERE name = ?", (str(node),)).fetchone())

    def decide(self, root: NamedNode, verdict: Verdict) -> None:
        self._database.execute("UPDATE node SET verdict = ?, checks = checks + 1 WHERE name = ?", (verdict, str(root)))

    def is_first_check(self, root: NamedNode) -> bool:
        return bool(self._database.execute("SELECT checks = 1 FROM node WHERE name = ?", (str(root),)).fetchone()[0])

    def skip(self, root: NamedNode) -> None:
        """The roots that were checked against this one must be checked again."""
        self._database.execute(
            "UPDATE node SET verdict = ? WHERE name = ? AND verdict NOT NULL", (Verdict.SKIP, str(root))
        )
        self._database.execute(
            "UPDATE node SET verdict = ? WHERE verdict = ? AND name IN (SELECT root FROM reliance WHERE linked = ?)",
            (Verdict.UNCHECKED, Verdict.WRITE, str(root)),
        )

    def note_reliance(self, root: NamedNode, linked: NamedNode) -> None:
        self._database.execute("INSERT OR IGNORE INTO reliance VALUES (?, ?)", (str(linked), str(root)))

    def gather(self, root: NamedNode) -> list[Triple]:
        """The root's statements, with those of the blank nodes and embedded instances that it reaches."""
        statements: list[Triple] = []
        seen = {str(root)}
        queue = [str(root)]
        for name in queue:
            lines = self._database.execute("SELECT DISTINCT line FROM statement WHERE subject = ?", (name,))
            found = read_stored("".join(line for (line,) in lines))
            statements += found
            targets = {str(each.object) for each in found if isinstance(each.object, NamedNode | BlankNode)} - seen
            seen |= targets
            queue += filter(self._is_part, targets)
        return statements

    def note_parts(self, root: NamedNode, parts: Iterable[Node]) -> None:
        self._database.executemany(
            "INSERT OR IGNORE INTO holding VALUES (?, ?)", ((str(part), str(root)) for part in parts)
        )

    def shared_parts(self) -> Iterator[tuple[Node, bool, list[NamedNode]]]:
        """Each part that several roots reach, whether it is an embedded instance, and those roots."""
        query = """SELECT part, embedded, group_concat(root, ' ') FROM holding JOIN node ON name = part
                   GROUP BY part HAVING count(*) > 1"""
        for part, embedded, roots in self._database.execute(query).fetchall():
            yield _node(part), bool(embedded), [NamedNode(root[1:-1]) for root in roots.split()]

    def orphans(self) -> Iterator[tuple[Node, bool]]:
        """Each part that no root reaches, and whether it is an embedded instance."""
        query = "SELECT name, embedded FROM node WHERE verdict IS NULL AND name NOT IN (SELECT part FROM holding)"
        return ((_node(name), bool(embedded)) for name, embedded in self._database.execute(query))

    def _is_part(self, name: str) -> bool:
        return bool(self._database.execute("SELECT 1 FROM node WHERE name = ? AND verdict IS NULL", (name,)).fetchone())

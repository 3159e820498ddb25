"""A scratch database in which an import is sorted by resource and checked, so that memory stays bounded."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import StrEnum
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple
from uuid import uuid4

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Triple

from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import Node
from quadkeep.rdf.writing import n_triples
from quadkeep.storage.staging.notes import StagedNotes
from quadkeep.storage.staging.statements import StagedStatements

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
-- It is never committed, so a small import does not touch the disk.
BEGIN;
CREATE TABLE metadata (subject TEXT, line TEXT);
CREATE TABLE node (
    name TEXT PRIMARY KEY, graph TEXT, embedded INTEGER DEFAULT 0, verdict TEXT, outcome TEXT, certificates TEXT
);
CREATE TABLE holding (part TEXT, root TEXT, UNIQUE (part, root));
CREATE TABLE reliance (linked TEXT, root TEXT, PRIMARY KEY (linked, root)) WITHOUT ROWID;
CREATE TABLE alias (name TEXT PRIMARY KEY, original TEXT) WITHOUT ROWID;
CREATE TABLE place (subject TEXT, file INTEGER, graph TEXT);
CREATE TABLE label (name TEXT, file INTEGER, as_subject INTEGER, PRIMARY KEY (name, file, as_subject)) WITHOUT ROWID;
CREATE TABLE exported (name TEXT PRIMARY KEY, graph TEXT UNIQUE) WITHOUT ROWID;
CREATE TABLE gathered (root TEXT PRIMARY KEY, text TEXT);
CREATE TABLE flaw (subject TEXT, reason TEXT, UNIQUE (subject, reason));
"""


class Verdict(StrEnum):
    UNCHECKED = "unchecked"
    WRITE = "write"
    DONE = "done"
    SKIP = "skip"


class Standing(NamedTuple):
    """What has been decided about a root."""

    verdict: Verdict
    was_checked: bool
    certificates: list[str]
    """Those that it earned in its last check."""


def _node(name: str) -> Node:
    return _iri(name) if name.startswith("<") else BlankNode(name[2:])


def _iri(name: str) -> NamedNode:
    return NamedNode(name[1:-1])


class Staging:
    """The statements of one import, by subject, with what has been decided about each.

    A root is a named subject that is not an embedded instance. Any other subject is a part. Only roots have a verdict.
    """

    def __init__(self, scratch: Path) -> None:
        self._path = scratch / f"import-{uuid4().hex}.sqlite"
        self._database = sqlite3.connect(self._path, check_same_thread=False)
        self._database.executescript(_SCHEMA)
        self.notes = StagedNotes(self._database)
        self.statements = StagedStatements(self._database)
        self.has_export = False
        self.knows_parts = False
        """Whether each root came with its parts."""
        self.has_exported_instances = False
        """Whether a resource of an export has a class that is embedded here."""

    def close(self) -> None:
        self._database.close()
        self._path.unlink(missing_ok=True)

    # Filling

    def add(self, quads: Sequence[Quad], embedded: Iterable[Node]) -> None:
        """Adds statements, of whose subjects `embedded` are embedded instances."""
        first_lines = self.statements.add(n_triples(list(map(attrgetter("triple"), quads))))
        graphs = ((subject, quads[number].graph_name) for subject, number in first_lines.items())
        rows = [(subject, graph.value if isinstance(graph, NamedNode) else None) for subject, graph in graphs]
        self._database.executemany("INSERT OR IGNORE INTO node (name, graph) VALUES (?, ?)", rows)
        self._database.executemany("UPDATE node SET embedded = 1 WHERE name = ?", ((str(node),) for node in embedded))

    def add_gathered(self, root: NamedNode, statements: Sequence[Triple], parts: Collection[Node]) -> None:
        """Adds a root whose parts are known, and so need not be sought."""
        database, text, name = self._database, n_triples(statements), str(root)
        self.knows_parts = True
        self.statements.add(text)
        database.execute("INSERT OR IGNORE INTO node (name) VALUES (?)", (name,))
        database.execute("INSERT OR REPLACE INTO gathered VALUES (?, ?)", (name, text))
        if parts:
            embedding = "INSERT INTO node (name, embedded) VALUES (?, 1) ON CONFLICT (name) DO UPDATE SET embedded = 1"
            database.executemany(embedding, [(str(part),) for part in parts])
            self.note_parts(root, parts)

    def add_refused(self, root: NamedNode) -> None:
        """Adds a root that is skipped from the start, and so needs no statements."""
        self._database.execute("INSERT OR IGNORE INTO node (name, verdict) VALUES (?, ?)", (str(root), Verdict.SKIP))

    def add_metadata(self, statements: Iterable[Triple]) -> None:
        rows = ((str(statement.subject), f"{statement} .\n") for statement in statements)
        self._database.executemany("INSERT INTO metadata VALUES (?, ?)", rows)

    def note_exported(self, roots: Iterable[NamedNode]) -> None:
        """Records that these are resources of an export, each in a graph of its own."""
        rows = [(str(root), root.value) for root in roots]
        self._database.executemany("INSERT OR IGNORE INTO exported VALUES (?, ?)", rows)
        self.has_export = self.has_export or bool(rows)

    def seal(self, *, by_graph: bool) -> int:
        """Ends the adding, and counts the roots. With `by_graph`, all in an exported resource's graph is part of it."""
        database = self._database
        self.statements.seal()
        database.execute("CREATE INDEX metadata_by_subject ON metadata (subject)")
        if by_graph:
            database.execute("CREATE INDEX places_by_subject ON place (subject)")
            database.execute("CREATE INDEX nodes_by_graph ON node (graph)")
            database.execute(
                """UPDATE node SET embedded = 1 WHERE graph IN (SELECT graph FROM exported)
                   AND name LIKE '<%' AND name NOT IN (SELECT name FROM exported)"""
            )
            instances = database.execute("SELECT 1 FROM exported JOIN node USING (name) WHERE embedded")
            self.has_exported_instances = instances.fetchone() is not None
        marking = "UPDATE node SET verdict = ? WHERE verdict IS NULL AND NOT embedded AND name LIKE '<%'"
        return database.execute(marking, (Verdict.UNCHECKED,)).rowcount

    # Where statements come from

    def note_places(self, file: int, quads: Sequence[Quad]) -> None:
        places = dict.fromkeys((quad.subject, quad.graph_name) for quad in quads)  # Each once, in order.
        rows = ((str(subject), file, str(graph)) for subject, graph in places)
        self._database.executemany("INSERT INTO place VALUES (?, ?, ?)", rows)

    def graph_names(self) -> list[str]:
        query = "SELECT DISTINCT graph FROM place WHERE graph != ?"
        return [graph for (graph,) in self._database.execute(query, (str(DefaultGraph()),))]

    def graphs_of(self, node: Node) -> list[str]:
        """The named graphs that have statements about it."""
        query = "SELECT DISTINCT graph FROM place WHERE subject = ? AND graph != ? ORDER BY graph"
        return [graph for (graph,) in self._database.execute(query, (str(node), str(DefaultGraph())))]

    def dump_graphs(self) -> list[NamedNode | None]:
        """The input's graphs, less those of exported resources. None stands for the default graph."""
        query = "SELECT DISTINCT graph FROM node WHERE graph IS NULL OR graph NOT IN (SELECT graph FROM exported)"
        return [NamedNode(graph) if graph else None for (graph,) in self._database.execute(query)]

    def is_exported(self, node: Node) -> bool:
        return self.has_export and bool(self._one("SELECT 1 FROM exported WHERE name = ?", node))

    def subjects_in_several_places(self) -> Iterator[tuple[NamedNode, list[int], list[str]]]:
        """Each named subject that several files or graphs describe, with those files and graphs."""
        query = """SELECT subject, json_group_array(DISTINCT file), json_group_array(DISTINCT graph) FROM place
                   WHERE subject LIKE '<%' GROUP BY subject HAVING min(file) != max(file) OR min(graph) != max(graph)"""
        for subject, files, graphs in self._database.execute(query):
            yield _iri(subject), sorted(json.loads(files)), sorted(json.loads(graphs))

    def note_labels(self, file: int, quads: Sequence[Quad]) -> None:
        """Records the blank node labels that a file uses, and whether as a subject or as an object."""
        rows = [(quad.subject.value, file, True) for quad in quads if isinstance(quad.subject, BlankNode)]
        rows += [(quad.object.value, file, False) for quad in quads if isinstance(quad.object, BlankNode)]
        self._database.executemany("INSERT OR IGNORE INTO label VALUES (?, ?, ?)", rows)

    def labels_across_files(self) -> Iterator[tuple[BlankNode, list[int]]]:
        """Each blank node label that several files use, but not one that each of them both links to and describes."""
        query = """SELECT name, json_group_array(DISTINCT file) FROM label
                   GROUP BY name HAVING count(DISTINCT file) > 1 AND count(*) < 2 * count(DISTINCT file)"""
        for name, files in self._database.execute(query):
            yield BlankNode(name), sorted(json.loads(files))

    # Statements that could not be read

    def note_flaw(self, subject: Node, reason: str) -> None:
        self._database.execute("INSERT OR IGNORE INTO flaw VALUES (?, ?)", (str(subject), reason))

    def flaws(self) -> dict[Node, list[tuple[Node, str]]]:
        """For each root, the subjects in it that have a flaw, and why. A subject that is in no root has its own."""
        query = """SELECT coalesce(root, subject), subject, reason FROM flaw LEFT JOIN holding ON part = subject
                   ORDER BY flaw.rowid"""
        flaws: dict[Node, list[tuple[Node, str]]] = {}
        for root, subject, reason in self._database.execute(query):
            flaws.setdefault(_node(root), []).append((_node(subject), reason))
        return flaws

    # Statements

    def about(self, node: Node) -> list[Triple]:
        return read_stored(self.statements.about(str(node)))

    def metadata(self, node: Node) -> list[Triple]:
        query = "SELECT line FROM metadata WHERE subject = ? GROUP BY line ORDER BY min(rowid)"
        return read_stored("".join(line for (line,) in self._database.execute(query, (str(node),))))

    def gather(self, start: Node) -> list[Triple]:
        """The node's statements, with those of the blank nodes and embedded instances that it reaches."""
        return read_stored(self.statements.gather(str(start), ()).text)

    def gathered(self, root: Node) -> str:
        """The N-Triples of a root whose parts have been found."""
        return self._one("SELECT text FROM gathered WHERE root = ?", root) or ""

    def in_graph(self, graph: NamedNode) -> list[Triple]:
        return read_stored(self.statements.in_graph(graph.value))

    def is_subject(self, node: Node) -> bool:
        return bool(self._one("SELECT 1 FROM node WHERE name = ?", node))

    def is_part(self, node: Node) -> bool:
        return bool(self._one("SELECT verdict IS NULL FROM node WHERE name = ?", node))

    def graph_of(self, node: Node) -> NamedNode | None:
        """The first graph that has statements about it."""
        name = self._one("SELECT graph FROM node WHERE name = ?", node)
        return NamedNode(name) if name else None

    # Parts

    def find_parts(self, root: Node, relation_classes: Collection[str]) -> str:
        """Notes what the root holds, and returns its N-Triples. A blank node that nothing describes is a part too."""
        name = str(root)
        text, nodes = self.statements.gather(name, relation_classes)
        self._database.execute("INSERT OR REPLACE INTO gathered VALUES (?, ?)", (name, text))
        self.note_parts(root, (node for node in nodes if node != name or isinstance(root, BlankNode)))
        return text

    def note_parts(self, root: Node, parts: Iterable[Node | str]) -> None:
        rows = [(str(part), str(root)) for part in parts]
        self._database.executemany("INSERT OR IGNORE INTO holding VALUES (?, ?)", rows)

    def first_holder(self, part: Node) -> Node | None:
        name = self._one("SELECT root FROM holding WHERE part = ? ORDER BY rowid", part)
        return _node(name) if name else None

    def root_holding(self, node: Node) -> NamedNode | None:
        """The root that is the node, or has it as a part."""
        root = node if self.verdict(node) else self.first_holder(node)
        return root if isinstance(root, NamedNode) else None

    def shared_parts(self) -> Iterator[tuple[Node, bool, list[Node]]]:
        """Each part that several roots reach, whether it is an embedded instance, and those roots."""
        query = """SELECT part, embedded, group_concat(root, ' ') FROM holding LEFT JOIN node ON name = part
                   GROUP BY part HAVING count(*) > 1"""
        for part, embedded, roots in self._database.execute(query).fetchall():
            yield _node(part), bool(embedded), [_node(root) for root in roots.split()]

    def orphans(self) -> list[tuple[Node, bool]]:
        """Each part that no root reaches, and whether it is an embedded instance."""
        query = "SELECT name, embedded FROM node WHERE verdict IS NULL AND name NOT IN (SELECT part FROM holding)"
        return [(_node(name), bool(embedded)) for name, embedded in self._database.execute(query)]

    def note_alias(self, name: NamedNode, original: Node) -> None:
        self._database.execute("INSERT OR IGNORE INTO alias VALUES (?, ?)", (str(name), str(original)))

    def original_of(self, name: NamedNode) -> NamedNode | None:
        original = self._one("SELECT original FROM alias WHERE name = ?", name)
        return _iri(original) if original else None

    # Verdicts

    def roots(self, verdict: Verdict, size: int) -> Iterator[list[NamedNode]]:
        """The roots with a verdict, in batches and in the order of the input. Verdicts may change meanwhile."""
        last = 0
        query = "SELECT rowid, name FROM node WHERE rowid > ? AND verdict = ? ORDER BY rowid LIMIT ?"
        while rows := self._database.execute(query, (last, verdict, size)).fetchall():
            last = rows[-1][0]
            yield [_iri(name) for _, name in rows]

    def count(self, verdict: Verdict) -> int:
        return int(self._one("SELECT count(*) FROM node WHERE verdict = ?", verdict))

    def outcomes(self) -> dict[str, int]:
        return dict(
            self._database.execute(
                "SELECT outcome, count(*) FROM node WHERE verdict != ? GROUP BY outcome", (Verdict.SKIP,)
            )
        )

    def verdict(self, node: Node) -> Verdict | None:
        name = self._one("SELECT verdict FROM node WHERE name = ?", node)
        return Verdict(name) if name else None

    def standing(self, root: NamedNode) -> Standing:
        query = "SELECT verdict, outcome, certificates FROM node WHERE name = ?"
        verdict, outcome, certificates = self._database.execute(query, (str(root),)).fetchone()
        return Standing(Verdict(verdict), bool(outcome), (certificates or "").split())

    def decide(self, root: NamedNode, verdict: Verdict, outcome: str, certificates: Iterable[str]) -> None:
        deciding = "UPDATE node SET verdict = ?, outcome = ?, certificates = ? WHERE name = ?"
        self._database.execute(deciding, (verdict.value, outcome, " ".join(certificates), str(root)))

    def note_all_written(self) -> None:
        self._database.execute("UPDATE node SET verdict = ? WHERE verdict = ?", (Verdict.DONE, Verdict.WRITE))

    def skip(self, root: Node) -> None:
        """Leaves a root out of the import. The roots that were checked against it must be checked again."""
        self._database.execute(
            "UPDATE node SET verdict = ? WHERE name = ? AND verdict NOT NULL", (Verdict.SKIP, str(root))
        )
        self._database.execute(
            "UPDATE node SET verdict = ? WHERE verdict = ? AND name IN (SELECT root FROM reliance WHERE linked = ?)",
            (Verdict.UNCHECKED, Verdict.WRITE, str(root)),
        )

    def note_reliance(self, root: NamedNode, linked: NamedNode) -> None:
        self._database.execute("INSERT OR IGNORE INTO reliance VALUES (?, ?)", (str(linked), str(root)))

    def _one(self, query: str, value: object) -> Any:
        row = self._database.execute(query, (str(value),)).fetchone()
        return row[0] if row else None

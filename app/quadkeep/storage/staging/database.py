"""A scratch database in which an import is sorted by resource and checked, so that memory stays bounded."""

import json
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Sequence
from enum import StrEnum
from functools import cache
from itertools import chain
from operator import attrgetter
from pathlib import Path
from typing import Any
from uuid import uuid4

from pyoxigraph import BlankNode, DefaultGraph, NamedNode, Quad, Triple

from quadkeep.model.resources.description import types_in
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import RDF
from quadkeep.rdf.walks import breadth_first
from quadkeep.rdf.writing import n_triples
from quadkeep.storage.staging.certificates import StagedCertificates
from quadkeep.storage.staging.notes import StagedNotes
from quadkeep.storage.staging.values import StagedValues

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
-- It is never committed, so a small import does not touch the disk.
BEGIN;
CREATE TABLE statement (subject TEXT, line TEXT);
CREATE TABLE metadata (subject TEXT, line TEXT);
CREATE TABLE node (name TEXT PRIMARY KEY, graph TEXT, embedded INTEGER DEFAULT 0, verdict TEXT, outcome TEXT);
CREATE TABLE holding (part TEXT, root TEXT, UNIQUE (part, root));
CREATE TABLE reliance (linked TEXT, root TEXT, PRIMARY KEY (linked, root)) WITHOUT ROWID;
CREATE TABLE alias (name TEXT PRIMARY KEY, original TEXT) WITHOUT ROWID;
CREATE TABLE place (subject TEXT, file INTEGER, graph TEXT);
CREATE TABLE label (name TEXT, file INTEGER, as_subject INTEGER, PRIMARY KEY (name, file, as_subject)) WITHOUT ROWID;
CREATE TABLE exported (name TEXT PRIMARY KEY, graph TEXT UNIQUE) WITHOUT ROWID;
CREATE TABLE gathered (root TEXT PRIMARY KEY, text TEXT);
CREATE TABLE flaw (subject TEXT, reason TEXT, UNIQUE (subject, reason));
"""


_NODES = (NamedNode, BlankNode)


class Verdict(StrEnum):
    UNCHECKED = "unchecked"
    WRITE = "write"
    DONE = "done"
    SKIP = "skip"


def _node(name: str) -> Node:
    return _iri(name) if name.startswith("<") else BlankNode(name[2:])


def _iri(name: str) -> NamedNode:
    return NamedNode(name[1:-1])


def _link_targets(statements: list[Triple], relation_classes: Collection[NamedNode]) -> list[Node]:
    """What one subject's statements link to. The ends of a relation are left out."""
    if not types_in(statements).isdisjoint(relation_classes):
        statements = [statement for statement in statements if statement.predicate not in (RDF.subject, RDF.object)]
    return [value for value in map(attrgetter("object"), statements) if isinstance(value, _NODES)]


def _distinct_lines(rows: Iterable[tuple[str]]) -> str:
    """The lines as one text, in order and without repeats."""
    return "".join(dict.fromkeys(chain.from_iterable(rows)))


class Staging:
    """The statements of one import, by subject, with what has been decided about each.

    A root is a named subject that is not an embedded instance. Any other subject is a part. Only roots have a verdict.
    """

    def __init__(self, scratch: Path) -> None:
        self._path = scratch / f"import-{uuid4().hex}.sqlite"
        self._database = sqlite3.connect(self._path, check_same_thread=False)
        self._database.executescript(_SCHEMA)
        self.notes = StagedNotes(self._database)
        self.certificates = StagedCertificates(self._database)
        self.values = StagedValues(self._database)
        self.has_export = False
        self.knows_parts = False
        """Whether each root came with its parts."""
        self.has_exported_instances = False
        """Whether a resource of an export has a class that is embedded here."""

    def close(self) -> None:
        self._database.close()
        self._path.unlink(missing_ok=True)

    # Filling

    def add(self, quads: Iterable[Quad], embedded: Iterable[Node]) -> None:
        """Adds statements, of whose subjects `embedded` are embedded instances."""
        rows, graphs = [], {}
        for quad in quads:
            subject = str(quad.subject)
            rows.append((subject, f"{quad.triple} .\n"))
            if subject not in graphs:
                graph = quad.graph_name
                graphs[subject] = graph.value if isinstance(graph, NamedNode) else None
        self._database.executemany("INSERT INTO statement VALUES (?, ?)", rows)
        self._database.executemany("INSERT OR IGNORE INTO node (name, graph) VALUES (?, ?)", graphs.items())
        self._database.executemany("UPDATE node SET embedded = 1 WHERE name = ?", ((str(node),) for node in embedded))

    def add_gathered(self, root: NamedNode, statements: Sequence[Triple], parts: Collection[Node]) -> None:
        """Adds a root whose parts are known, and so need not be sought."""
        database, text, name = self._database, n_triples(statements), str(root)
        self.knows_parts = True
        rows = [(line[: line.index(" ")], f"{line}\n") for line in text.split("\n")[:-1]]
        database.executemany("INSERT INTO statement VALUES (?, ?)", rows)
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
        database.execute("CREATE INDEX statements_by_subject ON statement (subject)")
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
        return read_stored(self._lines("statement", node))

    def metadata(self, node: Node) -> list[Triple]:
        return read_stored(self._lines("metadata", node))

    def gather(self, start: Node, relation_classes: Collection[NamedNode] = ()) -> list[Triple]:
        """The node's statements, with those of the blank nodes and embedded instances that it reaches.

        A relation does not hold the instances at its ends.
        """
        statements_of: dict[Node, list[Triple]] = {}
        is_part = cache(self.is_part)  # Each answer costs a query.

        def parts_of(node: Node) -> list[Node]:
            targets = _link_targets(statements_of[node], relation_classes)
            return [target for target in targets if is_part(target)]

        # The walk yields a node before it asks for its parts.
        for node in breadth_first([start], parts_of):
            statements_of[node] = self.about(node)
        return list(chain.from_iterable(statements_of.values()))

    def keep_gathered(self, root: Node, statements: Sequence[Triple]) -> None:
        self._database.execute("INSERT OR REPLACE INTO gathered VALUES (?, ?)", (str(root), n_triples(statements)))

    def gathered(self, root: Node) -> list[Triple] | None:
        text = self._one("SELECT text FROM gathered WHERE root = ?", root)
        return None if text is None else read_stored(text)

    def in_graph(self, graph: NamedNode) -> list[Triple]:
        """All about the subjects that the graph is the first to describe."""
        query = "SELECT line FROM node JOIN statement ON subject = name WHERE graph = ? ORDER BY statement.rowid"
        return read_stored(_distinct_lines(self._database.execute(query, (graph.value,))))

    def is_subject(self, node: Node) -> bool:
        return bool(self._one("SELECT 1 FROM node WHERE name = ?", node))

    def is_part(self, node: Node) -> bool:
        return bool(self._one("SELECT verdict IS NULL FROM node WHERE name = ?", node))

    def graph_of(self, node: Node) -> NamedNode | None:
        """The first graph that has statements about it."""
        name = self._one("SELECT graph FROM node WHERE name = ?", node)
        return NamedNode(name) if name else None

    # Parts

    def note_parts(self, root: Node, parts: Iterable[Node]) -> None:
        self._database.executemany(
            "INSERT OR IGNORE INTO holding VALUES (?, ?)", ((str(part), str(root)) for part in parts)
        )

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

    def was_checked(self, root: NamedNode) -> bool:
        return bool(self._one("SELECT outcome FROM node WHERE name = ?", root))

    def decide(self, root: NamedNode, verdict: Verdict, outcome: str) -> None:
        self._database.execute("UPDATE node SET verdict = ?, outcome = ? WHERE name = ?", (verdict, outcome, str(root)))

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

    def _lines(self, table: str, node: Node) -> str:
        rows = self._database.execute(f"SELECT line FROM {table} WHERE subject = ? ORDER BY rowid", (str(node),))
        return _distinct_lines(rows)

    def _one(self, query: str, value: object) -> Any:
        row = self._database.execute(query, (str(value),)).fetchone()
        return row[0] if row else None

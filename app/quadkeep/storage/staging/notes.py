"""The notes of an export, in the scratch database of its import."""

import sqlite3
from collections.abc import Iterable

from pyoxigraph import NamedNode

from quadkeep.model.transfer.export_notes import Piece


class StagedNotes:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute("CREATE TABLE note (about TEXT, topic TEXT, piece INTEGER, text TEXT)")
        database.execute("CREATE INDEX notes_by_subject ON note (about, topic)")

    def add(self, pieces: Iterable[Piece]) -> None:
        rows = ((piece.about.value, piece.topic, piece.index, piece.text) for piece in pieces)
        self._database.executemany("INSERT INTO note VALUES (?, ?, ?, ?)", rows)

    def subjects(self, topic: str) -> list[NamedNode]:
        rows = self._database.execute("SELECT DISTINCT about FROM note WHERE topic = ? ORDER BY about", (topic,))
        return [NamedNode(about) for (about,) in rows]

    def topics(self, about: NamedNode) -> list[str]:
        rows = self._database.execute("SELECT DISTINCT topic FROM note WHERE about = ?", (about.value,))
        return [topic for (topic,) in rows]

    def texts(self, about: NamedNode, topic: str) -> list[str]:
        """A note's text, joined from its pieces. There is one, unless the input has several notes that differ."""
        query = "SELECT DISTINCT piece, text FROM note WHERE about = ? AND topic = ? ORDER BY piece, text"
        texts: list[str] = []
        for piece, text in self._database.execute(query, (about.value, topic)):
            if piece and texts:
                texts[-1] += text
            else:
                texts.append(text)
        return texts

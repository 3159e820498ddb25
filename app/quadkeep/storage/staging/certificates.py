"""The certificates that an import's resources earn when they are checked, kept until they are written."""

import sqlite3
from collections.abc import Iterable

from pyoxigraph import NamedNode

_SCHEMA = "CREATE TABLE certificate (root TEXT, digest BLOB, PRIMARY KEY (root, digest)) WITHOUT ROWID"


class StagedCertificates:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._database = database
        database.execute(_SCHEMA)

    def keep(self, root: NamedNode, digests: Iterable[bytes]) -> None:
        """Replaces those of an earlier check."""
        self._database.execute("DELETE FROM certificate WHERE root = ?", (root.value,))
        rows = [(root.value, digest) for digest in digests]
        self._database.executemany("INSERT OR IGNORE INTO certificate VALUES (?, ?)", rows)

    def of(self, root: NamedNode) -> list[bytes]:
        rows = self._database.execute("SELECT digest FROM certificate WHERE root = ?", (root.value,))
        return [digest for (digest,) in rows]

"""The certificates that an import's resources earn when they are checked, kept until they are written."""

from collections.abc import Iterable
from pathlib import Path

from pyoxigraph import NamedNode

from quadkeep.storage.staging.database import Staging

_SCHEMA = "CREATE TABLE certificate (root TEXT, digest BLOB, PRIMARY KEY (root, digest)) WITHOUT ROWID"


class StagingWithCertificates(Staging):
    def __init__(self, scratch: Path) -> None:
        super().__init__(scratch)
        self._database.execute(_SCHEMA)

    def keep_certificates(self, root: NamedNode, digests: Iterable[bytes]) -> None:
        """Replaces those of an earlier check."""
        self._database.execute("DELETE FROM certificate WHERE root = ?", (root.value,))
        rows = [(root.value, digest) for digest in digests]
        self._database.executemany("INSERT OR IGNORE INTO certificate VALUES (?, ?)", rows)

    def certificates(self, root: NamedNode) -> list[bytes]:
        rows = self._database.execute("SELECT digest FROM certificate WHERE root = ?", (root.value,))
        return [digest for (digest,) in rows]

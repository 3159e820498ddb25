"""The bytes of files, stored once under their SHA-256."""

import hashlib
import shutil
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from uuid import uuid4

from quadkeep.settings import Settings
from quadkeep.storage.data_folder import DataFolder, require_room
from quadkeep.storage.durability import sync_path
from quadkeep.storage.files.tenancy import Tenancy

_ALL = "*"
_CHUNK = 2**20


@dataclass(frozen=True)
class Received:
    """An upload that has been spooled and hashed, and is not yet stored."""

    path: Path
    size: int
    digests: Mapping[str, bytes]

    @property
    def sha256(self) -> str:
        return self.digests["sha256"].hex()


class Blobs:
    def __init__(self, settings: Settings, folder: DataFolder, tenancy: Tenancy) -> None:
        self._settings, self._scratch, self._breaker = settings, folder.scratch, folder.breaker
        self.tenancy, self._place = tenancy, tenancy.place
        self.is_local = self._place.is_local
        self._lock = threading.Lock()
        self._held: Counter[str] = Counter()

    @contextmanager
    def receiving(self, content: IO[bytes], algorithms: Iterable[str] = ()) -> Iterator[Received]:
        """Spools and hashes the content. Unless it is kept, it is gone when the block ends."""
        path = self._scratch / f"upload-{uuid4().hex}"
        hashes = {name: hashlib.new(name) for name in {"sha256", *algorithms}}
        try:
            with path.open("wb") as spool:
                while chunk := content.read(_CHUNK):
                    require_room(self._scratch, self._settings, len(chunk))
                    spool.write(chunk)
                    for hasher in hashes.values():
                        hasher.update(chunk)
            digests = {name: hasher.digest() for name, hasher in hashes.items()}
            received = Received(path, path.stat().st_size, digests)
            with self.held(received.sha256):
                yield received
        finally:
            path.unlink(missing_ok=True)

    def keep(self, received: Received) -> None:
        """Returns once the bytes are durable. Writing them anew also mends a stored copy that has been damaged."""
        self._breaker.require_closed()
        if not self.is_local:
            self._place.upload(received.path, received.sha256)
            return
        target = Path(self._place.path(received.sha256))
        arriving = target.with_name(received.path.name)
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            shutil.move(received.path, arriving)
            self._sync(arriving)
            arriving.replace(target)
        finally:
            arriving.unlink(missing_ok=True)
        for folder in target.parents[:2]:
            self._sync(folder)

    def open(self, sha256: str) -> IO[bytes]:
        return self._place.open(sha256)

    def digests(self) -> list[str]:
        return self._place.digests()

    def fault_in(self, sha256: str) -> str | None:
        """What is wrong with a stored file, as the rest of a sentence about it. None if it is intact."""
        found = hashlib.sha256()
        try:
            with self.open(sha256) as content:
                while chunk := content.read(_CHUNK):
                    found.update(chunk)
        except FileNotFoundError:
            return "is missing"
        return None if found.hexdigest() == sha256 else "no longer has its SHA-256"

    @contextmanager
    def held(self, sha256: str = _ALL) -> Iterator[None]:
        """Keeps one file, or all, from being removed while no commit names it."""
        with self._lock:
            self._held[sha256] += 1
        try:
            yield
        finally:
            with self._lock:
                self._held -= Counter([sha256])  # Also drops the key when its count reaches zero.

    def remove(self, digests: Iterable[str]) -> None:
        """Removes the files that are not held, unless another site may use the same place."""
        if self.tenancy.why_shared():
            return
        with self._lock:
            for sha256 in digests:
                if not self._held[sha256] and not self._held[_ALL]:
                    self._place.remove(sha256)

    def _sync(self, path: Path) -> None:
        with self._breaker.guarding():
            sync_path(path)

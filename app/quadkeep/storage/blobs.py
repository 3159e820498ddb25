"""The bytes of files, stored once under their SHA-256."""

import hashlib
import logging
import os
import re
import shutil
import threading
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO
from uuid import uuid4

from fsspec.core import url_to_fs
from fsspec.implementations.local import LocalFileSystem

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.settings import Settings
from quadkeep.storage.data_folder import require_room, sync_path

_ALL = "*"
_CHUNK = 2**20


@dataclass(frozen=True)
class Received:
    path: Path
    size: int
    digests: Mapping[str, bytes]

    @property
    def sha256(self) -> str:
        return self.digests["sha256"].hex()


class Blobs:
    def __init__(self, settings: Settings, scratch: Path) -> None:
        try:
            self._system, self._root = url_to_fs(
                settings.files or str(settings.data.absolute() / "files"), use_listings_cache=False
            )
        except (ImportError, ValueError) as error:
            raise CannotStart(f"The place for files cannot be used: {error}") from None
        self._settings, self._scratch = settings, scratch
        self.is_local = isinstance(self._system, LocalFileSystem)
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
                    for each in hashes.values():
                        each.update(chunk)
            received = Received(path, path.stat().st_size, {name: each.digest() for name, each in hashes.items()})
            with self.held(received.sha256):
                yield received
        finally:
            path.unlink(missing_ok=True)

    def keep(self, received: Received) -> None:
        """Returns once the bytes are durable. Writing them anew also mends a stored copy that has been damaged."""
        target = self._path(received.sha256)
        if not self.is_local:
            with self._reaching():
                self._system.put_file(str(received.path), target)
            return
        folder = Path(target).parent
        folder.mkdir(parents=True, exist_ok=True)
        arriving = shutil.move(received.path, folder / received.path.name)
        sync_path(Path(arriving))
        os.replace(arriving, target)  # noqa: PTH105
        for each in (folder, folder.parent, folder.parent.parent):
            sync_path(each)

    def open(self, sha256: str) -> IO[bytes]:
        with self._reaching():
            stream: IO[bytes] = self._system.open(self._path(sha256), "rb")
        return stream

    def digests(self) -> list[str]:
        names = (path.rpartition("/")[2] for path in self._system.find(self._root))
        return [name for name in names if re.fullmatch("[0-9a-f]{64}", name)]

    def fault_in(self, sha256: str) -> str | None:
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
                self._held -= Counter([sha256])

    def remove(self, digests: Iterable[str]) -> None:
        with self._lock:
            for sha256 in digests:
                if not self._held[sha256] and not self._held[_ALL]:
                    self._system.rm_file(self._path(sha256))

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # Each of fsspec's back ends raises errors of its own.
            if self.is_local or isinstance(error, FileNotFoundError):
                raise
            logging.getLogger("quadkeep").warning("The file store failed: %r", error)
            raise Unavailable("The file store cannot be reached. Try again shortly.") from None

    def _path(self, sha256: str) -> str:
        return f"{self._root}/{sha256[:2]}/{sha256}"

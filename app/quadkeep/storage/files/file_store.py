"""A folder for files, on the local disk or wherever fsspec reaches."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedReader, RawIOBase
from pathlib import Path
from typing import IO, Any, Self

from fsspec.core import url_to_fs
from fsspec.implementations.local import LocalFileSystem

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.storage.durability import sync_path

_MAX_READ_AHEAD = 16 * MEGABYTE


class FileStore:
    """Holds each file as `<first two digits>/<SHA-256>`."""

    def __init__(self, system: Any, root: str) -> None:
        self._system, self._root = system, root.rstrip("/")
        self.name = self._root.rpartition("/")[2]
        self.is_local = isinstance(system, LocalFileSystem)

    @classmethod
    def of(cls, settings: Settings) -> Self:
        """The place that the settings name. A folder is made when it is needed, but a bucket must exist."""
        try:
            system, root = url_to_fs(
                settings.files or str(settings.data.absolute() / "files"), use_listings_cache=False
            )
            place = cls(system, root)
            bucket = root.partition("/")[0]
            is_missing = bucket and not place._list() and not system.exists(bucket)
        except Exception as error:  # Each of fsspec's back ends raises errors of its own.
            raise CannotStart(f"The place for files cannot be used: {error}") from None
        if is_missing:
            raise CannotStart(f"The place for files cannot be used: the bucket {bucket!r} does not exist.")
        return place

    def __str__(self) -> str:
        return self._root if self.is_local else str(self._system.unstrip_protocol(self._root))

    def below(self, name: str) -> "FileStore":
        return FileStore(self._system, f"{self._root}/{name}")

    def is_inside(self, folder: Path) -> bool:
        """A link that leads out of the folder counts as outside."""
        return self.is_local and Path(self._root).resolve().is_relative_to(folder.resolve())

    def path(self, sha256: str) -> str:
        return f"{self._root}/{sha256[:2]}/{sha256}"

    def names(self) -> list[str]:
        """What lies directly in the folder."""
        with self._translating_errors():
            return self._list()

    def holds_files(self) -> bool:
        return any(re.fullmatch("[0-9a-f]{2}", name) for name in self.names())

    def digests(self) -> list[str]:
        """The SHA-256 of each file here. The folders of other sites are left out."""
        with self._translating_errors():
            paths = self._system.find(self._root)
        layout = re.compile(re.escape(self._root) + "/[0-9a-f]{2}/([0-9a-f]{64})")
        return [match[1] for path in paths if (match := layout.fullmatch(path))]

    def open(self, sha256: str) -> IO[bytes]:
        path = self.path(sha256)
        if self.is_local:
            return Path(path).open("rb")

        def fetch(start: int, end: int) -> bytes:
            with self._translating_errors():
                return bytes(self._system.cat_file(path, start=start, end=end))

        with self._translating_errors():
            return BufferedReader(_RangeReader(fetch, self._system.size(path)))

    def upload(self, source: Path, sha256: str) -> None:
        with self._translating_errors(may_be_missing=False):
            self._system.put_file(str(source), self.path(sha256))

    def remove(self, sha256: str) -> None:
        with self._translating_errors():
            self._system.rm_file(self.path(sha256))

    def write_note(self, name: str, text: str) -> None:
        """Puts a small text directly in the folder, durably. This is done at start-up."""
        path = Path(self._root, name)
        try:
            if not self.is_local:
                self._system.pipe_file(f"{self._root}/{name}", text.encode())
                return
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
            for written in (path, path.parent, path.parent.parent):
                sync_path(written)
        except Exception as error:  # Each of fsspec's back ends raises errors of its own.
            raise CannotStart(f"The place for files, {self}, cannot be written to: {error}") from None

    def _list(self) -> list[str]:
        try:
            return [path.rstrip("/").rpartition("/")[2] for path in self._system.ls(self._root, detail=False)]
        except FileNotFoundError:
            return []

    @contextmanager
    def _translating_errors(self, *, may_be_missing: bool = True) -> Iterator[None]:
        """Turns the errors of a remote file store into Unavailable."""
        try:
            yield
        except Exception as error:  # Each of fsspec's back ends raises errors of its own.
            if self.is_local or (may_be_missing and isinstance(error, FileNotFoundError)):
                raise
            logging.getLogger("quadkeep").warning("The file store failed: %r", error)
            raise Unavailable("The file store cannot be reached. Try again shortly.") from None


class _RangeReader(RawIOBase):
    """Fetches what is asked for, and reads further ahead the longer the file is read in order."""

    def __init__(self, fetch: Callable[[int, int], bytes], size: int) -> None:
        self._fetch, self._size = fetch, size
        self._position = self._held_from = 0
        self._held = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        held_to = self._held_from + len(self._held)
        if not self._held_from <= self._position < held_to:
            ahead = min(2 * len(self._held), _MAX_READ_AHEAD) if self._position == held_to else 0
            end = min(self._position + max(len(buffer), ahead), self._size)
            self._held = self._fetch(self._position, end)
            self._held_from = self._position
        start = self._position - self._held_from
        piece = self._held[start : start + len(buffer)]
        buffer[: len(piece)] = piece
        self._position += len(piece)
        return len(piece)

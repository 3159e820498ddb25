"""Files that were chosen in a form which is not saved yet. A browser cannot be given its chosen files back."""

import io
import secrets
import shutil
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from quadkeep.errors import OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.services.service import Service
from quadkeep.settings import MEGABYTE
from quadkeep.storage.data_folder import require_room
from quadkeep.storage.store import Store

HOURS_KEPT = 4
MAX_FILES = 100


@dataclass(frozen=True)
class WaitingFile:
    token: str
    owner: str | None
    name: str
    category: str | None
    size: int
    path: Path
    expires: float


class WaitingFiles(Service):
    """They lie in the scratch folder, which a restart empties. Only the user who chose a file can get at it."""

    def __init__(self, store: Store) -> None:
        super().__init__(store)
        self._lock = threading.Lock()
        self._files: dict[str, WaitingFile] = {}
        self._sweeper: threading.Timer | None = None

    def keep(self, caller: Caller, name: str, category: str | None, content: IO[bytes]) -> WaitingFile:
        """A user's oldest files make way once they have `MAX_FILES`, or more bytes than one upload may have."""
        self._access(caller).require_editor_somewhere("upload a file")
        size, limit = content.seek(0, io.SEEK_END), self._settings.max_file_mb * MEGABYTE
        if size > limit:
            raise OverLimit(f"{name} is larger than the limit of {self._settings.max_file_mb} MB.")
        require_room(self._store.scratch, self._settings, size)
        token = secrets.token_hex(16)
        path = self._store.scratch / f"waiting-{token}"
        file = WaitingFile(token, caller.name, name, category, size, path, time.monotonic() + HOURS_KEPT * 3600)
        try:
            content.seek(0)
            with path.open("wb") as kept:
                shutil.copyfileobj(content, kept)
        except OSError:
            path.unlink(missing_ok=True)
            raise
        with self._lock:
            self._files[token] = file
            own = [waiting for waiting in self._files.values() if waiting.owner == caller.name]
            while len(own) > MAX_FILES or sum(waiting.size for waiting in own) > limit:
                self._remove(own.pop(0))
            self._plan_sweep()
        return file

    def find(self, caller: Caller, token: str) -> WaitingFile | None:
        file = self._files.get(token)
        return file if file and file.owner == caller.name else None

    def discard(self, caller: Caller, tokens: Collection[str]) -> None:
        with self._lock:
            for token in tokens:
                if file := self.find(caller, token):
                    self._remove(file)

    def _remove(self, file: WaitingFile) -> None:
        del self._files[file.token]
        file.path.unlink(missing_ok=True)

    def _plan_sweep(self) -> None:
        if self._files and self._sweeper is None:
            first = min(file.expires for file in self._files.values())
            self._sweeper = threading.Timer(first - time.monotonic(), self._sweep)
            self._sweeper.daemon = True
            self._sweeper.start()

    def _sweep(self) -> None:
        with self._lock:
            for file in [file for file in self._files.values() if file.expires <= time.monotonic()]:
                self._remove(file)
            self._sweeper = None
            self._plan_sweep()

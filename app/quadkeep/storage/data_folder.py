"""The data folder, which one process has at a time."""

import fcntl
import shutil
from pathlib import Path

from quadkeep.errors import CannotStart, DiskFull, FolderInUse
from quadkeep.settings import MEGABYTE, Settings
from quadkeep.storage.durability import CircuitBreaker

_OWN_FOLDERS = ("store", "scratch", "files", "index")
_NOT_EMPTY = "{} is not empty. Restore into an empty folder."
_LOCK = "quadkeep.lock"


class DataFolder:
    def __init__(self, path: Path, *, must_be_empty: bool = False) -> None:
        self.scratch = path.absolute() / "scratch"
        self.breaker = CircuitBreaker()
        try:
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
            is_occupied = must_be_empty and any(entry.name not in (_LOCK, "lost+found") for entry in path.iterdir())
            if is_occupied and not (path / _LOCK).exists():
                raise CannotStart(_NOT_EMPTY.format(path))
            if not (path / _LOCK).exists() and any((path / name).exists() for name in _OWN_FOLDERS):
                raise CannotStart(
                    f"{path} has folders that Quadkeep did not make, and would write to. Name another folder."
                )
            self._lock = (path / _LOCK).open("w")
        except OSError as error:
            raise CannotStart(f"The data folder {path} cannot be used: {error.strerror}.") from None
        try:
            fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._lock.close()
            raise FolderInUse(f"Another Quadkeep process is using the data folder {path}.") from None
        if is_occupied:
            self._lock.close()
            raise CannotStart(_NOT_EMPTY.format(path))
        # Checkpoints and spooled files of a process that was killed.
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(exist_ok=True)

    def close(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)
        self._lock.close()


def require_room(folder: Path, settings: Settings, size: int) -> None:
    if shutil.disk_usage(folder).free - size < settings.min_free_mb * MEGABYTE:
        raise DiskFull

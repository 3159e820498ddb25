"""Backing a repository up while it serves, and restoring it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from pathlib import Path

from quadkeep.model.accounts import Caller
from quadkeep.services.jobs import Progress
from quadkeep.services.service import Service
from quadkeep.settings import Settings
from quadkeep.storage.backup import archive, restoring


class Backups(Service):
    def take(self, caller: Caller) -> Iterator[bytes]:
        """A tar archive of the backup's folder."""
        self._access(caller).require_administrator("take a backup")
        return archive.as_tar(self._store)


def backup_before_upgrade(settings: Settings) -> AbstractContextManager[Iterator[bytes] | None]:
    """Like `Backups.take`, for a store that no server has open. None if it has today's format."""
    return archive.of_older_store(settings)


def is_part_of_backup(name: str) -> bool:
    return archive.MEMBER_NAME.fullmatch(name) is not None


def check_backup(folder: Path) -> int:
    """Counts its files, or raises CannotStart if it is not whole."""
    return len(archive.Backup.checked(folder).files)


def restore(folder: Path, settings: Settings) -> Iterator[Progress]:
    yield Progress("Checking the backup", 0)
    backup = archive.Backup.checked(folder)
    yield Progress("Restoring", 0, len(backup.files))
    for count in restoring.restore(backup, settings):
        yield Progress("Restoring", count, len(backup.files))

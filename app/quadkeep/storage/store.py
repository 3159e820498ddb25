"""The store, with its one writer."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

from quadkeep.errors import CannotStart, Unavailable
from quadkeep.model.iris import Iris
from quadkeep.model.site import Site
from quadkeep.settings import Settings
from quadkeep.storage import site_records
from quadkeep.storage.changelog import ChangeLog
from quadkeep.storage.data_folder import DataFolder
from quadkeep.storage.embedded import EmbeddedEngine, sync_folder
from quadkeep.storage.records import Records
from quadkeep.storage.sparql import Update
from quadkeep.storage.transaction import State, Transaction


def wall_clock() -> datetime:
    return datetime.now(UTC)


class Store:
    def __init__(self, settings: Settings, first_base_url: str) -> None:
        """Opens the data folder. A new one takes `first_base_url`, unless the settings name another."""
        with ExitStack() as opened:
            folder = DataFolder(settings.data)
            opened.callback(folder.close)
            self.scratch = folder.scratch
            self.engine = EmbeddedEngine(settings, folder.scratch)
            opened.callback(self.engine.close)
            iris, self.founded = site_records.read_founding(self.engine) or self._found(settings, first_base_url)
            if settings.base_url not in (None, iris.base):
                raise CannotStart(
                    f"This store's base URL is {iris.base}. It is part of its IRIs and cannot be changed."
                )
            self.records = Records(self.engine, iris)
            self.log = ChangeLog(self.engine, iris)
            self.state = State(site_records.read_site(self.engine, iris), self.log.heads())
            self._opened = opened.pop_all()
        self._writer = threading.Lock()
        self._is_open = True
        changes = (at for account in self.site.accounts.values() for at in account.membership_changes.values())
        self._last_commit = max([self.founded, *changes, *(head.at for head in self.state.heads.values())])

    @property
    def site(self) -> Site:
        """Read this after the resources that it is to judge, so that it is never older than they are."""
        return self.state.site

    @contextmanager
    def transaction(self, *, dry_run: bool = False) -> Iterator[Transaction]:
        """Commits and syncs when the block ends, unless it raises. A dry run commits nothing and holds no one up."""
        if dry_run:
            yield Transaction(self.records, self.state, self._next_commit_time())
            return
        with self._writer:
            if not self._is_open:
                raise Unavailable("The server is shutting down.")
            change = Transaction(self.records, self.state, self._next_commit_time())
            yield change
            update, state = change.finish()
            if update:
                self.engine.update(update)
                self.state, self._last_commit = state, change.now
        self.engine.sync()

    def close(self) -> None:
        with self._writer:
            self._is_open = False
            self._opened.close()

    def _next_commit_time(self) -> datetime:
        return max(wall_clock(), self._last_commit + timedelta(microseconds=1))

    def _found(self, settings: Settings, first_base_url: str) -> tuple[Iris, datetime]:
        iris, now, update = Iris(settings.base_url or first_base_url), wall_clock(), Update()
        site_records.found(update, iris.base, now)
        self.engine.update(update.text())
        self.engine.sync()
        for folder in (settings.data, settings.data.absolute().parent):
            sync_folder(folder)
        return iris, now

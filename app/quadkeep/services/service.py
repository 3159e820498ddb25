"""What all services stand on."""

from collections.abc import Iterator
from contextlib import contextmanager

from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.languages import Languages
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.store import Store
from quadkeep.storage.transactions.pipeline import Pipeline
from quadkeep.storage.transactions.transaction import Transaction


class Service:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._settings = store.settings

    def _access(self, caller: Caller) -> Access:
        return Access(caller, self._store.site)

    def _languages(self, caller: Caller) -> Languages:
        return Languages(self._settings.language, caller.languages)

    @contextmanager
    def _writing(self, caller: Caller, *, dry_run: bool = False, pipeline: Pipeline | None = None) -> Iterator[Writer]:
        self._access(caller).require_login()
        with self._store.transaction(dry_run=dry_run, pipeline=pipeline) as change:
            yield Writer(caller, change, self._store)

    @contextmanager
    def _administering(self, caller: Caller, to: str, *, dry_run: bool = False) -> Iterator[Transaction]:
        self._access(caller).require_administrator(to)
        with self._store.transaction(dry_run=dry_run) as change:
            Access(caller, change.site).require_administrator(to)
            yield change

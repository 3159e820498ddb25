"""The course of a migration."""

from collections.abc import Iterator

from quadkeep.model.accounts import Caller
from quadkeep.services.jobs import Progress
from quadkeep.services.migration.embedding import Embedding
from quadkeep.services.migration.extraction import extract_instances
from quadkeep.services.migration.report import MigrationReport
from quadkeep.services.service import Service


class Migration(Service):
    def run(self, caller: Caller, *, dry_run: bool = False) -> Iterator[Progress | MigrationReport]:
        self._access(caller).require_administrator("migrate the repository")
        return self._migrating(caller, dry_run=dry_run)

    def _migrating(self, caller: Caller, *, dry_run: bool) -> Iterator[Progress | MigrationReport]:
        """Each step is one transaction, so no reader meets an instance that is between two places."""
        report, limit = MigrationReport(), self._settings.max_statements
        yield Progress("Mending resources", 0)
        with self._writing(caller, dry_run=dry_run) as writer:
            extract_instances(writer, report)
            if dry_run:  # Nothing is committed, so the second step can see the first only from within.
                Embedding(writer, limit).run(report)
        if not dry_run:
            with self._writing(caller) as writer:
                Embedding(writer, limit).run(report)
        if report.actions and not dry_run:
            yield Progress("Rebuilding the search index", 0)
            self._store.index.rebuild()
        yield report

"""SPARQL Update as one transaction: authorised, validated and versioned like any other write."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from hashlib import sha256
from time import monotonic

from quadkeep.errors import Conflict, Invalid, NotFound, OverLimit, Stale
from quadkeep.model.accounts import DEFAULT_WORKSPACE, Caller
from quadkeep.rdf.query_text import GraphChoice
from quadkeep.rdf.updates.operations import Modify, Operation
from quadkeep.rdf.updates.parsing import read_update
from quadkeep.services.service import Service
from quadkeep.services.write_path.guards import UNGUARDED, Guard
from quadkeep.services.write_path.writer import Writer
from quadkeep.services.writing.updates.applying import Applied, Effect, apply
from quadkeep.services.writing.updates.budget import MAX_CHARACTERS, Budget
from quadkeep.services.writing.updates.dividing import Rewrite, divide
from quadkeep.services.writing.updates.matching import Matcher
from quadkeep.services.writing.updates.running import Run
from quadkeep.services.writing.updates.working_copy import WorkingCopy

MAX_OPERATIONS = 100_000


@dataclass(frozen=True)
class UpdateOptions:
    workspace: str = DEFAULT_WORKSPACE
    """For new resources."""
    release: bool = False
    dry_run: bool = False
    using: GraphChoice = field(default_factory=GraphChoice)
    query_seconds: float | None = None
    guard: Guard = UNGUARDED
    """Each resource that is changed must meet it."""
    expected_extent: str | None = None
    """`extent_of` a dry run. The update is refused if it would now concern other resources, or other versions."""


def extent_of(applied: Applied) -> str:
    """A digest of which resources an update concerns, and in which state it finds them. New IRIs can be random."""
    found = [f"{change.effect} {change.before.tag}" if change.before else Effect.CREATED for change in applied.changes]
    return sha256("\n".join(sorted(found)).encode()).hexdigest()


class Updating(Service):
    def update(self, caller: Caller, text: str, options: UpdateOptions) -> Applied:
        """WHERE runs first while others still write, so a slow one that is refused holds nobody up.

        If anything has been committed since, it runs again in the writer's turn. That makes updates serialisable.
        """
        self._access(caller).require_login()
        if len(text) > MAX_CHARACTERS:
            raise OverLimit(f"The update is longer than the limit of {MAX_CHARACTERS:,} characters. Send it in parts.")
        deadline = monotonic() + self._settings.update_seconds
        if text.count("\n") == text.count("\r\n"):  # Where lines end in a bare LF, a CR is content, as in Turtle.
            text = text.replace("\r\n", "\n")

        def new_budget() -> Budget:
            return Budget(self._settings, options.query_seconds, deadline)

        operations = self._read(text, new_budget())
        if any(isinstance(operation, Modify) and operation.where for operation in operations):
            self._store.waiting_room.wait(new_budget().query_seconds)
        planned_on, rewrites = None, []
        if not options.dry_run:
            with self._writing(caller, dry_run=True) as rehearsal, self._unless_overtaken(rehearsal):
                rewrites = self._rewrites(rehearsal, text, operations, options, new_budget())
                planned_on = rehearsal.change.before
        with self._writing(caller, dry_run=options.dry_run) as writer:
            if writer.change.before is not planned_on:
                rewrites = self._rewrites(writer, text, operations, options, new_budget())
            applied = apply(writer, rewrites, options.workspace, options.guard, new_budget(), release=options.release)
            if options.expected_extent not in (None, extent_of(applied)):
                raise Stale("What this update concerns has changed since it was shown. Run it again to see.")
            return applied

    @contextmanager
    def _unless_overtaken(self, rehearsal: Writer) -> Iterator[None]:
        """Drops a refusal that may come of having read partly before another's commit and partly after."""
        try:
            yield
        except (Invalid, Conflict, NotFound):
            if self._store.state is rehearsal.change.before:
                raise

    def _read(self, text: str, budget: Budget) -> list[Operation]:
        operations: list[Operation] = []
        for operation in read_update(text, f"{self._store.iris.base}/", budget.spend_on_statement):
            budget.check_time()
            operations.append(operation)
            if len(operations) > MAX_OPERATIONS:
                raise OverLimit(f"An update can have at most {MAX_OPERATIONS:,} operations. Send it in parts.")
        return operations

    def _rewrites(
        self, writer: Writer, text: str, operations: Sequence[Operation], options: UpdateOptions, budget: Budget
    ) -> list[Rewrite]:
        copy = WorkingCopy(writer.context, budget)
        run = Run(copy, Matcher(self._store, writer.access, copy, budget, text), budget, options.using)
        for operation in operations:
            run.take(operation)
        return divide(copy, run.placed, budget)

"""Takes the result of an update down the write path: all resources, or none."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Stale
from quadkeep.model.editing.drafts import declared_kind
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.resource import Resource
from quadkeep.model.views import View
from quadkeep.rdf.terms import Term
from quadkeep.services.rules.knock_on import knock_on_warnings
from quadkeep.services.rules.surroundings import Incoming
from quadkeep.services.write_path.guards import Guard
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.services.writing import cascades
from quadkeep.services.writing.batches import dependencies_first, in_turn
from quadkeep.services.writing.inheriting import require_inherited_kept
from quadkeep.services.writing.receipts import Receipt
from quadkeep.services.writing.updates.budget import Budget
from quadkeep.services.writing.updates.dividing import Rewrite
from quadkeep.services.writing.updates.unhiding import unhidden_values
from quadkeep.shacl.data_graph import Stated, index_of
from quadkeep.storage.sparql import batches

_MOST_REFUSALS = 100
_EXPECTED_AT_A_TIME = 100


class Effect(StrEnum):
    CREATED = "created"
    CHANGED = "changed"
    DELETED = "deleted"
    UNCHANGED = "unchanged"


@dataclass(frozen=True)
class Change:
    effect: Effect
    receipt: Receipt
    before: View | None
    after: View | None

    @property
    def deleted(self) -> list[str]:
        """Statements, as lines of N-Triples."""
        return _only_in(self.before, self.after)

    @property
    def inserted(self) -> list[str]:
        return _only_in(self.after, self.before)


@dataclass(frozen=True)
class Applied:
    changes: Sequence[Change]
    warnings: Sequence[Finding]
    """Of other resources that the update has made invalid."""


def apply(
    writer: Writer, rewrites: Sequence[Rewrite], workspace: str, guard: Guard, budget: Budget, *, release: bool
) -> Applied:
    change, incoming = writer.change, _FromUpdate(rewrites)
    by_iri = {rewrite.iri: rewrite for rewrite in rewrites}
    kinds = {iri: declared_kind(iri, one.statements, change.site) for iri, one in by_iri.items() if one.is_new}
    ordered = dependencies_first(change, by_iri, kinds)
    # What is deleted goes last, and dependents first, so that nothing still relies on it.
    turns = [iri for iri in ordered if by_iri[iri].statements] + [
        iri for iri in ordered[::-1] if not by_iri[iri].statements
    ]

    upcoming = {batch[0]: batch for batch in batches((iri for iri in turns if iri in kinds), _EXPECTED_AT_A_TIME)}

    def write(iri: NamedNode) -> Change:
        rewrite = by_iri[iri]
        if iri in upcoming:
            writer.expect({new: by_iri[new].statements for new in upcoming[iri]}, workspace)
        if rewrite.is_new:
            if guard.tags is not None:
                raise Stale("If-Match asks for resources that exist, and this one would be created.")
            before, effect = None, Effect.CREATED
            outcome = writer.create(iri, rewrite.statements, workspace, incoming=incoming)
        else:
            resource = writer.open_for_change(iri, guard, whole=True)
            before, (effect, outcome) = writer.access.view(resource), _rewritten(writer, resource, rewrite, incoming)
        if release and effect in (Effect.CREATED, Effect.CHANGED):
            outcome = Outcome(_released(writer, iri), warnings=outcome.warnings)
        view = writer.access.view(outcome.resource)
        return Change(effect, Receipt.seen_as(view, outcome, writer), before, view)

    changes = in_turn(change, turns, write, most_refusals=_MOST_REFUSALS, before_each=budget.check_time)
    told = [one for one in changes.values() if one.effect is not Effect.UNCHANGED or one.receipt.warnings]
    return Applied(told, knock_on_warnings(writer.context, writer.imported_over, incoming))


def _rewritten(writer: Writer, resource: Resource, rewrite: Rewrite, incoming: Incoming) -> tuple[Effect, Outcome]:
    if not rewrite.statements:
        return Effect.DELETED, writer.delete(resource)
    require_inherited_kept(writer, resource, rewrite.statements)
    outcome = writer.replace(resource, rewrite.statements, incoming=incoming)
    if not outcome.changed:
        return Effect.UNCHANGED, outcome
    unhidden = unhidden_values(resource.current.description, outcome.resource.current.description, writer.change.site)
    return Effect.CHANGED, replace(outcome, warnings=[*unhidden, *outcome.warnings]) if unhidden else outcome


def _released(writer: Writer, iri: NamedNode) -> Resource:
    for transition in (Transition.SUBMIT, Transition.RELEASE):
        if writer.open(iri).allows(transition):
            cascades.push(writer, iri, transition)
    return writer.open(iri)


def _only_in(view: View | None, other: View | None) -> list[str]:
    shared = set(other.own.lines) if other else set()
    return [line for line in view.own.lines if line not in shared] if view else []


class _FromUpdate(Incoming):
    """Shows the shapes each resource as the whole update leaves it, so that the order of the writes does not count."""

    def __init__(self, rewrites: Sequence[Rewrite]) -> None:
        self._statements = {rewrite.iri: rewrite.statements for rewrite in rewrites}
        self._stated: dict[NamedNode, Stated] = {}

    def holder(self, node: NamedNode) -> NamedNode | None:
        return self._holders.get(node)

    def brings(self, iri: NamedNode) -> bool:
        return iri in self._statements

    def stated(self, iri: NamedNode) -> Stated:
        if iri not in self._stated:
            self._stated[iri] = Stated(index_of(self._statements[iri]))
        return self._stated[iri]

    def stating(self, predicate: NamedNode | None, value: Term | None) -> Iterable[NamedNode]:
        if predicate is None or value is None:
            return self._statements
        return self._by_value.get((predicate, value), ())

    @cached_property
    def _holders(self) -> dict[Term, NamedNode]:
        return {statement.subject: iri for iri, statements in self._statements.items() for statement in statements}

    @cached_property
    def _by_value(self) -> dict[tuple[NamedNode, Term], list[NamedNode]]:
        found = defaultdict(list)
        for iri, statements in self._statements.items():
            for statement in statements:
                found[statement.predicate, statement.object].append(iri)
        return found

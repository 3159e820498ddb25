"""What a SPARQL Update changes, in names and values as a resource's history shows them."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.resources.lifecycle import Status
from quadkeep.rdf.terms import local_name
from quadkeep.services.curating.base import CuratingService, Linker
from quadkeep.services.curating.changes import BRIEF, Changes, changes_between
from quadkeep.services.writing.updates.applying import Applied, Change, Effect

MAX_SHOWN = 50
_MAX_WARNINGS = 20


@dataclass(frozen=True)
class ShownChange:
    iri: NamedNode
    name: str
    effect: Effect
    version: int
    status: Status
    changes: Changes | None
    """None if it is deleted."""


@dataclass(frozen=True)
class UpdateReview:
    counts: Mapping[Effect, int]
    shown: Sequence[ShownChange]
    left_out: int
    warnings: Sequence[str]


class UpdateReviews(CuratingService):
    def review(self, caller: Caller, applied: Applied) -> UpdateReview:
        """Deletions come first, so that a long list does not hide them."""
        linker = self._linker(caller)
        changes = [change for change in applied.changes if change.effect is not Effect.UNCHANGED]
        changes.sort(key=lambda change: change.effect is not Effect.DELETED)
        for change in changes[:MAX_SHOWN]:
            if view := change.after or change.before:
                linker.namer.include(view)
        findings = [*applied.warnings, *(finding for change in applied.changes for finding in change.receipt.warnings)]
        messages = list(dict.fromkeys(finding.message for finding in findings))[:_MAX_WARNINGS]
        return UpdateReview(
            Counter(change.effect for change in changes),
            [_shown(change, linker) for change in changes[:MAX_SHOWN]],
            max(0, len(changes) - MAX_SHOWN),
            list(map(linker.in_words, messages)),
        )


def _shown(change: Change, linker: Linker) -> ShownChange:
    receipt, view = change.receipt, change.after or change.before
    name = linker.name_of_part(receipt.iri, view.description) if view else None
    return ShownChange(
        receipt.iri,
        name.value if name else local_name(receipt.iri),
        change.effect,
        receipt.version,
        receipt.status,
        changes_between(change.before, change.after, linker, BRIEF) if change.after else None,
    )

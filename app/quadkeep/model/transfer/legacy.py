"""Reads the workspace, state and provenance that a dump holds for a resource: eagle-i's, or an export of ours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.lifecycle import LIVE_STATUSES, Status
from quadkeep.model.resources.resource import Stamp
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import DCTERMS, QK, REPO

METADATA_GRAPH = REPO.NG_Metadata
SYSTEM_GRAPHS = frozenset({REPO.NG_Internal, REPO.NG_Users, REPO.NG_Inferred, REPO.NG_Query})
MAIN_GRAPHS = frozenset({REPO.NG_Published, REPO.NG_Withdrawn, REPO.NG_DefaultWorkspace})

_STATUS_BY_STATE: dict[Term, Status] = {status.iri: status for status in LIVE_STATUSES}
_OUR_WORKSPACE = re.compile(r".+/workspaces/([A-Za-z0-9][A-Za-z0-9._@-]{0,99})")


@dataclass(frozen=True)
class DumpMetadata:
    """What a dump's metadata says of one resource."""

    workspace: NamedNode | None
    """None for the dump's main graphs."""
    status: Status | None
    created: Stamp
    modified: Stamp
    pid: str | None
    unused: tuple[Triple, ...]
    unclear_states: tuple[Term, ...]
    """The dump's workflow states for it, unless they name one status."""

    @classmethod
    def read(cls, graph: NamedNode | None, metadata: Sequence[Triple], fallback: Stamp) -> Self:
        facts = _Facts(metadata)
        created = Stamp(
            facts.take_time(DCTERMS.created, QK.created) or fallback.at,
            facts.take_iri(DCTERMS.creator, QK.createdBy) or fallback.by,
        )
        modified = Stamp(
            facts.take_time(DCTERMS.modified, QK.modified) or created.at,
            facts.take_iri(DCTERMS.contributor, QK.modifiedBy) or created.by,
        )
        workspace = facts.take_iri(QK.workspace)
        if workspace is None and graph not in MAIN_GRAPHS:
            workspace = graph
        states = tuple(dict.fromkeys(facts.take_all(REPO.hasWorkflowState)))  # Without repeats, and in order.
        is_clear = len(states) == 1 and states[0] in _STATUS_BY_STATE
        pid = next(map(text_of, facts.take_all(QK.pid)), None)
        facts.take_all(QK.version)  # Marks it as used, so that it is not reported as left over.
        return cls(
            workspace=workspace,
            status=_status(graph, states),
            created=created,
            modified=modified,
            pid=pid,
            unused=facts.unused,
            unclear_states=() if is_clear else states,
        )


def _status(graph: NamedNode | None, states: Sequence[Term]) -> Status | None:
    """Nothing counts as released unless all that the dump says of it agrees."""
    if graph == REPO.NG_Withdrawn or Status.WITHDRAWN.iri in states:
        return Status.WITHDRAWN
    if not states:
        return Status.RELEASED if graph == REPO.NG_Published else None
    return _STATUS_BY_STATE.get(states[0], Status.PENDING) if len(states) == 1 else Status.PENDING


def exported_workspace_name(iri: NamedNode) -> str | None:
    """The name in the IRI of a workspace, on this site or another."""
    found = _OUR_WORKSPACE.fullmatch(iri.value)
    return found[1] if found else None


def workspace_name_for(graph: NamedNode) -> str:
    if exported := exported_workspace_name(graph):
        return exported
    last_segment = re.split(r"[/#:]", graph.value.rstrip("/#"))[-1].removeprefix("NG_")
    name = re.sub(r"[^A-Za-z0-9._@-]+", "-", last_segment).strip("._@-")[:100]
    return name or "imported"


class _Facts:
    """The metadata on one resource, which keeps track of what has been taken from it."""

    def __init__(self, metadata: Sequence[Triple]) -> None:
        self._metadata = metadata
        self._used: set[Triple] = set()

    @property
    def unused(self) -> tuple[Triple, ...]:
        return tuple(statement for statement in self._metadata if statement not in self._used)

    def take_all(self, predicate: NamedNode) -> list[Term]:
        found = self._of(predicate)
        self._used.update(found)
        return [statement.object for statement in found]

    def take_iri(self, *predicates: NamedNode) -> NamedNode | None:
        iris = {fact.object: fact for fact in self._of(*predicates) if isinstance(fact.object, NamedNode)}
        chosen = max(iris, key=str, default=None)
        if chosen:
            self._used.add(iris[chosen])
        return chosen

    def take_time(self, *predicates: NamedNode) -> datetime | None:
        """The latest time that these properties give."""
        times = {moment: fact for fact in self._of(*predicates) if (moment := _time(fact.object))}
        chosen = max(times, default=None)
        if chosen:
            self._used.add(times[chosen])
        return chosen

    def _of(self, *predicates: NamedNode) -> list[Triple]:
        return [statement for statement in self._metadata if statement.predicate in predicates]


def _time(value: Term) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text_of(value))
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError):
        return None

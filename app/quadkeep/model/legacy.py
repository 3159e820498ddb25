"""Reads the workspace, state and provenance that a dump holds for a resource: eagle-i's, or an export of ours."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Self

from pyoxigraph import NamedNode, Triple

from quadkeep.model.lifecycle import LIVE_STATUSES, Status
from quadkeep.model.resource import Stamp
from quadkeep.rdf.terms import text_of
from quadkeep.rdf.vocabulary import DCTERMS, QK, REPO

METADATA_GRAPH = REPO.NG_Metadata
SYSTEM_GRAPHS = frozenset({REPO.NG_Internal, REPO.NG_Users, REPO.NG_Inferred, REPO.NG_Query})

_STATUS_BY_GRAPH = {REPO.NG_Published: Status.RELEASED, REPO.NG_Withdrawn: Status.WITHDRAWN}
_MAIN_GRAPHS = {*_STATUS_BY_GRAPH, REPO.NG_DefaultWorkspace}
_STATUS_BY_STATE = {status.iri: status for status in LIVE_STATUSES}


@dataclass(frozen=True)
class Legacy:
    workspace: NamedNode | None
    """None for the dump's main graphs."""
    status: Status | None
    created: Stamp
    modified: Stamp
    pid: str | None
    unused: tuple[Triple, ...]

    @classmethod
    def read(cls, graph: NamedNode | None, metadata: Sequence[Triple], fallback: Stamp) -> Self:
        used: set[Triple] = set()

        def take(*predicates: NamedNode, is_time: bool = False) -> Triple | None:
            found = [each for each in metadata if each.predicate in predicates]
            found = [each for each in found if (_time(each) if is_time else isinstance(each.object, NamedNode))]
            chosen = max(found, key=lambda each: (_time(each) or fallback.at, str(each)), default=None)
            used.update(filter(None, [chosen]))
            return chosen

        def iri(*predicates: NamedNode) -> NamedNode | None:
            return NamedNode(text_of(found.object)) if (found := take(*predicates)) else None

        def stamp(at: Sequence[NamedNode], by: Sequence[NamedNode], otherwise: Stamp) -> Stamp:
            found = take(*at, is_time=True)
            return Stamp((found and _time(found)) or otherwise.at, iri(*by) or otherwise.by)

        created = stamp((DCTERMS.created, QK.created), (DCTERMS.creator, QK.createdBy), fallback)
        modified = stamp((DCTERMS.modified, QK.modified), (DCTERMS.contributor, QK.modifiedBy), created)
        state = iri(REPO.hasWorkflowState)
        status = (
            _STATUS_BY_STATE.get(state, Status.PENDING) if state else _STATUS_BY_GRAPH.get(graph or REPO.NG_Metadata)
        )
        workspace = iri(QK.workspace) or (None if graph in _MAIN_GRAPHS else graph)
        return cls(
            workspace,
            status,
            created,
            modified,
            next((text_of(each.object) for each in metadata if each.predicate == QK.pid), None),
            tuple(each for each in metadata if each not in used and each.predicate not in (QK.version, QK.pid)),
        )


def workspace_name_for(graph: NamedNode) -> str:
    last = re.split(r"[/#:]", graph.value.rstrip("/#"))[-1].removeprefix("NG_")
    return re.sub(r"[^A-Za-z0-9._@-]+", "-", last).strip("._@-")[:100] or "imported"


def _time(statement: Triple) -> datetime | None:
    try:
        moment = datetime.fromisoformat(text_of(statement.object))
        return (moment if moment.tzinfo else moment.replace(tzinfo=UTC)).astimezone(UTC)
    except (ValueError, OverflowError):
        return None

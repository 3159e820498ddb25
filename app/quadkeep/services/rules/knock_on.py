"""Warns a writer of the resources that their change has made invalid. Such a change is accepted."""

from collections.abc import Iterator, Mapping

from pyoxigraph import NamedNode

from quadkeep.errors import VIOLATION, WARNING, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.services.rules.conformance import content_findings
from quadkeep.services.rules.context import ValidationContext
from quadkeep.services.rules.surroundings import NOTHING_INCOMING, Incoming, Readable
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.limits import NotChecked, check_time, time_limit
from quadkeep.shacl.reach import Start
from quadkeep.shacl.validation import reach_of

_UNFINISHED = Finding(
    None,
    "There was no time to check all resources that depend on this change. The quality page lists those that fail.",
    severity=WARNING,
)


def knock_on_warnings(
    context: ValidationContext, before: Mapping[NamedNode, Description], incoming: Incoming = NOTHING_INCOMING
) -> list[Finding]:
    """For resources that are saved in the transaction, each with what it said before."""
    warnings: list[Finding] = []
    try:
        with time_limit():
            for other in _dependents(context, before, incoming):
                if new := _new_violations(context, other, before, incoming):
                    message = (
                        f"This change makes {other.iri} invalid, so it cannot be submitted or released until it is "
                        f"mended: {new[0].message}"
                    )
                    warnings.append(Finding(other.iri, message, severity=WARNING, shape=new[0].shape))
    except NotChecked:
        warnings.append(_UNFINISHED)
    return warnings


def _dependents(
    context: ValidationContext, before: Mapping[NamedNode, Description], incoming: Incoming
) -> Iterator[Resource]:
    """Each as the writer sees it."""
    change, passed = context.change, set(before)
    reach = reach_of(change.site.schema)
    walked: set[Start] = set()
    for iri, old in before.items():
        changed = change.saved.get(iri)
        starts = set(reach.starts(old, changed.current.description)) - walked if changed else set()
        if not (changed and starts):
            continue
        walked |= starts
        around = Readable(context, changed, incoming)
        for node in reach.focus_nodes(starts, DataGraph(changed.current.description, change.site.ontology, around)):
            holder = around.holder(node)
            if holder and holder not in passed and not incoming.brings(holder):
                passed.add(holder)
                other = context.readable(holder)
                if other and other.status is not Status.WITHDRAWN and (seen := context.access.as_seen(other)):
                    yield seen


def _new_violations(
    context: ValidationContext, other: Resource, before: Mapping[NamedNode, Description], incoming: Incoming
) -> list[Finding]:
    def violations(around: Readable) -> dict[object, Finding]:
        findings = content_findings(other, context.access, context.change.site, around)
        check_time()  # A check that ran out of time has found nothing that is known to be new.
        return {
            (finding.node, finding.path, finding.value, finding.rule): finding
            for finding in findings
            if finding.severity == VIOLATION
        }

    now = violations(Readable(context, other, incoming))
    earlier = violations(Readable(context, other, instead=before)) if now else {}
    return [finding for key, finding in now.items() if key not in earlier]

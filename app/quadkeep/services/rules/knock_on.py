"""Warns a writer of the resources that their change has made invalid. Such a change is accepted."""

from collections.abc import Iterator, Mapping

from pyoxigraph import NamedNode

from quadkeep.errors import VIOLATION, WARNING, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.lookup import lookup_in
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
    return _KnockOn(context, before, incoming, None).warnings()


def warnings_on_withdrawing(context: ValidationContext, withdrawn: Resource) -> list[Finding]:
    """Its own workspace still reads it. For the others it is gone."""
    before = {withdrawn.iri: (withdrawn.release or withdrawn.current).description}
    return _KnockOn(context, before, NOTHING_INCOMING, withdrawn).warnings()


class _KnockOn:
    def __init__(
        self,
        context: ValidationContext,
        before: Mapping[NamedNode, Description],
        incoming: Incoming,
        withdrawn: Resource | None,
    ) -> None:
        self._context, self._before, self._incoming, self._withdrawn = context, before, incoming, withdrawn
        self._after = {withdrawn.iri: Description(withdrawn.iri)} if withdrawn else {}

    def warnings(self) -> list[Finding]:
        change, reach, starts = self._context.change, reach_of(self._context.change.site.schema), {}
        for iri, old in self._before.items():
            if saved := change.saved.get(iri):
                starts[iri] = set(reach.starts(old, self._after.get(iri, saved.current.description)))
        if not any(starts.values()):
            return []
        warnings: list[Finding] = []
        try:
            with time_limit():
                for other in self._dependents(starts):
                    if new := self._new_violations(other):
                        warnings.append(self._warning(other, new[0]))
        except NotChecked:
            warnings.append(_UNFINISHED)
        return warnings

    def _dependents(self, starts: Mapping[NamedNode, set[Start]]) -> Iterator[Resource]:
        """Each as the writer sees it."""
        context, site, passed = self._context, self._context.change.site, set(self._before)
        walked: set[Start] = set()
        for iri, own_starts in starts.items():
            changed = context.change.saved[iri]
            around = Readable(context, changed, self._incoming)
            data = DataGraph(changed.current.description, site.ontology, around)
            for holder in map(around.holder, reach_of(site.schema).focus_nodes(own_starts - walked, data)):
                if holder and holder not in passed and not self._incoming.brings(holder):
                    passed.add(holder)
                    other = context.readable(holder)
                    if other and self._is_affected(other) and (seen := context.access.as_seen(other)):
                        yield seen
            walked |= own_starts

    def _is_affected(self, other: Resource) -> bool:
        still_reads_it = self._withdrawn is not None and other.workspace == self._withdrawn.workspace
        return other.status is not Status.WITHDRAWN and not still_reads_it

    def _new_violations(self, other: Resource) -> list[Finding]:
        context = self._context

        def violations(around: Readable) -> dict[object, Finding]:
            findings = content_findings(other, context.access, context.change.site, around)
            check_time()  # A check that ran out of time has found nothing that is known to be new.
            return {
                (finding.node, finding.path, finding.value, finding.rule): finding
                for finding in findings
                if finding.severity == VIOLATION
            }

        now = violations(Readable(context, other, self._incoming, self._after))
        earlier = violations(Readable(context, other, instead=self._before)) if now else {}
        return [finding for key, finding in now.items() if key not in earlier]

    def _warning(self, other: Resource, violation: Finding) -> Finding:
        naming = self._context.change.site.ontology.naming
        names = naming.names_of(other.iri, lookup_in(other.current.description.nodes)).names
        named = f"“{names[0].value}” ({other.iri.value})" if names else str(other.iri)
        message = f"This change makes {named} invalid, so it cannot be submitted or released until it is mended."
        return Finding(other.iri, f"{message} {violation.message}", severity=WARNING, shape=violation.shape)

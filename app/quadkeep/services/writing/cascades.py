"""Takes a transition on a container, and on its members as its content model says."""

from dataclasses import dataclass
from enum import StrEnum

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, OverLimit, Refusal
from quadkeep.model.resources.content_models import Cascade, Kind
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.memberships import in_order
from quadkeep.model.resources.resource import Resource
from quadkeep.services.rules.containers import UNREADABLE_MEMBERS
from quadkeep.services.write_path.writer import UNGUARDED, Guard, Outcome, Writer

MAX_DEPTH = 100

_ARRIVED = {
    Transition.SUBMIT: (Status.SUBMITTED, Status.RELEASED),
    Transition.RELEASE: (Status.RELEASED,),
    Transition.WITHDRAW: (Status.WITHDRAWN,),
}


class Result(StrEnum):
    MOVED = "moved"
    ALREADY = "already there"
    FAILED = "failed"
    UNDONE = "undone"


@dataclass(frozen=True)
class MemberReport:
    result: Result
    reason: str | None = None


Reports = dict[NamedNode, MemberReport]


def reports_as_json(reports: Reports) -> list[dict[str, str | None]]:
    return [
        {"uri": iri.value, "outcome": str(report.result), "reason": report.reason} for iri, report in reports.items()
    ]


def push(
    writer: Writer, iri: NamedNode, transition: Transition, comment: str = "", guard: Guard = UNGUARDED
) -> tuple[Outcome, Reports]:
    """The outcome for the resource, and a report on each member that the caller may know of."""
    cascade = _Cascade(writer, transition, comment)
    try:
        return cascade.take(iri, guard, 0), cascade.reports
    except _MembersFailed as failure:
        raise Conflict(str(failure), members=reports_as_json(cascade.reports)) from None


class _MembersFailed(Conflict):
    pass


class _Cascade:
    def __init__(self, writer: Writer, transition: Transition, comment: str) -> None:
        self.reports: Reports = {}
        self._writer, self._transition, self._comment = writer, transition, comment
        self._moved: list[NamedNode] = []
        self._failed: set[NamedNode] = set()

    def take(self, iri: NamedNode, guard: Guard, depth: int) -> Outcome:
        mark = len(self._moved)
        try:
            with self._writer.change.savepoint():
                outcome = self._writer.move(iri, self._transition, self._comment, guard)
                if outcome.resource.kind is Kind.CONTAINER:
                    self._apply_rule(outcome.resource, depth)
                return outcome
        except Refusal:
            self.reports |= dict.fromkeys(self._moved[mark:], MemberReport(Result.UNDONE))
            del self._moved[mark:]
            raise

    def _apply_rule(self, container: Resource, depth: int) -> None:
        model = self._writer.change.site.schema.model_of(container.current.description)
        rule = model.cascade(self._transition) if model else Cascade.CONTAINER
        if rule is Cascade.CONTAINER:
            return
        if depth >= MAX_DEPTH:
            raise OverLimit(f"The cascade goes through more than {MAX_DEPTH} levels of containers.")
        failed = [member for member in self._members(container) if not self._arrives(member, rule, depth)]
        if failed and rule is not Cascade.TRIED:
            known = [
                f"{member.iri}: {self.reports[member.iri].reason}" for member in failed if member.iri in self.reports
            ]
            why = known[0] if known else f"You may not see one that cannot. {UNREADABLE_MEMBERS}"
            need = (
                f"to be {self._transition.target} first" if rule is Cascade.FIRST else f"to {self._transition} with it"
            )
            raise _MembersFailed(f"{container.iri} needs all its members {need}. {why}")

    def _members(self, container: Resource) -> list[Resource]:
        """Those in the repository. Withdrawing also reaches those that only the release still holds."""
        change = self._writer.change
        memberships = {membership.member: membership for membership in change.members_of(container.iri)}
        numbers = [container.current.number]
        if self._transition is Transition.WITHDRAW and container.release:
            numbers.append(container.release.number)
        change.prefetch(iri for iri, membership in memberships.items() if membership.is_live_in(container))
        members: dict[NamedNode, Resource] = {}
        for number in numbers:
            for _, iri in in_order(memberships.values(), number):
                member = change.load(iri)
                if member is None or member.status is Status.DELETED:
                    continue
                # An outside IRI that has become a resource since counts only in the container's own workspace.
                if not memberships[iri].is_outside_in(number) or member.workspace == container.workspace:
                    members[iri] = member
        return list(members.values())

    def _arrives(self, listed: Resource, rule: Cascade, depth: int) -> bool:
        access = self._writer.access
        member = self._writer.change.load(listed.iri) or listed
        status = (access.as_seen(member) or member).status
        if status in _ARRIVED[self._transition]:
            if member.iri not in self.reports or self.reports[member.iri].result is not Result.MOVED:
                self._report(member, MemberReport(Result.ALREADY))
            return True
        if rule is Cascade.FIRST:
            self._report(member, MemberReport(Result.FAILED, f"It is {status}."))
            return False
        if member.iri in self._failed:
            return False
        try:
            self.take(member.iri, UNGUARDED, depth + 1)
        except OverLimit:
            raise
        except Refusal as refusal:
            self._failed.add(member.iri)
            self._report(member, MemberReport(Result.FAILED, str(refusal)))
            return False
        self._moved.append(member.iri)
        self._report(member, MemberReport(Result.MOVED))
        return True

    def _report(self, member: Resource, report: MemberReport) -> None:
        if self._writer.access.knows_of(member):
            self.reports[member.iri] = report

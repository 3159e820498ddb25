"""The state of one resource, and how each kind of change leads to the next state."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any, Self

from pyoxigraph import NamedNode

from quadkeep.errors import Conflict, Malformed
from quadkeep.model.resources.audiences import EVERYONE, Audience, AudiencePeriod, Principal, members_of, the_user
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import QK
from quadkeep.values import value


@value
class Stamp:
    at: datetime
    by: NamedNode


@value
class Version:
    number: int
    stamp: Stamp
    description: Description


@dataclass(frozen=True)
class Event:
    transition: Transition
    stamp: Stamp
    version: int
    comment: str = ""
    pid: str | None = None
    """The resource's identifier at the time, which the memento of a release goes on showing."""


@dataclass(frozen=True)
class Token:
    secret: str
    stamp: Stamp


@dataclass(frozen=True)
class Origin:
    """A surrogate's origin. It is loaded with the surrogate, and stored only as a reference."""

    resource: "Resource"
    fixed: Version | None = None

    @property
    def version(self) -> Version:
        version = self.fixed or self.resource.release
        assert version is not None, "An origin has been released."
        return version


@value
class Resource:
    iri: NamedNode
    workspace: str
    """Empty for a relation."""
    status: Status
    created: Stamp
    current: Version
    changed: datetime
    """When what members see last changed."""
    published: datetime | None = None
    """When what the public sees last changed."""
    release: Version | None = None
    withdrawal: Event | None = None
    claimant: NamedNode | None = None
    token: Token | None = None
    kind: Kind = Kind.ITEM
    versioned: bool = True
    pid: str | None = None
    origin: Origin | None = None
    audience: Audience = EVERYONE
    """A relation is shown to nobody outside its audience."""
    audience_history: tuple[AudiencePeriod, ...] = ()
    """Who must be told when a relation leaves their view."""
    withdrawal_audience: Audience = EVERYONE
    """Who could read it when it was withdrawn. Those who get access later are not told that it existed."""
    has_lost_an_end: bool = False
    """Format version 1 let a relation outlive an end. Such a one is kept, but is not listed."""
    tags_with_term: bool = False
    """Whether a tag's object is an ontology's term. That is settled once, since a resource may have the same IRI."""
    predecessor: NamedNode | None = None
    """Where the tombstone is kept of the last resource that had this IRI."""
    sent_back_to: tuple[NamedNode, ...] = ()
    """The users who are to revise it. The next transition empties this."""
    restamped: datetime | None = None
    """When it last entered the public feed for its Dublin Core alone, as when its creator was renamed."""

    @classmethod
    def new(cls, description: Description, workspace: str, stamp: Stamp) -> Self:
        return cls(description.iri, workspace, Status.PENDING, stamp, Version(1, stamp, description), stamp.at)

    def but(self, **changes: Any) -> Self:
        """A copy with some fields changed. `dataclasses.replace` takes ten times as long, several times in a write."""
        copy = object.__new__(type(self))
        copy.__dict__.update(self.__dict__, **changes)
        assert len(copy.__dict__) == len(self.__dict__), f"One of these is no field: {changes.keys()}"
        return copy

    @property
    def is_relation(self) -> bool:
        """A relation belongs to its creator, and has the empty name as its workspace."""
        return self.kind is Kind.RELATION

    @property
    def full_readers(self) -> Principal:
        """Who reads all of it: its workspace's members, or a relation's creator."""
        return members_of(self.workspace) if self.workspace else the_user(self.created.by)

    @property
    def model(self) -> NamedNode | None:
        return self.current.description.link(QK.contentModel)

    @property
    def parts(self) -> frozenset[Node]:
        """The embedded instances and blank nodes that the current version or the release holds."""
        if self.release is None:
            return self.current.description.parts
        return self.current.description.parts | self.release.description.parts

    @property
    def live_descriptions(self) -> list[Description]:
        """What the current version and the release say. Earlier versions are history."""
        if self.release is None or self.release.number == self.current.number:
            return [self.current.description]
        return [self.current.description, self.release.description]

    @property
    def datestamp(self) -> datetime | None:
        """The time of its last entry in the public feed."""
        return max(self.published, self.restamped) if self.published and self.restamped else self.published

    @property
    def has_pending_edit(self) -> bool:
        return self.release is not None and self.release.number != self.current.number

    @property
    def withdrawn_in_private(self) -> bool:
        return self.withdrawal_audience != EVERYONE

    def require_changeable(self) -> None:
        if self.status is Status.WITHDRAWN:
            raise Conflict(f"{self.iri} is withdrawn, and a withdrawn resource cannot be changed.")

    def require_unclaimed_by_others(self, user: NamedNode) -> None:
        if self.claimant not in (None, user):
            raise Conflict(f"{self.iri} is claimed by {self.claimant}. They or an administrator can give the claim up.")

    def changed_to(self, description: Description, stamp: Stamp) -> Self:
        """With a new version, unless this same commit made the current one."""
        self.require_changeable()
        is_fresh = stamp.at in (self.current.stamp.at, self.changed) and self.release is not self.current
        if is_fresh:
            version = replace(self.current, description=description)
        else:
            version = Version(self.current.number + 1, stamp, description)
        if self.release and not self.versioned:
            return replace(self, current=version, release=version, token=None)
        status = Status.PENDING if self.status is Status.RELEASED else self.status
        return replace(self, current=version, status=status, token=None)

    def deleted(self, stamp: Stamp) -> Self:
        if self.kind is not Kind.RELATION and self.release:
            raise Conflict(f"{self.iri} has been released, so it cannot be deleted. A curator can withdraw it.")
        if self.kind is not Kind.RELATION and self.status is not Status.PENDING:
            raise Conflict(f"{self.iri} is {self.status}. A curator must revise it before it can be deleted.")
        return self.tombstone(stamp)

    def tombstone(self, stamp: Stamp) -> Self:
        """What is left of a deleted resource. It keeps its identifier only if the public may have cited it."""
        nothing = Version(self.current.number, stamp, Description(self.iri))
        return replace(
            self,
            status=Status.DELETED,
            current=nothing,
            release=None,
            withdrawal=None,
            claimant=None,
            token=None,
            origin=None,
            sent_back_to=(),
            pid=self.pid if self.published else None,
        )

    def allows(self, transition: Transition) -> bool:
        if transition is Transition.WITHDRAW:
            return self.release is not None and self.status is not Status.WITHDRAWN
        return self.status is transition.source

    def event(self, transition: Transition, stamp: Stamp, comment: str = "") -> Event:
        """The event that takes the transition, if the resource can take it."""
        if not self.allows(transition):
            raise Conflict(f"{self.iri} is {self.status}, and {transition} needs it to be {transition.source}.")
        if transition is Transition.WITHDRAW and not comment.strip():
            raise Malformed("To withdraw a resource, give a `comment`. The public will see it in the resource's place.")
        return Event(transition, stamp, self.current.number, comment, self.pid)

    def after(self, event: Event) -> Self:
        return self.but(
            status=event.transition.target,
            release=self.current if event.transition is Transition.RELEASE else self.release,
            withdrawal=event if event.transition is Transition.WITHDRAW else None,
            claimant=None,
            token=None,
            sent_back_to=(),
        )

    def revisers(self, events: Sequence[Event], curator: NamedNode) -> tuple[NamedNode, ...]:
        """Whoever submitted it last, and whoever wrote this version, unless that is the curator who sends it back."""
        users = [event.stamp.by for event in events if event.transition is Transition.SUBMIT][-1:]
        if self.current.stamp.by not in (curator, *users):
            users.append(self.current.stamp.by)
        return tuple(users)


@dataclass(frozen=True)
class VersionNote:
    """A version as the history lists it, without its statements."""

    number: int
    stamp: Stamp
    digest: str

"""The dated states of a resource (RFC 7089). What a memento shows is settled when it is made."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import zip_longest

from pyoxigraph import NamedNode

from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.resource import Event, Resource

EventsOf = Callable[[NamedNode], Sequence[Event]]


@dataclass(frozen=True)
class Memento:
    at: datetime
    version: int
    pid: str | None
    origin_version: int | None = None
    """The release of its origin that a floating surrogate showed then."""
    is_of_origin: bool = False
    """Made by a release of the origin, so that the surrogate's own version does not tell it from the one before."""

    @property
    def named_origin_version(self) -> int | None:
        """What its address must say besides the version."""
        return self.origin_version if self.is_of_origin else None


def mementos_of(resource: Resource, events_of: EventsOf) -> list[Memento]:
    """A memento for each release, the oldest first. A floating surrogate also gets one with each of its origin."""
    origin = resource.origin.resource if resource.origin and resource.origin.fixed is None else None
    if not resource.versioned or (origin and not origin.versioned):
        return []
    own = [Memento(event.stamp.at, event.version, event.pid) for event in _releases(events_of(resource.iri))]
    if origin is None:
        return own
    origin_releases = _releases(events_of(origin.iri))
    mementos = []
    for memento, following in zip_longest(own, own[1:]):
        mementos.append(replace(memento, origin_version=released_by(memento.at, origin_releases)))
        for event in origin_releases:
            if memento.at < event.stamp.at and (following is None or event.stamp.at < following.at):
                mementos.append(replace(memento, at=event.stamp.at, origin_version=event.version, is_of_origin=True))
    return mementos


def find_memento(mementos: Iterable[Memento], version: int, origin_version: int | None) -> Memento | None:
    """The memento of that version and origin version. Without the latter, the one that the version's release made."""
    for memento in mementos:
        if memento.version == version and origin_version in (None, memento.origin_version):
            return memento
    return None


def released_by(moment: datetime, events: Iterable[Event]) -> int | None:
    """The number of the version that was the release at that moment."""
    return max((event.version for event in _releases(events) if event.stamp.at <= moment), default=None)


def _releases(events: Iterable[Event]) -> list[Event]:
    return [event for event in events if event.transition is Transition.RELEASE]

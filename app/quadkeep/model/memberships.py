"""A container's hold on one member, stored apart so that a change costs the same in a container of any size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.model.resource import Resource


@dataclass(frozen=True)
class Span:
    """The container's versions from `since` up to but not including `until`, and the member's sort key in them."""

    since: int
    until: int | None
    place: Fraction


@dataclass(frozen=True)
class Membership:
    container: NamedNode
    member: NamedNode
    spans: tuple[Span, ...] = ()

    @property
    def is_current(self) -> bool:
        return bool(self.spans) and self.spans[-1].until is None

    def place_in(self, version: int) -> Fraction | None:
        return next((each.place for each in self.spans if each.since <= version < (each.until or version + 1)), None)

    def is_in_release_of(self, container: Resource) -> bool:
        return container.release is not None and self.place_in(container.release.number) is not None

    def is_live_in(self, container: Resource) -> bool:
        """Whether the current version or the release holds the member."""
        return self.is_current or self.is_in_release_of(container)

    def ended(self, container: Resource) -> Self:
        """Without the member from the container's current version on."""
        version = container.current.number
        closed = (replace(each, until=each.until or version) for each in self.spans if each.since < version)
        return replace(self, spans=tuple(closed) if container.versioned else ())

    def placed(self, container: Resource, place: Fraction) -> Self:
        return replace(self, spans=(*self.ended(container).spans, Span(container.current.number, None, place)))


def in_order(memberships: Iterable[Membership], version: int) -> list[tuple[Fraction, NamedNode]]:
    placed = [(place, each.member) for each in memberships if (place := each.place_in(version)) is not None]
    return sorted(placed, key=lambda pair: (float(pair[0]), pair[0]))


def places_between(low: Fraction, high: Fraction, count: int) -> Sequence[Fraction]:
    return [low + (high - low) * (step + 1) / (count + 1) for step in range(count)]


def places_at_an_end(version: int, count: int, *, first: bool) -> Sequence[Fraction]:
    """Version numbers only rise, so they give keys beyond all earlier ones without a look at the other members."""
    start = Fraction(-version - 1 if first else version)
    return places_between(start, start + 1, count)

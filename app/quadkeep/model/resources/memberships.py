"""One member's place in a container, stored apart so that a change costs the same in a container of any size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.model.resources.resource import Resource


@dataclass(frozen=True)
class Span:
    """The container's versions from `since` up to but not including `until`, and the member's sort key in them."""

    since: int
    until: int | None
    place: Fraction
    outside: bool = False
    """The member was added as a bare IRI. Whoever later gives that IRI to a resource has no say over the container."""


@dataclass(frozen=True)
class Membership:
    container: NamedNode
    member: NamedNode
    spans: tuple[Span, ...] = ()

    @property
    def is_current(self) -> bool:
        return bool(self.spans) and self.spans[-1].until is None

    @property
    def is_outside(self) -> bool:
        """Whether the member was last added as a bare IRI."""
        return bool(self.spans) and self.spans[-1].outside

    def span_in(self, version: int) -> Span | None:
        for span in self.spans:
            if span.since <= version and (not span.until or version < span.until):
                return span
        return None

    def place_in(self, version: int) -> Fraction | None:
        span = self.span_in(version)
        return span.place if span else None

    def is_outside_in(self, version: int) -> bool:
        span = self.span_in(version)
        return span is not None and span.outside

    def is_in_release_of(self, container: Resource) -> bool:
        return container.release is not None and self.span_in(container.release.number) is not None

    def is_live_in(self, container: Resource) -> bool:
        """Whether the current version or the release holds the member."""
        return self.is_current or self.is_in_release_of(container)

    def ended(self, container: Resource) -> Self:
        """Without the member from the container's current version on."""
        return replace(self, spans=self._spans_before(container.current.number) if container.versioned else ())

    def placed(self, container: Resource, place: Fraction, *, outside: bool) -> Self:
        span = Span(since=container.current.number, until=None, place=place, outside=outside)
        return replace(self, spans=(*self.ended(container).spans, span))

    def after_deletion_of_member(self) -> Self:
        return replace(self, spans=tuple(span for span in self.spans if span.outside))

    def carried_over(self, container: Resource) -> Self:
        """The membership once its container has two more versions: a copy of its release, then of its pending edit."""
        assert container.release is not None
        number = container.current.number + 1
        spans = list(self._spans_before(number))
        if released := self.span_in(container.release.number):
            spans.append(replace(released, since=number, until=number + 1))
        if self.is_current:
            spans.append(replace(self.spans[-1], since=number + 1))
        return replace(self, spans=tuple(spans))

    def _spans_before(self, version: int) -> tuple[Span, ...]:
        return tuple(replace(span, until=span.until or version) for span in self.spans if span.since < version)


def in_order(memberships: Iterable[Membership], version: int) -> list[tuple[Fraction, NamedNode]]:
    """The members of that version, each with its sort key."""
    placed = []
    for membership in memberships:
        place = membership.place_in(version)
        if place is not None:
            placed.append((place, membership.member))
    # Floats compare much faster than fractions, which then only break ties.
    return sorted(placed, key=lambda pair: (float(pair[0]), pair[0]))


def places_between(low: Fraction, high: Fraction, count: int) -> Sequence[Fraction]:
    return [low + (high - low) * (step + 1) / (count + 1) for step in range(count)]


def places_at_an_end(version: int, count: int, *, first: bool) -> Sequence[Fraction]:
    """Sort keys before or after those of all other members.

    Version numbers only rise, so they give such keys without a look at the other members.
    """
    start = Fraction(-version - 1 if first else version)
    return places_between(start, start + 1, count)

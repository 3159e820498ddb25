"""The values that a page is made of. They say what is shown and in which order, and nothing of how it looks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode

_MAX_BRIEF_VALUES = 3
_MAX_BRIEF_LENGTH = 120


class Target(StrEnum):
    RESOURCE = "resource"
    """One that the caller may read."""
    TERM = "term"
    OTHER = "other"
    """Anything else. What is held here and may not be read looks just like what is not held."""


@dataclass(frozen=True)
class Link:
    iri: NamedNode
    target: Target
    name: Literal | None = None
    """Resources and terms always have one."""
    types: Sequence["Link"] = ()
    """The most specific types of a resource."""
    is_surrogate: bool = False


@dataclass(frozen=True)
class Part:
    """A node whose content is shown in place."""

    name: Literal | None
    types: Sequence[Link]
    rows: Sequence["Row"]
    anchor: str | None = None
    """Set for a blank node or an embedded instance of the page's own resource."""
    resource: NamedNode | None = None
    """Set for a resource, which has a page of its own."""
    ends: Sequence["Value"] = ()
    """What it links to by the very property that also leads back: the other ends of a connection."""
    inherited: bool = False

    @property
    def is_empty(self) -> bool:
        return not (self.name or self.types or self.rows or self.ends)

    @property
    def is_wrapper(self) -> bool:
        """Whether it is a resource that only holds one property's values, as a vCard's e-mail does."""
        if self.resource is None or self.ends or len(self.rows) != 1:
            return False
        return all(isinstance(value, Literal) for value in self.rows[0].values())

    @property
    def period(self) -> Sequence["Moment"]:
        """Its values, if it is a nameless resource that holds nothing but dates."""
        values = [value for row in self.rows for value in row.values()]
        moments = [value for value in values if isinstance(value, Moment)]
        return moments if self.resource and moments == values and not (self.name or self.ends) else ()

    @property
    def is_brief(self) -> bool:
        """Whether its rows are few and short enough to run on in a line."""
        values = [value for row in self.rows for value in row.values()]
        if any(isinstance(value, Listing) or (isinstance(value, Part) and not value.period) for value in values):
            return False
        length = sum(len(value.value) for value in values if isinstance(value, Literal))
        return len(values) <= _MAX_BRIEF_VALUES and length <= _MAX_BRIEF_LENGTH

    @property
    def telling_types(self) -> Sequence[Link]:
        """Those to show within a line. The link to a resource implies one type, but not a second such as "Fax"."""
        if self.anchor:
            return self.types
        implied = {row.property.name.value.casefold() for row in self.rows if row.property.name}
        further = [type_ for type_ in self.types if type_.name and type_.name.value.casefold() not in implied]
        return further if len(self.types) > 1 else ()


@dataclass(frozen=True)
class Elsewhere:
    """A part that has its place further up or down the page."""

    anchor: str
    name: Literal | None


@dataclass(frozen=True)
class Listing:
    """Values whose order matters."""

    items: Sequence["Value"]


@dataclass(frozen=True)
class Moment:
    """A resource that holds nothing but a date, and so stands for it."""

    date: Literal
    resource: NamedNode


Value: TypeAlias = Literal | Link | Part | Elsewhere | Listing | Moment


@dataclass(frozen=True)
class Group:
    values: Sequence[Value]
    type: Link | None = None
    """The type that they share, where it helps to say so."""


@dataclass(frozen=True)
class Row:
    property: Link
    groups: Sequence[Group]
    inherited: bool = False

    def values(self) -> Iterator[Value]:
        return (value for group in self.groups for value in group.values)


@dataclass(frozen=True)
class Paging:
    """Where the reader is in a page's long lists."""

    incoming: NamedNode | None = None
    """The property whose incoming links they are going through."""
    incoming_offset: int = 0
    narrower_offset: int = 0

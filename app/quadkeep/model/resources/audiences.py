"""Groups of readers, as values that can be stored and compared. `access` says which of them a caller is in."""

from dataclasses import dataclass
from datetime import datetime

from pyoxigraph import NamedNode

Principal = str
Audience = frozenset[frozenset[Principal]]
"""Those who hold at least one principal of each of its sets."""

EVERYONE: Audience = frozenset()
ANY_WORKSPACE = "workspace:"


def members_of(workspace: str) -> Principal:
    return ANY_WORKSPACE + workspace


def the_user(user: NamedNode) -> Principal:
    return f"user:{user.value}"


def any_of(*principals: Principal) -> Audience:
    return frozenset({frozenset(principals)})


def all_of(*audiences: Audience) -> Audience:
    """Those who are in each of the audiences."""
    return frozenset().union(*audiences)


def workspaces_in(audience: Audience) -> set[str]:
    return {
        principal.removeprefix(ANY_WORKSPACE)
        for choice in audience
        for principal in choice
        if principal.startswith(ANY_WORKSPACE)
    }


def spell_audience(audience: Audience) -> str:
    return " ".join(sorted("|".join(sorted(choice)) for choice in audience))


def read_audience(text: str) -> Audience:
    return frozenset(frozenset(choice.split("|")) for choice in text.split())


@dataclass(frozen=True)
class AudiencePeriod:
    """A time in which a relation had one audience. Format version 1 did not record the start."""

    audience: Audience
    since: datetime | None = None
    until: datetime | None = None


@dataclass(frozen=True)
class Reader:
    """The principals that someone holds: their own user, and each workspace that they are a member of."""

    principals: frozenset[Principal] = frozenset()
    wildcards: tuple[str, ...] = ()
    """The reader also holds each principal that starts with one of these."""

    @classmethod
    def of(cls, *principals: Principal) -> "Reader":
        return cls(frozenset(principals))

    def holds(self, principal: Principal) -> bool:
        return principal in self.principals or principal.startswith(self.wildcards)

    def is_in(self, audience: Audience) -> bool:
        return not audience or all(any(map(self.holds, choice)) for choice in audience)


THE_PUBLIC = Reader()
UNRESTRICTED = Reader(wildcards=("",))

"""Users, their roles, and the workspaces in which they hold them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from enum import IntEnum
from typing import Self

EVERY_WORKSPACE = "*"
ALL_RELATIONS = ""
"""Stands in an account's membership changes for the relations of other users, which only administrators read."""
DEFAULT_WORKSPACE = "default"
FIRST_ADMINISTRATOR = "admin"


class Role(IntEnum):
    """Each role may do all that the lower ones may."""

    ANYONE = 0
    READER = 1
    EDITOR = 2
    CURATOR = 3
    ADMINISTRATOR = 4

    def __str__(self) -> str:
        return self.name.lower()


@dataclass(frozen=True)
class Workspace:
    name: str
    label: str
    public: bool
    was_public: bool = False
    created: datetime | None = None
    """Tells it from an earlier workspace of the same name. Format version 1 did not record it."""


@dataclass(frozen=True)
class Key:
    """A bearer key. Only its SHA-256 is kept."""

    id: str
    digest: str
    label: str
    created: datetime
    expires: datetime | None = None
    """Only the key of a browser's session expires."""


@dataclass(frozen=True)
class Account:
    name: str
    password_hash: str = field(repr=False)
    roles: Mapping[str, Role] = field(default_factory=dict)
    administrator: bool = False
    keys: tuple[Key, ...] = ()
    membership_changes: Mapping[str, tuple[datetime, ...]] = field(default_factory=dict)
    """Each time that the user joined or left a workspace, which changes what their harvests must report."""
    created: datetime | None = None
    """Format version 1 did not record it."""

    def with_membership_changes(self, before: Iterable[str], after: Iterable[str], at: datetime) -> Self:
        """With a note of each workspace that the user is a member of only `before` or only `after`."""
        changes = dict(self.membership_changes)
        for workspace in set(before) ^ set(after):
            changes[workspace] = (*changes.get(workspace, ()), at)
        return replace(self, membership_changes=changes)

    def was_member(self, workspace: str, start: datetime, end: datetime, *, is_now: bool) -> bool:
        """Whether the user was a member at any moment from `start` to `end`."""
        changes = self.membership_changes.get(workspace, ())
        if any(start <= at <= end for at in changes):
            return True
        # Joining and leaving alternate, so an even number of later changes ends where it began.
        later_changes = sum(at > end for at in changes)
        return is_now if later_changes % 2 == 0 else not is_now

    def memberships(self, workspaces: Iterable[str]) -> list[str]:
        return [name for name in workspaces if self.role_in(name) >= Role.READER]

    def role_in(self, workspace: str) -> Role:
        if self.administrator:
            return Role.ADMINISTRATOR
        return max(self.roles.get(workspace, Role.ANYONE), self.roles.get(EVERY_WORKSPACE, Role.ANYONE))


@dataclass(frozen=True)
class Caller:
    """Who asks. Their rights are looked up afresh at each step, so a long request cannot outlive them."""

    name: str | None = None
    operator: bool = False
    """Whoever can open the data folder. They act as the first administrator, whatever became of that account."""
    languages: tuple[str, ...] = field(default=(), compare=False)
    """Those in which they want names, the best first."""


ANONYMOUS = Caller()
OPERATOR = Caller(FIRST_ADMINISTRATOR, operator=True)

"""The one place that decides who may see and do what."""

from dataclasses import replace
from datetime import datetime

from pyoxigraph import NamedNode

from quadkeep.caching import cheaply_cached
from quadkeep.errors import Forbidden, Gone, NotFound, Unauthenticated
from quadkeep.model import views
from quadkeep.model.accounts import ALL_RELATIONS, EVERY_WORKSPACE, Caller, Role, Workspace
from quadkeep.model.existence import aware_of
from quadkeep.model.resources.audiences import (
    ANY_WORKSPACE,
    THE_PUBLIC,
    UNRESTRICTED,
    Audience,
    Reader,
    members_of,
    the_user,
    workspaces_in,
)
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View
from quadkeep.rdf.terms import format_time

ROLE_FOR = {
    Transition.SUBMIT: Role.EDITOR,
    Transition.REVISE: Role.CURATOR,
    Transition.RELEASE: Role.CURATOR,
    Transition.WITHDRAW: Role.CURATOR,
}
OWNED_PARTS = ("properties", "records", "relations", "resources")


def unknown(iri: NamedNode) -> NotFound:
    """The same answer for what does not exist and for what the caller may not know of."""
    return NotFound(f"There is no resource {iri} that you may read.")


class Access:
    """One caller's rights on one state of the site."""

    def __init__(self, caller: Caller, site: Site) -> None:
        self.site = site
        self.caller = caller
        self.account = site.accounts.get(caller.name or "")
        self.is_administrator = caller.operator or bool(self.account and self.account.administrator)

    @cheaply_cached
    def user(self) -> NamedNode:
        """The caller's IRI. Anonymous callers are told to log in."""
        if not self.caller.name or not (self.account or self.caller.operator):
            raise Unauthenticated("Log in first, with HTTP Basic or a bearer key.")
        return self.site.user_iri(self.caller.name)

    @cheaply_cached
    def reader(self) -> Reader:
        if self.is_administrator:
            return UNRESTRICTED
        if self.account is None:
            return THE_PUBLIC
        principals = frozenset({the_user(self.user), *map(members_of, self.account.roles)})
        wildcards = (ANY_WORKSPACE,) if EVERY_WORKSPACE in self.account.roles else ()
        return Reader(principals, wildcards)

    # Workspaces

    def role_in(self, workspace: str) -> Role:
        if self.is_administrator:
            return Role.ADMINISTRATOR
        return self.account.role_in(workspace) if self.account else Role.ANYONE

    @property
    def memberships(self) -> list[str]:
        if not (self.account or self.is_administrator):
            return []
        return sorted(name for name in self.site.workspaces if self.role_in(name))

    def workspace(self, name_or_iri: str, *, formerly: bool = False) -> Workspace:
        """A workspace that the caller can see into.

        With `formerly`, also one that they once could, whose removals a harvest must report.
        """
        workspace = self.site.workspaces.get(self.site.iris.workspace_name(name_or_iri))
        if workspace and (workspace.public or self.role_in(workspace.name)):
            return workspace
        if (
            workspace
            and formerly
            and (workspace.was_public or (self.account and workspace.name in self.account.membership_changes))
        ):
            return workspace
        raise NotFound(f"There is no workspace {name_or_iri!r} that you may use.")

    def predates_membership(self, workspace: str, start: datetime, end: datetime) -> bool:
        """Whether that time belongs to an earlier workspace of the name, in which the caller had no role then."""
        present, account = self.site.workspaces.get(workspace), self.account
        if self.is_administrator or account is None or present is None:
            return False
        if present.created is None or present.created <= end:
            return False
        if account.created and account.created > end:
            return True
        return not account.was_member(workspace, start, end, is_now=bool(self.role_in(workspace)))

    def may_have_read(self, relation: Resource, until: datetime) -> bool:
        """Whether the caller was in one of its audiences, going by the roles that they had at the time."""
        end = relation.changed if relation.status is Status.DELETED else until
        return any(
            self._was_in(period.audience, period.since or relation.created.at, period.until or end)
            for period in relation.audience_history
        )

    def _was_in(self, audience: Audience, start: datetime, end: datetime) -> bool:
        account = self.account
        if account is None:
            return self.reader.is_in(audience)
        if account.was_member(ALL_RELATIONS, start, end, is_now=account.administrator):
            return True
        if account.created and account.created > end:
            return THE_PUBLIC.is_in(audience)
        now = set(self.memberships)
        then = [
            members_of(name)
            for name in workspaces_in(audience)
            if account.was_member(name, start, end, is_now=name in now)
            and not self.predates_membership(name, start, end)
        ]
        return Reader.of(the_user(self.user), *then).is_in(audience)

    # Doing

    def require_login(self) -> None:
        _ = self.user

    def require_administrator(self, to: str) -> None:
        self.require_login()
        if not self.is_administrator:
            raise Forbidden(f"Only an administrator may {to}.")

    def require(self, role: Role, workspace: str, to: str) -> None:
        self.require_login()
        if self.role_in(workspace) < role:
            raise Forbidden(f"To {to} you need the role {role} in the workspace {workspace!r}.")

    @property
    def edits_somewhere(self) -> bool:
        return self.is_administrator or any(self.role_in(name) >= Role.EDITOR for name in self.site.workspaces)

    def require_editor_somewhere(self, to: str) -> None:
        self.require_login()
        if not self.edits_somewhere:
            raise Forbidden(f"To {to} you need the role {Role.EDITOR} in a workspace.")

    def require_creation(self, kind: Kind, workspace: str) -> str:
        """The new resource's workspace. Anyone who is logged in may make a relation, which has none."""
        self.require_login()
        if kind is Kind.RELATION:
            return ""
        name = self.workspace(workspace).name
        self.require(Role.EDITOR, name, "create a resource")
        if kind is Kind.MODEL:
            self.require_administrator("write a content model")
        return name

    def role_on(self, resource: Resource) -> Role:
        if self.is_administrator or resource.kind not in (Kind.RELATION, Kind.MODEL):
            return self.role_in(resource.workspace)
        if resource.kind is Kind.MODEL:
            return min(Role.READER, self.role_in(resource.workspace))
        return Role.CURATOR if self.has_full_access(resource) else Role.ANYONE

    def require_on(self, role: Role, resource: Resource, to: str) -> None:
        self.require_login()
        if self.role_on(resource) >= role:
            return
        if resource.is_relation:
            raise Forbidden(f"Only its creator or an administrator may {to}.")
        if resource.kind is Kind.MODEL:
            raise Forbidden(f"Only an administrator may {to}, since it is a content model.")
        self.require(role, resource.workspace, to)

    def role_to_change(self, resource: Resource) -> Role:
        is_seen_at_once = resource.release is not None and not resource.versioned
        return Role.CURATOR if resource.status is Status.SUBMITTED or is_seen_at_once else Role.EDITOR

    def require_change(self, resource: Resource) -> None:
        self.require_on(Role.EDITOR, resource, f"change {resource.iri}")
        self.require_on(self.role_to_change(resource), resource, f"change {resource.iri} while it is {resource.status}")

    def require_transition(self, resource: Resource, transition: Transition) -> None:
        self.require_on(ROLE_FOR[transition], resource, f"{transition} {resource.iri}")

    def may_take(self, resource: Resource, transition: Transition) -> bool:
        allowed = self.role_on(resource) >= ROLE_FOR[transition]
        return allowed and resource.allows(transition) and resource.claimant in (None, self.user)

    def actions_on(self, resource: Resource) -> list[str]:
        """The names of what the caller could do to it now, for a page to offer."""
        if self.role_on(resource) < Role.EDITOR:
            return []
        is_free = resource.claimant in (None, self.user) and resource.status is not Status.WITHDRAWN
        may_change = is_free and self.role_on(resource) >= self.role_to_change(resource)
        is_unreleased_draft = resource.status is Status.PENDING and not resource.release
        actions = []
        if may_change:
            actions.append("edit")
        actions += [str(transition) for transition in Transition if self.may_take(resource, transition)]
        if may_change and resource.claimant is None:
            actions.append("claim")
        if resource.claimant is not None and (resource.claimant == self.user or self.is_administrator):
            actions.append("unclaim")
        if may_change and (resource.is_relation or is_unreleased_draft):
            actions.append("delete")
        return actions

    def require_end_of_claim(self, resource: Resource) -> None:
        if resource.claimant != self.user:
            self.require_on(Role.EDITOR, resource, f"give up a claim on {resource.iri}")
        if resource.claimant not in (None, self.user):
            self.require_administrator("give up another user's claim")

    def may_remove(self, membership: Membership, container: Resource, member: Resource | None) -> bool:
        """A member that has left an editor's view must not bind the container. A curator may remove any."""
        if member is None or membership.is_outside or self.role_on(container) >= Role.CURATOR:
            return True
        return self.knows_of(member) or member.published is not None

    # Seeing

    def has_full_access(self, resource: Resource) -> bool:
        """Whether the caller reads all of it: drafts, history and hidden properties."""
        return self.reader.holds(resource.full_readers)

    def knows_of(self, resource: Resource) -> bool:
        reader = self.reader
        if resource.status is Status.DELETED and self.account:
            life = (resource.created.at, resource.changed)
            newer = {members_of(name) for name in self.account.roles if self.predates_membership(name, *life)}
            reader = replace(reader, principals=reader.principals - newer)
        return reader.is_in(aware_of(resource, self.site))

    def reads(self, resource: Resource) -> bool:
        is_there = resource.status is not Status.DELETED and self.knows_of(resource)
        return is_there and (self.has_full_access(resource) or views.is_open(resource, self.site))

    def sees_member(self, membership: Membership, version: int, member: Resource | None) -> bool:
        """Whether the member is shown to the caller, who is known to read that version of the container."""
        return member is None or membership.is_outside_in(version) or self.reads(member)

    def view(self, resource: Resource | None) -> View | None:
        """The latest version that the caller may read, if there is one."""
        return views.view_for(self.reader, resource, self.site) if resource else None

    def as_seen(self, resource: Resource) -> Resource | None:
        """The resource as if the caller's view were all there is to it. For comparing, never for saving."""
        view = self.view(resource)
        if view is None:
            return None
        if self.has_full_access(resource):
            return resource
        assert resource.release is not None
        version = replace(resource.release, description=view.own)
        return replace(resource, status=view.status, current=version, release=version)

    def readable(self, iri: NamedNode, resource: Resource | None) -> Resource:
        """The resource, or the refusal that tells the caller as much as they may know."""
        if resource is None or not self.knows_of(resource):
            raise unknown(iri)
        if resource.status is Status.DELETED:
            raise Gone(f"{iri} was deleted.", date=format_time(resource.current.stamp.at))
        if resource.withdrawal and not self.has_full_access(resource):
            date, comment = format_time(resource.withdrawal.stamp.at), resource.withdrawal.comment
            raise Gone(f"{iri} was withdrawn on {date[:10]}: {comment}", date=date, comment=comment)
        return resource

    def require_origin(self, resource: Resource) -> None:
        """A surrogate is read and changed as a whole only by those who may read its origin."""
        if resource.origin and views.origin_for(self.reader, resource, self.site) is None:
            links = {part: self.site.iris.address(f"/resource/{part}", uri=resource.iri.value) for part in OWNED_PARTS}
            raise Forbidden(
                f"{resource.iri} is a surrogate, and you may not read its origin. Its own parts are still open to you.",
                links=links,
            )

    def sees_instance(self, instance: NamedNode, parent: Resource | None) -> bool:
        view = self.view(parent)
        if view is None or parent is None:
            return False
        return instance in view.description.instances or (self.has_full_access(parent) and instance in parent.parts)

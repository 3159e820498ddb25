"""The one place that decides who may see and do what."""

from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.errors import Forbidden, Gone, NotFound, Unauthenticated
from quadkeep.model import views
from quadkeep.model.accounts import Caller, Role, Workspace
from quadkeep.model.lifecycle import Status, Transition
from quadkeep.model.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View
from quadkeep.rdf.terms import format_time

ROLE_FOR = {
    Transition.SUBMIT: Role.EDITOR,
    Transition.REVISE: Role.CURATOR,
    Transition.RELEASE: Role.CURATOR,
    Transition.WITHDRAW: Role.CURATOR,
}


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

    @property
    def user(self) -> NamedNode:
        """The caller's IRI. Anonymous callers are told to log in."""
        if not self.caller.name or not (self.account or self.caller.operator):
            raise Unauthenticated("Log in first, with HTTP Basic or a bearer key.")
        return self.site.iris.user(self.caller.name)

    def role_in(self, workspace: str) -> Role:
        if self.is_administrator:
            return Role.ADMINISTRATOR
        return self.account.role_in(workspace) if self.account else Role.ANYONE

    def is_member(self, workspace: str) -> bool:
        return self.role_in(workspace) >= Role.READER

    @property
    def memberships(self) -> list[str]:
        return sorted(name for name in self.site.workspaces if self.is_member(name))

    def workspace(self, name_or_iri: str) -> Workspace:
        workspace = self.site.workspaces.get(self.site.iris.workspace_name(name_or_iri))
        if workspace is None or not (workspace.public or self.is_member(workspace.name)):
            raise NotFound(f"There is no workspace {name_or_iri!r} that you may use.")
        return workspace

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

    def require_editor_somewhere(self, to: str) -> None:
        self.require_login()
        if not self.is_administrator and all(self.role_in(name) < Role.EDITOR for name in self.site.workspaces):
            raise Forbidden(f"To {to} you need the role {Role.EDITOR} in a workspace.")

    def require_change(self, resource: Resource) -> None:
        if resource.status is Status.SUBMITTED:
            self.require(Role.CURATOR, resource.workspace, f"change {resource.iri} while it is submitted")
        self.require(Role.EDITOR, resource.workspace, f"change {resource.iri}")

    def require_transition(self, resource: Resource, transition: Transition) -> None:
        self.require(ROLE_FOR[transition], resource.workspace, f"{transition} {resource.iri}")

    def require_end_of_claim(self, resource: Resource) -> None:
        if resource.claimant != self.user:
            self.require(Role.EDITOR, resource.workspace, f"give up a claim on {resource.iri}")
        if resource.claimant not in (None, self.user):
            self.require_administrator("give up another user's claim")

    def view(self, resource: Resource | None) -> View | None:
        """The latest version that the caller may read, if there is one."""
        if resource is None or resource.status is Status.DELETED:
            return None
        if self.is_member(resource.workspace):
            return views.member_view(resource, self.site)
        return views.public_view(resource, self.site)

    def as_seen(self, resource: Resource) -> Resource | None:
        """The resource as if the caller's view were all there is to it. For comparing, never for saving."""
        view = self.view(resource)
        if view is None or self.is_member(resource.workspace):
            return resource if view else None
        assert resource.release is not None
        version = replace(resource.release, description=view.description)
        return replace(resource, status=view.status, current=version, release=version)

    def readable(self, iri: NamedNode, resource: Resource | None) -> Resource:
        """The resource, or the refusal that tells the caller as much as they may know."""
        if resource is None:
            raise unknown(iri)
        if self.is_member(resource.workspace):
            if resource.status is Status.DELETED:
                raise Gone(f"{iri} was deleted.", date=format_time(resource.current.stamp.at))
        elif resource.withdrawal and self.site.is_public(resource.workspace):
            date, comment = format_time(resource.withdrawal.stamp.at), resource.withdrawal.comment
            raise Gone(f"{iri} was withdrawn on {date[:10]}: {comment}", date=date, comment=comment)
        elif not views.is_public(resource, self.site):
            raise unknown(iri)
        return resource

    def sees_instance(self, instance: NamedNode, parent: Resource | None) -> bool:
        if parent and self.is_member(parent.workspace):
            return instance in parent.parts
        view = self.view(parent)
        return view is not None and instance in view.description.instances

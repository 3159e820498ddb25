"""Workspaces, as administrators manage them."""

from dataclasses import replace

from quadkeep.errors import Conflict
from quadkeep.model.accounts import DEFAULT_WORKSPACE, Caller, Workspace
from quadkeep.model.resources.iris import check_name
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Writer

_MANAGE = "manage workspaces"


class Workspaces(Service):
    def listing(self, caller: Caller) -> list[Workspace]:
        self._access(caller).require_administrator(_MANAGE)
        return [workspace for _, workspace in sorted(self._store.site.workspaces.items())]

    def get(self, caller: Caller, name: str) -> Workspace:
        access = self._access(caller)
        access.require_administrator(_MANAGE)
        return access.workspace(name)

    def put(self, caller: Caller, name: str, label: str | None, public: bool | None) -> tuple[Workspace, bool]:
        """The workspace, and whether it is new. A new one is private unless it is said to be public."""
        with self._writing(caller) as writer:
            writer.access.require_administrator(_MANAGE)
            is_new = name not in writer.change.site.workspaces
            return put_workspace(writer, name, label, public), is_new

    def delete(self, caller: Caller, name: str) -> None:
        with self._writing(caller) as writer:
            writer.access.require_administrator(_MANAGE)
            change, name = writer.change, writer.access.workspace(name).name
            if name == DEFAULT_WORKSPACE:
                raise Conflict(f"The workspace {name!r} takes deposits that name no other. It can be made private.")
            if not change.records.is_empty(name):
                raise Conflict(f"The workspace {name!r} still holds resources. It can be made private instead.")
            site = change.site.with_workspace(name, None)
            for account in site.accounts.values():
                roles = {workspace: role for workspace, role in account.roles.items() if workspace != name}
                left = replace(account, roles=roles).with_membership_changes(
                    account.memberships([name]), (), change.now
                )
                site = site.with_account(account.name, left)
            writer.change_site(site)
            change.set_attributes(site.iris.workspace(name), {})
            _restrict_relations_shown_to(writer, name)


def put_workspace(writer: Writer, name: str, label: str | None, public: bool | None) -> Workspace:
    """What is None stays as it is. A new workspace inherits nothing from an earlier one of the same name."""
    change = writer.change
    site = change.site
    old = site.workspaces.get(check_name(name, "workspace"))
    if old is None:
        old = Workspace(name, name, public=False, created=change.now)
        # Format version 1 let these outlive their workspace.
        _restrict_relations_shown_to(writer, name)
        for account in site.accounts.values():
            if name in account.membership_changes:
                site = site.with_account(
                    account.name, account.with_membership_changes((), account.memberships([name]), change.now)
                )
    is_public = old.public if public is None else public
    workspace = replace(old, label=label or old.label, public=is_public, was_public=old.was_public or is_public)
    writer.change_site(site.with_workspace(name, workspace))
    return workspace


def _restrict_relations_shown_to(writer: Writer, name: str) -> None:
    workspace = writer.change.site.iris.workspace(name)
    for _, iri in writer.change.linking_to([workspace]):
        resource = writer.change.load(iri)
        if resource and resource.current.description.link(QK.visibility) == workspace:
            writer.restrict_to_creator(resource)

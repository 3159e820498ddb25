"""Workspaces, as administrators manage them."""

from dataclasses import replace

from quadkeep.errors import Conflict
from quadkeep.model.accounts import DEFAULT_WORKSPACE, Caller, Workspace
from quadkeep.model.iris import check_name
from quadkeep.services.service import Service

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
        with self._administering(caller, _MANAGE) as change:
            old = change.site.workspaces.get(check_name(name, "workspace"))
            base = old or Workspace(name, name, public=False)
            is_public = base.public if public is None else public
            workspace = Workspace(name, label or base.label, is_public, base.was_public or is_public)
            change.site = change.site.with_workspace(name, workspace)
        return workspace, old is None

    def delete(self, caller: Caller, name: str) -> None:
        with self._administering(caller, _MANAGE) as change:
            name = self.get(caller, name).name
            if name == DEFAULT_WORKSPACE:
                raise Conflict(f"The workspace {name!r} takes deposits that name no other. It can be made private.")
            if not self._store.records.is_empty(name):
                raise Conflict(f"The workspace {name!r} still holds resources. It can be made private instead.")
            site = change.site.with_workspace(name, None)
            for account in site.accounts.values():
                roles = {workspace: role for workspace, role in account.roles.items() if workspace != name}
                left = replace(account, roles=roles).noting_moves(account.memberships([name]), (), change.now)
                site = site.with_account(account.name, left)
            change.site = site
            change.set_attributes(site.iris.workspace(name), {})

"""How far an owner has come with a new site."""

from dataclasses import dataclass

from quadkeep.model.accounts import Caller, Role
from quadkeep.services.service import Service


@dataclass(frozen=True)
class SetUp:
    has_ontology: bool
    has_look: bool
    has_workspace: bool
    """One besides that which every site starts with."""
    has_editor: bool
    has_resource: bool


class SettingUp(Service):
    def progress(self, caller: Caller) -> SetUp:
        access = self._access(caller)
        access.require_administrator("set the site up")
        site = access.site
        roles = [role for account in site.accounts.values() for role in account.roles.values()]
        return SetUp(
            has_ontology=bool(site.schema.ontologies),
            has_look=bool(site.look.name or site.look.logo),
            has_workspace=len(site.workspaces) > 1,
            has_editor=any(role >= Role.EDITOR for role in roles),
            has_resource=not all(map(self._store.records.is_empty, site.workspaces)),
        )

"""An open repository, with all its services."""

import secrets

from quadkeep.model.accounts import DEFAULT_WORKSPACE, FIRST_ADMINISTRATOR, OPERATOR
from quadkeep.services.dissemination import Dissemination
from quadkeep.services.editing import Editing
from quadkeep.services.harvesting import Harvesting
from quadkeep.services.importing import Importing
from quadkeep.services.logins import Logins
from quadkeep.services.querying import Querying
from quadkeep.services.schemas import Schemas
from quadkeep.services.users import UserChange, Users
from quadkeep.services.workflow import Workflow
from quadkeep.services.workspaces import Workspaces
from quadkeep.settings import Settings
from quadkeep.storage.store import Store


class Repository:
    def __init__(self, settings: Settings, first_base_url: str) -> None:
        self._store = store = Store(settings, first_base_url)
        self.settings = settings
        self.iris = store.site.iris
        self.scratch = store.scratch
        self.dissemination = Dissemination(store, settings)
        self.editing = Editing(store, settings)
        self.harvesting = Harvesting(store, settings)
        self.importing = Importing(store, settings)
        self.logins = Logins(store, settings)
        self.querying = Querying(store, settings)
        self.schemas = Schemas(store, settings)
        self.users = Users(store, settings)
        self.workflow = Workflow(store, settings)
        self.workspaces = Workspaces(store, settings)
        if DEFAULT_WORKSPACE not in store.site.workspaces:
            self.workspaces.put(OPERATOR, DEFAULT_WORKSPACE, "Default workspace", public=True)

    @property
    def is_untouched(self) -> bool:
        """Whether nobody has put anything into it yet."""
        site = self._store.site
        documents = site.schema.ontologies or site.schema.shapes
        return not (self._store.state.heads or documents or len(site.accounts) > 1 or len(site.workspaces) > 1)

    def ensure_administrator(self) -> str | None:
        """Makes the first account if there is none. Returns its password if that had to be generated."""
        if self._store.site.accounts:
            return None
        given = self.settings.admin_password
        password = given.get_secret_value() if given else secrets.token_urlsafe(15)
        self.users.put(OPERATOR, FIRST_ADMINISTRATOR, UserChange(password, administrator=True))
        return None if given else password

    def close(self) -> None:
        self._store.close()

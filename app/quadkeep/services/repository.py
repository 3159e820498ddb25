"""An open repository, with all its services."""

import secrets

from quadkeep.model.accounts import DEFAULT_WORKSPACE, FIRST_ADMINISTRATOR, OPERATOR
from quadkeep.services.administration.appearance import Appearance
from quadkeep.services.administration.background import BackgroundJobs
from quadkeep.services.administration.backups import Backups
from quadkeep.services.administration.contexts import JsonLdContexts
from quadkeep.services.administration.logins import Logins
from quadkeep.services.administration.map_choices import MapChoices
from quadkeep.services.administration.modelling import Modelling
from quadkeep.services.administration.passwords import Passwords
from quadkeep.services.administration.schemas import Schemas
from quadkeep.services.administration.setting_up import SettingUp
from quadkeep.services.administration.starter_models import StarterModels
from quadkeep.services.administration.users import UserChange, Users
from quadkeep.services.administration.verifying import Verifying
from quadkeep.services.administration.workspaces import Workspaces
from quadkeep.services.curating.containers import Containers
from quadkeep.services.curating.holdings import Holdings
from quadkeep.services.curating.quality import Quality
from quadkeep.services.curating.relating import Relating
from quadkeep.services.curating.restoring import Restoring
from quadkeep.services.curating.reviewing import Reviewing
from quadkeep.services.curating.surrogates import Surrogates
from quadkeep.services.curating.updates import UpdateReviews
from quadkeep.services.exploring.outline import Outlines
from quadkeep.services.exploring.overview import Overviews
from quadkeep.services.exploring.refining import Refining
from quadkeep.services.exploring.vocabulary import Vocabulary
from quadkeep.services.finding.concepts import Concepts
from quadkeep.services.finding.linking import Linking
from quadkeep.services.finding.searching import Searching
from quadkeep.services.finding.terms import Terms
from quadkeep.services.forms.choosing import Forms
from quadkeep.services.forms.maps import Maps
from quadkeep.services.forms.saving import FormSaving
from quadkeep.services.forms.starting import Starting
from quadkeep.services.forms.waiting_files import WaitingFiles
from quadkeep.services.harvesting.exporting import Exporting
from quadkeep.services.harvesting.harvest import Harvesting
from quadkeep.services.harvesting.oai import Oai
from quadkeep.services.harvesting.sitemap import Sitemap
from quadkeep.services.importing.job import Importing
from quadkeep.services.landing.landing import Landings
from quadkeep.services.migration.job import Migration
from quadkeep.services.query_help.helping import QueryHelp
from quadkeep.services.reading.addresses import Addresses
from quadkeep.services.reading.browsing import Browsing
from quadkeep.services.reading.citing import Citing
from quadkeep.services.reading.dissemination import Dissemination
from quadkeep.services.reading.querying import Querying
from quadkeep.services.reading.relations import Relations
from quadkeep.services.reading.resource_parts import ResourceParts
from quadkeep.services.sheets.downloads import SheetDownloads
from quadkeep.services.writing.attributes import Attributes
from quadkeep.services.writing.editing import Editing
from quadkeep.services.writing.files import Files
from quadkeep.services.writing.graph_store import GraphStore
from quadkeep.services.writing.identifiers import Identifiers
from quadkeep.services.writing.members import Members
from quadkeep.services.writing.part_editing import PartEditing
from quadkeep.services.writing.updates.updating import Updating
from quadkeep.services.writing.workflow import Workflow
from quadkeep.settings import Settings
from quadkeep.storage.data_folder import require_room
from quadkeep.storage.isolation import why_connections_stay_open
from quadkeep.storage.store import Store


class Repository:
    def __init__(self, settings: Settings, first_base_url: str) -> None:
        self._store = store = Store(settings, first_base_url)
        self.settings = settings
        self.iris = store.iris
        self.scratch = store.scratch
        self.addresses = Addresses(store)
        self.appearance = Appearance(store)
        self.attributes = Attributes(store)
        self.background = BackgroundJobs(store)
        self.backups = Backups(store)
        self.browsing = Browsing(store)
        self.citing = Citing(store)
        self.concepts = Concepts(store)
        self.containers = Containers(store)
        self.contexts = JsonLdContexts(store)
        self.dissemination = Dissemination(store)
        self.editing = Editing(store)
        self.exporting = Exporting(store)
        self.files = Files(store)
        self.form_saving = FormSaving(store)
        self.forms = Forms(store)
        self.graph_store = GraphStore(store)
        self.harvesting = Harvesting(store)
        self.holdings = Holdings(store)
        self.identifiers = Identifiers(store)
        self.importing = Importing(store)
        self.landings = Landings(store)
        self.linking = Linking(store)
        self.logins = Logins(store)
        self.map_choices = MapChoices(store)
        self.maps = Maps(store)
        self.members = Members(store)
        self.migration = Migration(store)
        self.modelling = Modelling(store)
        self.starter_models = StarterModels(store)
        self.oai = Oai(store)
        self.outlines = Outlines(store)
        self.overviews = Overviews(store)
        self.part_editing = PartEditing(store)
        self.parts = ResourceParts(store)
        self.quality = Quality(store)
        self.query_help = QueryHelp(store)
        self.passwords = Passwords(store, self.logins)
        self.querying = Querying(store)
        self.refining = Refining(store)
        self.relating = Relating(store)
        self.relations = Relations(store)
        self.restoring = Restoring(store)
        self.reviewing = Reviewing(store)
        self.schemas = Schemas(store)
        self.searching = Searching(store)
        self.setting_up = SettingUp(store)
        self.sheets = SheetDownloads(store)
        self.surrogates = Surrogates(store)
        self.starting = Starting(store)
        self.terms = Terms(store)
        self.sitemap = Sitemap(store)
        self.update_reviews = UpdateReviews(store)
        self.updating = Updating(store)
        self.users = Users(store)
        self.verifying = Verifying(store)
        self.vocabulary = Vocabulary(store)
        self.waiting_files = WaitingFiles(store)
        self.workflow = Workflow(store)
        self.workspaces = Workspaces(store)
        if DEFAULT_WORKSPACE not in store.site.workspaces and not settings.read_only:
            self.workspaces.put(OPERATOR, DEFAULT_WORKSPACE, "Default workspace", public=True)

    @property
    def is_untouched(self) -> bool:
        """Whether nobody has put anything into it yet."""
        site = self._store.site
        documents = site.schema.ontologies or site.schema.shapes or site.contexts.added
        return not (self._store.state.heads or documents or len(site.accounts) > 1 or len(site.workspaces) > 1)

    def store_inferred_types(self) -> None:
        """Turns them on, unless the operator's settings say otherwise."""
        self._store.lay_out(inferred_types=self.settings.inferred_types is not False)

    def ensure_administrator(self) -> str | None:
        """Makes the first administrator if there is none. Returns the password if that had to be generated."""
        accounts = self._store.site.accounts
        if self.settings.read_only or any(account.administrator for account in accounts.values()):
            return None
        if FIRST_ADMINISTRATOR in accounts:  # A command has given it a password before the first start.
            self.users.put(OPERATOR, FIRST_ADMINISTRATOR, UserChange(administrator=True))
            return None
        given = self.settings.admin_password
        password = given.get_secret_value() if given else secrets.token_urlsafe(15)
        self.users.put(OPERATOR, FIRST_ADMINISTRATOR, UserChange(password, administrator=True))
        return None if given else password

    def warnings(self) -> list[str]:
        """What the operator should be told at start-up."""
        tenancy = self._store.blobs.tenancy
        warnings = []
        if shared := tenancy.why_shared():
            warnings.append(shared)
        if reason := why_connections_stay_open():
            warnings.append(
                f"Query workers cannot be kept from opening connections: {reason}. "
                "Only a check of each query's text stops SERVICE, so limit outgoing traffic by other means."
            )
        if tenancy.is_apart:
            warnings.append(f"The place for files was in use by another site, so this one's are in {tenancy.place}.")
        return warnings

    def check_health(self) -> None:
        """Raises Unavailable if the engine does not answer, or if the disk has failed."""
        self._store.breaker.require_closed()
        self._store.records.load(self.iris.mint())

    def require_room(self, size: int) -> None:
        require_room(self.scratch, self.settings, size)

    def close(self) -> None:
        self.background.close()
        self._store.close()

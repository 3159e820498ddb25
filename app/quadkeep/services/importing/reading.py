"""The input of an import, with all that reads it."""

from quadkeep.model.site import Site
from quadkeep.services.importing.dumps import Dump
from quadkeep.services.importing.exports import Exports
from quadkeep.services.importing.parcels import Parcels
from quadkeep.services.importing.report import ImportReport
from quadkeep.services.importing.workspaces import Workspaces
from quadkeep.storage.staging.certificates import StagingWithCertificates


class Reading:
    def __init__(
        self, staging: StagingWithCertificates, site: Site, workspace: str, report: ImportReport, max_statements: int
    ) -> None:
        self.staging, self.report = staging, report
        self.parcels = Parcels(staging, site, workspace, report)
        self.workspaces = Workspaces(staging, report, workspace)
        self.dump = Dump(staging, self.parcels, self.workspaces, report, max_statements)
        self.exports = Exports(staging, self.parcels, self.dump, report)

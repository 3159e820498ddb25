"""The input of an import, and the readers for each kind of input: plain RDF, sheets, a dump and an export."""

from quadkeep.model.site import Site
from quadkeep.services.importing.dumps import Dump
from quadkeep.services.importing.exports import Exports
from quadkeep.services.importing.report import ImportReport
from quadkeep.services.importing.sheet_loading import SheetLoader
from quadkeep.services.importing.staged_resources import StagedResources
from quadkeep.services.importing.workspaces import WorkspaceMapping
from quadkeep.storage.staging.database import Staging


class ImportInput:
    def __init__(self, staging: Staging, site: Site, workspace: str, report: ImportReport, max_statements: int) -> None:
        self.workspace = workspace
        self.staging, self.report = staging, report
        self.resources = StagedResources(staging, site, workspace, report.options)
        self.workspaces = WorkspaceMapping(staging, report, workspace)
        self.sheets = SheetLoader(staging, report)
        self.dump = Dump(staging, self.resources, self.workspaces, report, max_statements)
        self.exports = Exports(staging, self.resources, self.dump, report)

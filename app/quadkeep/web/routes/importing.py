"""/import."""

from flask import Blueprint, Response

from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.services.import_report import ImportOptions, ImportReport, OnDuplicate
from quadkeep.web.arguments import Intake, arguments
from quadkeep.web.context import caller, repository
from quadkeep.web.progress import reported
from quadkeep.web.responses import finding_json

routes = Blueprint("importing", __name__)


@routes.post("/import")
@Intake(max_mb="max_import_mb", dry_run=True)
def import_() -> Response:
    given = arguments()
    options = ImportOptions(
        workspace=given.text("workspace") or DEFAULT_WORKSPACE,
        release=given.choice("status", ("pending", "released"), "pending") == "released",
        duplicate=OnDuplicate(given.choice("duplicate", list(OnDuplicate), OnDuplicate.ABORT)),
        skip_invalid=given.choice("invalid", ("abort", "skip"), "abort") == "skip",
        transform=given.flag("transform"),
        dry_run=given.flag("dry_run"),
    )

    def as_json(report: ImportReport) -> dict[str, object]:
        return {
            **vars(report),
            "warnings": [finding_json(each) for each in report.warnings],
            "dry_run": options.dry_run,
        }

    return reported(repository().importing.run(caller(), given.documents(), options), as_json)

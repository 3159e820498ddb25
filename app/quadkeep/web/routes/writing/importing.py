"""/import."""

from flask import Blueprint, Response

from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.services.importing.report import ImportOptions, ImportReport, OnDuplicate
from quadkeep.web.answers.progress import job_response
from quadkeep.web.answers.responses import finding_json
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.sheets import sheet_options

routes = Blueprint("importing", __name__)


@routes.post("/import")
@RouteOptions(max_mb="max_import_mb", dry_run=True)
def import_() -> Response:
    given = arguments()
    options = ImportOptions(
        workspace=given.text("workspace") or DEFAULT_WORKSPACE,
        release=given.choice("status", ("pending", "released"), "pending") == "released",
        duplicate=OnDuplicate(given.choice("duplicate", list(OnDuplicate), OnDuplicate.ABORT)),
        skip_invalid=given.choice("invalid", ("abort", "skip"), "abort") == "skip",
        transform=given.flag("transform"),
        dry_run=given.flag("dry_run"),
        migrate=given.flag("migrate"),
        assume_public=given.flag("assume_public"),
        sheet=sheet_options(),
    )
    return job_response(repository().importing.run(caller(), given.documents(), options), _as_json)


def _as_json(report: ImportReport) -> dict[str, object]:
    return {
        **{name: report.counts.get(name, 0) for name in ("created", "replaced", "unchanged")},
        "skipped": report.skipped,
        "left_out": report.left_out,
        "warnings": [finding_json(warning) for warning in report.warnings],
        "warning_count": report.warning_count,
        "actions": [action.as_json() for action in report.actions],
        "dry_run": report.options.dry_run,
    }

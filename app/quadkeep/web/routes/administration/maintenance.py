"""Administrators' long jobs."""

from dataclasses import asdict

from flask import Blueprint, Response

from quadkeep.services.administration.modelling import Conformance
from quadkeep.services.administration.verifying import Verification
from quadkeep.services.migration.report import MigrationReport
from quadkeep.web.answers.progress import job_response
from quadkeep.web.answers.responses import finding_json
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("maintenance", __name__)


@routes.post("/admin/validate")
def validate() -> Response:
    def as_json(report: Conformance) -> dict[str, object]:
        failing = [
            {"uri": iri.value, "violations": list(map(finding_json, found))} for iri, found in report.failing.items()
        ]
        return {"checked": report.checked, "failing": failing}

    return job_response(repository().modelling.validate_all(caller()), as_json)


@routes.post("/admin/migrate")
@RouteOptions(dry_run=True)
def migrate() -> Response:
    dry_run = arguments().flag("dry_run")

    def as_json(report: MigrationReport) -> dict[str, object]:
        skipped = [{"uri": iri.value, "reason": reason} for iri, reason in report.skipped.items()]
        return {"actions": [action.as_json() for action in report.actions], "skipped": skipped, "dry_run": dry_run}

    return job_response(repository().migration.run(caller(), dry_run=dry_run), as_json)


@routes.post("/admin/verify")
def verify() -> Response:
    def as_json(report: Verification) -> dict[str, object]:
        return asdict(report)

    return job_response(repository().verifying.run(caller(), repair=arguments().flag("repair")), as_json)


@routes.get("/admin/backup")
def backup() -> Response:
    headers = {"Content-Disposition": 'attachment; filename="quadkeep-backup.tar"', "Cache-Control": "no-store"}
    return Response(repository().backups.take(caller()), content_type="application/x-tar", headers=headers)

"""Backing up, verifying, validating and migrating."""

from collections.abc import Iterator
from dataclasses import dataclass

from flask import Blueprint, Response, render_template

from quadkeep.services.administration.background import Task
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.owning.starting import Order, start
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("maintenance_pages", __name__)

_PATH = "/ui/admin/maintenance"
_TITLES = {
    "verify": "Verify the site",
    "repair": "Repair the site",
    "validate": "Check resources against the rules",
    "preview": "Preview a migration",
    "migrate": "Migrate",
}


@dataclass(frozen=True)
class _MaintenanceOrder(Order):
    action: str


@routes.get(_PATH)
def show() -> str:
    return _page()


@routes.post(_PATH)
def run() -> Response:
    return attempted(_start, _page)


def _page(**outcome: object) -> str:
    repository().editing.require_administrator(caller(), "maintain the site")
    jobs = [job for job in repository().background.listing(caller()) if isinstance(job.task.order, _MaintenanceOrder)]
    return render_template("owning/maintenance.html", jobs=jobs, **outcome)


def _start() -> Response:
    action = arguments().choice("do", _TITLES)
    events: Iterator[object]
    if action in ("verify", "repair"):
        report, events = "verified", repository().verifying.run(caller(), repair=action == "repair")
    elif action == "validate":
        report, events = "validated", repository().modelling.validate_all(caller())
    else:
        report, events = "migrated", repository().migration.run(caller(), dry_run=action == "preview")
    return start(Task(_TITLES[action], _MaintenanceOrder(report, _PATH, action), events))

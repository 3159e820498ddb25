"""Importing files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flask import Blueprint, Response, render_template

from quadkeep.errors import Malformed, NotFound, OverLimit
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.administration.background import Task
from quadkeep.services.importing.outcome import ImportOutcome
from quadkeep.services.importing.report import ImportOptions, OnDuplicate
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.owning.starting import Order, files_in_words, see_job, start
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("import_pages", __name__)

_MAX_FILES = 200  # A job may keep them open for a day.


@dataclass(frozen=True)
class _ImportOrder(Order):
    sources: Sequence[Source]
    options: ImportOptions


@routes.get("/ui/import")
def form() -> str:
    return _page(typed={})


@routes.post("/ui/import")
@RouteOptions(max_mb="max_import_mb", dry_run=True)
def import_() -> Response:
    return attempted(_start, _page)


@routes.post("/ui/import/<job_id>")
def carry_on(job_id: str) -> Response:
    """Imports the files of a dry run or of a refused import, which the server has kept."""
    order = repository().background.get(caller(), job_id).task.order
    if not isinstance(order, _ImportOrder):
        raise NotFound("This job is not an import.")
    return attempted(lambda: _carry_on(job_id, order), _page)


def _page(**outcome: object) -> str:
    return render_template(
        "owning/import.html",
        destinations=repository().importing.destinations(caller()),
        max_mb=repository().settings.max_import_mb,
        jobs=[job for job in repository().background.listing(caller()) if isinstance(job.task.order, _ImportOrder)],
        **outcome,
    )


def _start() -> Response:
    given = arguments()
    options = ImportOptions(
        workspace=given.text("workspace") or DEFAULT_WORKSPACE,
        release=given.choice("status", ("pending", "released"), "pending") == "released",
        duplicate=OnDuplicate(given.choice("duplicate", list(OnDuplicate), OnDuplicate.ABORT)),
        transform=given.flag("transform"),
        dry_run=given.flag("dry_run"),
        migrate=given.flag("migrate"),
        assume_public=given.flag("assume_public"),
    )
    if not (sources := given.uploads()):
        raise Malformed("Choose one or more files.")
    if len(sources) > _MAX_FILES:
        raise OverLimit(f"This page takes at most {_MAX_FILES} files at once. `quadkeep import` takes more.")
    return start(_task(sources, options))


def _carry_on(job_id: str, order: _ImportOrder) -> Response:
    options = replace(order.options, dry_run=False)
    how = arguments().choice("how", ("same", "rest", "replace"))
    if how == "replace":
        options = replace(options, skip_invalid=True, duplicate=OnDuplicate.REPLACE)
    elif how == "rest":
        duplicate = OnDuplicate.IGNORE if options.duplicate is OnDuplicate.ABORT else options.duplicate
        options = replace(options, skip_invalid=True, duplicate=duplicate)
    return see_job(repository().background.follow_up(caller(), job_id, _task(order.sources, options)))


def _task(sources: Sequence[Source], options: ImportOptions) -> Task:
    return Task(
        title=f"{'Check' if options.dry_run else 'Import'} {files_in_words(sources)}",
        order=_ImportOrder("imported", "/ui/import", sources, options),
        events=repository().importing.attempt(caller(), sources, options),
        for_administrators=options.migrate,
        is_refusal=_is_refusal,
        keeps_files=lambda outcome: options.dry_run or _is_refusal(outcome),
    )


def _is_refusal(outcome: object) -> bool:
    return isinstance(outcome, ImportOutcome) and outcome.refusal is not None

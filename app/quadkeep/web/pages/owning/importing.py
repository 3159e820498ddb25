"""Importing files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from flask import Blueprint, Response, make_response, render_template

from quadkeep.errors import Malformed, NotFound, OverLimit
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.administration.background import Task
from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.services.importing.outcome import ImportOutcome
from quadkeep.services.importing.report import ImportOptions, OnDuplicate
from quadkeep.services.sheets.faults import UnknownHeadings
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.owning.starting import Order, files_in_words, see_job, start
from quadkeep.web.pages.picking import Pick, picks_of, read_pick
from quadkeep.web.pages.support import chosen_language, see_other, url
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.sheets import sheet_options

routes = Blueprint("import_pages", __name__)

_MAX_FILES = 200  # A job may keep them open for a day.
_CLASSES = Scope(kinds=[TermKind.CLASS])
_IGNORE = "-"
_CARRIED_OVER = ("workspace", "status", "duplicate", "key_column", "dates", "decimal")
"""From a refused import to that of the mended file, which would otherwise land in another workspace."""


@dataclass(frozen=True)
class _ImportOrder(Order):
    sources: Sequence[Source]
    options: ImportOptions


@routes.get("/ui/import")
def form() -> Response:
    """With `format`, it leads on to the empty sheet for the type that was picked."""
    given, wanted = arguments(), None
    if given.text("format"):
        wanted = read_pick("sheet_for", _CLASSES)
        if wanted.iri:
            return see_other(url("/forms", type=wanted.iri.value, format=given.text("format"), lang=chosen_language()))
        wanted.problem = wanted.problem or "Choose a type."
    typed = {name: text for name in _CARRIED_OVER if (text := given.text(name))}
    return make_response(_page(wanted, typed=typed), 400 if wanted else 200)


@routes.post("/ui/import")
@RouteOptions(max_mb="max_import_mb", dry_run=True)
def import_() -> Response:
    return attempted(_start, _page)


@routes.post("/ui/import/<job_id>")
def carry_on(job_id: str) -> Response:
    """Imports the files of a dry run or of a refused import, which the server has kept."""
    job = repository().background.get(caller(), job_id)
    order = job.task.order
    if not isinstance(order, _ImportOrder):
        raise NotFound("This job is not an import.")
    return attempted(lambda: _carry_on(job_id, order, job.report), _page)


def _page(sheet_for: Pick | None = None, **outcome: object) -> str:
    destinations = repository().importing.destinations(caller())
    preset = next(iter(picks_of(arguments().iris("type"))), None)
    return render_template(
        "owning/import.html",
        destinations=destinations,
        classes=_CLASSES,
        row_type=preset or read_pick("row_type", _CLASSES),
        sheet_for=sheet_for or preset,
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
        sheet=replace(sheet_options(), type=_row_type()),
    )
    if not (sources := given.uploads()):
        raise Malformed("Choose one or more files.")
    if len(sources) > _MAX_FILES:
        raise OverLimit(f"This page takes at most {_MAX_FILES} files at once. `quadkeep import` takes more.")
    return start(_task(sources, options))


def _row_type() -> str | None:
    pick = read_pick("row_type", _CLASSES)
    if pick.problem:
        raise Malformed("Choose the type of the rows, and then the files again.")
    return str(pick.iri) if pick.iri else None


def _answered(asked: SheetOptions, outcome: object) -> SheetOptions:
    """With the answers to the questions of a job's report."""
    given, mapped, ignored = sheet_options(), dict(asked.mapped), list(asked.ignored)
    question = outcome.question if isinstance(outcome, ImportOutcome) else None
    for number, heading in enumerate(question.headings if isinstance(question, UnknownHeadings) else (), 1):
        field = arguments().text(f"column-{number}")
        if field == _IGNORE:
            ignored.append(heading.name)
        elif field:
            mapped[heading.name] = field
    return replace(
        asked,
        worksheets=given.worksheets or asked.worksheets,
        mapped=mapped,
        ignored=ignored,
        dates=given.dates or asked.dates,
        decimal=given.decimal or asked.decimal,
    )


def _carry_on(job_id: str, order: _ImportOrder, outcome: object) -> Response:
    options = replace(order.options, dry_run=False)
    how = arguments().choice("how", ("same", "rest", "replace", "answered"))
    if how == "answered":
        options = replace(order.options, sheet=_answered(order.options.sheet, outcome))
    elif how == "replace":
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

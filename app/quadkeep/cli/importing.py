"""`quadkeep import` and `quadkeep migrate`."""

import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from quadkeep.cli.connection import connected
from quadkeep.cli.jobs import Json, file_parts, list_findings, list_lines, list_outcomes, run_job
from quadkeep.cli.options import files_argument, target_options
from quadkeep.sheets.delimited import SEPARATORS

_ARGUMENTS = (
    "workspace",
    "status",
    "duplicate",
    "invalid",
    "transform",
    "dry_run",
    "migrate",
    "assume_public",
    "base",
    "encoding",
    "type",
    "model",
    "sheet",
    "map",
    "ignore",
    "key_column",
    "dates",
    "decimal",
    "separator",
)


@click.command("import")
@files_argument
@click.option("--workspace", default="default", show_default=True, help="Where new resources land.")
@click.option("--status", type=click.Choice(["pending", "released"]), default="pending", show_default=True)
@click.option(
    "--duplicate",
    type=click.Choice(["abort", "ignore", "replace"]),
    default="abort",
    show_default=True,
    help="What to do with an IRI that exists with other content.",
)
@click.option(
    "--invalid",
    type=click.Choice(["abort", "skip"]),
    default="abort",
    show_default=True,
    help="What to do with a resource that breaks a rule or a shape, or has a bad IRI.",
)
@click.option("--transform", is_flag=True, help="Mint local IRIs and rewrite the links.")
@click.option("--dry-run", is_flag=True, help="Check and report, but write nothing.")
@click.option("--migrate", is_flag=True, help="Mend a legacy dump, and keep its workspaces, states and provenance.")
@click.option("--assume-public", is_flag=True, help="Let an export without notes fill a workspace that is public here.")
@click.option("--base", metavar="IRI", help="The base for relative IRIs in the files.")
@click.option("--encoding", help="The encoding of files that are not UTF-8 and do not say so.")
@click.option("--type", metavar="CLASS", help="For sheets: the class of the rows that name none.")
@click.option("--model", metavar="IRI", help="For sheets: the content model of the new resources.")
@click.option("--sheet", metavar="NAME", multiple=True, help="Read this sheet of a workbook that has several.")
@click.option("--map", metavar="HEADING=FIELD", multiple=True, help="Read a column as this field.")
@click.option("--ignore", metavar="HEADING", multiple=True, help="Leave a column out.")
@click.option(
    "--key-column", metavar="HEADING", multiple=True, help="Tell rows apart by this column, not by their names."
)
@click.option("--dates", type=click.Choice(["dmy", "mdy"]), help="Whether 1/2/2026 has the day or the month first.")
@click.option("--decimal", type=click.Choice(["point", "comma"]), help="The mark before a number's fraction.")
@click.option("--separator", type=click.Choice(list(SEPARATORS)), help="What parts the cells of a CSV file.")
@target_options
def import_(files: tuple[Path, ...], as_json: bool, **options: Any) -> None:
    """Split RDF files or sheets into resources, check them all, and write them."""
    arguments = {}
    for name in _ARGUMENTS:
        value = options.pop(name)  # The options that remain say where to connect.
        if value:
            arguments[name] = value
    with connected(**options, create=True) as client, ExitStack() as opened:
        run_job(client, "/import", as_json, _summarise, params=arguments, files=file_parts(files, opened))


def _summarise(report: Json) -> None:
    list_findings("warning", report["warnings"])
    list_outcomes(report)
    list_lines([f"left out: {loss['uri']}: {loss['reason']}" for loss in report.get("left_out", ())])
    counts = {name: report[name] for name in ("created", "replaced", "unchanged")}
    counts["skipped"] = len(report["skipped"])
    summary = ", ".join(f"{count:,} {name}" for name, count in counts.items())
    warned = report["warning_count"]
    warnings = f", with {warned:,} warning{'' if warned == 1 else 's'}" if warned else ""
    click.echo(f"{summary}{warnings}.{_dry_run_note(report)}")


@click.command()
@click.option("--dry-run", is_flag=True, help="Report, but change nothing.")
@target_options
def migrate(dry_run: bool, as_json: bool, **options: Any) -> None:
    """Mend the store after an ontology change has made a class embedded."""
    with connected(**options) as client:
        report = run_job(client, "/admin/migrate", as_json, _summarise_migration, params={"dry_run": dry_run})
    sys.exit(1 if report["skipped"] else 0)


def _summarise_migration(report: Json) -> None:
    list_outcomes(report)
    actions = "1 action" if len(report["actions"]) == 1 else f"{len(report['actions']):,} actions"
    click.echo(f"{actions}, {len(report['skipped']):,} skipped.{_dry_run_note(report)}")


def _dry_run_note(report: Json) -> str:
    return " This was a dry run: nothing was written." if report["dry_run"] else ""

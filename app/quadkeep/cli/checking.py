"""`quadkeep validate` and `quadkeep verify`."""

import sys
from typing import Any

import click

from quadkeep.cli.connection import connected
from quadkeep.cli.jobs import Json, printable, run_job
from quadkeep.cli.options import target_options


@click.command()
@target_options
def validate(as_json: bool, **options: Any) -> None:
    """List the resources that do not conform to the shapes and content models now in force."""
    with connected(**options) as client:
        report = run_job(client, "/admin/validate", as_json, _summarise_conformance)
    sys.exit(1 if report["failing"] else 0)


def _summarise_conformance(report: Json) -> None:
    for resource in report["failing"]:
        for violation in resource["violations"]:
            where = violation["path"] or violation["node"]
            click.echo(printable(f"{resource['uri']}: {where}: {violation['message']}"))
    click.echo(f"{len(report['failing']):,} of {report['checked']:,} resources do not conform.")


@click.command()
@click.option("--repair", is_flag=True, help="Rebuild what is derived, and remove files that nothing names.")
@target_options
def verify(repair: bool, as_json: bool, **options: Any) -> None:
    """Check each version's and file's hash, the embedded-instance rules, and the derived graphs."""
    with connected(**options) as client:
        report = run_job(client, "/admin/verify", as_json, _summarise_verification, params={"repair": repair})
    is_sound = all(problem["repaired"] for problem in report["problems"])
    sys.exit(0 if is_sound else 1)


def _summarise_verification(report: Json) -> None:
    for problem in report["problems"]:
        kind = "repaired" if problem["repaired"] else problem["kind"]
        click.echo(printable(f"{kind}: {problem['uri']}: {problem['detail']}"))
    for warning in report.get("warnings", ()):
        click.echo(printable(f"warning: {warning}"))
    counts = f"{report['checked']:,} resources: {len(report['problems']):,} problems"
    click.echo(f"Checked {counts}, {report['unused_files']:,} files that nothing names.")

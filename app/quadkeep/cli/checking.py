"""`quadkeep validate`."""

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
    sys.exit(bool(report["failing"]))


def _summarise_conformance(report: Json) -> None:
    for resource in report["failing"]:
        for each in resource["violations"]:
            click.echo(printable(f"{resource['uri']}: {each['path'] or each['node']}: {each['message']}"))
    click.echo(f"{len(report['failing']):,} of {report['checked']:,} resources do not conform.")

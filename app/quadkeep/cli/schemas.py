"""`quadkeep ontology load` and `quadkeep shapes load`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

from quadkeep.cli.connection import connected
from quadkeep.cli.jobs import Json, file_parts, list_findings, printable, run_job
from quadkeep.cli.options import files_argument, target_options


@click.group()
def ontology() -> None:
    """Manage the site's ontologies."""


@click.group()
def shapes() -> None:
    """Manage the site's shapes."""


@ontology.command("load")
@files_argument
@click.option("--relations/--no-relations", default=None, help="Whether their properties may be used in relations.")
@target_options
def load_ontologies(files: tuple[Path, ...], relations: bool | None, as_json: bool, **options: Any) -> None:
    """Load ontologies, all or none. Each is named after its file, and replaces one of that name."""
    _load("/ontologies", files, {} if relations is None else {"relations": relations}, as_json, options)


@shapes.command("load")
@files_argument
@click.option("--strict", is_flag=True, help="Load nothing if a shape is faulty.")
@click.option("--dry-run", is_flag=True, help="Say which stored resources would fail, and load nothing.")
@target_options
def load_shapes(files: tuple[Path, ...], strict: bool, dry_run: bool, as_json: bool, **options: Any) -> None:
    """Load SHACL documents, all or none. Each is named after its file, and replaces one of that name."""
    _load("/shapes", files, {"strict": strict} | ({"dry_run": True} if dry_run else {}), as_json, options)


def _load(path: str, files: tuple[Path, ...], arguments: Json, as_json: bool, options: Json) -> None:
    with connected(**options, create=True) as client, ExitStack() as opened:
        run_job(client, path, as_json, _summarise, params=arguments, files=file_parts(files, opened))


def _summarise(report: Json) -> None:
    for document in report["documents"]:
        verb = "Tried" if report.get("dry_run") else "Loaded" if document["new"] else "Replaced"
        statements = "1 statement" if document["statements"] == 1 else f"{document['statements']:,} statements"
        click.echo(printable(f"{verb} {document['name']} from {document['file']}: {statements}."))
    list_findings("warning", report["warnings"])
    if report.get("dry_run"):
        for example in report["examples"]:
            click.echo(printable(f"would fail: {example['uri']}: {example['violations'][0]['message']}"))
        already = f", of which {report['failing_already']:,} fail already" if report["failing_already"] else ""
        click.echo(f"{report['failing']:,} of {report['checked']:,} resources would fail{already}. Nothing was loaded.")

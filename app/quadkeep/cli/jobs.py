"""Follows a long job on the server, and prints how it ended."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

import click
import httpx
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn

from quadkeep.cli.advice import in_command_spelling, refusal_in_command_spelling

Json = dict[str, Any]

_JSON_LINES = "application/x-ndjson"
_MAX_LINES = 20


def run_job(client: httpx.Client, path: str, as_json: bool, summarise: Callable[[Json], None], **request: Any) -> Json:
    """Posts a job, prints its report and returns it. A refusal ends the command with status 1."""
    with client.stream("POST", path, headers={"Accept": _JSON_LINES}, **request) as response:
        media_type = response.headers.get("Content-Type", "")
        if media_type.startswith(_JSON_LINES):
            last = _follow(json.loads(line) for line in response.iter_lines())
        elif media_type.startswith("application/problem+json"):
            last = {"problem": json.loads(response.read())}
        else:
            raise click.ClickException(f"{response.url} answered {response.status_code} {response.reason_phrase}.")
    outcome: Json = last.get("report") or last["problem"]
    if as_json:
        click.echo(json.dumps(outcome, indent=2))
    elif "report" in last:
        summarise(outcome)
    if "problem" in last:
        list_findings("violation", outcome.get("violations", [])[1:])
        following = [entry for entry in outcome.get("skipped", ()) if "follows" in entry]
        list_lines([f"follows from {entry['follows']}: {entry['uri']}" for entry in following])
        raise click.ClickException(printable(refusal_in_command_spelling(outcome["detail"])))
    return outcome


def file_parts(files: Iterable[Path], opened: ExitStack) -> list[tuple[str, tuple[str, IO[bytes], str]]]:
    """The files as the parts of a form. `opened` closes them."""
    return [("file", (path.name, opened.enter_context(path.open("rb")), "application/octet-stream")) for path in files]


def list_outcomes(report: Json) -> None:
    """What an import or a migration did to embedded instances, and what it left out."""
    for action in report["actions"]:
        line = f"{action['action']}: {action['uri']}"
        if action["parent"]:
            line += f" in {action['parent']}"
        if action["copy"]:
            line += f" as {action['copy']}"
        click.echo(printable(line))
        for statement in action["deleted"]:
            click.echo(printable(f"    - {statement}"))
    list_lines([f"skipped: {entry['uri']}: {in_command_spelling(entry['reason'])}" for entry in report["skipped"]])


def list_findings(what: str, findings: list[Json]) -> None:
    lines = []
    for finding in findings:
        where = " ".join(term for term in (finding["node"], finding["path"]) if term)
        message = in_command_spelling(finding["message"])
        lines.append(": ".join(piece for piece in (what, where, message) if piece))
    list_lines(lines)


def list_lines(lines: list[str]) -> None:
    for line in lines[:_MAX_LINES]:
        click.echo(printable(line), err=True)
    if len(lines) > _MAX_LINES:
        click.echo(f"... and {len(lines) - _MAX_LINES:,} more. --json lists them.", err=True)


def printable(text: str) -> str:
    """Escapes control characters. Messages quote users' data, which must not be able to drive the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", text)


def raise_for_problem(response: httpx.Response) -> None:
    if response.headers.get("Content-Type", "").startswith("application/problem+json"):
        raise click.ClickException(printable(json.loads(response.read())["detail"]))
    if not response.is_success:
        raise click.ClickException(f"{response.url} answered {response.status_code} {response.reason_phrase}.")


@contextmanager
def progress_bars() -> Iterator[Callable[[str, int, int | None], None]]:
    """A bar for each stage, on a terminal only."""
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    stages: dict[str, TaskID] = {}
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bars:

        def show(stage: str, done: int, total: int | None) -> None:
            if stage not in stages:
                stages[stage] = bars.add_task(stage, total=total)
            bars.update(stages[stage], completed=done)

        yield show


def _follow(events: Iterable[Json]) -> Json:
    with progress_bars() as show:
        for event in events:
            if "progress" not in event:
                return event
            progress = event["progress"]
            show(progress["stage"], progress["done"], progress["total"])
    raise click.ClickException("The server stopped before it had finished. Run the command again.")

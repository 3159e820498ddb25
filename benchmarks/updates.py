"""What a resource costs in a SPARQL Update beside a single create of it, and how that grows with the update."""

import json
import statistics
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from benchmarks import catalogue, data, servers
from benchmarks.rivals import TURTLE, Quadkeep
from benchmarks.timing import Figure, repeated, timed

_TURNS = 3
_RENAMING, _INSERTING, _LEAST = "Renaming a property of", "Inserting", "The floor's one commit of"
_RENAME = "DELETE {{ ?s <{0}> ?note }} INSERT {{ ?s <{0}-renamed> ?note }} WHERE {{ ?s <{0}> ?note }}"


def measure(folder: Path, ontologies: Path) -> Iterator[Figure]:
    """Updates and creates take turns, so that a slow spell of the machine falls on both. The first turn warms up."""
    with servers.quadkeep(folder / "updates") as ours, servers.floor(folder / "floor", ontologies) as floor:
        catalogue.set_up(ours, ontologies)
        updates, creates = [], []
        for first in range(0, (_TURNS + 1) * 2000, 2000):
            updates.append(_seconds_to_update(ours, floor, range(first, first + 1000)))
            catalogue.wait_until_quiet(ours, floor)
            creates.append(1 / repeated([Quadkeep(ours).creator()], range(first + 1000, first + 1500)).rate)
        with ours.watched() as memory:
            many = _seconds_to_update(ours, floor, range(100_000, 110_000))
    single = statistics.median(creates[1:])
    yield Figure("A single create, ms", single * 1000)
    for work in (_RENAMING, _INSERTING, _LEAST):
        thousand = statistics.median(seconds[work] for seconds in updates[1:])
        is_ours = work != _LEAST
        yield Figure(f"{work} 1,000 resources, seconds", thousand)
        yield Figure("Each against a single create, time", thousand / 1000 / single, ("≤", 0.5) if is_ours else None)
        yield Figure("10,000 against 1,000, time", many[work] / thousand, ("≤", 12) if is_ours else None)
    yield Figure("Peak memory in the updates of 10,000, MB", max(memory))


def _seconds_to_update(ours: servers.Server, floor: servers.Server, numbers: range) -> dict[str, float]:
    """These resources get a property that no others have, so that the rename concerns just them."""
    note = f"{data.EX}note-{numbers.start}"
    statements = "".join(map(data.triples, numbers)).replace(f"<{data.EX}note>", f"<{note}>")
    relative = statements.replace(f"<{data.BASE}/", "<")
    works: dict[str, Callable[[], object]] = {
        _INSERTING: partial(_update, ours, f"INSERT DATA {{ {relative} }}", len(numbers)),
        _RENAMING: partial(_update, ours, _RENAME.format(note), len(numbers)),
        _LEAST: partial(floor.client("editor").send, "POST", "/update?workspace=w0", statements.encode(), TURTLE),
    }
    seconds = {}
    for name, work in works.items():
        floor.client().send("GET", "/health")  # Flushes it, as Quadkeep does by itself when writing pauses.
        catalogue.wait_until_quiet(ours, floor)
        seconds[name] = timed(work).elapsed
    return seconds


def _update(ours: servers.Server, text: str, expected: int) -> None:
    headers = {"Content-Type": "application/sparql-update"}
    answer = json.loads(ours.client("editor").send("POST", "/sparql?workspace=w0", text.encode(), headers))
    if (written := len(answer["resources"])) != expected:
        raise RuntimeError(f"The update wrote {written} of {expected} resources, so the figures would mean nothing.")

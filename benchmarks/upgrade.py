"""What it takes to open a catalogue that release 0.1.0 has stored."""

from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from benchmarks import catalogue, servers
from benchmarks.timing import Figure


def measure(folder: Path, ontologies: Path, first_release: Path, size: int) -> Iterator[Figure]:
    with servers.starting_quadkeep(folder, first_release.absolute()) as old:
        old.wait_until_it_answers("/health")
        catalogue.set_up(old, ontologies)
        catalogue.import_released(old, size)
        catalogue.wait_until_quiet(old)
    yield from upgraded(folder, size)


def upgraded(folder: Path, size: int) -> Iterator[Figure]:
    started = perf_counter()
    with servers.starting_quadkeep(folder) as server:
        with server.watched() as memory:
            server.wait_until_it_answers("/health", seconds=3600)
        yield Figure(f"Upgrading {size:,} resources, seconds until the server answers", perf_counter() - started)
        yield Figure("Peak memory until then, MB", max(memory))

"""The same work on each server, at one size of the catalogue."""

import statistics
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from random import Random
from urllib.parse import urlencode

from pyoxigraph import RdfFormat, parse

from benchmarks import catalogue, data, finding, growth, servers
from benchmarks.rivals import JSON, TURTLE, Oxigraph, Quadkeep, Rival, Virtuoso
from benchmarks.timing import Call, Figure, Timing, in_turns, repeated, timed

OURS, FLOOR, BARE, VIRTUOSO = "Quadkeep", "Floor", "Oxigraph", "Virtuoso"
QUERIES = {
    "look-up": "SELECT ?label ?size { $this rdfs:label ?label ; ex:size ?size }",
    "join": "SELECT ?label ?gene { ?s ex:keyword $topic ; rdfs:label ?label ; ex:insert ?part . ?part ex:gene ?gene }",
    "path": "SELECT ?ancestor { $this ex:derivedFrom+ ?ancestor }",
    "aggregate": "SELECT ?drug (COUNT(*) AS ?count) { ?s ex:resistance ?drug } GROUP BY ?drug",
}
_QUERY_ROUNDS, _QUERY_SECONDS = 3, 0.5


@dataclass
class Comparison:
    size: int
    timings: dict[str, dict[str, Timing]] = field(default_factory=dict)
    figures: list[Figure] = field(default_factory=list)

    def speed(self, work: str, against: str = BARE) -> float:
        return self.timings[work][OURS].rate / self.timings[work][against].rate

    def note_speed(self, work: str, target: float) -> None:
        self.figures.append(Figure(f"{work}: speed against bare", self.speed(work), ("≥", target)))
        if FLOOR in self.timings[work]:
            self.figures.append(Figure(f"{work}: time against the floor", 1 / self.speed(work, FLOOR)))


def compare(size: int, folder: Path, ontologies: Path) -> Comparison:
    result, quads = Comparison(size), folder / "catalogue.nq"
    catalogue.write_quads(quads, size)
    with ExitStack() as running:
        loading = catalogue.bulk_load(folder / BARE, quads)
        ours = running.enter_context(servers.quadkeep(folder / OURS))
        rivals: dict[str, Rival] = {
            OURS: Quadkeep(ours),
            BARE: Oxigraph(running.enter_context(servers.oxigraph(folder / BARE))),
        }
        if servers.has_virtuoso():
            rivals[VIRTUOSO] = Virtuoso(running.enter_context(servers.virtuoso(folder / VIRTUOSO, quads)))
        floor = running.enter_context(servers.floor(folder / FLOOR, ontologies))
        rivals[FLOOR] = Quadkeep(floor)
        least = catalogue.import_released(floor, size)
        floor.client().send("GET", "/health")  # Flushes it, as Quadkeep does by itself when writing pauses.
        catalogue.set_up(ours, ontologies)
        catalogue.wait_until_quiet(ours, floor)
        with ours.watched() as memory:
            result.timings["Import"] = {OURS: catalogue.import_released(ours, size), FLOOR: least, BARE: loading}
            result.timings["First search after the import"] = {
                OURS: timed(partial(ours.client().send, "GET", "/search?q=anything"))
            }
            race = _Race(rivals, result)
            for step in (race.weigh, race.harvest, race.read, race.search, race.query, race.create, race.disturb):
                catalogue.wait_until_quiet(*(rival.server for rival in rivals.values()))
                print(f"{size:,} resources: {step.__name__}", file=sys.stderr)
                step()
        result.figures += finding.labs(ours)
        result.figures += growth.republishing(ours, "Hiding a property that all use", partial(_hide_notes, ours))
    result.note_speed("Import", 0.05)
    result.figures.append(Figure("Peak memory with workers, MB", max(memory), ("≤", 1200)))
    return result


def _hide_notes(ours: servers.Server) -> None:
    hiding = f"{data.PREFIXES}ex:note app:inPropertyGroup app:PropertyGroup_AdminData ."
    ours.client("admin").send("PUT", "/ontologies/hiding", hiding.encode(), TURTLE)


def _drainer(server: servers.Server, user: str | None, address: str, accept: str) -> Call:
    return lambda _: server.client(user).drain(address, accept)


def _outline_of_a_read(server: servers.Server) -> tuple[list[str], list[str]]:
    """The names of its headers, and the property of each of its statements."""
    answer = server.client("reader").open("GET", "/i/r1", headers={"Accept": "text/turtle"})
    return sorted(answer.headers), sorted(quad.predicate.value for quad in parse(answer.read(), RdfFormat.TURTLE))


class _Race:
    def __init__(self, rivals: dict[str, Rival], result: Comparison) -> None:
        self._rivals, self._result, self._ours = rivals, result, rivals[OURS].server
        self._random, self._unused = Random(1), result.size

    def weigh(self) -> None:
        for name in (OURS, FLOOR, BARE):
            kilobytes = catalogue.megabytes_in(self._rivals[name].server.folder / "data") * 1024 / self._result.size
            self._note(f"Disk for each resource in {name}, KB", kilobytes, ("≤", 32) if name == OURS else None)

    def harvest(self) -> None:
        bare, everything = self._rivals[BARE], "SELECT ?s ?p ?o { GRAPH ?g { ?s ?p ?o } }"
        ways = {
            "Harvest as N-Quads": ("reader", "application/n-quads", "/store", 1),
            "Harvest as SPARQL JSON": ("reader", JSON, bare.address_of(everything), 1),
            "Public harvest as N-Quads": (None, "application/n-quads", "/store", 2),
        }
        with self._ours.watched() as memory:
            for work, (user, accept, address, target) in ways.items():
                asked = {OURS: (user, "/harvest?detail=full"), BARE: (None, address)}
                if user is None:
                    asked[FLOOR] = None, "/harvest"
                calls = {name: [_drainer(self._rivals[name].server, *asked[name], accept)] for name in asked}
                self._result.timings[work] = in_turns(calls, range(4), rounds=3)
                self._result.note_speed(work, target)
        self._note("Memory gained in the harvests, MB", max(memory) - memory[0], ("≤", 100))

    def read(self) -> None:
        if _outline_of_a_read(self._ours) != _outline_of_a_read(self._rivals[FLOOR].server):
            raise RuntimeError("The floor does not give what a read must.")
        self._time("Read", lambda rival: [rival.reader()], self._at_random(6000), rounds=59)
        client = self._ours.client("reader")
        self._result.timings["Health check"] = in_turns({OURS: [lambda _: client.send("GET", "/health")]}, range(1200))
        self._result.note_speed("Read", 0.4)

    def search(self) -> None:
        timings = finding.searches(self._ours, self._result.size)
        self._result.timings |= {work: {OURS: timing} for work, timing in timings.items()}
        self._result.figures += finding.against_a_read(timings)

    def query(self) -> None:
        for name, query in QUERIES.items():
            answers = [rival.rows(query, self._result.size - 1) for rival in self._rivals.values()]
            if not answers[0] or not answers[0] == answers[1] == answers[-1]:
                raise RuntimeError(f"The servers do not agree on the {name}.")
        self._ask_all("SPARQL", None, 2)

    def create(self) -> None:
        self._time("Create, 1 client", lambda rival: [rival.creator()], self._fresh(1200), rounds=29)
        self._time("Create, 8 clients", lambda rival: [rival.creator() for _ in range(8)], self._fresh(1920), rounds=11)
        for work, target in (("Create, 1 client", 0.15), ("Create, 8 clients", 0.12)):
            self._result.note_speed(work, target)
        if VIRTUOSO in self._rivals:
            self._note(
                "Create, 1 client: speed against Virtuoso",
                self._result.speed("Create, 1 client", VIRTUOSO),
                ("≥", 0.75),
            )
        client = self._ours.client("reader")
        page = client.open("HEAD", "/harvest")
        page.read()
        repeated([self._rivals[OURS].creator()], self._fresh(100))
        since = "/harvest?" + urlencode({"after": page.headers["X-Precise-Last-Modified"], "detail": "full"})
        self._result.timings["Harvest of 100 changes"] = in_turns(
            {OURS: [lambda _: client.drain(since, "application/n-quads")]}, range(60)
        )

    def disturb(self) -> None:
        self._ask_all("SPARQL beside deposits", lambda rival: rival.creator(), 3)
        self._ask_all("SPARQL beside releases", lambda rival: rival.publisher(), 3)
        look_up = self._result.timings["SPARQL beside releases: look-up"][OURS]
        self._note("Its look-up's p99 against its median", look_up.p99 / look_up.median, ("≤", 10))

    def _ask_all(self, work: str, writer: Callable[[Rival], Call] | None, target: float) -> None:
        """The servers take turns, so that a slow spell of the machine falls on all."""
        numbers = self._at_random(100_000)
        for name in QUERIES:
            self._result.timings[f"{work}: {name}"] = {server: Timing() for server in self._rivals}
        for _ in range(_QUERY_ROUNDS):
            fresh = self._fresh(1000)
            for server, rival in self._rivals.items():
                with _ten_times_a_second(writer(rival) if writer else None, fresh):
                    for name, query in QUERIES.items():
                        _keep_asking(rival.asker(query), numbers, self._result.timings[f"{work}: {name}"][server])
        for against, name, aim in ((BARE, "bare", ("≤", target)), (FLOOR, "the floor", None)):
            slowness = (1 / self._result.speed(f"{work}: {query}", against) for query in QUERIES)
            self._note(f"{work}: time against {name}", statistics.geometric_mean(slowness), aim)

    def _time(self, work: str, clients: Callable[[Rival], list[Call]], numbers: list[int], rounds: int) -> None:
        calls = {name: clients(rival) for name, rival in self._rivals.items()}
        self._result.timings[work] = in_turns(calls, numbers, rounds)

    def _note(self, name: str, value: float, target: tuple[str, float] | None = None) -> None:
        self._result.figures.append(Figure(name, value, target))

    def _at_random(self, count: int) -> list[int]:
        return self._random.choices(range(self._result.size), k=count)

    def _fresh(self, count: int) -> list[int]:
        self._unused += count
        return list(range(self._unused - count, self._unused))


def _keep_asking(ask: Call, numbers: list[int], timing: Timing) -> None:
    ask(0)
    end = timing.elapsed + _QUERY_SECONDS
    while timing.elapsed < end:
        began = time.perf_counter()
        ask(numbers[len(timing.seconds)])
        timing.seconds.append(time.perf_counter() - began)
        timing.elapsed += timing.seconds[-1]


@contextmanager
def _ten_times_a_second(write: Call | None, numbers: list[int]) -> Iterator[None]:
    done = threading.Event()

    def keep_writing() -> None:
        began = time.monotonic()
        for count, number in enumerate(numbers):
            if write is None or done.wait(began + count / 10 - time.monotonic()):
                return
            write(number)

    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(keep_writing)
        try:
            yield
        finally:
            done.set()
            writing.result()

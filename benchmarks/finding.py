"""What search, look-ups and pages cost in a filled catalogue, and what a rename or a new ontology holds up."""

import json
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, takewhile
from random import Random
from urllib.parse import urlencode

from benchmarks import catalogue, data
from benchmarks.rivals import FORM, TURTLE, Quadkeep
from benchmarks.servers import Client, Server
from benchmarks.timing import Call, Figure, Timing, in_turns, repeated, timed

_LARGE, _SMALL = 10_000, 100
_PREFIXES = f"{data.PREFIXES}PREFIX obo: <http://purl.obolibrary.org/obo/>\nPREFIX : <{data.BASE}/i/>\n"
_LAB, _INSTRUMENT, _LOCATION = "obo:ERO_0000001", "obo:ERO_0000004", "obo:RO_0001025"
_FIRST_UNUSED = 10_000_000
_HTML = {"Accept": "text/html"}

_SEARCHES: dict[str, Callable[[int], dict[str, str]]] = {
    "a rare word": lambda number: {"q": f"word{number % 5000}"},
    "a word that all have": lambda _: {"q": "plasmid"},
    "a name": lambda number: {"q": f"plasmid {number}"},
    "a filter and no word": lambda number: {"where": f"{data.EX}host {data.EX}host{number % 20}"},
}
_LOOK_UPS: dict[str, Callable[[int], dict[str, str]]] = {
    "the start of a class's name": lambda number: {"q": ("micros", "antib", "conf", "mus m")[number % 4]},
    "the start of every name": lambda number: {"q": "plasmid"[: 3 + number % 5]},
    "under a class": lambda number: {"q": f"plasmid {number}", "under": data.PLASMID},
}


def searches(server: Server, size: int) -> dict[str, Timing]:
    """Each kind of search and look-up, in turns with a read. A member of every workspace asks."""
    client = server.client("reader")

    def asker(path: str, arguments: Callable[[int], dict[str, str]]) -> list[Call]:
        return [lambda number: client.send("GET", f"{path}?{urlencode(arguments(number))}")]

    work = {"Read beside searches": [Quadkeep(server).reader()]}
    work |= {f"Search: {name}": asker("/search", arguments) for name, arguments in _SEARCHES.items()}
    work |= {f"/terms: {name}": asker("/terms", arguments) for name, arguments in _LOOK_UPS.items()}
    return in_turns(work, Random(2).choices(range(size), k=240))


def against_a_read(timings: dict[str, Timing]) -> Iterator[Figure]:
    read, *others = timings
    for work in others:
        limit = 10 if work.startswith("Search") else 5
        yield Figure(f"{work}: time against a read", timings[work].median / timings[read].median, ("≤", limit))


def labs(server: Server) -> Iterator[Figure]:
    """Adds two labs with their instruments, so it comes after all else."""
    admin, public = server.client("admin"), server.client()
    for lab, size in (("large", _LARGE), ("small", _SMALL)):
        held = (
            f':{lab}-{number} a {_INSTRUMENT} ; rdfs:label "Instrument {number}" ; {_LOCATION} :{lab} .\n'
            for number in range(size)
        )
        body = "".join([_PREFIXES, f':{lab} a {_LAB} ; rdfs:label "The {lab} lab" .\n', *held])
        admin.send("POST", "/import?status=released", body.encode(), TURTLE)
    catalogue.wait_until_quiet(server)

    def opener(lab: str) -> list[Call]:
        return [lambda _: public.send("GET", f"/i/{lab}", headers=_HTML)]

    if f"{_LARGE:,}".encode() not in public.send("GET", "/i/large", headers=_HTML):
        raise RuntimeError("The lab's page does not count what it holds.")
    pages = in_turns({lab: opener(lab) for lab in ("large", "small")}, range(120))
    yield Figure("The page of a lab that holds 100, ms", pages["small"].median * 1000)
    yield Figure("That of one that holds 10,000, against it", pages["large"].median / pages["small"].median, ("≤", 2))
    fresh = count(_FIRST_UNUSED)
    yield from _meanwhile("Renaming the large lab", partial(_rename, admin), "quagga", server, fresh)
    yield from _meanwhile("Loading an ontology", partial(_load_ontology, admin), "contraption", server, fresh)


def _rename(admin: Client) -> None:
    renamed = f'{_PREFIXES}:large a {_LAB} ; rdfs:label "The quagga lab" .'.encode()
    admin.send("POST", "/update/large?action=replace", renamed, {**TURTLE, "If-Match": "*"})
    for transition in ("submit", "release"):
        admin.send("POST", "/workflow/push", f"uri={data.BASE}/i/large&transition={transition}".encode(), FORM)


def _load_ontology(admin: Client) -> None:
    admin.send("PUT", "/ontologies/more", f'{_PREFIXES}{_INSTRUMENT} app:synonym "contraption" .'.encode(), TURTLE)


def _meanwhile(
    name: str, change: Callable[[], None], word: str, server: Server, fresh: Iterator[int]
) -> Iterator[Figure]:
    """Makes a change and searches for its new word, while one client reads and another deposits without a pause."""

    def change_and_search() -> None:
        change()
        if json.loads(server.client().send("GET", f"/search?q={word}"))["total"] < _LARGE:
            raise RuntimeError(f"The search does not find what is called {word}.")

    def keep_calling(call: Call, numbers: Iterator[int]) -> Timing:
        timing = Timing()
        for number in takewhile(lambda _: not done.is_set(), numbers):
            repeated([call], [number], timing)
        return timing

    catalogue.wait_until_quiet(server)
    ours, done = Quadkeep(server), threading.Event()
    with ThreadPoolExecutor(2) as pool:
        reads = pool.submit(keep_calling, ours.reader(), (number % 1000 for number in count()))
        writes = pool.submit(keep_calling, ours.creator(), fresh)
        try:
            catching_up = timed(change_and_search)
        finally:
            done.set()
    yield Figure(f"{name}: seconds until search has caught up", catching_up.elapsed)
    yield Figure(f"{name}: the slowest read meanwhile, ms", max(reads.result().seconds) * 1000)
    yield Figure(f"{name}: the slowest deposit meanwhile, ms", max(writes.result().seconds) * 1000)

"""What large files, containers, fans of surrogates, imports and changes of the site cost in Quadkeep alone."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from benchmarks import catalogue, servers
from benchmarks.data import BASE, PREFIXES
from benchmarks.rivals import FORM, TURTLE
from benchmarks.servers import Client, Server
from benchmarks.timing import Figure, Timing, repeated, timed

_PREFIXES = f"{PREFIXES}PREFIX qk: <https://w3id.org/quadkeep/ns#>\nPREFIX : <{BASE}/i/>\n"
_MEMBERS = 10_000


def measure(folder: Path, ontologies: Path) -> Iterator[Figure]:
    with servers.quadkeep(folder / "import-10000") as server:
        tenth = _import(server.client("admin"), map(_small, range(10_000)), "released").elapsed
    with servers.quadkeep(folder / "import-100000") as server:
        admin = server.client("admin")
        with server.watched() as memory:
            seconds = _import(admin, map(_small, range(100_000)), "released").elapsed
        yield Figure("One import of 100,000 small resources, seconds", seconds)
        yield Figure("Its time against one of 10,000", seconds / tenth, ("≤", 12))
        yield Figure("Its peak memory, MB", max(memory), ("≤", 1024))
        close = partial(admin.send, "PUT", "/admin/workspaces/default", b'{"public": false}')
        yield from republishing(server, "Closing their workspace", close)
    yield from _inferred_types(folder, ontologies)
    with servers.quadkeep(folder / "import-10000") as server:
        catalogue.wait_until_quiet(server)  # It builds its search index first, which takes memory too.
        yield _file(server)
        yield _members(server.client("admin"))
        yield _surrogates(server.client("admin"))


def republishing(server: Server, name: str, change: Callable[[], object]) -> Iterator[Figure]:
    catalogue.wait_until_quiet(server)
    with server.watched() as memory:
        seconds = timed(change).elapsed
        catalogue.wait_until_quiet(server)
    yield Figure(f"{name}: seconds", seconds)
    yield Figure(f"{name}: peak memory, MB", max(memory), ("≤", 1200))


def _inferred_types(folder: Path, ontologies: Path) -> Iterator[Figure]:
    seconds, megabytes = [], []
    for setting in ("false", "true"):
        with servers.quadkeep(folder / f"inferred-{setting}", QUADKEEP_INFERRED_TYPES=setting) as server:
            catalogue.set_up(server, ontologies)
            seconds.append(catalogue.import_released(server, 5000).elapsed)
            catalogue.wait_until_quiet(server)
            megabytes.append(catalogue.megabytes_in(server.folder / "data"))
    yield Figure("Storing inferred types: time of an import against one without", seconds[1] / seconds[0])
    yield Figure("Storing inferred types: more disk for each resource, KB", (megabytes[1] - megabytes[0]) * 1024 / 5000)


def _small(number: int) -> str:
    return f':s{number} a ex:Sample ; rdfs:label "Sample {number}" ; ex:next :s{number + 1} .\n'


def _import(admin: Client, statements: Iterable[str], status: str = "pending") -> Timing:
    body = "".join([_PREFIXES, *statements]).encode()
    return timed(partial(admin.send, "POST", f"/import?status={status}", body, TURTLE))


def _file(server: Server) -> Figure:
    admin, address = server.client("admin"), f"/files/large.bin?uri={BASE}/i/s0"
    with (server.folder / "large.bin").open("w+b") as file, server.watched() as memory:
        file.truncate(2**31)
        admin.send("PUT", address, file, {"If-Match": "*"})
        if admin.drain(address) != 2**31:
            raise RuntimeError("The file came back with another size.")
    return Figure("Memory gained while a 2 GB file goes up and down, MB", max(memory) - memory[0], ("≤", 100))


def _members(admin: Client) -> Figure:
    def add(container: str, numbers: Iterable[int]) -> None:
        fields = [("uri", f"{BASE}/i/{container}"), *(("member", f"{BASE}/i/s{number}") for number in numbers)]
        admin.send("POST", "/members", urlencode(fields).encode(), FORM)

    _import(admin, [":folder a qk:ContentModel, sh:NodeShape ; qk:primaryType qk:Container ."], "released")
    _import(admin, (f":{name} a ex:Box ; qk:contentModel :folder .\n" for name in ("small", "large")))
    for first in range(0, _MEMBERS - 20, 499):
        add("large", range(first, first + 499))
    few = repeated([lambda number: add("small", [number])], range(20))
    many = repeated([lambda number: add("large", [number])], range(_MEMBERS - 20, _MEMBERS))
    return Figure("Adding the 10,000th member: time against the 10th", many.median / few.median, ("≤", 2))


def _surrogates(admin: Client) -> Figure:
    def push(transition: str) -> None:
        admin.send("POST", "/workflow/push", f"uri={BASE}/i/origin&transition={transition}".encode(), FORM)

    fan = (f":copy{number} a ex:Sample ; qk:origin :origin .\n" for number in range(1000))
    _import(admin, [':origin a ex:Sample ; rdfs:label "First" .\n', *fan], "released")
    changed = f'{_PREFIXES}:origin a ex:Sample ; rdfs:label "Second" .'.encode()
    admin.send("POST", "/update/origin?action=replace", changed, {**TURTLE, "If-Match": "*"})
    push("submit")
    return Figure("Releasing an origin of 1,000 floating surrogates, seconds", timed(partial(push, "release")).elapsed)

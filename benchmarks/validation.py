"""How the cost of shapes grows: with the store, with a hub that all link to, and with the shapes themselves."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from functools import partial
from pathlib import Path

from benchmarks import catalogue, data, servers
from benchmarks.rivals import TURTLE
from benchmarks.timing import Call, Figure, in_turns, timed

_UNIQUE = {
    "a path": "sh:property [ sh:path ( ex:code [ sh:inversePath ex:code ] ) ; sh:maxCount 1 ]",
    "a query": f'''sh:sparql [ sh:select """PREFIX ex: <{data.EX}> SELECT $this {{
        $this ex:code ?code . ?other a ex:Thing ; ex:code ?code FILTER (?other != $this) }}""" ]''',
}
_SCHEME = """ex:Concepts sh:targetClass ex:Concept ; sh:property [ sh:path ex:inScheme ; sh:class ex:Scheme ] .
    ex:Schemes sh:targetClass ex:Scheme ; sh:property [ sh:path ex:lists ; sh:class ex:Concept ] ."""


def measure(folder: Path) -> list[Figure]:
    return [*_many_shapes(folder), _hub(folder), *_uniqueness(folder)]


def _send(server: servers.Server, method: str, path: str, text: str) -> None:
    server.client("admin").send(method, path, (data.PREFIXES + text).encode(), TURTLE)


def _things(numbers: Iterable[int]) -> str:
    return "".join(f'<{data.iri(number)}> a ex:Thing ; ex:code "P-{number}" .\n' for number in numbers)


def _uniqueness(folder: Path) -> list[Figure]:
    with ExitStack() as running:
        sites = {str(size): running.enter_context(servers.quadkeep(folder / str(size))) for size in (10_000, 100_000)}
        for size, site in sites.items():
            _send(site, "POST", "/import", _things(range(int(size))))
            catalogue.wait_until_quiet(site)
        figures = []
        for place, (way, constraint) in enumerate(_UNIQUE.items(), 1):
            for site in sites.values():
                _send(site, "PUT", "/shapes/unique?strict=true", f"ex:Unique sh:targetClass ex:Thing ; {constraint} .")
                _require_refusal(partial(_send, site, "POST", "/update", '<> a ex:Thing ; ex:code "P-7" .'))
            first = place * 1_000_000
            times = in_turns({size: [_creator(site)] for size, site in sites.items()}, range(first, first + 1200), 29)
            name = f"A write that is unique by {way}"
            figures.append(Figure(f"{name}, at 100,000, ms", 1000 / times["100000"].rate))
            figures.append(
                Figure(f"{name}: 100,000 against 10,000", times["10000"].rate / times["100000"].rate, ("≤", 1.3))
            )
        return figures


def _creator(site: servers.Server) -> Call:
    client = site.client("admin")
    return lambda number: client.send("POST", "/update", (data.PREFIXES + _things([number])).encode(), TURTLE)


def _require_refusal(write: Callable[[], None]) -> None:
    try:
        write()
    except RuntimeError as refusal:
        if "422" in str(refusal):
            return
    raise RuntimeError("The shape is not applied, so the figures would mean nothing.")


def _hub(folder: Path) -> Figure:
    def seconds(server: servers.Server, first: int, count: int) -> float:
        scheme, concepts = f"<{data.iri(first)}>", [f"<{data.iri(first + 1 + number)}>" for number in range(count)]
        text = "".join(
            f"{concept} a ex:Concept ; ex:inScheme {scheme} . {scheme} ex:lists {concept} .\n" for concept in concepts
        )
        return timed(partial(_send, server, "POST", "/import", f"{scheme} a ex:Scheme . {text}")).elapsed

    with servers.quadkeep(folder / "hub") as server:
        _send(server, "PUT", "/shapes/scheme?strict=true", _SCHEME)
        _require_refusal(partial(_send, server, "POST", "/update", "<> a ex:Concept ; ex:inScheme ex:nothing ."))
        few = [seconds(server, 1000 * turn, 450) for turn in range(4)][1:]
        many = seconds(server, 10_000, 4500)
    return Figure(
        "An import of 4,500 concepts of one scheme against one of 450, time", many * len(few) / sum(few), ("≤", 12)
    )


def _many_shapes(folder: Path) -> list[Figure]:
    def cpu_seconds(server: servers.Server, method: str, path: str, text: str) -> float:
        before = sum(server.process.cpu_times()[:2])
        _send(server, method, path, text)
        return sum(server.process.cpu_times()[:2]) - before

    def shape(number: int, properties: int) -> str:
        held = (
            f'[ sh:path ex:p{number}_{place} ; sh:maxCount 1 ; sh:datatype xsd:string ; sh:pattern "^a{place}" ]'
            for place in range(properties)
        )
        return f"ex:Shape{number} sh:targetClass ex:Thing ; sh:property {', '.join(held)} .\n"

    with servers.quadkeep(folder / "shapes") as server:
        _send(server, "PUT", "/shapes/many?strict=true", "".join(shape(number, 10) for number in range(40)))
        loading = cpu_seconds(server, "PUT", "/shapes/one?strict=true", shape(40, 1))
    with servers.quadkeep(folder / "shapes") as server:
        writing = cpu_seconds(server, "POST", "/update", _things([0]))
    return [
        Figure("One more shape beside 400 property shapes, CPU seconds", loading, ("≤", 1)),
        Figure("The first write after a start with those, CPU seconds", writing, ("≤", 1)),
    ]

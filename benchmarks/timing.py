"""Times work, and holds what was measured."""

import operator
import statistics
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from time import perf_counter

Call = Callable[[int], object]
"""Does the piece of work that has this number."""

_HOLDS = {"≥": operator.ge, "≤": operator.le}


@dataclass
class Timing:
    seconds: list[float] = field(default_factory=list)
    elapsed: float = 0

    @property
    def rate(self) -> float:
        return len(self.seconds) / self.elapsed

    @property
    def median(self) -> float:
        return statistics.median(self.seconds)

    @property
    def p99(self) -> float:
        return sorted(self.seconds)[int(0.99 * len(self.seconds))]


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    target: tuple[str, float] | None = None

    @property
    def is_met(self) -> bool:
        return self.target is None or bool(_HOLDS[self.target[0]](self.value, self.target[1]))


def timed(work: Callable[[], object]) -> Timing:
    return repeated([lambda _: work()], range(1))


def repeated(clients: Sequence[Call], numbers: Sequence[int], into: Timing | None = None) -> Timing:
    """The clients share out the numbers, and work at the same time."""
    timing = into or Timing()

    def work(call: Call, share: Iterable[int]) -> None:
        for number in share:
            start = perf_counter()
            call(number)
            timing.seconds.append(perf_counter() - start)

    began = perf_counter()
    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(work, clients, [numbers[place :: len(clients)] for place in range(len(clients))]))
    timing.elapsed += perf_counter() - began
    return timing


def in_turns(rivals: Mapping[str, Sequence[Call]], numbers: Sequence[int], rounds: int = 5) -> dict[str, Timing]:
    """The servers take turns, so that a slow spell of the machine falls on all. The first round only warms them up."""
    timings = {name: Timing() for name in rivals}
    for turn in range(rounds + 1):
        for name, clients in rivals.items():
            repeated(clients, numbers[turn :: rounds + 1], timings[name] if turn else None)
    return timings

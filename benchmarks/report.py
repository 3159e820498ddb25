"""Turns the measurements into tables and a chart."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from matplotlib.figure import Figure as Chart

from benchmarks.comparison import BARE, FLOOR, OURS, VIRTUOSO, Comparison
from benchmarks.timing import Figure, Timing

_MUST_NOT_GROW = ("Create, 1 client", "Read", "Harvest of 100 changes")


def targets(comparisons: Sequence[Comparison]) -> str:
    sizes = [f"{comparison.size:,}" for comparison in comparisons]
    figures_by_size = [comparison.figures for comparison in comparisons]
    rows = [[row[0].name, _target(row[0]), *map(_value, row)] for row in zip(*figures_by_size, strict=True)]
    return _table(["Figure", "Target", *sizes], rows)


def scaling(small: Comparison, large: Comparison) -> Iterator[Figure]:
    for work in _MUST_NOT_GROW:
        ratio = large.timings[work][OURS].median / small.timings[work][OURS].median
        yield Figure(f"{work}: time at {large.size:,} against {small.size:,}", ratio, ("≤", 1.3))


def figures(measured: Iterable[Figure]) -> str:
    rows = [[figure.name, _target(figure), _value(figure)] for figure in measured]
    return _table(["Figure", "Target", "Measured"], rows)


def times(comparison: Comparison) -> str:
    names = [name for name in (OURS, FLOOR, BARE, VIRTUOSO) if name in comparison.timings["Read"]]
    rows = []
    for work, timings in comparison.timings.items():
        cells = [_time(timings.get(name)) for name in names]
        rows.append([work, *cells])
    return _table([f"Median / p99 in ms, at {comparison.size:,}", *names], rows)


def draw(comparison: Comparison, file: Path) -> None:
    works = [work for work, timings in comparison.timings.items() if BARE in timings and " beside " not in work]
    chart = Chart(figsize=(8, 5.5), layout="constrained")
    axes = chart.subplots()
    for shift, name, colour in ((-0.28, OURS, "#0b5ed7"), (0, FLOOR, "#9ec5fe"), (0.28, VIRTUOSO, "#adb5bd")):
        speeds = {}
        for row, work in enumerate(works):
            timings = comparison.timings[work]
            if name in timings:
                speeds[row + shift] = timings[name].rate / timings[BARE].rate
        if speeds:
            bars = axes.barh(list(speeds), list(speeds.values()), 0.27, label=name, color=colour)
            axes.bar_label(bars, fmt="{:.2g}", padding=3, fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_yticks(range(len(works)), works)
    axes.invert_yaxis()
    axes.set(xscale="log", xlabel="Speed, where bare Oxigraph is 1", title=f"{comparison.size:,} resources")
    axes.legend()
    chart.savefig(file, dpi=110)


def _target(figure: Figure) -> str:
    return f"{figure.target[0]} {figure.target[1]:,g}" if figure.target else ""


def _value(figure: Figure) -> str:
    return _rounded(figure.value) if figure.is_met else f"**{_rounded(figure.value)}, missed**"


def _time(timing: Timing | None) -> str:
    if timing is None:
        return ""
    median = _rounded(timing.median * 1000)
    return f"{median} / {_rounded(timing.p99 * 1000)}" if len(timing.seconds) > 1 else median


def _rounded(value: float) -> str:
    if value >= 10:
        return f"{value:,.0f}"
    if value >= 0.1:
        return f"{value:.2f}"
    return f"{value:.3f}"


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [head, ["---"] * len(head), *rows])

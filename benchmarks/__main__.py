"""Runs the benchmarks, and prints their tables as Markdown."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks import growth, report, sheets, updates, upgrade, validation
from benchmarks.comparison import compare

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)


@click.command()
@click.option("--size", "sizes", type=click.IntRange(1000), multiple=True, default=(10_000, 100_000), show_default=True)
@click.option("--data", type=_FOLDER, required=True, help="Has eagle-i/ontology/.")
@click.option("--only", type=click.Choice(["comparison", "updates", "sheets", "validation", "growth", "upgrade"]))
@click.option("--first-release", type=_FILE, help="The `quadkeep` command of release 0.1.0. Adds the upgrade.")
@click.option("--chart", type=click.Path(path_type=Path), default="docs/performance.png", show_default=True)
def main(sizes: tuple[int, ...], data: Path, only: str | None, first_release: Path | None, chart: Path) -> None:
    if only == "upgrade" and not first_release:
        raise click.UsageError("The upgrade needs --first-release.")
    if only in (None, "comparison"):
        comparisons = []
        for size in sorted(sizes):
            with _scratch() as folder:
                comparisons.append(compare(size, Path(folder), data / "eagle-i/ontology"))
            print(report.times(comparisons[-1]), flush=True)
        print(report.targets(comparisons))
        if len(comparisons) > 1:
            print(report.figures(report.scaling(comparisons[0], comparisons[-1])))
        report.draw(comparisons[-1], chart)
    if only in (None, "updates"):
        with _scratch() as folder:
            print(report.figures(updates.measure(Path(folder), data / "eagle-i/ontology")), flush=True)
    if only in (None, "sheets"):
        with _scratch() as folder:
            print(report.figures(sheets.measure(Path(folder))), flush=True)
    if only in (None, "validation"):
        with _scratch() as folder:
            print(report.figures(validation.measure(Path(folder))), flush=True)
    if only in (None, "growth"):
        with _scratch() as folder:
            print(report.figures(growth.measure(Path(folder), data / "eagle-i/ontology")), flush=True)
    if only in (None, "upgrade") and first_release:
        with _scratch() as folder:
            print(report.figures(upgrade.measure(Path(folder), data / "eagle-i/ontology", first_release, max(sizes))))


def _scratch() -> TemporaryDirectory[str]:
    # /tmp is often memory, where a sync costs nothing.
    return TemporaryDirectory(prefix="bench-", dir=os.getcwd())  # noqa: PTH109


main()

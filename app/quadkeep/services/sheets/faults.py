"""What can be wrong with a sheet, and where."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from quadkeep.errors import Finding, Malformed
from quadkeep.sheets.grid import column_letters

_MAX_QUOTED = 80


def quoted(text: str) -> str:
    return f"“{text[:_MAX_QUOTED]}…”" if len(text) > _MAX_QUOTED else f"“{text}”"


def all_quoted(texts: Iterable[str]) -> str:
    return ", ".join(map(quoted, texts))


@dataclass(frozen=True)
class Place:
    sheet: str
    """The name of the file, of the worksheet, or both."""
    row: int
    column: int | None = None
    heading: str = ""

    def __str__(self) -> str:
        column = f", column {column_letters(self.column)}" if self.column else ""
        heading = f" ({self.heading[:_MAX_QUOTED]})" if self.heading else ""
        return f"{self.sheet}, row {self.row}{column}{heading}"

    def as_json(self) -> dict[str, object]:
        column = column_letters(self.column) if self.column else None
        return {"sheet": self.sheet, "row": self.row, "column": column, "heading": self.heading or None}


@dataclass(frozen=True)
class PlacedFinding(Finding):
    """A finding whose message starts with its place in a sheet."""

    place: Place | None = None
    option: str | None = None
    """The option of the import that would settle it."""

    def __str__(self) -> str:
        return self.message


class BadValue(Exception):
    """A value in a cell cannot be taken. Whoever catches this knows the place."""

    def __init__(self, message: str, option: str | None = None) -> None:
        super().__init__(message)
        self.option = option

    def at(self, place: Place) -> PlacedFinding:
        return PlacedFinding(None, f"{place}: {self}", place=place, option=self.option)


@dataclass(frozen=True)
class UnknownHeading:
    place: Place
    name: str
    """What `map` and `ignore` call its column."""
    nearest: Sequence[str]

    def __str__(self) -> str:
        if not self.place.heading:
            return f"{self.place}: This column has values, and no heading."
        guess = f" The nearest are {all_quoted(self.nearest)}." if self.nearest else ""
        return f"{self.place}: This heading names no field, or several.{guess}"


class UnknownHeadings(Malformed):
    def __init__(self, headings: Sequence[UnknownHeading], known: Sequence[str]) -> None:
        """`known` are the headings that the sheet could have."""
        listed = " ".join(map(str, headings[:10])) + (f" And {len(headings) - 10} more." if headings[10:] else "")
        super().__init__(
            f"{listed} Nothing was imported. Mend the headings, or pass map=HEADING=FIELD or ignore=HEADING.",
            headings=[{**heading.place.as_json(), "nearest": list(heading.nearest)} for heading in headings],
        )
        self.headings, self.known = headings, known


class SeveralWorksheets(Malformed):
    def __init__(self, file: str, names: Sequence[str]) -> None:
        super().__init__(
            f"{file} has several sheets that could be meant: {all_quoted(names)}. Choose with sheet=NAME.",
            sheets=list(names),
        )
        self.names = names

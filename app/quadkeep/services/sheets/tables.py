"""Finds the table in a worksheet, and what its columns stand for."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from itertools import islice

from quadkeep.services.sheets.cell_values import split
from quadkeep.services.sheets.columns import URI, VERSION, Column, ColumnTree
from quadkeep.services.sheets.faults import Place, UnknownHeading, quoted
from quadkeep.services.sheets.headings import Headings, heading_key
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.sheets.grid import Cell, Cells, Worksheet, column_letters

_ROWS_SEARCHED = 30

Warn = Callable[[str], None]


class Table:
    """A row of headings, and the rows under it."""

    def __init__(self, file: str | None, worksheet: Worksheet, is_heading: Callable[[str], bool]) -> None:
        self.worksheet = worksheet
        sheet = f"sheet {quoted(worksheet.name)}" if worksheet.name else None
        self.name = ", ".join(filter(None, (file, sheet))) or "The sheet"
        first_rows = dict(islice(sorted(worksheet.rows.items()), _ROWS_SEARCHED))
        known = {row: sum(map(is_heading, {cell.text for cell in cells.values()})) for row, cells in first_rows.items()}
        self.known_headings = max(known.values())
        self.heading_row = max(first_rows, key=lambda row: known[row] if self.known_headings else len(first_rows[row]))
        self.headings = {number: " ".join(cell.text.split()) for number, cell in first_rows[self.heading_row].items()}
        self.columns: dict[int, Column] = {}
        self.tree = ColumnTree()
        self._numbers: dict[Column, list[int]] = {}

    @cached_property
    def rows(self) -> dict[int, Cells]:
        """A long table may repeat its headings."""
        rows = self.worksheet.rows
        return {row: rows[row] for row in sorted(rows) if row > self.heading_row and not self._repeats_headings(row)}

    def _repeats_headings(self, row: int) -> bool:
        cells, headings = self.worksheet.rows[row], self.worksheet.rows[self.heading_row]
        if len(cells) == 1 or cells.keys() != headings.keys():
            return cells == headings
        return all(heading_key(cell.text) == heading_key(headings[number].text) for number, cell in cells.items())

    @cached_property
    def filled(self) -> set[int]:
        """The numbers of the columns that have a value."""
        return set().union(*self.rows.values())

    def place(self, row: int, number: int | None = None) -> Place:
        return Place(self.name, row, number, self.headings.get(number or 0, ""))

    def name_of(self, number: int) -> str:
        """What the options call the column."""
        return self.headings.get(number) or f"column {column_letters(number)}"

    def numbers_of(self, column: Column) -> list[int]:
        return self._numbers.get(column, [])

    def cells_in(self, numbers: Sequence[int]) -> Iterator[Cell]:
        for cells in self.rows.values():
            yield from values_in(cells, numbers)

    def bind(self, headings: Headings, options: SheetOptions) -> list[int]:
        """Reads the headings. Returns the numbers of the columns that are neither known nor ignored."""
        mapped = {heading_key(name): heading for name, heading in options.mapped.items()}
        ignored = set(map(heading_key, options.ignored))
        names = {number: self.name_of(number) for number in sorted({*self.headings, *self.filled})}
        texts = {
            number: mapped.get(heading_key(name), self.headings.get(number, ""))
            for number, name in names.items()
            if heading_key(name) not in ignored
        }
        has_versions = URI in map(headings.read, texts.values())
        found = {number: headings.read(text, has_versions=has_versions) for number, text in texts.items() if text}
        self.columns = {number: column for number, column in found.items() if column}
        self.tree, self._numbers = ColumnTree(), {}
        for number, column in self.columns.items():
            self._numbers.setdefault(column, []).append(number)
            if column not in (URI, VERSION):
                self.tree.add(column, number)
        return [number for number in texts if number not in self.columns]

    def unknown_heading(self, number: int, headings: Headings) -> UnknownHeading:
        nearest = headings.nearest(self.headings[number]) if number in self.headings else []
        return UnknownHeading(self.place(self.heading_row, number), self.name_of(number), nearest)


def values_in(cells: Cells, numbers: Sequence[int]) -> list[Cell]:
    """Several columns with one heading are read as one."""
    return [value for number in numbers if number in cells for value in split(cells[number])]

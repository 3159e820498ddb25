"""Reads the visible worksheets of an OpenDocument spreadsheet."""

import re

from quadkeep.sheets.archive import Archive, PartReader
from quadkeep.sheets.grid import UNCALCULATED, Cell, Kind, Worksheet, error_cell
from quadkeep.sheets.limits import MAX_CELL_CHARACTERS, MAX_COLUMNS, Allowance, too_long
from quadkeep.sheets.numbers import readings_of_number
from quadkeep.sheets.stored_numbers import number_cell

CONTENT = "content.xml"

_CELLS = ("table-cell", "covered-table-cell")
_BLANKS = {"s": " ", "tab": "\t", "line-break": "\n"}
_PLAIN_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")
_TIME = re.compile(r"PT([0-9]{1,9})H([0-9]{1,2})M([0-9]{1,2})(?:\.[0-9]*)?S")


def read_ods(archive: Archive, allowance: Allowance) -> list[Worksheet]:
    tables = _Tables(allowance)
    archive.read(CONTENT, tables)
    return tables.worksheets


class _Tables(PartReader):
    """A row or a cell says how often it repeats, and the empty rest of a sheet repeats a million times."""

    def __init__(self, allowance: Allowance) -> None:
        self.worksheets: list[Worksheet] = []
        self._allowance = allowance
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._worksheet: Worksheet | None = None
        self._merges: list[tuple[int, int, int]] = []
        self._row = self._column = self._row_repeats = 1
        self._cell: _CellReader | None = None

    def start(self, element: str, attributes: dict[str, str]) -> None:
        if self._cell:
            self._cell.start(element, attributes)
        elif element in _CELLS:
            self._cell = _CellReader(attributes)
        elif element == "table-row":
            self._column, self._row_repeats = 1, _count(attributes, "number-rows-repeated")
        elif element == "table" and attributes.get("style-name") not in self._hidden_styles:
            self._worksheet, self._row, self._merges = Worksheet(attributes.get("name", ""), self._allowance), 1, []
            self.worksheets.append(self._worksheet)
        elif element == "style":
            self._style = attributes.get("name", "")
        elif element == "table-properties" and attributes.get("display") == "false":
            self._hidden_styles.add(self._style)

    def text(self, content: str) -> None:
        if self._cell:
            self._cell.text(content)

    def end(self, element: str) -> None:
        if self._cell and self._cell.is_inside:
            self._cell.end(element)
        elif self._cell:
            self._put(self._cell, is_covered=element != "table-cell")
            self._cell = None
        elif element == "table-row":
            self._row += self._row_repeats
        elif element == "table" and self._worksheet:
            for merge in self._merges:
                self._worksheet.merge_down(*merge)
            self._worksheet = None

    def _put(self, reader: "_CellReader", *, is_covered: bool) -> None:
        first, repeats = self._column, _count(reader.attributes, "number-columns-repeated")
        self._column += repeats
        cell = reader.cell()
        if self._worksheet is None or is_covered or not cell.text.strip():
            return
        for row in range(self._row, self._row + self._row_repeats):
            for column in range(first, first + min(repeats, MAX_COLUMNS + 1)):
                self._worksheet.put(row, column, cell)
        if (span := _count(reader.attributes, "number-rows-spanned")) > 1:
            self._merges.append((first, self._row, self._row + span - 1))


class _CellReader:
    """Its text is in its own paragraphs. A comment or a drawing in the cell has paragraphs too."""

    def __init__(self, attributes: dict[str, str]) -> None:
        self.attributes = attributes
        self._open: list[str] = []
        self._pieces: list[str] = []
        self._length = 0

    @property
    def is_inside(self) -> bool:
        return bool(self._open)

    def start(self, element: str, attributes: dict[str, str]) -> None:
        self._open.append(element)
        if element in _BLANKS:
            self.text(_BLANKS[element] * min(_count(attributes, "c"), MAX_CELL_CHARACTERS + 1))

    def end(self, element: str) -> None:
        if self._open == ["p"]:
            self.text("\n")
        self._open.pop()

    def text(self, content: str) -> None:
        if self._open[:1] == ["p"] and "annotation" not in self._open:
            self._pieces.append(content)
            self._length += len(content)
            if self._length > MAX_CELL_CHARACTERS + len("\n"):
                raise too_long()

    def cell(self) -> Cell:
        attributes, shown = self.attributes, "".join(self._pieces).removesuffix("\n")
        match attributes.get("value-type"):
            case "float" | "currency":
                return _number(attributes.get("value", ""), shown)
            case "percentage":
                return number_cell(attributes.get("value", ""), "0%")
            case "date":
                is_partial = 0 < len(re.findall(r"[0-9]+|[^\W0-9]+", shown)) < 3
                text = attributes.get("date-value", "").removesuffix("T00:00:00")
                return Cell(text, Kind.PARTIAL_DATE if is_partial else Kind.DATE)
            case "time" if time := _TIME.fullmatch(attributes.get("time-value", "")):
                return Cell(":".join(part.zfill(2) for part in time.groups()), Kind.DATE)
            case "boolean":
                return Cell(attributes.get("boolean-value", "").upper())
            case "error":
                return error_cell(shown)
            case None if "formula" in attributes and not self._pieces:
                return UNCALCULATED
        return Cell(attributes.get("string-value") or shown)


def _number(stored: str, shown: str) -> Cell:
    """With the zeros that it is shown with, as in `007`."""
    if _PLAIN_NUMBER.fullmatch(shown) and float(shown) == float(stored):
        return Cell(shown, Kind.NUMBER)
    has_fixed_text = re.search("[0-9]", shown) and not readings_of_number(shown.strip())
    return number_cell(stored)._replace(shown=shown.strip() if has_fixed_text else "")


def _count(attributes: dict[str, str], name: str) -> int:
    text = attributes.get(name, "1")
    if not re.fullmatch(r"[0-9]{1,18}", text) or int(text) == 0:
        raise ValueError(f"{text[:20]!r} is no count")
    return int(text)

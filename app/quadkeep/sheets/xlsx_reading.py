"""Reads the visible worksheets of an Excel workbook (ECMA-376)."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from quadkeep.errors import OverLimit
from quadkeep.sheets.archive import Archive, PartReader, damaged
from quadkeep.sheets.grid import UNCALCULATED, Cell, Kind, Worksheet, error_cell
from quadkeep.sheets.limits import MAX_VALUES, Allowance, too_many_values
from quadkeep.sheets.stored_numbers import BUILT_IN_FORMATS, EPOCH_1900, EPOCH_1904, number_cell

WORKBOOK = "xl/workbook.xml"

_MAX_LISTED = 100_000
_ADDRESS = re.compile(r"([A-Z]{1,3})([0-9]{1,9})")
_ESCAPED = re.compile(r"_x((?!D[89A-F])[0-9A-F]{4})_", re.IGNORECASE)


@dataclass(frozen=True)
class _Shared:
    """What the cells of all worksheets refer to."""

    strings: list[str]
    number_formats: dict[str, str]
    """By the number of a cell's style."""
    epoch: datetime


def read_xlsx(archive: Archive, allowance: Allowance) -> list[Worksheet]:
    workbook = _listed(archive, WORKBOOK, "workbook/workbookPr", "sheets/sheet")
    links = _listed(archive, "xl/_rels/workbook.xml.rels", "Relationships/Relationship")["Relationship"]
    by_id = {link.get("Id"): _target(link) for link in links}
    by_type = {link.get("Type", "").rpartition("/")[2]: _target(link) for link in links}
    strings = _SharedStrings()
    if "sharedStrings" in by_type:
        archive.read(by_type["sharedStrings"], strings)
    from_1904 = any(settings.get("date1904") in ("1", "true") for settings in workbook["workbookPr"])
    number_formats = _number_formats(archive, by_type["styles"]) if "styles" in by_type else {}
    shared = _Shared(strings.all, number_formats, EPOCH_1904 if from_1904 else EPOCH_1900)
    worksheets = []
    for sheet in workbook["sheet"]:
        if sheet.get("state", "visible") == "visible":
            if sheet.get("id") not in by_id:
                raise damaged("one of its sheets is missing")
            worksheets.append(Worksheet(sheet.get("name", ""), allowance))
            archive.read(by_id[sheet.get("id")], cells := _Cells(worksheets[-1], shared))
            for merge in cells.merges:
                worksheets[-1].merge_down(*merge)
    return worksheets


def _target(link: dict[str, str]) -> str:
    return posixpath.normpath(posixpath.join("/xl", link.get("Target", ""))).lstrip("/")


def _number_formats(archive: Archive, part: str) -> dict[str, str]:
    styles = _listed(archive, part, "numFmts/numFmt", "cellXfs/xf")
    own = {format.get("numFmtId", ""): format.get("formatCode", "") for format in styles["numFmt"]}
    formats = BUILT_IN_FORMATS | own
    return {str(number): formats.get(style.get("numFmtId", ""), "") for number, style in enumerate(styles["xf"])}


def _listed(archive: Archive, part: str, *paths: str) -> dict[str, list[dict[str, str]]]:
    """The attributes of the elements at some paths of the form `parent/element`, by element."""
    listing = _Listing(paths)
    archive.read(part, listing)
    return listing.found


class _Listing(PartReader):
    def __init__(self, paths: tuple[str, ...]) -> None:
        self.found: dict[str, list[dict[str, str]]] = defaultdict(list)
        self._paths = paths
        self._open = [""]

    def start(self, element: str, attributes: dict[str, str]) -> None:
        if f"{self._open[-1]}/{element}" in self._paths:
            self.found[element].append(attributes)
            if len(self.found[element]) > _MAX_LISTED:
                raise OverLimit(f"The workbook has more than {_MAX_LISTED:,} styles or sheets.")
        self._open.append(element)

    def end(self, element: str) -> None:
        self._open.pop()


class _Texts(PartReader):
    """Gathers the text of a string or a value, less the phonetic guides that Japanese text can have."""

    def __init__(self) -> None:
        self._pieces: list[str] = []
        self._is_in_text = self._is_in_guide = False

    def start(self, element: str, attributes: dict[str, str]) -> None:
        self._is_in_guide = self._is_in_guide or element == "rPh"
        self._is_in_text = element in ("t", "v") and not self._is_in_guide

    def end(self, element: str) -> None:
        self._is_in_guide = self._is_in_guide and element != "rPh"
        self._is_in_text = False

    def text(self, content: str) -> None:
        if self._is_in_text:
            self._pieces.append(content)

    def _take_text(self) -> str:
        text, self._pieces = "".join(self._pieces), []
        return _ESCAPED.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text


class _SharedStrings(_Texts):
    def __init__(self) -> None:
        super().__init__()
        self.all: list[str] = []

    def end(self, element: str) -> None:
        super().end(element)
        if element == "si":
            self.all.append(self._take_text())
            if len(self.all) > MAX_VALUES:
                raise too_many_values()


class _Cells(_Texts):
    def __init__(self, worksheet: Worksheet, shared: _Shared) -> None:
        super().__init__()
        self._worksheet, self._shared = worksheet, shared
        self._row = self._column = 0
        self._attributes: dict[str, str] = {}
        self._has_formula = False
        self.merges: list[tuple[int, int, int]] = []

    def start(self, element: str, attributes: dict[str, str]) -> None:
        super().start(element, attributes)
        if element == "c":
            self._attributes, self._has_formula = attributes, False
            self._column += 1
            if "r" in attributes:
                self._row, self._column = _place(attributes["r"])
        elif element == "row":
            self._row, self._column = int(attributes.get("r", self._row + 1)), 0
        elif element == "f":
            self._has_formula = True
        elif element == "mergeCell":
            first, _, last = attributes.get("ref", "").partition(":")
            (first_row, column), (last_row, _) = _place(first), _place(last or first)
            self.merges.append((column, first_row, last_row))
            if len(self.merges) > MAX_VALUES:
                raise too_many_values()

    def end(self, element: str) -> None:
        super().end(element)
        if element != "c":
            return
        stored, type_ = self._take_text(), self._attributes.get("t", "n")
        if stored:
            self._worksheet.put(self._row, self._column, self._cell(stored, type_))
        elif self._has_formula and type_ != "str":  # The result of a formula may be the empty text.
            self._worksheet.put(self._row, self._column, UNCALCULATED)

    def _cell(self, stored: str, type_: str) -> Cell:
        shared = self._shared
        if type_ == "n":
            return number_cell(stored, shared.number_formats.get(self._attributes.get("s", "0"), ""), shared.epoch)
        if type_ == "s":
            if not 0 <= int(stored) < len(shared.strings):
                raise ValueError("a cell refers to a text that is missing")
            return Cell(shared.strings[int(stored)])
        return _OTHER_TYPES.get(type_, Cell)(stored)


_OTHER_TYPES: dict[str, Callable[[str], Cell]] = {
    "b": lambda stored: Cell("TRUE" if stored in ("1", "true") else "FALSE"),
    "d": lambda stored: Cell(stored.removesuffix("T00:00:00"), Kind.DATE),
    "e": error_cell,
}


def _place(address: str) -> tuple[int, int]:
    """The row and the column of an address such as `B7`."""
    found = _ADDRESS.fullmatch(address)
    if found is None:
        raise ValueError(f"{address[:20]!r} is no cell's address")
    column = 0
    for letter in found[1]:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(found[2]), column

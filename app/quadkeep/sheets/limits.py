"""How much the sheets of one import may hold. They are kept in memory, and a small file can claim to hold very much."""

from quadkeep.errors import OverLimit
from quadkeep.settings import MEGABYTE

MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_WORKSHEETS = 200
MAX_ROWS = 50_000
MAX_COLUMNS = 500
MAX_VALUES = 1_000_000
MAX_ELEMENTS = 5_000_000
"""In the XML of workbooks. Reading one takes time even if it is empty, and a value takes up to four."""
MAX_CELL_CHARACTERS = 32_767
"""This is Excel's limit too."""


class Allowance:
    """Counts what is read, and refuses at the first thing that is over a limit."""

    def __init__(self) -> None:
        self._bytes = self._elements = self._worksheets = self._rows = self._values = self._characters = 0

    def spend_bytes(self, size: int) -> None:
        self._bytes += size
        if self._bytes > MAX_UNPACKED_BYTES:
            raise _too_large()

    def spend_elements(self, count: int) -> None:
        self._elements += count
        if self._elements > MAX_ELEMENTS:
            raise OverLimit(
                f"There are more than {MAX_ELEMENTS:,} XML elements. Empty cells that are formatted count too, "
                "so copy the table into a new workbook."
            )

    def spend_worksheet(self) -> None:
        self._worksheets += 1
        if self._worksheets > MAX_WORKSHEETS:
            raise OverLimit(f"There are more than {MAX_WORKSHEETS} sheets. Import fewer at a time.")

    def spend_row(self) -> None:
        self._rows += 1
        if self._rows > MAX_ROWS:
            raise OverLimit(f"There are more than {MAX_ROWS:,} rows. Import fewer at a time.")

    def spend_cell(self, text: str) -> None:
        """A workbook stores a repeated text once, so its characters are counted apart from its bytes."""
        self._values += 1 + text.count("|")
        self._characters += len(text)
        if self._values > MAX_VALUES:
            raise too_many_values()
        if self._characters > MAX_UNPACKED_BYTES:
            raise _too_large()


def too_many_values() -> OverLimit:
    return OverLimit(f"There are more than {MAX_VALUES:,} values. Import fewer rows at a time.")


def too_long(place: str = "A cell") -> OverLimit:
    return OverLimit(f"{place} has more than {MAX_CELL_CHARACTERS:,} characters.")


def _too_large() -> OverLimit:
    return OverLimit(f"Unpacked, this is larger than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB for sheets.")

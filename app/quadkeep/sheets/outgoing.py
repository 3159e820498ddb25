"""A sheet that is to be written. Each of its cells is text, so that none is rounded, and none runs as a formula."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from quadkeep.sheets.grid import column_letters
from quadkeep.sheets.limits import MAX_CELL_CHARACTERS

HELP, CHOICES = "Help", "Choices"
"""The names of the worksheets that come with the one that is to be filled in."""

ROW_TYPE = "Type of the rows"
"""Starts the row of the help that has the class for which an empty sheet was made."""

HELP_WIDTHS = (32, 10, 45, 90)

_MAX_NAME = 31
_TAKEN_NAMES = ("", HELP, CHOICES, "History")
"""Excel keeps the last for itself."""
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_in_a_cell(text: str) -> str:
    """The text as each format and each program keeps it."""
    return _NOT_IN_XML.sub("\ufffd", text.strip().replace("\r\n", "\n").replace("\r", "\n"))


@dataclass(frozen=True)
class OutgoingColumn:
    heading: str
    takes: str
    """What its cells hold, in a few words."""
    help: str = ""
    is_required: bool = False
    is_text: bool = True
    """Whether a program must leave what is typed as it is, and not make a number or a date of it."""
    choices: Sequence[str] = ()

    @property
    def hint(self) -> str:
        return as_in_a_cell(f"{'Required. ' if self.is_required else ''}{self.takes} {self.help}")

    @property
    def width(self) -> int:
        """In characters."""
        return min(max(len(self.heading) + 4, 22), 45)


@dataclass(frozen=True)
class OutgoingSheet:
    title: str
    columns: Sequence[OutgoingColumn]
    rows: Sequence[Sequence[str]] = ()
    notes: Sequence[str] = ()
    """How to fill it in."""
    row_type: str = ""

    @property
    def name(self) -> str:
        """The title, as far as a worksheet and a file may be called so."""
        name = " ".join(re.sub(r"[^\w-]", " ", self.title).split())[:_MAX_NAME].strip()
        return "Resources" if name.capitalize() in _TAKEN_NAMES else name

    @property
    def headings(self) -> list[str]:
        return [column.heading for column in self.columns]

    @property
    def help_rows(self) -> list[Sequence[str]]:
        rows: list[Sequence[str]] = [("Column", "Required", "Takes", "Meaning")]
        for column in self.columns:
            meaning = as_in_a_cell(column.help)[:MAX_CELL_CHARACTERS]
            rows.append((column.heading, "yes" if column.is_required else "", as_in_a_cell(column.takes), meaning))
        of_type = [(), (ROW_TYPE, "", self.row_type)] if self.row_type else []
        return [*rows, *of_type, (), *([note] for note in self.notes)]

    @property
    def choice_rows(self) -> list[Sequence[str]]:
        """Each column's choices stand in the column with the same letters."""
        return list(zip_longest(*(column.choices for column in self.columns), fillvalue=""))

    def cells_of_choices(self, place: int) -> tuple[str, str]:
        """The addresses of the first and the last choice for the column at this place, which counts from 0."""
        letters = column_letters(place + 1)
        return f"${letters}$1", f"${letters}${len(self.columns[place].choices)}"

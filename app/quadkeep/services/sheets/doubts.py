"""Tells of cells that are read by the rules, but perhaps not as they were meant."""

import re

from quadkeep.model.forms.fields import Field
from quadkeep.model.ontology.naming import Role
from quadkeep.services.sheets.cell_values import parts_values, split
from quadkeep.services.sheets.faults import all_quoted, quoted
from quadkeep.services.sheets.literals import NUMBERS
from quadkeep.sheets.grid import Cell

_MOST_TOLD = 3
_is_spaced_number = re.compile(r"[1-9][0-9]{0,2}( [0-9]{3})+").fullmatch


def doubt_about(cell: Cell, field: Field) -> str | None:
    # Names and prose have bars of their own, as in P(A|B).
    if field.role in (Role.NAME, Role.DESCRIPTION) and parts_values(cell):
        texts = [value.text for value in split(cell)]
        told = all_quoted(texts[:_MOST_TOLD]) + (" and more" if texts[_MOST_TOLD:] else "")
        return (
            f"A bar parts values, so this is read as {told or 'empty'}. Write \\| for a bar that is part of the text."
        )
    if field.max_count != 1 and _is_spaced_number(cell.text) and not NUMBERS.isdisjoint(field.datatypes):
        several = cell.text.replace(" ", " | ")
        return f"{quoted(cell.text)} is read as one number. Part several with a bar, as in {several}."
    return None

"""How a cell holds several values, and which of a resource's values it can hold."""

import re
from collections.abc import Iterable

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.ontology import TECHNICAL_TYPES
from quadkeep.model.resources.description import Description
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF
from quadkeep.sheets.formulas import without_any_guard
from quadkeep.sheets.grid import Cell
from quadkeep.sheets.outgoing import as_in_a_cell

Value = NamedNode | Literal

NOT_SHOWN = "(not shown)"
"""Stands in a cell whose values are too long for it, or are hidden from the reader. An import leaves those alone."""

_BAR = re.compile(r"(?<!\\)\|")


def split(cell: Cell) -> list[Cell]:
    """A cell for each of its values."""
    if "|" not in cell.text:
        text = cell.text.strip()
        return [cell if text == cell.text else cell._replace(text=text)]
    texts = (text.replace("\\|", "|").strip() for text in _BAR.split(cell.text))
    return [Cell(text, cell.kind) for text in texts if text]


def parts_values(cell: Cell) -> bool:
    return "|" in cell.text and _BAR.search(cell.text) is not None


def joined(texts: Iterable[str]) -> str:
    return " | ".join(dict.fromkeys(as_in_a_cell(text).replace("|", "\\|") for text in texts))


def comparable(text: str) -> str:
    """What is the same in a value and in its cell, once that has been through any format and program."""
    return without_any_guard(as_in_a_cell(text))


def showable(values: Iterable[Term], path: NamedNode, description: Description) -> list[Value]:
    """Those of a property's values that its cells stand for. No edit of a cell touches the others."""
    if path == RDF.type:
        return [value for value in values if isinstance(value, NamedNode) and value not in TECHNICAL_TYPES]
    shown: list[Value] = []
    for value in values:
        if isinstance(value, Literal) and value.value.strip():
            shown.append(value)
        if isinstance(value, NamedNode) and value not in description.parts and value != RDF.nil:
            shown.append(value)
    return shown


def language_of(value: Value) -> str:
    return (value.language or "").lower() if isinstance(value, Literal) else ""

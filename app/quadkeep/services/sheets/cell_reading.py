"""Works out which values a cell stands for, given those that the resource has."""

from collections.abc import Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.sheets.cell_values import Value, comparable
from quadkeep.services.sheets.faults import BadValue, all_quoted, quoted
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.literals import LiteralReader
from quadkeep.sheets.grid import Cell, Kind

_MAX_CHOICES_TOLD = 12


class CellReader:
    """Serves one column."""

    def __init__(self, literals: LiteralReader, links: Links) -> None:
        self._literals, self._links = literals, links

    def values(self, cells: Sequence[Cell], field: Field, language: str, stored: Sequence[Value]) -> list[Value]:
        """Each cell is one value. A stored value that a cell still spells is kept, exactly as it is."""
        values: list[Value] = []
        added = False
        for cell in cells:
            if cell.kind is Kind.BROKEN:
                raise BadValue(cell.text)
            kept = self._kept(cell, stored) if stored else []
            values += kept or [self._new(cell, field, language, stored)]
            added = added or not kept
        values = list(dict.fromkeys(values))
        if added and field.max_count == 1 and len(values) > 1:
            raise BadValue("Give only one value. Write \\| for a bar that is part of the text.")
        return values

    def _kept(self, cell: Cell, stored: Sequence[Value]) -> list[Value]:
        text = comparable(cell.text)
        literals = [value for value in stored if isinstance(value, Literal)]
        same: list[Value] = [value for value in literals if comparable(value.value) == text]
        same += [value for value in stored if isinstance(value, NamedNode) and self._links.could_mean(text, value)]
        if same:
            return same
        same += [value for value in literals if self._literals.could_mean(cell, value)]
        if not same and (padded := next((value for value in literals if _has_lost_zeros(value.value, text)), None)):
            raise BadValue(
                f"{quoted(padded.value)} has become {quoted(text)}, as it does when a spreadsheet opens a CSV file. "
                "Use xlsx or ods. If you mean it, change it in the form."
            )
        return same

    def _new(self, cell: Cell, field: Field, language: str, stored: Sequence[Value]) -> Value:
        if field.choices:
            return self._choice(cell, field)
        if self._is_link(cell, field, stored):
            return self._links.resolve(cell.text, field)
        datatypes = [value.datatype for value in stored if isinstance(value, Literal)]
        datatypes = [datatype for datatype in (*datatypes, *field.datatypes) if datatype != RDF.langString]
        if language:
            return Literal(self._literals.read(cell, ()).value, language=language)
        return self._literals.read(cell, list(dict.fromkeys(datatypes)))

    def _is_link(self, cell: Cell, field: Field, stored: Sequence[Value]) -> bool:
        """Where a field takes links and text, a new value is like those that it has."""
        kinds = [kind for kind in field.kinds if kind in (ValueKind.TEXT, ValueKind.LINK)]
        if len(kinds) == 1:
            return kinds == [ValueKind.LINK]
        if stored:
            return all(isinstance(value, NamedNode) for value in stored)
        if field.kinds[:1] == (ValueKind.LIST,) and not kinds:
            raise BadValue("This field takes a list, which a sheet cannot fill. Use the form.")
        if field.kinds and not kinds:
            raise BadValue(f"This field takes a part, with columns such as {quoted(f'{field.name} 1: Label')}.")
        return kinds[:1] == [ValueKind.LINK] or self._links.address(cell.text) is not None

    def _choice(self, cell: Cell, field: Field) -> Value:
        choices = [choice for choice in field.choices if isinstance(choice, NamedNode | Literal)]
        in_any_case = [choice for choice in choices if name_key(choice.value) == name_key(cell.text)]
        fitting = self._kept(cell, choices) or in_any_case
        if len(fitting) == 1:
            return fitting[0]
        told = self._links.spelt_choices(field)
        more = f" and {len(told) - _MAX_CHOICES_TOLD:,} more" if told[_MAX_CHOICES_TOLD:] else ""
        raise BadValue(f"{quoted(cell.text)} is not one of the choices: {all_quoted(told[:_MAX_CHOICES_TOLD])}{more}.")


def _has_lost_zeros(stored: str, text: str) -> bool:
    return stored.isdecimal() and stored.startswith("0") and stored.lstrip("0") == text

"""Works out which values a cell stands for, given those that the resource has."""

from collections.abc import Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.rdf.vocabulary import RDF, XSD
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.sheets.cell_values import Value
from quadkeep.services.sheets.faults import BadValue, all_quoted, quoted
from quadkeep.services.sheets.known_values import KnownValues
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.literals import DATES, NUMBERS, LiteralReader
from quadkeep.sheets.grid import Cell, Kind
from quadkeep.sheets.mangling import is_mangled, is_rounded
from quadkeep.sheets.stored_numbers import may_have_lost_digits

_MAX_CHOICES_TOLD = 12
_MOST_REMEMBERED = 1000


class CellReader:
    """Serves one column."""

    def __init__(self, literals: LiteralReader, links: Links) -> None:
        self._literals, self._links = literals, links
        self._read: dict[tuple[int, str, tuple[Cell, ...]], tuple[Field, list[Value]]] = {}

    def first_values(self, cells: Sequence[Cell], field: Field, language: str) -> Sequence[Value]:
        """Like `values`, where none is stored. A column often repeats a few cells, so each is read once."""
        key = id(field), language, tuple(cells)  # A field is slow to hash. It is kept, so that its id stays its own.
        if key not in self._read:
            if len(self._read) == _MOST_REMEMBERED:
                self._read.clear()
            self._read[key] = field, self.values(cells, field, language, ())
        return self._read[key][1]

    def values(self, cells: Sequence[Cell], field: Field, language: str, stored: Sequence[Value]) -> list[Value]:
        """Each cell is one value. A stored value that a cell still spells is kept, exactly as it is."""
        known = KnownValues(stored, self._literals, self._links) if stored else None
        values: list[Value] = []
        for cell in (_as_shown(cell, field, stored) for cell in cells):
            if cell.kind is Kind.BROKEN:
                raise BadValue(cell.text)
            kept = known.meant_by(cell) if known else []
            if not kept and len(cells) == len(stored) == 1:
                _refuse_mangled(cell, stored[0])
            values += kept or [self._new(cell, field, language, stored)]
        values = list(dict.fromkeys(values))
        if field.max_count == 1 and len(values) > 1 and not set(stored).issuperset(values):
            raise BadValue("Give only one value. Write \\| for a bar that is part of the text.")
        return values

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
        fitting = KnownValues(choices, self._literals, self._links).meant_by(cell)
        fitting = fitting or [choice for choice in choices if name_key(choice.value) == name_key(cell.text)]
        if len(fitting) == 1:
            return fitting[0]
        told = self._links.spelt_choices(field)
        more = f" and {len(told) - _MAX_CHOICES_TOLD:,} more" if told[_MAX_CHOICES_TOLD:] else ""
        raise BadValue(f"{quoted(cell.text)} is not one of the choices: {all_quoted(told[:_MAX_CHOICES_TOLD])}{more}.")


def _as_shown(cell: Cell, field: Field, stored: Sequence[Value]) -> Cell:
    """In a text or a name, what a format adds to a number is part of what was meant."""
    if not cell.shown or may_have_lost_digits(cell):
        return cell
    datatypes = {*field.datatypes, *(value.datatype for value in stored if isinstance(value, Literal))}
    return Cell(cell.shown) if datatypes <= {XSD.string, RDF.langString} else cell


def _refuse_mangled(cell: Cell, stored: Value) -> None:
    if isinstance(stored, NamedNode):
        return
    is_text = stored.datatype not in (*NUMBERS, *DATES)
    if is_rounded(stored.value, cell.text) or (is_text and is_mangled(stored.value, cell.text)):
        raise BadValue(
            f"{quoted(stored.value)} has become {quoted(cell.text)}, as it does when a spreadsheet opens a CSV file. "
            "Use xlsx or ods. If you mean it, change it in the form."
        )

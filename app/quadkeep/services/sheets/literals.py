"""Reads a cell as a literal of its field's datatype. It never guesses between two readings."""

from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from typing import TypeVar

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.vocabulary import XSD
from quadkeep.services.forms.literals import example_of
from quadkeep.services.sheets.faults import BadValue, quoted
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.shacl.datatypes import INTEGERS, lexical_test
from quadkeep.sheets.dates import DateOrder, lacks_century, orders_shown_by, read_time, readings_of_date
from quadkeep.sheets.grid import Cell, Kind
from quadkeep.sheets.numbers import DecimalMark, marks_shown_by, readings_of_number
from quadkeep.sheets.stored_numbers import may_have_lost_digits

_Convention = TypeVar("_Convention", DateOrder, DecimalMark)

NUMBERS = frozenset({*INTEGERS, XSD.decimal, XSD.float, XSD.double})
DATES = frozenset({XSD.date, XSD.dateTime, XSD.dateTimeStamp})

_SPELT_VARIOUSLY = frozenset({*NUMBERS, *DATES, XSD.boolean, XSD.time, XSD.gYearMonth})
_TRUTH = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "wahr", "ja", "vrai", "oui"), "true"),
    **dict.fromkeys(("false", "no", "n", "f", "0", "falsch", "nein", "faux", "non"), "false"),
}
_RETYPE = "Format the column as text, and type it again."


class LiteralReader:
    """Serves one column. Where a cell could be read in two ways, the column's other cells may show which is meant."""

    def __init__(self, cells: Callable[[], Iterator[Cell]], options: SheetOptions, separator: str | None) -> None:
        self._cells, self._options, self._separator = cells, options, separator

    def read(self, cell: Cell, datatypes: Sequence[NamedNode]) -> Literal:
        """In the first datatype that it fits. Without any, it is text."""
        if may_have_lost_digits(cell):
            raise BadValue(f"A spreadsheet keeps only 15 digits of a number such as {quoted(cell.text)}. {_RETYPE}")
        for datatype in datatypes or [XSD.string]:
            text = self._spelling(cell, datatype, datatypes)
            if text is not None and lexical_test(datatype)(text):
                return Literal(text, datatype=datatype)
        raise _misfit(cell, datatypes[0] if datatypes else XSD.string)

    def readings(self, cell: Cell, datatypes: Set[NamedNode]) -> Iterator[Literal]:
        """The cell in each of the datatypes that it fits, among those whose values have several spellings."""
        for datatype in datatypes & _SPELT_VARIOUSLY:
            with suppress(BadValue):
                yield self.read(cell, [datatype])

    def _spelling(self, cell: Cell, datatype: NamedNode, alternatives: Sequence[NamedNode]) -> str | None:
        if cell.kind is Kind.PARTIAL_DATE:
            if datatype == XSD.gYearMonth:
                return cell.text[: len("2026-01")]
            if datatype not in DATES:
                return None
        if datatype in NUMBERS:
            return self._number(cell, datatype)
        if datatype in DATES:
            return self._date(cell, datatype, alternatives)
        if datatype == XSD.time:
            return read_time(cell.text) or cell.text
        if datatype == XSD.boolean:
            return _TRUTH.get(cell.text.lower())
        return cell.text

    def _number(self, cell: Cell, datatype: NamedNode) -> str | None:
        if cell.kind is Kind.NUMBER:
            return f"{Decimal(cell.text).normalize():f}"
        readings = readings_of_number(cell.text)
        mark = self._options.decimal
        if mark is None and len(set(readings.values())) > 1:
            mark = self._shown_mark
            # Those who write a decimal comma part their cells by semicolons. In a whole number a point is no fraction.
            if not self._marks and self._separator == "," and "." in cell.text and datatype not in INTEGERS:
                mark = DecimalMark.POINT
        text = _settled(cell, readings, mark, "decimal", "Pass decimal=point or decimal=comma.")
        if text is None:
            return cell.text if datatype in (XSD.float, XSD.double) and not readings else None
        if datatype in INTEGERS:
            whole, _, fraction = text.partition(".")
            return None if fraction.strip("0") else whole
        if datatype == XSD.decimal and "e" in text.lower():
            return f"{Decimal(text):f}"
        return text

    def _date(self, cell: Cell, datatype: NamedNode, alternatives: Sequence[NamedNode]) -> str | None:
        if lexical_test(datatype)(cell.text):
            return cell.text
        readings = readings_of_date(cell.text)
        order = self._options.dates if "." not in cell.text.partition(":")[0] else None
        if order is None and len(set(readings.values())) > 1:
            order = self._shown_order
        text = _settled(cell, readings, order, "dates", "Pass dates=dmy or dates=mdy.")
        if text is None:
            return None
        if datatype == XSD.date:
            return text.removesuffix("T00:00:00")
        return text if "T" in text or XSD.date in alternatives else f"{text}T00:00:00"

    @cached_property
    def _marks(self) -> set[DecimalMark]:
        return marks_shown_by(self._texts)

    @property
    def _shown_mark(self) -> DecimalMark | None:
        return next(iter(self._marks)) if len(self._marks) == 1 else None

    @cached_property
    def _shown_order(self) -> DateOrder | None:
        orders = orders_shown_by(self._texts)
        return orders.pop() if len(orders) == 1 else None

    @property
    def _texts(self) -> set[str]:
        return {cell.text for cell in self._cells() if cell.kind is Kind.TEXT}


def _settled(
    cell: Cell, readings: Mapping[_Convention, str], convention: _Convention | None, option: str, advice: str
) -> str | None:
    if convention and readings and convention not in readings:
        raise BadValue(f"{quoted(cell.text)} cannot be read with {option}={convention}.", option)
    if convention:
        return readings.get(convention)
    if len(set(readings.values())) > 1:
        raise BadValue(f"{quoted(cell.text)} could be {' or '.join(readings.values())}. {advice}", option)
    return next(iter(readings.values()), None)


def _misfit(cell: Cell, datatype: NamedNode) -> BadValue:
    if cell.kind is Kind.PARTIAL_DATE:
        return BadValue(f"The spreadsheet has made the date {cell.text} of what was typed here. {_RETYPE}")
    if "\0" in cell.text:
        return BadValue("This has the character NUL, which no text may have. The file may be damaged.")
    if datatype in DATES and lacks_century(cell.text):
        return BadValue(f"{quoted(cell.text)} does not say the century. Write the year with four digits.")
    example = example_of(datatype)
    return BadValue(f"{quoted(cell.text)} does not fit here." + (f" Write it like {example}." if example else ""))

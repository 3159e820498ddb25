"""Reads and writes CSV and TSV."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.reading.decoding import Text
from quadkeep.sheets.formulas import guarded, unguarded
from quadkeep.sheets.grid import Cell, Kind, Worksheet
from quadkeep.sheets.limits import MAX_CELL_CHARACTERS, Allowance

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}

_DECLARED_SEPARATOR = re.compile(rb'"?sep=([,;\t|])"?[,;\t]*\n', re.IGNORECASE)
_SAMPLE_BYTES = 2**16
_SAMPLE_ROWS = 50
_MAX_LINE_BYTES = 2**22
_MAX_LINES = 2**21


def read_delimited(
    text: Text, separator: str | None, is_heading: Callable[[str], bool], allowance: Allowance
) -> Worksheet:
    """Unless it is told, it takes the separator that gives the most known headings, or else the most even rows."""
    allowance.spend_bytes(len(text))
    declared = _DECLARED_SEPARATOR.match(text)
    start = declared.end() if declared else 0
    if separator is None and declared:
        separator = declared[1].decode()
    if separator is None:
        sample = text[:_SAMPLE_BYTES].decode(errors="ignore")
        separator = max(SEPARATORS.values(), key=lambda candidate: _merit(sample, candidate, is_heading))
    worksheet = Worksheet("", allowance, separator)
    row = 0
    try:
        for row, fields in enumerate(_rows(_lines(text, start), separator), 1):
            for column, field in enumerate(fields, 1):
                if field:
                    worksheet.put(row, column, _cell(field, separator))
            if row in worksheet.rows:
                worksheet.widths[row] = len(fields)
    except csv.Error:
        raise Malformed(
            f"Row {row + 1} cannot be read. A cell that starts with a quotation mark must end with one, "
            f"have those inside it doubled, and hold at most {MAX_CELL_CHARACTERS:,} characters."
        ) from None
    return worksheet


def write_delimited(rows: Iterable[Sequence[str]], separator: str) -> bytes:
    """With a byte-order mark, without which Excel does not take it for UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([guarded(cell) for cell in row] for row in rows)
    return codecs.BOM_UTF8 + text.getvalue().encode()


def _cell(field: str, separator: str) -> Cell:
    """Two ditto marks that nothing has quoted make one cell of all that is between them."""
    if "\n" in field and {field[0], field[-1]} in ({separator}, {separator, "\n"}):
        return Cell(
            "A lone quotation mark has joined this row and the next. Write out what it stands for.", Kind.BROKEN
        )
    return Cell(unguarded(field))


def _rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _lines(text: Text, start: int) -> Iterator[str]:
    for number in range(1, _MAX_LINES + 1):
        end = text.find(b"\n", start) + 1 or len(text)
        if end <= start:
            return
        if end - start > _MAX_LINE_BYTES:
            raise OverLimit(f"Line {number} is longer than the limit of {_MAX_LINE_BYTES // 2**20} MB.")
        yield text[start:end].decode()
        start = end
    raise OverLimit(f"The file has more than {_MAX_LINES:,} lines.")


def _merit(sample: str, separator: str, is_heading: Callable[[str], bool]) -> tuple[int, int]:
    rows: list[list[str]] = []
    with suppress(csv.Error):  # The sample may end inside a cell.
        rows.extend(islice(filter(None, _rows(io.StringIO(sample), separator)), _SAMPLE_ROWS))
    if known := max((sum(map(is_heading, set(row))) for row in rows), default=0):
        return known, 0
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return 0, max(widths.values(), default=0)

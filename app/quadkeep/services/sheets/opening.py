"""Finds the tables in the files of an import, and refuses those that cannot be read as a whole."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.leniency import Leniency
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.sheets.columns import TYPE, URI
from quadkeep.services.sheets.faults import SeveralWorksheets, UnknownHeadings, all_quoted, quoted
from quadkeep.services.sheets.headings import Headings, heading_key
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.services.sheets.stray_rows import refuse_second_table
from quadkeep.services.sheets.tables import Table, Warn
from quadkeep.sheets.grid import Worksheet
from quadkeep.sheets.limits import Allowance
from quadkeep.sheets.outgoing import CHOICES, HELP, ROW_TYPE
from quadkeep.sheets.reading import read_worksheets

File = tuple[str | None, list[Worksheet]]
"""Its name, and what it holds."""


def files_in(sources: Sequence[Source], headings: Headings, options: SheetOptions, warn: Warn) -> list[File]:
    is_heading, allowance, files = _heading_test(headings, options), Allowance(), []
    for source in sources:
        leniency = Leniency(warn).naming(source.name) if source.name else Leniency(warn)
        files.append((source.name, read_worksheets(source, options.separator, is_heading, allowance, leniency)))
    return files


def declared_type(files: Sequence[File]) -> str | None:
    """The class for which each of the files was handed out as an empty workbook, if it is the same."""
    types = {next(_declared_types(worksheets), None) for _, worksheets in files}
    return types.pop() if len(types) == 1 else None


def tables_in(files: Sequence[File], headings: Headings, options: SheetOptions, warn: Warn) -> list[Table]:
    """Of their columns, only those that `headings` knows are bound as yet."""
    is_heading, tables = _heading_test(headings, options), []
    for name, worksheets in files:
        found = [Table(name, worksheet, is_heading) for worksheet in worksheets]
        tables += _chosen_tables(found, name or "The workbook", options.worksheets, warn)
    for table in tables:
        table.bind(headings, options)
        if not table.rows:
            raise Malformed(f"{table.name} has no rows under its headings, which are in row {table.heading_row}.")
        refuse_second_table(table, is_heading)
        if min(table.worksheet.rows) < table.heading_row:
            warn(f"{table.name} has its headings in row {table.heading_row}. What is above them was passed over.")
        if not options.type and not (table.numbers_of(TYPE) or table.numbers_of(URI)):
            raise Malformed(f"Nothing says what the rows of {table.name} are. Pass type=CLASS, or add a column “type”.")
    names = {heading_key(table.name_of(number)) for table in tables for number in (*table.headings, *table.filled)}
    if absent := [name for name in (*options.mapped, *options.ignored) if heading_key(name) not in names]:
        raise Malformed(f"No column has the heading {all_quoted(absent)}, so it cannot be mapped or ignored.")
    return tables


def bind_columns(tables: Sequence[Table], headings: Headings, options: SheetOptions, warn: Warn) -> None:
    """Settles what each column stands for, or says which are unknown. An empty one does no harm."""
    for name, field in options.mapped.items():
        if headings.read(field) is None:
            nearest = f" The nearest are {all_quoted(near)}." if (near := headings.nearest(field)) else ""
            raise Malformed(f"{quoted(name)} is mapped to {quoted(field)}, which names no field, or several.{nearest}")
    unknown = []
    for table in tables:
        for number in table.bind(headings, options):
            if number in table.filled:
                unknown.append(table.unknown_heading(number, headings))
            else:
                warn(f"{table.place(table.heading_row, number)}: This empty column names no field.")
    if unknown:
        raise UnknownHeadings(unknown, headings.all())


def _heading_test(headings: Headings, options: SheetOptions) -> Callable[[str], bool]:
    told = set(map(heading_key, (*options.mapped, *options.ignored)))
    return cache(lambda text: heading_key(text) in told or headings.is_known(text))


def _declared_types(worksheets: Sequence[Worksheet]) -> Iterator[str]:
    """A sheet that was added to the workbook may hold other things."""
    helps = [worksheet for worksheet in worksheets if worksheet.name == HELP]
    if helps and len([worksheet for worksheet in worksheets if worksheet.name not in (HELP, CHOICES)]) == 1:
        for cells in helps[0].rows.values():
            first, *others = (cell.text for cell in cells.values())
            if first == ROW_TYPE and len(others) == 1:
                yield others[0]


def _chosen_tables(tables: Sequence[Table], file: str, wanted: Sequence[str], warn: Warn) -> list[Table]:
    """Of one file's tables: those that the caller names, or else the only one that has headings of the form."""
    names = [table.worksheet.name for table in tables]
    if wanted and any(names):
        chosen = [table for table in tables if heading_key(table.worksheet.name) in map(heading_key, wanted)]
        if len(chosen) < len(set(map(heading_key, wanted))):
            raise Malformed(f"{file} lacks a sheet of {all_quoted(wanted)}. It has {all_quoted(names)}.")
        return chosen
    own = [table for table in tables if table.worksheet.name not in (HELP, CHOICES)] or list(tables)
    likely = [table for table in own if table.known_headings] or own
    if len(likely) > 1:
        raise SeveralWorksheets(file, [table.worksheet.name for table in likely])
    for table in own:
        if table not in likely:
            warn(f"{table.name} was passed over, since it has no heading of the form.")
    return likely

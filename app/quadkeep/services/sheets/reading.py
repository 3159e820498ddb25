"""Reads the sheets of an import as resources. It writes nothing: the import checks and writes them as it does RDF."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.forms.fields import Field
from quadkeep.model.ontology.naming import Role
from quadkeep.rdf.reading.leniency import Leniency
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.services.forms.starting import Starting
from quadkeep.services.sheets.applying import Setting, statements_of
from quadkeep.services.sheets.cell_reading import CellReader
from quadkeep.services.sheets.columns import TYPE, URI, Column
from quadkeep.services.sheets.faults import BadValue, UnknownHeadings, all_quoted, quoted
from quadkeep.services.sheets.headings import Headings, heading_key
from quadkeep.services.sheets.identities import identify
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.literals import LiteralReader
from quadkeep.services.sheets.node_forms import RowForms
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.services.sheets.own_columns import OwnColumns
from quadkeep.services.sheets.rows import DescribedRow, Row
from quadkeep.services.sheets.service import SheetService, common_type, headings_for
from quadkeep.services.sheets.tables import Table, Warn, chosen_tables
from quadkeep.sheets.limits import Allowance
from quadkeep.sheets.reading import read_worksheets
from quadkeep.storage.sparql import batches


@dataclass(frozen=True)
class SheetInput:
    rows: Sequence[Row]
    described: Iterator[DescribedRow]
    """Each row with its statements. They are made as they are asked for."""
    label_of: Callable[[NamedNode], str]


class SheetReading(SheetService):
    def read(
        self, caller: Caller, sources: Sequence[Source], options: SheetOptions, workspace: str, warn: Warn
    ) -> SheetInput:
        """A fault of a whole sheet is raised. One of a row is kept with the row."""
        access, terms = self._access(caller), self._terms(caller)
        links = Links(self._catalogue(caller, None), terms.prefixes)
        type_ = _type_named(options.type, links)
        forms = self._forms(caller, type_, workspace, options.model)
        tables = _tables_in(sources, headings_for(forms, [], terms), options, warn)

        # The rows' types settle which fields there are, so the columns that give those are read first.
        own_columns = OwnColumns(links, type_, Starting(self._store).is_usable, access.site.iris)
        rows = [own_columns.row(table, number) for table in tables for number in table.rows]
        self._load(access, [row for row in rows if row.has_uri])
        for row in rows:
            own_columns.settle_types(row)
        types_of_rows = [row.types for row in rows]
        if type_ is None:
            forms = self._forms(caller, common_type(types_of_rows), workspace, options.model)
        headings = headings_for(forms, types_of_rows, terms)
        _bind(tables, headings, options, warn)

        _name(rows, access)
        without_uri = [row for row in rows if not row.has_uri]
        identify(without_uri, _keys(tables, options, access), access.site, workspace, warn)
        self._load(access, without_uri)
        for row in rows:
            links.add_row(row.iri, row.name, row.types, row.place)
        _warn_of_namesakes([row for row in without_uri if not row.stored], links, warn)
        settings = {table: self._setting(table, forms, links, options) for table in tables}
        described = (DescribedRow(row, statements_of(row, settings[row.table])) for row in rows)
        return SheetInput(rows, described, forms.label_of)

    def _load(self, access: Access, rows: Sequence[Row]) -> None:
        for batch in batches(rows):
            held = self._store.records.load_all([row.iri for row in batch])
            for row in batch:
                if row.iri in held and (seen := access.as_seen(held[row.iri])):
                    row.stored = seen.current

    def _setting(self, table: Table, forms: RowForms, links: Links, options: SheetOptions) -> Setting:
        readers = {}
        for column in table.columns.values():
            cells = partial(table.cells_in, table.numbers_of(column))
            readers[column] = CellReader(LiteralReader(cells, options, table.worksheet.separator), links)
        return Setting(self._store.site, forms, readers, self._settings.language, options.model)


def _type_named(text: str | None, links: Links) -> NamedNode | None:
    try:
        return links.resolve(text.strip(), Field(RDF.type, "type")) if text else None
    except BadValue as fault:
        raise Malformed(f"`type` must be a class. {fault}") from None


def _tables_in(sources: Sequence[Source], headings: Headings, options: SheetOptions, warn: Warn) -> list[Table]:
    told = set(map(heading_key, (*options.mapped, *options.ignored)))
    is_heading: Callable[[str], bool] = cache(lambda text: heading_key(text) in told or headings.is_known(text))
    allowance, tables = Allowance(), []
    for source in sources:
        leniency = Leniency(warn).naming(source.name) if source.name else Leniency(warn)
        worksheets = read_worksheets(source, options.separator, is_heading, allowance, leniency)
        found = [Table(source.name, worksheet, is_heading) for worksheet in worksheets]
        tables += chosen_tables(found, source.name or "The workbook", options.worksheets, warn)
    for table in tables:
        table.bind(headings, options)
        if not table.rows:
            raise Malformed(f"{table.name} has no rows under its headings, which are in row {table.heading_row}.")
        if min(table.worksheet.rows) < table.heading_row:
            warn(f"{table.name} has its headings in row {table.heading_row}. What is above them was passed over.")
        if not options.type and not (table.numbers_of(TYPE) or table.numbers_of(URI)):
            raise Malformed(f"Nothing says what the rows of {table.name} are. Pass type=CLASS, or add a column “type”.")
    names = {heading_key(table.name_of(number)) for table in tables for number in (*table.headings, *table.filled)}
    if absent := [name for name in (*options.mapped, *options.ignored) if heading_key(name) not in names]:
        raise Malformed(f"No column has the heading {all_quoted(absent)}, so it cannot be mapped or ignored.")
    return tables


def _bind(tables: Sequence[Table], headings: Headings, options: SheetOptions, warn: Warn) -> None:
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


def _name(rows: Sequence[Row], access: Access) -> None:
    """Gives each row the first name that it has, whatever the order of the columns."""
    site = access.site
    best_first = [path for path, role in site.ontology.naming.roles.items() if role is Role.NAME]

    @cache
    def naming_columns(table: Table) -> list[Column]:
        columns = [
            column for column in table.tree.own if column.path in best_first and not column.is_hidden_by(site.ontology)
        ]
        return sorted(columns, key=lambda column: (best_first.index(column.path), column.language))

    for row in rows:
        row.name = next((cell.text for column in naming_columns(row.table) for cell in row.values(column)), "")


def _keys(tables: Sequence[Table], options: SheetOptions, access: Access) -> set[Column]:
    keys = set()
    for name in options.keys:
        for table in tables:
            named = [number for number in table.columns if heading_key(table.name_of(number)) == heading_key(name)]
            if not named:
                raise Malformed(f"{table.name} has no column {quoted(name)} to serve as a key.")
            if table.columns[named[0]].is_hidden_by(access.site.ontology):
                raise Malformed(f"{quoted(name)} is not public, so it cannot be a key: addresses are made from keys.")
            keys.add(table.columns[named[0]])
    return keys


def _warn_of_namesakes(new: Sequence[Row], links: Links, warn: Warn) -> None:
    by_types: dict[tuple[NamedNode, ...], list[Row]] = {}
    for row in new:
        if row.name and row.types:
            by_types.setdefault(tuple(row.types), []).append(row)
    for types, rows in by_types.items():
        namebook = links.namebook(Scope(under=types, kinds=(TermKind.RESOURCE, TermKind.CONCEPT), held_only=True))
        called = namebook.called([row.name for row in rows])
        for row in rows:
            if namesakes := called[name_key(row.name)]:
                advice = f"To change that one, put {namesakes[0].iri.value} in a column “uri”."
                warn(f"{row.place} makes a new resource, though one is called {quoted(row.name)} already. {advice}")

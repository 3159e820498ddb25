"""Reads the sheets of an import as resources. It writes nothing: the import checks and writes them as it does RDF."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.forms.fields import Field
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.forms.starting import Starting
from quadkeep.services.sheets.applying import Setting, statements_of
from quadkeep.services.sheets.cell_reading import CellReader
from quadkeep.services.sheets.faults import BadValue
from quadkeep.services.sheets.identities import (
    give_names,
    identify,
    key_columns,
    other_iri,
    refuse_nameless,
    stored_namesakes,
    warn_of_namesakes,
)
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.literals import LiteralReader
from quadkeep.services.sheets.node_forms import RowForms
from quadkeep.services.sheets.opening import bind_columns, declared_type, files_in, tables_in
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.services.sheets.own_columns import OwnColumns
from quadkeep.services.sheets.rows import DescribedRow, Row
from quadkeep.services.sheets.service import SheetService, common_type, headings_for
from quadkeep.services.sheets.tables import Table, Warn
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
        files = files_in(sources, headings_for(forms, [], terms), options, warn)
        if type_ is None and (declared := declared_type(files)):
            options, type_ = replace(options, type=declared), _type_named(declared, links)
            forms = self._forms(caller, type_, workspace, options.model)
        tables = tables_in(files, headings_for(forms, [], terms), options, warn)

        # The rows' types settle which fields there are, so the columns that give those are read first.
        own_columns = OwnColumns(links, type_, Starting(self._store).is_usable, access.site.iris)
        rows = [row for table in tables for row in own_columns.rows(table)]
        self._load(access, [row for row in rows if row.has_uri])
        for row in rows:
            own_columns.settle_types(row)
        types_of_rows = [row.types for row in rows]
        if type_ is None:
            forms = self._forms(caller, common_type(types_of_rows), workspace, options.model)
        headings = headings_for(forms, types_of_rows, terms)
        bind_columns(tables, headings, options, warn)

        give_names(rows, access.site)
        without_uri = [row for row in rows if not row.has_uri]
        keys = key_columns(tables, options, access.site)
        identify(without_uri, keys, access.site, workspace, warn)
        self._load(access, without_uri)
        new = [row for row in without_uri if not row.stored]
        refuse_nameless(new, forms)
        if namesakes := stored_namesakes(new, links, access.site.ontology):
            # Links remember what a name has led to, and the rows have no sure IRIs yet.
            apart = Links(self._catalogue(caller, None), terms.prefixes)
            quiet = {table: self._setting(table, forms, apart, options, lambda _: None) for table in tables}
            others = {row: other_iri(row, keys, access.site, workspace) for row in namesakes}
            self._find_again(access, others, {row.iri for row in rows}, quiet)
            warn_of_namesakes(namesakes, warn)
        for row in rows:
            links.add_row(row.iri, row.name, row.types, row.place)
        settings = {table: self._setting(table, forms, links, options, warn) for table in tables}
        described = (DescribedRow(row, statements_of(row, settings[row.table])) for row in rows)
        return SheetInput(rows, described, forms.label_of)

    def _find_again(
        self, access: Access, others: Mapping[Row, NamedNode], taken: set[NamedNode], settings: Mapping[Table, Setting]
    ) -> None:
        """Gives a row its other IRI if it says just what is stored there. It has only gained or lost a namesake."""
        trials = {row: replace(row, iri=iri, parts={}, faults=[], changed=[]) for row, iri in others.items()}
        self._load(access, list(trials.values()))
        for row, trial in trials.items():
            if trial.stored and trial.iri not in taken:
                statements = set(statements_of(trial, settings[row.table]))
                if statements == set(trial.stored.description.statements) and not trial.faults:
                    row.iri, row.stored = trial.iri, trial.stored
                    taken.add(row.iri)

    def _load(self, access: Access, rows: Sequence[Row]) -> None:
        for batch in batches(rows):
            held = self._store.records.load_all([row.iri for row in batch])
            for row in batch:
                if row.iri in held and (seen := access.as_seen(held[row.iri])):
                    row.stored = seen.current

    def _setting(self, table: Table, forms: RowForms, links: Links, options: SheetOptions, warn: Warn) -> Setting:
        readers = {}
        for column in table.columns.values():
            cells = partial(table.cells_in, table.numbers_of(column))
            readers[column] = CellReader(LiteralReader(cells, options, table.worksheet.separator), links)
        return Setting(self._store.site, forms, readers, self._settings.language, options.model, warn)


def _type_named(text: str | None, links: Links) -> NamedNode | None:
    try:
        return links.resolve(text.strip(), Field(RDF.type, "type")) if text else None
    except BadValue as fault:
        raise Malformed(f"`type` must be a class. {fault}") from None

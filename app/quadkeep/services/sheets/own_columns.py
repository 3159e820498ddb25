"""Reads the columns that say which resource a row is: `uri`, `version` and `type`."""

import re
from collections.abc import Callable

from pyoxigraph import NamedNode

from quadkeep.model.forms.fields import Field
from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.sheets.columns import TYPE, URI, VERSION, Column
from quadkeep.services.sheets.faults import BadValue, quoted
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.rows import Row
from quadkeep.services.sheets.stray_rows import stray_rows
from quadkeep.services.sheets.tables import Table
from quadkeep.sheets.grid import Kind

_VERSION = re.compile(r"([1-9][0-9]{0,8})(?:[.,]0+)?")


class OwnColumns:
    def __init__(
        self, links: Links, type_: NamedNode | None, is_usable: Callable[[NamedNode], bool], iris: Iris
    ) -> None:
        self._links, self._type, self._is_usable, self._iris = links, type_, is_usable, iris
        self._type_field = Field(RDF.type, "type", classes=(type_,) if type_ else ())
        self._first_rows: dict[NamedNode, Row] = {}

    def rows(self, table: Table) -> list[Row]:
        strays = stray_rows(table)
        return [self._row(table, number, strays.get(number)) for number in table.rows]

    def _row(self, table: Table, number: int, fault: str | None) -> Row:
        row = Row(table, number, self._iris.mint())
        if fault:
            row.refuse(BadValue(fault), None)
        if text := _only_text(row, URI):
            iri = self._links.address(text) or self._links.prefixed(text)
            if iri is None:
                row.refuse_in(URI, BadValue(f"{quoted(text)} is no address. Leave it empty for a new resource."))
            elif (first := self._first_rows.setdefault(iri, row)) is not row:
                row.refuse_in(URI, BadValue(f"{first.place} has the same address. A resource takes one row."))
            else:
                row.iri, row.has_uri = iri, True
        if (text := _only_text(row, VERSION)) and not row.faults:
            version = _VERSION.fullmatch(text)
            if version and row.has_uri:
                row.version = int(version[1])
            else:
                advice = "Leave it as it was downloaded, or empty for a new resource."
                row.refuse_in(VERSION, BadValue(f"{quoted(text)} is no version of a resource in “uri”. {advice}"))
        return row

    def settle_types(self, row: Row) -> None:
        """Call this once it is known whether the row's resource exists."""
        if row.stored:
            row.types = [NamedNode(type_) for type_ in row.stored.description.spelt_types]
            return
        if row.version:
            advice = "To make a new one, empty the cell in “version”."
            row.refuse_in(URI, BadValue(f"There is no resource {row.iri} that you may read. {advice}"))
        try:
            row.types = self._new_types(row)
        except BadValue as fault:
            row.types = [self._type] if self._type else []
            row.refuse_in(TYPE, fault)

    def _new_types(self, row: Row) -> list[NamedNode]:
        types = [self._links.resolve(cell.text, self._type_field) for cell in row.values(TYPE)]
        if not types and self._type:
            types = [self._type]
        if not types:
            raise BadValue("Nothing says what kind of thing this is. Pass type=CLASS, or fill in the column “type”.")
        for type_ in types:
            if not self._is_usable(type_):
                name = quoted(self._links.spellings([type_])[type_])
                raise BadValue(f"No resource has the type {name} itself. Name another in the column “type”.")
        return list(dict.fromkeys(types))


def _only_text(row: Row, column: Column) -> str:
    cells = row.values(column)
    if len(cells) > 1 or any(cell.kind is Kind.BROKEN for cell in cells):
        row.refuse_in(column, BadValue(cells[0].text if len(cells) == 1 else "Give only one value."))
        return ""
    return cells[0].text if cells else ""

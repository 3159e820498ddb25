"""Gives each row without a `uri` an IRI that follows from the row, so that a second import finds the same resource.

A row is known by its workspace, its types and its key, which is its name unless the caller says otherwise. Rows that
share all that are known by all their cells. No hidden value goes into an IRI, from which it could be guessed.
"""

import json
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from functools import cache
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.ontology.naming import Role
from quadkeep.model.site import Site
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.services.sheets.columns import TYPE, URI, VERSION, Column
from quadkeep.services.sheets.faults import quoted
from quadkeep.services.sheets.headings import heading_key
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.services.sheets.rows import Row
from quadkeep.services.sheets.tables import Table, Warn


def identify(rows: Sequence[Row], keys: Collection[Column], site: Site, workspace: str, warn: Warn) -> None:
    by_key = [_spelt(row, _cells(row, keys) if keys else _plain(row.name)) for row in rows]
    namesakes = Counter(by_key)
    alike: dict[str, list[Row]] = {}
    for row, identity in zip(rows, by_key, strict=True):
        if namesakes[identity] > 1 or not (_cells(row, keys) if keys else row.name):
            public = [column for column in row.table.columns.values() if not column.is_hidden_by(site.ontology)]
            identity = _spelt(row, _cells(row, set(public) - {URI, VERSION, TYPE}))
        earlier = alike.setdefault(identity, [])
        if earlier and earlier[0].cells == row.cells:
            warn(f"{row.place} is the same as row {earlier[0].number}. Each is a resource of its own.")
        name = f"{site.iris.workspace(workspace)} row {len(earlier)} {identity}"
        row.iri = site.iris.mint(uuid5(NAMESPACE_URL, name))
        earlier.append(row)


def give_names(rows: Sequence[Row], site: Site) -> None:
    """Gives each row the first name that it has, whatever the order of the columns."""
    best_first = [path for path, role in site.ontology.naming.roles.items() if role is Role.NAME]

    @cache
    def naming_columns(table: Table) -> list[Column]:
        columns = [
            column for column in table.tree.own if column.path in best_first and not column.is_hidden_by(site.ontology)
        ]
        return sorted(columns, key=lambda column: (best_first.index(column.path), column.language))

    for row in rows:
        cells = (cell for column in naming_columns(row.table) for cell in row.values(column))
        row.name = next((cell.shown or cell.text for cell in cells), "")


def key_columns(tables: Sequence[Table], options: SheetOptions, site: Site) -> set[Column]:
    keys = set()
    for name in options.keys:
        for table in tables:
            named = [number for number in table.columns if heading_key(table.name_of(number)) == heading_key(name)]
            if not named:
                raise Malformed(f"{table.name} has no column {quoted(name)} to serve as a key.")
            if table.columns[named[0]].is_hidden_by(site.ontology):
                raise Malformed(f"{quoted(name)} is not public, so it cannot be a key: addresses are made from keys.")
            keys.add(table.columns[named[0]])
    return keys


def warn_of_namesakes(new: Sequence[Row], links: Links, warn: Warn) -> None:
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


def _cells(row: Row, columns: Iterable[Column]) -> list[list[str]]:
    """Whatever the order of the columns, and of the values in a cell."""
    cells = []
    for column in columns:
        way = [f"{part.path.value} {part.number}" for part in column.parts]
        cells += [[*way, column.path.value, column.language, _plain(cell.text)] for cell in row.values(column)]
    return sorted(cells)


def _spelt(row: Row, key: object) -> str:
    return json.dumps([sorted(type_.value for type_ in row.types), key])


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split())

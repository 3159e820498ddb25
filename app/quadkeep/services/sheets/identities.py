"""Gives each row without a `uri` an IRI that follows from the row, so that a second import finds the same resource.

A row is known by its workspace, its types and its key, which is its name unless the caller says otherwise. Rows that
share all that are known by all their cells. No hidden value goes into an IRI, from which it could be guessed.
"""

import json
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from uuid import NAMESPACE_URL, uuid5

from quadkeep.model.site import Site
from quadkeep.services.sheets.columns import TYPE, URI, VERSION, Column
from quadkeep.services.sheets.rows import Row
from quadkeep.services.sheets.tables import Warn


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

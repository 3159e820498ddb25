"""Gives each row without a `uri` an IRI that follows from the row, so that a second import finds the same resource.

A row is known by its workspace, its types and its key, which is its name unless the caller says otherwise. Rows that
share all that are known by all their cells. No hidden value goes into an IRI, from which it could be guessed.
"""

import json
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.ontology.naming import Role
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES, Ontology
from quadkeep.model.site import Site
from quadkeep.rdf.vocabulary import OWL
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.services.sheets.columns import TYPE, URI, VERSION, Column
from quadkeep.services.sheets.faults import BadValue, quoted
from quadkeep.services.sheets.headings import heading_key
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.node_forms import RowForms
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.services.sheets.rows import Row
from quadkeep.services.sheets.tables import Table, Warn


def identify(rows: Sequence[Row], keys: Collection[Column], site: Site, workspace: str, warn: Warn) -> None:
    by_key = [_by_key(row, keys) for row in rows]
    namesakes = Counter(by_key)
    alike: dict[str, list[Row]] = {}
    for row, identity in zip(rows, by_key, strict=True):
        if namesakes[identity] > 1 or not (_cells(row, keys) if keys else row.name):
            identity = _by_all_cells(row, site)
        earlier = alike.setdefault(identity, [])
        if earlier and earlier[0].cells == row.cells:
            warn(f"{row.place} is the same as row {earlier[0].number}. Each is a resource of its own.")
        row.iri = _iri_for(identity, len(earlier), site, workspace)
        earlier.append(row)


def other_iri(row: Row, keys: Collection[Column], site: Site, workspace: str) -> NamedNode:
    """The one that it had while it was alone with its name, if it has namesakes now, and the other way round."""
    by_key = _iri_for(_by_key(row, keys), 0, site, workspace)
    return by_key if by_key != row.iri else _iri_for(_by_all_cells(row, site), 0, site, workspace)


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


def refuse_nameless(new: Sequence[Row], forms: RowForms) -> None:
    """As the form does. Such a row is mostly what is left of a cell that was filled down too far."""
    for row in new:
        form = forms.of(row.types)
        names = [field for field in form.mapped or form.foreseen if field.role is Role.NAME and field.required]
        if names and not (row.name or row.faults or names[0].is_hidden):
            column = Column(names[0].path)
            advice = "Fill this in" if row.table.numbers_of(column) else f"Add a column {quoted(names[0].name)}"
            row.refuse_in(column, BadValue(f"A new resource needs a name. {advice}, or remove the row."))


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


def stored_namesakes(new: Sequence[Row], links: Links, ontology: Ontology) -> dict[Row, NamedNode]:
    """Also those with a wider or a narrower type, since a change to the cell in `type` makes a new resource."""

    def with_ancestors(types: Collection[NamedNode]) -> frozenset[NamedNode]:
        return ontology.hierarchy.ancestors_of_any(types).union(types)

    named = [row for row in new if row.name and row.types]
    namebook = links.namebook(Scope(kinds=(TermKind.RESOURCE, TermKind.CONCEPT), held_only=True))
    called = namebook.called([row.name for row in named]) if named else {}
    namesakes = {}
    for row in named:
        wider = with_ancestors(row.types) - TECHNICAL_TYPES - {OWL.Thing}
        for old in called[name_key(row.name)]:
            if not (wider.isdisjoint(old.types) and with_ancestors(old.types).isdisjoint(row.types)):
                namesakes[row] = old.iri
                break
    return namesakes


def warn_of_namesakes(namesakes: Mapping[Row, NamedNode], warn: Warn) -> None:
    for row, old in namesakes.items():
        if not row.stored:
            advice = f"To change that one, put {old.value} in a column “uri”."
            warn(f"{row.place} makes a new resource, though one is called {quoted(row.name)} already. {advice}")


def _by_key(row: Row, keys: Collection[Column]) -> str:
    return _spelt(row, _cells(row, keys) if keys else _plain(row.name))


def _by_all_cells(row: Row, site: Site) -> str:
    public = [column for column in row.table.columns.values() if not column.is_hidden_by(site.ontology)]
    return _spelt(row, _cells(row, set(public) - {URI, VERSION, TYPE}))


def _iri_for(identity: str, repeats: int, site: Site, workspace: str) -> NamedNode:
    return site.iris.mint(uuid5(NAMESPACE_URL, f"{site.iris.workspace(workspace)} row {repeats} {identity}"))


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

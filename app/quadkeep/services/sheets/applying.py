"""Applies the cells of a row to what its resource says. Whatever no changed cell stands for stays exactly as it is."""

from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass

from pyoxigraph import NamedNode, Triple

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.resources.description import Description, by_subject, reached_from
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.model.site import Site
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF, XSD
from quadkeep.services.sheets.cell_reading import CellReader
from quadkeep.services.sheets.cell_values import NOT_SHOWN, Value, language_of, showable
from quadkeep.services.sheets.columns import Column, ColumnTree, Part
from quadkeep.services.sheets.doubts import doubt_about
from quadkeep.services.sheets.faults import BadValue
from quadkeep.services.sheets.node_forms import NodeForm, RowForms
from quadkeep.services.sheets.part_numbers import numbered_parts, part_iri
from quadkeep.services.sheets.rows import Row
from quadkeep.services.sheets.tables import Warn, values_in
from quadkeep.sheets.grid import Cell

_NOT_SHOWN = Cell(NOT_SHOWN)


@dataclass(frozen=True)
class Setting:
    """What all rows of one table share."""

    site: Site
    forms: RowForms
    readers: Mapping[Column, CellReader]
    site_language: str
    model: NamedNode | None
    warn: Warn


def statements_of(row: Row, setting: Setting) -> list[Triple]:
    """What is wrong with a cell is added to the row's faults."""
    return _Application(row, setting).statements()


class _Application:
    def __init__(self, row: Row, setting: Setting) -> None:
        self._row, self._cells, self._setting = row, row.cells, setting
        self._before = Description(row.iri, row.stored.description.text if row.stored else "")
        self._values: dict[Term, dict[Term, list[Term]]] = {
            node: {path: list(values) for path, values in properties.items()}
            for node, properties in self._before.index.items()
        }

    def statements(self) -> list[Triple]:
        row, iri = self._row, self._row.iri
        if not row.stored:
            self._values[iri] = {RDF.type: list(row.types)}
            if self._setting.model:
                self._values[iri][QK.contentModel] = [self._setting.model]
        self._fill(iri, self._setting.forms.of(row.types), row.table.tree, ())
        statements = [
            Triple(node, path, value)  # type: ignore[arg-type]
            for node, properties in self._values.items()
            for path, values in properties.items()
            for value in values
        ]
        if not self._before.parts:
            return statements
        cut_off = set(reached_from(iri, self._before.nodes)).difference(reached_from(iri, by_subject(statements)))
        return [statement for statement in statements if statement.subject not in cut_off]

    def _fill(self, node: Node, form: NodeForm, tree: ColumnTree, way: tuple[Part, ...]) -> None:
        for column, numbers in tree.own.items():
            cells = values_in(self._cells, numbers)
            # An empty cell leaves the types alone, and those of a new resource are settled.
            is_settled = column.path == RDF.type and not (cells and (way or self._row.stored))
            if (cells or node in self._before.nodes) and not is_settled:
                try:
                    field = form.field(column.path)
                    if self._set(node, column, cells, field, tree):
                        self._note_change(numbers, field)
                except BadValue as fault:
                    self._row.refuse(fault, next((number for number in numbers if number in self._cells), numbers[0]))
        for part, columns in tree.parts.items():
            self._fill_part(node, part, form, columns, (*way, part))

    def _note_change(self, numbers: Sequence[int], field: Field) -> None:
        row = self._row
        if row.stored:
            row.changed.append(numbers[0])
        for number in numbers:
            if number in self._cells and (doubt := doubt_about(self._cells[number], field)):
                self._setting.warn(f"{row.table.place(row.number, number)}: {doubt}")

    def _set(self, node: Node, column: Column, cells: Sequence[Cell], field: Field, tree: ColumnTree) -> bool:
        """Whether it changes anything. Values beside `(not shown)` are added to those that it stands for."""
        present = self._values[node].get(column.path, [])
        if not (present or self._row.stored or _NOT_SHOWN in cells):
            language = column.language or self._usual_language(field, frozenset())
            self._values[node][column.path] = [*self._setting.readers[column].first_values(cells, field, language)]
            return True
        # A new part starts with its usual type, which its cell replaces.
        before = self._before.values(node, column.path) if column.path != RDF.type else present
        stored: dict[str, list[Value]] = {}
        for value in showable(before, column.path, self._before) if before else ():
            stored.setdefault(language_of(value), []).append(value)
        language, shown = column.language, stored.get(column.language, [])
        if cells and not (language or shown):
            language = self._usual_language(field, stored.keys())
            if language and column._replace(language=language) not in tree.own:
                shown = stored.get(language, [])
        given = [cell for cell in cells if cell != _NOT_SHOWN]
        values = self._setting.readers[column].values(given, field, language, shown)
        if len(given) < len(cells):
            values = [*shown, *values]
        replaced = set(shown)
        if replaced == set(values):  # Other columns may show the same node, and have changed it.
            return False
        kept = [value for value in present if value not in replaced]
        self._values[node][column.path] = list(dict.fromkeys([*kept, *values]))
        return True

    def _usual_language(self, field: Field, in_use: Set[str]) -> str:
        """That of a text under a heading that names no language."""
        site_language = self._setting.site_language.lower()
        if site_language in in_use:
            return site_language
        if field.usual_language:
            return field.usual_language.lower()
        if field.languages:
            return site_language if site_language in field.languages else field.languages[0].lower()
        return site_language if RDF.langString in field.datatypes and XSD.string not in field.datatypes else ""

    def _fill_part(self, holder: Node, part: Part, form: NodeForm, tree: ColumnTree, way: tuple[Part, ...]) -> None:
        before = self._before
        links = before.values(holder, part.path)
        node = numbered_parts(holder, part.path, links, before, self._setting.site.iris).get(part.number)
        numbers = [number for number in tree.numbers() if number in self._cells]
        filled = [number for number in numbers if self._cells[number] != _NOT_SHOWN]
        if node is None and filled:
            node = self._new_part(holder, part, form.field(part.path), filled[0])
        if node is None:
            return
        self._row.parts[node] = way
        properties = self._values.setdefault(node, {})
        types = [type_ for type_ in properties.get(RDF.type, ()) if isinstance(type_, NamedNode)]
        self._fill(node, form.of_part(part.path, types), tree, way)
        if not numbers and self._was_emptied(node, tree, way):
            self._values[holder][part.path] = [value for value in self._values[holder][part.path] if value != node]

    def _was_emptied(self, node: Node, tree: ColumnTree, way: tuple[Part, ...]) -> bool:
        """Whether the part has lost all that its cells showed, and has nothing else but its type."""
        if any(values for path, values in self._values[node].items() if path != RDF.type):
            return False
        had = self._before.index.get(node, {})
        if any(path != RDF.type for path in had):
            return True
        return Column(RDF.type, way) in tree.own and bool(showable(had.get(RDF.type, ()), RDF.type, self._before))

    def _new_part(self, holder: Node, part: Part, field: Field, first_cell: int) -> Node | None:
        if field.kinds and ValueKind.PART not in field.kinds:
            self._row.refuse(BadValue(f"The field “{field.name}” takes no parts."), first_cell)
            return None
        node: Node = new_blank_node()
        if field.part_classes:
            iris = self._setting.site.iris
            node = part_iri(holder, part, iris)
            if node in self._values:  # Another way has moved it since a sheet made it.
                node = iris.mint()
        self._values[node] = {RDF.type: list(field.part_classes[:1])}
        self._values[holder].setdefault(part.path, []).append(node)
        return node

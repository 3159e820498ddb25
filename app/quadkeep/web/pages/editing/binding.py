"""Fills a form's fields with rows, from a description or for a value that is added."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.forms.reader import Layout
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.files import FROM_AN_UPLOAD, files_in
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.lookup import cells_of, lookup_in
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import RDF, RDFS
from quadkeep.services.finding.terms import FoundTerm
from quadkeep.services.forms.choosing import Form
from quadkeep.web.pages.editing.state import (
    MAX_DEPTH,
    BoundField,
    BoundForm,
    Control,
    LoadedList,
    Row,
    input_text,
    language_of,
)
from quadkeep.web.pages.picking import Pick, one_line
from quadkeep.web.requests.context import caller, repository

ROWS_OPENED = 1500
"""A form opens with about so many rows. The other values are shown as text, each with a button that opens it."""

_ROWS_OPENED_IN_FIELD = 250
_DEPTH_OPENED = 8
_MAX_OPTIONS = 50
_LIST_TYPE = (RDF.type, [RDF.List])


class Binder:
    def __init__(self, form: Form, source: Description) -> None:
        self.form = form
        self.source = source
        self.reader = form.reader
        self.bound_parts: set[Term] = set()
        self.row_count = 0
        # A new resource has nothing but its rows, so all of its start must be opened.
        is_new = form.subject.tag is None
        self._field_limit, self._depth_limit = (
            (ROWS_OPENED, MAX_DEPTH) if is_new else (_ROWS_OPENED_IN_FIELD, _DEPTH_OPENED)
        )
        self.parts = source.parts
        self._files: set[Term] = {file.node for file in files_in(source)}
        self._values: dict[Node, dict[NamedNode, list[Term]]] = {}
        self._options: dict[tuple[NamedNode, ...], list[FoundTerm]] = {}

    # From the description

    def whole(self) -> BoundForm:
        node = self.source.iri
        fields = self.fields_of(node, self.form.layout, self.form.subject.types, self.type_field(None), depth=0)
        return self._filled(node, fields)

    def values_of(self, node: Node) -> dict[NamedNode, list[Term]]:
        """The node's values by property. What an upload has said of a file is shown with the files instead."""
        if node not in self._values:
            values: dict[NamedNode, list[Term]] = {}
            for statement in self.source.nodes.get(node, ()):
                is_of_upload = node in self._files and statement.predicate in FROM_AN_UPLOAD
                if not is_of_upload and not self._is_bare_file(statement.object):
                    values.setdefault(statement.predicate, []).append(statement.object)
            self._values[node] = values
        return self._values[node]

    def list_at(self, head: Term | None) -> tuple[list[Node], list[Term]] | None:
        """The cells and the items, if a plain `rdf:List` starts there. Any other is edited as the parts it is."""
        cells: list[Node] = []
        items: list[Term] = []
        end = head
        for cell in cells_of(head, lookup_in(self.source.nodes)) if head else ():
            if not isinstance(cell, BlankNode) or cell in self._shared:
                return None
            values = {path: terms for path, terms in self.values_of(cell).items() if (path, terms) != _LIST_TYPE}
            if values.keys() != {RDF.first, RDF.rest} or any(len(terms) > 1 for terms in values.values()):
                return None
            cells.append(cell)
            items += values[RDF.first]
            end = values[RDF.rest][0]
        return (cells, items) if end == RDF.nil else None

    def open(self, field: BoundField, term: Term) -> Row:
        """Adds a row for a value of the description."""
        self.row_count += 1
        field.rows.append(self._row_for(field, term))
        return field.rows[-1]

    def _row_for(self, field: BoundField, term: Term) -> Row:
        if term in self.bound_parts:
            return Row(Control.REPEAT, term)
        if (found := self.list_at(term)) is not None:
            items = self.items_of(field)
            for item in found[1]:
                if not self._may_open(items, item):
                    break
                self.open(items, item)
            is_typed = any(RDF.type in self.values_of(cell) for cell in found[0])
            loaded = LoadedList.of(found[1][: len(items.rows)], has_typed_cells=is_typed)
            return Row(Control.LIST, term, items=items, loaded=loaded)
        if isinstance(term, NamedNode | BlankNode) and term in self.parts:
            self.bound_parts.add(term)
            types = types_in(self.source.nodes.get(term, ()))
            return Row(Control.PART, term, subform=self._filled(term, self.part_fields(field, term, types)))
        if self.is_chosen_from_list(field.field):
            return Row(Control.CHOICE, term, str(term), pick=Pick(iri=term if isinstance(term, NamedNode) else None))
        if isinstance(term, NamedNode):
            return Row(Control.PICKER, term, pick=Pick(iri=term))
        if ValueKind.LINK in field.field.kinds and ValueKind.TEXT not in field.field.kinds:
            return Row(Control.PICKER, term, one_line(text_of(term)), pick=Pick(one_line(text_of(term))))
        return Row(Control.TEXT, term, input_text(term), language_of(term))

    def _filled(self, node: Node, fields: list[BoundField]) -> BoundForm:
        for field in fields:
            for term in self.values_of(node).get(field.field.path, ()):
                is_vital = field.is_type and len(field.rows) < self._field_limit
                if is_vital or self.has_room_for(field, term):
                    self.open(field, term)
            if field.field.path not in self.values_of(node):
                self.offer_row(field)
        return BoundForm(node, fields)

    def has_room_for(self, field: BoundField, term: Term) -> bool:
        """Whether the value gets a row without being asked for."""
        return len(field.rows) < self._field_limit and self._may_open(field, term)

    def _may_open(self, field: BoundField, term: Term) -> bool:
        return self.row_count < ROWS_OPENED and (field.depth < self._depth_limit or term not in self.parts)

    def _is_bare_file(self, term: Term) -> bool:
        if not isinstance(term, NamedNode) or term not in self._files:
            return False
        return all(statement.predicate in FROM_AN_UPLOAD for statement in self.source.nodes[term])

    @cached_property
    def _shared(self) -> set[Term]:
        """The parts that have more than one link to them."""
        seen: set[Term] = set()
        shared: set[Term] = set()
        for statement in self.source.statements:
            if statement.object in self.parts:
                (shared if statement.object in seen else seen).add(statement.object)
        return shared

    # Fields, as yet without rows

    def fields_of(
        self,
        node: Node,
        layout: Layout,
        types: Collection[NamedNode],
        type_field: Field | None,
        depth: int,
        further: Sequence[NamedNode] = (),
    ) -> list[BoundField]:
        """The foreseen ones, the type, and one for each other property that the node has or that `further` names."""
        fields = [BoundField(field, depth=depth) for field in layout.fields]
        known = {RDF.type, *(field.path for field in layout.fields)}
        paths = [path for path in dict.fromkeys([*self.values_of(node), *further]) if path not in known]
        others = (self.unforeseen(path, types, depth) for path in paths)
        fields += sorted(others, key=lambda field: field.field.name.casefold())
        if type_field:
            has_name = bool(layout.fields) and layout.fields[0].role is not None
            fields.insert(1 if has_name else 0, BoundField(type_field, depth=depth))
        return fields

    def unforeseen(self, path: NamedNode, types: Collection[NamedNode], depth: int) -> BoundField:
        return BoundField(self._like_its_values(self.reader.of_unforeseen(path, types)), is_foreseen=False, depth=depth)

    def field_in(self, form: BoundForm, path: NamedNode) -> BoundField:
        """The form's field for the property, which is added if there is none."""
        field = form.field_for(path)
        if field is None:
            field = self.unforeseen(path, form.types, form.fields[0].depth if form.fields else 1)
            form.fields.append(field)
            self.offer_row(field)
        return field

    def part_fields(
        self, holder: BoundField, node: Node, types: Collection[NamedNode], further: Sequence[NamedNode] = ()
    ) -> list[BoundField]:
        classes = holder.field.part_classes
        has_type = bool(types or classes or RDF.type in (*further, *self.values_of(node))) and node not in self._files
        type_field = self.type_field(classes) if has_type else None
        layout = self.reader.of_part(holder.field, types)
        if not (layout.fields or further or self.values_of(node) or node in self._files):
            further = [RDFS.label]
        fields = self.fields_of(node, layout, types, type_field, holder.depth + 1, further)
        is_only_type = len(classes) == 1 and not self.reader.ontology.hierarchy.children(classes[0])
        for field in fields:
            field.is_settled = field.is_type and is_only_type and set(types) == set(classes)
        return fields

    def linked_fields(
        self, holder: BoundField, node: Node, types: Collection[NamedNode], further: Sequence[NamedNode] = ()
    ) -> list[BoundField]:
        type_field = replace(self.type_field(holder.field.classes), required=True, max_count=1)
        if any(map(self.reader.ontology.hierarchy.children, holder.field.classes)):
            type_field = replace(type_field, help="Type a few letters to find a more exact one.")
        return self.fields_of(node, self.reader.of_linked(types), types, type_field, holder.depth + 1, further)

    def type_field(self, under: tuple[NamedNode, ...] | None) -> Field:
        """`under` is None for the resource itself. Where no ontology names classes, there are none to search."""
        field = Field(RDF.type, "Type", kinds=(ValueKind.LINK,), classes=under or (), is_leading=True)
        if under is None:
            field = replace(field, required=True)
        if under or self.reader.ontology.names_classes:
            return field
        return replace(field, choices=self._listed_types)

    def items_of(self, holder: BoundField) -> BoundField:
        kinds = tuple(kind for kind in holder.field.kinds if kind is not ValueKind.LIST)
        field = replace(holder.field, kinds=kinds, required=False, max_count=None, help="")
        return BoundField(field, is_list=True, depth=holder.depth + 1)

    def _like_its_values(self, field: Field) -> Field:
        """With the datatype that the property has elsewhere in the description, if nothing else gives it one."""
        datatype = self._datatypes_in_use.get(field.path)
        return replace(field, datatypes=(datatype,)) if datatype and not field.datatypes else field

    @cached_property
    def _datatypes_in_use(self) -> dict[NamedNode, NamedNode]:
        return {
            statement.predicate: statement.object.datatype
            for statement in self.source.statements
            if isinstance(statement.object, Literal)
        }

    @cached_property
    def _listed_types(self) -> tuple[NamedNode, ...]:
        return tuple(choice.iri for choice in repository().starting.types(caller()).listed)

    # Empty rows

    def offer_row(self, field: BoundField) -> None:
        """Gives a field that has no value a row to fill in. A part is opened unasked only if it is required."""
        if field.live or not field.kinds or (field.depth and self.row_count >= ROWS_OPENED):
            return
        is_nested = field.kinds[0] in (ValueKind.PART, ValueKind.LIST)
        if not is_nested or (field.field.required and field.depth < 2):
            self.add(field, field.kinds[0])

    def add(self, field: BoundField, kind: ValueKind) -> Row:
        self.row_count += 1
        if kind is ValueKind.PART:
            row = Row(Control.PART, subform=self._new_part(field))
        elif kind is ValueKind.LIST:
            items = self.items_of(field)
            self.offer_row(items)
            row = Row(Control.LIST, items=items)
        elif self.is_chosen_from_list(field.field):
            row = Row(Control.CHOICE)
        elif kind is ValueKind.LINK:
            row = Row(Control.PICKER)
        else:
            row = Row(Control.TEXT, language="" if field.live else field.field.usual_language)
        field.rows.append(row)
        return row

    def add_linked(self, field: BoundField, class_: NamedNode, name: str) -> Row:
        """Adds a row for a resource that does not exist yet."""
        node = repository().iris.mint()
        fields = self.linked_fields(field, node, [class_])
        subform = self._started(node, fields, [class_] if repository().starting.is_usable(class_) else [])
        if fields[0].live and fields[0].live[0].control is Control.TEXT:
            fields[0].live[0].text = name
        field.rows.append(Row(Control.NEW, subform=subform))
        return field.rows[-1]

    def _new_part(self, holder: BoundField) -> BoundForm:
        """Where no class is foreseen, it is like the last one."""
        types: Sequence[NamedNode] = holder.field.part_classes[:1]
        fellow = next((row.subform for row in reversed(holder.rows) if row.subform), None)
        further: list[NamedNode] = []
        if fellow and not types:
            types = fellow.types
            further = [field.field.path for field in fellow.fields if not field.is_foreseen]
        node = repository().iris.mint() if self.reader.ontology.is_embedded(types) else new_blank_node()
        fields = self.part_fields(holder, node, types, further)
        for field in fields:
            like = fellow.field_for(field.field.path) if fellow and not field.is_foreseen else None
            if like and like.kinds:
                field.field = replace(field.field, kinds=tuple(like.kinds))
        return self._started(node, fields, types)

    def _started(self, node: Node, fields: list[BoundField], types: Sequence[NamedNode]) -> BoundForm:
        for field in fields:
            for type_ in types if field.is_type else ():
                self.open(field, type_).original = None
            self.offer_row(field)
        return BoundForm(node, fields)

    # Short lists

    def is_chosen_from_list(self, field: Field) -> bool:
        return bool(field.choices or self.options(field))

    def options(self, field: Field) -> list[FoundTerm]:
        """The resources of the class that a shape demands, if they are few enough for a list."""
        if not (field.has_shape_class and field.classes and field.kinds == (ValueKind.LINK,)):
            return []
        if field.classes not in self._options:
            found = repository().terms.look_up(caller(), "", BoundField(field).scope, _MAX_OPTIONS + 1)
            self._options[field.classes] = found if len(found) <= _MAX_OPTIONS else []
        return self._options[field.classes]

    # What has no row

    def note_unopened(self, form: BoundForm) -> None:
        for subform in form.all_forms():
            for field in subform.fields:
                opened = {row.original for row in field.rows}
                values = self.values_of(subform.node).get(field.field.path, ())
                field.unopened = [term for term in values if term not in opened]
        for row, items in _lists_in(form):
            _, stored = self.list_at(row.original) or ([], [])
            items.unopened = stored[row.loaded.count :]


def _lists_in(form: BoundForm) -> Iterator[tuple[Row, BoundField]]:
    return ((row, row.items) for field in form.all_fields() for row in field.live if row.items)

"""Reads a form back from what the browser posted."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from pyoxigraph import BlankNode, NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.forms.fields import Field
from quadkeep.rdf.reading.parsing import read_term
from quadkeep.rdf.terms import Node, Term, parse_iri, text_of
from quadkeep.services.finding.terms import Scope
from quadkeep.web.pages.editing.binding import Binder
from quadkeep.web.pages.editing.state import (
    MAX_DEPTH,
    ROOT,
    BoundField,
    BoundForm,
    Control,
    LoadedList,
    Row,
    linked_iris,
)
from quadkeep.web.pages.picking import Pick, one_line, resolve, sent_pick
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

_DAMAGED = "The form is damaged. Reload it."
_MAX_LOOK_UPS = 100


class PostedForm:
    """A node's types are read first, since its other fields follow from them."""

    def __init__(self, binder: Binder) -> None:
        self._binder = binder
        self._inputs: dict[str, str] = {}
        self._paths: dict[str, list[NamedNode]] = defaultdict(list)
        self._look_ups = 0
        for part in arguments().sent:
            if part.name and part.name.startswith(f"{ROOT}."):
                self._inputs[part.name] = text = part.read().decode(errors="replace").replace("\r\n", "\n")
                if part.name.endswith(".path"):
                    self._paths[part.name.removesuffix(".path")].append(parse_iri(text, "A field's property"))

    def read(self) -> BoundForm:
        binder = self._binder
        node, type_field = binder.source.iri, binder.type_field(None)

        def fields_for(types: Sequence[NamedNode], further: Sequence[NamedNode]) -> list[BoundField]:
            binder.form = repository().forms.retyped(caller(), binder.form, types, further)
            binder.reader = binder.form.reader
            return binder.fields_of(node, binder.form.layout, types, type_field, 0, further)

        return self._form(ROOT, node, type_field, fields_for)

    def _form(
        self,
        name: str,
        node: Node,
        type_field: Field,
        fields_for: Callable[[Sequence[NamedNode], Sequence[NamedNode]], list[BoundField]],
    ) -> BoundForm:
        types = self._filled(BoundField(type_field), f"{name}.{type_field.key}")
        fields = fields_for(linked_iris(types), self._paths[name])
        for field in fields:
            if field.is_type:
                field.rows = types.rows
            else:
                self._filled(field, f"{name}.{field.field.key}")
            if not field.rows and field.field.path not in self._binder.values_of(node):
                self._binder.offer_row(field)
        return BoundForm(node, fields)

    def _filled(self, field: BoundField, name: str) -> BoundField:
        if field.depth > MAX_DEPTH:
            raise Malformed(_DAMAGED)
        while f"{name}.{len(field.rows)}.was" in self._inputs:
            field.rows.append(self._row(field, f"{name}.{len(field.rows)}"))
        self._binder.row_count += len(field.rows)
        return field

    def _row(self, field: BoundField, name: str) -> Row:
        control, _, original = self._inputs[f"{name}.was"].partition(" ")
        if control not in list(Control):
            raise Malformed(_DAMAGED)
        row = Row(Control(control), self._term(original) if original else None)
        row.removed = f"{name}.removed" in self._inputs
        if row.removed:
            return row
        if row.control is Control.PICKER:
            self._read_pick(row, name, field.scope)
        elif row.control in (Control.PART, Control.NEW):
            row.subform = self._subform(field, name, is_part=row.control is Control.PART)
        elif row.control is Control.LIST:
            row.items = self._filled(self._binder.items_of(field), f"{name}.items")
            row.loaded = LoadedList.read(self._inputs.get(f"{name}.order", ""))
        else:
            row.text = self._inputs.get(name, "")
            row.language = self._inputs.get(f"{name}.language", "").strip()
        if row.control is Control.CHOICE and row.text:
            chosen = self._term(row.text)
            row.pick = Pick(iri=chosen if isinstance(chosen, NamedNode) else None)
        return row

    def _read_pick(self, row: Row, name: str, scope: Scope) -> None:
        row.pick = sent_pick(name, self._inputs.get)
        if row.original is not None and self._binder.form.subject.tag and not row.pick.iri:
            row.text = one_line(text_of(row.original))
        if row.pick.text and not row.pick.iri and not row.is_text_in_link:
            self._look_ups += 1
            if self._look_ups <= _MAX_LOOK_UPS:
                row.pick = resolve(row.pick.text, scope)
            else:
                row.pick.problem = f"At most {_MAX_LOOK_UPS} names are looked up at a time. Save again."

    def _subform(self, holder: BoundField, name: str, *, is_part: bool) -> BoundForm:
        binder, node = self._binder, self._term(self._inputs.get(f"{name}.node", ""))
        if not isinstance(node, NamedNode | BlankNode) or not (is_part or isinstance(node, NamedNode)):
            raise Malformed(_DAMAGED)
        binder.bound_parts.add(node)
        type_field = binder.type_field(holder.field.part_classes if is_part else holder.field.classes)
        fields_of = binder.part_fields if is_part else binder.linked_fields
        return self._form(name, node, type_field, lambda types, further: fields_of(holder, node, types, further))

    def _term(self, text: str) -> Term:
        return self._stored_terms[text] if text in self._stored_terms else read_term(text)

    @cached_property
    def _stored_terms(self) -> dict[str, Term]:
        return {str(statement.object): statement.object for statement in self._binder.source.statements}

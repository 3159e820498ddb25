"""The statements that saving a form deletes and inserts: what its rows say now, against what they were loaded from."""

from collections.abc import Sequence
from itertools import pairwise

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.ontology.naming import Role
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.reading.parsing import read_term
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.forms.literals import literal_of
from quadkeep.web.pages.editing.binding import Binder
from quadkeep.web.pages.editing.state import BoundField, BoundForm, Control, Row, digest_of, input_text
from quadkeep.web.requests.context import repository


class _Sides:
    """Some statements as they were loaded, and as they are now."""

    def __init__(self) -> None:
        self.loaded: set[Triple] = set()
        self.now: set[Triple] = set()

    def take(self, other: "_Sides") -> None:
        self.loaded |= other.loaded
        self.now |= other.now


class Changes:
    """`faults` has what the form itself finds wrong, by field. A shape may have better words for it."""

    def __init__(self, form: BoundForm, binder: Binder) -> None:
        self.faults: dict[BoundField, list[str]] = {}
        self.linked: list[Description] = []
        self._binder = binder
        self._is_new = binder.form.subject.tag is None
        sides = self._of_form(form)
        self._require_name_and_type(form)
        self.delete = set() if self._is_new else sides.loaded - sides.now
        self.insert = sides.now if self._is_new else sides.now - sides.loaded

    def _of_form(self, form: BoundForm) -> _Sides:
        sides = _Sides()
        for field in form.fields:
            for row in field.rows:
                if row.original is not None:
                    sides.loaded.add(Triple(form.node, field.field.path, row.original))
                if (term := self._term(field, row, sides)) is not None:
                    sides.now.add(Triple(form.node, field.field.path, term))
        return sides

    def _term(self, field: BoundField, row: Row, sides: _Sides) -> Term | None:
        """The row's value now. What it says of further nodes goes into `sides`."""
        if row.removed:
            return None
        if row.items:
            return self._list(row, row.items, sides)
        if row.subform:
            return self._linked(row.subform) if row.control is Control.NEW else self._part(row, row.subform, sides)
        if row.control is Control.REPEAT or row.is_text_in_link:
            return row.original
        if row.control is Control.PICKER:
            return row.pick.iri
        if row.control is Control.CHOICE and row.text:
            return row.original if row.text == str(row.original) else read_term(row.text)
        return self._literal(field, row)

    def _literal(self, field: BoundField, row: Row) -> Term | None:
        if _is_untouched(row):
            return row.original
        if not row.text.strip():
            return None
        # An input cannot hold every character, so where only the language is new, the stored text counts.
        original = row.original
        text = text_of(original) if original is not None and row.text == input_text(original) else row.text
        if row.language:
            try:
                return Literal(text, language=row.language)
            except ValueError:
                self._fault(field, f"“{row.language}” is not a language tag. Try en or de-CH.")
                return Literal(text)
        literal, fault = literal_of(text, field.datatypes_for(row))
        if fault:
            self._fault(field, fault)
        return literal

    def _part(self, row: Row, part: BoundForm, sides: _Sides) -> Term | None:
        inner = self._of_form(part)
        if row.original is None and all(statement.predicate == RDF.type for statement in inner.now):
            return None
        is_gone = row.original is not None and not self._is_new and part.node not in self._binder.parts
        if is_gone and inner.now != inner.loaded:
            message = "Someone else has removed this. Remove it here too, and add it anew if it is still needed."
            self._fault(part.fields[0], message)
        sides.take(inner)
        return part.node

    def _linked(self, form: BoundForm) -> Term:
        assert isinstance(form.node, NamedNode)
        self._require_name_and_type(form)
        statements = self._of_form(form).now
        self.linked.append(Description.of(form.node, statements))
        return form.node

    def _list(self, row: Row, items: BoundField, sides: _Sides) -> Term | None:
        """A list that is changed keeps its cells, so that its history shows no more than the change."""
        terms = [term for item in items.rows if (term := self._term(items, item, sides)) is not None]
        if not self._is_new and row.original is not None and digest_of(terms) == row.loaded.digest:
            return row.original
        found = self._binder.list_at(row.original)
        if found is None and row.original in self._binder.parts:
            self._fault(items, "Someone else has made more than a list of this. Open the form anew to change it.")
        cells, stored = found or ([], [])
        sides.loaded |= _chained(cells, stored)
        terms += items.unopened
        if not terms:
            return row.original if row.original == RDF.nil else None
        added = [new_blank_node() for _ in terms[len(cells) :]]
        if row.loaded.has_typed_cells:
            sides.now |= {Triple(cell, RDF.type, RDF.List) for cell in added}
        cells = [*cells, *added][: len(terms)]
        sides.now |= _chained(cells, terms)
        return cells[0]

    def _require_name_and_type(self, form: BoundForm) -> None:
        """A form that a resource map chose is left to the shapes."""
        is_root = form.node == self._binder.source.iri
        names = [field for field in form.fields if field.field.role is Role.NAME]
        has_name = any(field.unopened or any(map(_has_value, field.live)) for field in names)
        required = [field for field in names if field.field.required]
        if required and not has_name and not (is_root and self._binder.form.is_mapped):
            self._fault(required[0], "Give it a name.")
        types = form.field_for(RDF.type)
        if types is None or types.has_own_errors:
            return
        if not form.types and not types.unopened:
            self._fault(types, "Choose a type.")
        for row in types.live:
            type_ = row.pick.iri
            if type_ and type_ != row.original and not repository().starting.is_usable(type_):
                self._fault(types, "No resource can have this type itself. Choose another.")

    def _fault(self, field: BoundField, message: str) -> None:
        self.faults.setdefault(field, []).append(message)


def _has_value(row: Row) -> bool:
    if row.control is Control.TEXT:
        return bool(row.text.strip()) or _is_untouched(row)
    return bool(row.text or row.pick.iri or row.subform or row.items)


def _is_untouched(row: Row) -> bool:
    return row.control is Control.TEXT and row.original is not None and not row.is_changed


def _chained(cells: Sequence[Node], items: Sequence[Term]) -> set[Triple]:
    firsts = {Triple(cell, RDF.first, item) for cell, item in zip(cells, items, strict=True)}
    return firsts | {Triple(cell, RDF.rest, following) for cell, following in pairwise([*cells, RDF.nil])}

"""Renders the edit page, and answers what its templates ask about names, lists and folding."""

from collections.abc import Iterator, Sequence
from datetime import date
from textwrap import shorten

from flask import Response, make_response, render_template
from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.errors import Refusal
from quadkeep.model.forms.fields import ValueKind
from quadkeep.model.ontology.naming import Role
from quadkeep.model.resources.files import FileKind, files_in
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import QK, RDF, XSD
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.forms.literals import example_of
from quadkeep.web.pages.editing.editor import FILES_STEP, Editor
from quadkeep.web.pages.editing.state import BoundField, BoundForm, Control, Row, digest_of
from quadkeep.web.pages.picking import Pick
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

_FOLDED_FROM = 16
_ALL_FOLDED_FROM = 30
"""A form that shows no more than a name, a type and a description looks as if it had no other fields."""
_FOLDED_IN_PART_FROM = 6
_MAX_CREATION_BUTTONS = 3
_HELP_CHARACTERS = 240
_LINE_CHARACTERS = 70


def page(editor: Editor) -> Response:
    try:
        editor.files.keep()
    except Refusal as refusal:
        editor.message = f"{editor.message or ''} Choose the files again. {refusal}".strip()
    editor.binder.note_unopened(editor.root)
    view = View(editor)
    editor.root.give_names()
    steps, form = editor.steps, editor.form
    if editor.step not in steps:
        editor.step = steps[0]
    files = files_in(editor.binder.source)
    text = render_template(
        "editing/edit.html",
        editor=editor,
        view=view,
        subject=form.subject,
        given=arguments(),
        files=[file for file in files if file.kind is FileKind.COMPONENT],
        streams=[file for file in files if file.kind is FileKind.STREAM],
        rules=form.model.component_rules if form.model else [],
        workspaces=repository().starting.workspaces(caller()) if editor.tag is None else [],
        is_surrogate=form.subject.description.link(QK.origin),
        files_step=FILES_STEP if FILES_STEP in steps else steps[-1],
    )
    return make_response(text, editor.status, {"Cache-Control": "private, no-cache"})


class View:
    """Making one gives the form's pickers the names of what they hold."""

    def __init__(self, editor: Editor) -> None:
        self._editor = editor
        self._binder, self._reader = editor.binder, editor.binder.reader
        self._told_parts = set(editor.binder.bound_parts)
        fields = editor.root.all_fields()
        rows = [(field, row) for field in fields for row in field.live]
        terms: list[Term | None] = [editor.copy.iri if editor.copy else None, editor.root.node]
        terms += [row.pick.iri for _, row in rows]
        terms += [choice for field in fields for choice in field.field.choices]
        if any(field.unopened for field in fields):
            terms += sorted(self._binder.source.links, key=str)
        self._known = repository().terms.describe(caller(), (term for term in terms if isinstance(term, NamedNode)))
        for field, row in rows:
            iri = row.pick.iri
            if iri and row.control is Control.PICKER:
                unknown = Pick.named(iri, self._reader.label_of(iri) if field.is_type else "")
                row.pick = Pick.of(self._known[iri]) if iri in self._known else unknown
        for field in fields:
            # The store has links in the order of their IRIs, which means nothing to a user.
            if not field.is_list and all(row.control is Control.PICKER and row.original for row in field.rows):
                field.rows.sort(key=lambda row: row.pick.text.casefold())

    # Names

    @property
    def heading(self) -> str:
        editor = self._editor
        if editor.tag:
            return f"Edit {self.name_of(editor.root.node)}"
        if editor.copy:
            return f"Copy of {self.name_of(editor.copy.iri)}"
        return f"New {self.noun(self.type_name(editor.root) or 'resource')}"

    def name_of(self, term: Term) -> str:
        if isinstance(term, NamedNode) and term in self._known:
            return self._known[term].label
        return "(unnamed)" if isinstance(term, BlankNode) else text_of(term)

    def label_of(self, term: object) -> str:
        return self._reader.label_of(term) if isinstance(term, NamedNode) else ""

    def type_name(self, form: BoundForm) -> str:
        """For a file, its name."""
        if name := self._binder.source.text_value(QK.name, form.node):
            return name
        return ", ".join(map(self.label_of, self._reader.ontology.telling_types(form.types)))

    @staticmethod
    def noun(label: str) -> str:
        """The label as it stands inside a sentence. An abbreviation keeps its capitals."""
        return " ".join(word.lower() if word[1:].islower() else word for word in label.split()).removeprefix("has ")

    @staticmethod
    def help_of(field: BoundField) -> str:
        return shorten(field.field.help, _HELP_CHARACTERS, placeholder="…")

    # Fields

    def split(self, form: BoundForm) -> tuple[list[BoundField], list[BoundField]]:
        """The fields in view, and those that are folded away because the form would be too long."""
        focus = self._editor.focus

        def may_fold(field: BoundField) -> bool:
            is_needed = field.field.is_leading or field.field.required or field.is_filled or field.has_errors
            is_needed = is_needed or (form is self._editor.root and self._reader.is_frequent(field.field.path))
            return field.is_foreseen and not is_needed and focus is not field and focus not in field.rows

        folded = [field for field in form.fields if may_fold(field)]
        away = set(folded)
        shown = [field for field in form.fields if field not in away]
        if form is not self._editor.root:
            least = _FOLDED_IN_PART_FROM
        else:
            least = _ALL_FOLDED_FROM if all(field.field.role or field.is_type for field in shown) else _FOLDED_FROM
        return (shown, folded) if len(folded) >= least else (form.fields, [])

    def creatable(self, field: BoundField) -> Sequence[NamedNode]:
        """The classes of which a missing resource can be made on the way."""
        is_link = ValueKind.LINK in field.kinds and not field.is_type and not field.field.choices
        is_replaceable = field.has_room or all(row.control is not Control.NEW for row in field.live)
        if not (is_link and is_replaceable and self._editor.form.subject.workspace):
            return []
        return [class_ for class_ in field.field.classes if self._reader.can_be_made(class_)][:_MAX_CREATION_BUTTONS]

    def addable(self) -> list[tuple[NamedNode, str]]:
        """The properties that the resource has no field for, and may be given."""
        root = self._editor.root
        if self._editor.form.layout.is_closed:
            return []
        present = {field.field.path for field in root.fields}
        names = {field.field.name.casefold() for field in root.fields}
        offers = [(path, self.label_of(path)) for path in self._reader.usual_paths(root.types) if path not in present]
        return sorted((offer for offer in offers if offer[1].casefold() not in names), key=lambda offer: offer[1])

    def steps_with_fields(self) -> set[str]:
        return {self._editor.step_of(field) for field in self._editor.root.fields}

    def in_error(self) -> list[BoundField]:
        return [field for field in self._editor.root.all_fields() if field.has_own_errors]

    # Rows

    def options(self, field: BoundField, row: Row) -> dict[str, str]:
        """The values and the labels of a list to choose from. Empty for a row that is typed in."""
        options: dict[str, str] = {}
        name_of = self.label_of if field.is_type else self.name_of
        if row.control is Control.CHOICE:
            options = {str(choice): self._choice_name(choice) for choice in field.field.choices}
            options = options or {str(term.iri): term.label for term in self._binder.options(field.field)}
            if held := row.pick.iri or row.original:
                options.setdefault(str(held), name_of(held))
        elif _takes_only(field, row, XSD.boolean) and "\n" not in row.text:
            options = {"true": "Yes", "false": "No"}
        if row.text and (options or row.control is Control.CHOICE):
            options.setdefault(row.text, {"1": "Yes", "0": "No"}.get(row.text, row.text))
        return options

    def is_unreadable(self, row: Row) -> bool:
        """Whether it links to an address of this site at which the caller finds nothing, for whatever reason."""
        iri = row.pick.iri
        if iri is None or iri in self._known or iri == self._editor.root.node:
            return False
        return repository().iris.is_local(iri)

    def _choice_name(self, choice: Term) -> str:
        return (
            self.label_of(choice)
            if isinstance(choice, NamedNode) and choice not in self._known
            else self.name_of(choice)
        )

    @staticmethod
    def is_long(field: BoundField, row: Row) -> bool:
        return field.field.role is Role.DESCRIPTION or "\n" in row.text or len(row.text) > _LINE_CHARACTERS

    @staticmethod
    def input_attributes(field: BoundField, row: Row) -> dict[str, str | None]:
        datatype = next(iter(field.datatypes_for(row)), None)
        if _takes_only(field, row, XSD.date) and _fits_date_input(row.text):
            return {"type": "date"}
        example = example_of(datatype)
        return {"type": "text", "placeholder": f"Like {example}" if example else " "}

    # Values without a row

    @staticmethod
    def key_of(term: Term) -> str:
        return digest_of([term])

    def told(self, term: Term) -> str:
        """The value as text. A part is told whole, but only once on a page."""
        if not isinstance(term, NamedNode | BlankNode) or term not in self._binder.parts:
            return (
                f"{term.value} ({term.language})" if isinstance(term, Literal) and term.language else self.name_of(term)
            )
        if term in self._told_parts:
            return "The same part as elsewhere in this form"
        return "; ".join(self._lines(term)) or "An empty part"

    def _lines(self, part: Node) -> Iterator[str]:
        nodes, parts = self._binder.source.nodes, self._binder.parts

        def inner(node: Node) -> list[Node]:
            targets = (statement.object for statement in nodes.get(node, ()))
            untold = (target for target in targets if target in parts and target not in self._told_parts)
            return [target for target in untold if isinstance(target, NamedNode | BlankNode)]

        for node in breadth_first([part], inner):
            self._told_parts.add(node)
            for statement in nodes.get(node, ()):
                path, value = statement.predicate, statement.object
                if value not in parts and path != RDF.rest:
                    text = self.label_of(value) if path == RDF.type else self.told(value)
                    yield text if path == RDF.first else f"{self.label_of(path)}: {text}"


def _takes_only(field: BoundField, row: Row, datatype: NamedNode) -> bool:
    """An input that is made for one datatype would keep out the field's others."""
    return field.datatypes_for(row)[:1] == [datatype] and set(field.field.datatypes) <= {datatype}


def _fits_date_input(text: str) -> bool:
    """Whether the text is empty or is YYYY-MM-DD. A date picker would blank any other text."""
    try:
        return not text or date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False

"""What the buttons inside a form do to it. None of them saves."""

from quadkeep.model.forms.fields import ValueKind
from quadkeep.rdf.terms import parse_iri
from quadkeep.web.pages.editing.editor import FILES_STEP, Editor
from quadkeep.web.pages.editing.state import MAX_DEPTH, MAX_ROWS, BoundField, Control, Row, digest_of
from quadkeep.web.requests.arguments import arguments


def act(editor: Editor, action: str, target: str) -> None:
    """`target` names a field, a row or a file, and may go on with the action's arguments."""
    name, *details = target.split(" ")
    fields = editor.root.all_fields()
    field = next((field for field in fields if field.name == name), None)
    holder, row = next(((field, row) for field in fields for row in field.live if row.name == name), (None, None))
    if field and details and action in ("add", "create", "open"):
        if editor.binder.row_count >= MAX_ROWS:
            editor.message = f"A form can have {MAX_ROWS:,} values open. Save, and then go on."
        elif field.depth >= MAX_DEPTH:
            editor.message = f"A form can open parts {MAX_DEPTH} levels deep."
        elif action == "add":
            _add(editor, field, details[0])
        elif action == "create":
            _create(editor, field, *details[:2])
        else:
            _open(editor, field, details[0])
    elif holder and row and action == "remove":
        _remove(holder, row)
        if row.control is Control.NEW:
            editor.binder.offer_row(holder)
        editor.focus = holder
    elif holder and row and action in ("up", "down"):
        _move(holder, row, -1 if action == "up" else 1)
        editor.focus = row.first_input()
    elif action == "property":
        _add_property(editor)
    elif action == "retype" and field:
        _drop_empty_unforeseen(editor)
        editor.focus = field.live[0] if field.live else field
    elif action == "unchoose":
        editor.files.drop(name)
        editor.focus = FILES_STEP


def _add(editor: Editor, field: BoundField, kind: str) -> None:
    if kind in field.kinds:
        editor.focus = editor.binder.add(field, ValueKind(kind)).first_input()


def _create(editor: Editor, field: BoundField, class_: str, typed_in: str | None = None) -> None:
    """The new resource takes the place, and the name, of a row in which nothing has been picked."""
    unsettled = [row for row in field.live if not (row.pick.iri or row.subform or row.items)]
    named = [row for row in unsettled if row.name == typed_in] or [row for row in unsettled if row.pick.text]
    replaced = named or unsettled or ([] if field.has_room else field.live)
    name = named[-1].pick.text if named else ""
    if replaced:
        _remove(field, replaced[-1])
    editor.focus = editor.binder.add_linked(field, parse_iri(class_, "The class"), name).first_input()


def _open(editor: Editor, field: BoundField, digest: str) -> None:
    for term in field.unopened:
        if digest_of([term]) == digest and not field.is_list:
            editor.focus = editor.binder.open(field, term).first_input()


def _remove(field: BoundField, row: Row) -> None:
    if row.original is None:
        field.rows.remove(row)
    else:
        row.removed = True


def _move(field: BoundField, row: Row, step: int) -> None:
    live = field.live
    place = live.index(row) + step
    if field.is_list and 0 <= place < len(live):
        here, there = field.rows.index(row), field.rows.index(live[place])
        field.rows[here], field.rows[there] = field.rows[there], field.rows[here]


def _add_property(editor: Editor) -> None:
    path, root = arguments().iri("property"), editor.root
    if path is None:
        return
    field = root.field_for(path)
    if field is None:
        field = BoundField(editor.binder.reader.of_path(path, root.types), is_foreseen=False)
        root.fields.append(field)
    editor.binder.offer_row(field)
    editor.focus = field.live[0].first_input() if field.live else field


def _drop_empty_unforeseen(editor: Editor) -> None:
    """The fields of the former type go, but for those that have been filled in."""
    for form in editor.root.all_forms():
        form.fields = [field for field in form.fields if field.is_foreseen or field.is_filled]

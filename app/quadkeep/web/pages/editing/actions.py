"""What the buttons inside a form do to it. None of them saves."""

from quadkeep.model.forms.fields import ValueKind
from quadkeep.rdf.terms import parse_iri
from quadkeep.web.pages.editing.editor import FILES_STEP, Editor
from quadkeep.web.pages.editing.state import MAX_DEPTH, MAX_ROWS, BoundField, BoundForm, Control, Row, digest_of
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
        _hand_over_parts(row, editor.root)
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
        _hand_over_parts(replaced[-1], editor.root)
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


def _hand_over_parts(removed: Row, root: BoundForm) -> None:
    """A part that the form still links to elsewhere is shown there from now on, with what was typed into it."""
    inner = [removed.items] if removed.items else removed.subform.fields if removed.subform else []
    rows = [removed, *(row for holder in inner for field in holder.all_fields() for row in field.live)]
    holders = {row.original: row for row in rows if row.control is Control.PART}
    while holders:
        shown = [row for field in root.all_fields() for row in field.live]
        for row in shown:
            if row.control is Control.PART:
                holders.pop(row.original, None)
        heir = next((row for row in shown if row.control is Control.REPEAT and row.original in holders), None)
        if heir is None:
            return
        holder = holders.pop(heir.original)
        heir.control, heir.subform = Control.PART, holder.subform
        holder.control, holder.subform = Control.REPEAT, None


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
    field = editor.binder.field_in(root, path)
    editor.binder.offer_row(field)
    editor.focus = field.live[0].first_input() if field.live else field


def _drop_empty_unforeseen(editor: Editor) -> None:
    """The fields of the former type go, but for those that have been filled in."""
    for form in editor.root.all_forms():
        form.fields = [field for field in form.fields if field.is_foreseen or field.is_filled]

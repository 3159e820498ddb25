"""The routes of the form in which a resource is created, copied or edited."""

from flask import Blueprint, Response

from quadkeep.errors import Malformed, OverLimit
from quadkeep.model.resources.description import Description
from quadkeep.services.forms.choosing import Form
from quadkeep.web.pages.editing.actions import act
from quadkeep.web.pages.editing.binding import ROWS_OPENED, Binder
from quadkeep.web.pages.editing.chosen_files import ChosenFiles
from quadkeep.web.pages.editing.editor import Copy, Editor
from quadkeep.web.pages.editing.new import chosen_type
from quadkeep.web.pages.editing.posted import PostedForm
from quadkeep.web.pages.editing.saving import mark_stored_faults, save
from quadkeep.web.pages.editing.showing import page
from quadkeep.web.pages.editing.state import MAX_DEPTH
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("editing_pages", __name__)


@routes.get("/ui/edit")
def edit() -> Response:
    given, forms = arguments(), repository().forms
    if iri := given.iri("uri"):
        return _opened(forms.for_existing(caller(), iri))
    if original := given.iri("copy"):
        form, is_public = forms.for_copy(caller(), original, given.text("workspace"))
        return _opened(form, Copy(original, is_public))
    workspaces = repository().starting.workspaces(caller())
    type_ = chosen_type()
    if isinstance(type_, Response):
        return type_
    workspace = (
        workspaces[0].name if len(workspaces) == 1 and not given.text("workspace") else given.required("workspace")
    )
    return _opened(forms.for_new(caller(), repository().iris.mint(), workspace, type_, given.iri("model")))


@routes.post("/ui/edit")
@RouteOptions(max_mb="max_file_mb")
def post() -> Response:
    """The button that was pressed sends `do`: save, step:<step>, or one of the actions with its target."""
    editor = _posted_editor()
    action, _, target = (arguments().text("do") or "save").partition(":")
    if action in ("save", "step"):
        return save(editor, next_step=target if action == "step" else None) or page(editor)
    act(editor, action, target)
    return page(editor)


def _opened(form: Form, copy: Copy | None = None) -> Response:
    subject = form.subject
    binder = Binder(form, subject.description)
    root = binder.whole()
    if subject.tag is None:
        binder.note_unopened(root)
        if any(field.unopened for field in root.all_fields()):
            raise OverLimit(
                f"The form for a new resource can start with about {ROWS_OPENED:,} values, "
                f"in parts up to {MAX_DEPTH} levels deep. This one would have more."
            )
    editor = Editor(binder, root, ChosenFiles(), subject.tag, subject.situation.attributes.get("step"), copy)
    if subject.tag and arguments().flag("check"):
        mark_stored_faults(editor)
    return page(editor)


def _posted_editor() -> Editor:
    given, forms = arguments(), repository().forms
    iri, tag = given.uri(), given.text("etag")
    if tag:
        form = forms.for_existing(caller(), iri, is_under_way=True)
    elif type_ := given.iri("type"):
        form = forms.for_new(caller(), iri, given.required("workspace"), type_, given.iri("model"))
    else:
        raise Malformed("Choose a type for the new resource.")
    binder = Binder(form, form.subject.description if tag else Description(iri))
    root = PostedForm(binder).read()
    binder.note_unopened(root)
    root.give_names()
    original = given.iri("copy")
    copy = Copy(original, given.flag("original_is_public")) if original else None
    return Editor(binder, root, ChosenFiles(), tag, given.text("step"), copy)

"""The routes for creating and editing a resource in a form."""

from flask import Blueprint, Response, render_template
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.decoding import decode_text
from quadkeep.services.forms.choosing import Form
from quadkeep.web.pages.editor import Editor, form_binder
from quadkeep.web.pages.editor_saving import save
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("editing_pages", __name__)


@routes.get("/ui/new")
def choose() -> str:
    choices = repository().forms.choices(caller())
    model_iris = [model.iri for model in choices.models]
    labels = repository().browsing.labels(caller(), [*choices.types, *model_iris])
    types = sorted(choices.types, key=lambda type_: labels(type_).casefold())
    return render_template("new.html", choices=choices, types=types, labels=labels)


@routes.get("/ui/edit")
def edit() -> Response:
    iri = arguments().iri("uri")
    is_new = iri is None
    form = _form(iri or repository().iris.mint(), is_new=is_new)
    bound_form = form_binder().from_description(form.fields, form.description, is_stored=not is_new)
    return Editor(form, bound_form, form.tag, form.step_reached).page()


@routes.post("/ui/edit")
@RouteOptions(max_mb="max_file_mb")
def post() -> Response:
    """The button that was pressed sends `do`: save, step:<step>, add:<field's name> or remove:<value's name>."""
    given = arguments()
    editor = _posted_editor()
    action, _, target = (given.text("do") or "save").partition(":")
    if action == "save":
        return save(editor, next_step=None)
    if action == "step":
        return save(editor, next_step=target)
    if action == "add":
        editor.add_value(target)
    elif action == "remove":
        editor.remove_value(target)
    if any(part.filename for part in given.parts):
        editor.message = "Choose the files again: they are uploaded only when you save."
    return editor.page()


def _posted_editor() -> Editor:
    given = arguments()
    posted = {
        part.name: decode_text(part.read(), "A field")
        for part in given.sent
        if part.name and part.name.startswith("f.")
    }
    iri, tag = given.uri(), given.text("etag")
    form = _form(iri, is_new=tag is None)
    bound_form = form_binder().from_post(iri, form.fields, posted)
    return Editor(form, bound_form, tag, given.text("step"))


def _form(iri: NamedNode, *, is_new: bool) -> Form:
    given, forms = arguments(), repository().forms
    if not is_new:
        return forms.for_existing(caller(), iri)
    type_ = given.iri("other_type") or given.iri("type")
    if type_ is None:
        raise Malformed("Choose a type for the new resource.")
    return forms.for_new(caller(), iri, given.required("workspace"), type_, given.iri("model"))

"""Saves the edit page: writes its fields, then changes its files, and shows the errors if either is refused."""

from flask import Response

from quadkeep.errors import Forbidden, Invalid, Refusal, Stale, Unauthenticated
from quadkeep.model.forms.resource_maps import DRAFTING_SCOPE
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import FileKind
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.write_path.writer import UNGUARDED, Guard
from quadkeep.services.writing.files import Upload
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.editor import Editor
from quadkeep.web.pages.form_changes import FormChanges
from quadkeep.web.pages.support import page_of, see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.bodies import media_type_of
from quadkeep.web.requests.context import caller, repository


def save(editor: Editor, *, next_step: str | None) -> Response:
    """Saves, and then leads to `next_step`, or to the resource's page if that is None."""
    iri = editor.form.description.iri
    try:
        _save_fields(editor)
        _save_files(editor)
    except (Unauthenticated, Forbidden):
        raise
    except Refusal as refusal:
        _show_refusal(editor, refusal, next_step)
        return editor.page()
    if editor.form.steps:
        step_reached = next_step or editor.step or editor.steps[0]
        repository().attributes.put(caller(), iri, DRAFTING_SCOPE, "step", step_reached)
    if next_step is None:
        return see_other(page_of(iri, done="saved"))
    return see_other(url("/ui/edit", uri=iri.value, done="saved"))


def _save_fields(editor: Editor) -> None:
    description, editing = editor.form.description, repository().editing
    iri = description.iri
    changes = FormChanges(editor.bound_form, stored=description if editor.tag else Description(iri))
    if changes.errors:
        raise Invalid(changes.errors)
    if editor.tag is None:
        # A new resource also gets those of its starting statements that the form has no field for.
        shown_paths = {field.path for field in editor.form.fields}
        not_shown = [statement for statement in description.nodes[iri] if statement.predicate not in shown_paths]
        statements = [*description.following(not_shown), *changes.insert]
        editing.create(caller(), iri, Source.of(statements), arguments().required("workspace"))
    else:
        guard = Guard(tags=frozenset({editor.tag}))
        editing.update(caller(), iri, Source.of(changes.delete), Source.of(changes.insert), guard)
    editor.reload()


def _save_files(editor: Editor) -> None:
    given, files, iri = arguments(), repository().files, editor.form.description.iri
    try:
        for name in given.texts("remove_file"):
            files.delete(caller(), iri, FileKind.COMPONENT, name, UNGUARDED)
        for part in given.sent:
            if part.filename and part.name and part.name.startswith("upload:"):
                private = True if given.flag("private") else None  # None leaves a replaced file as private as it was.
                part.stream.seek(0)
                upload = Upload(
                    kind=FileKind.COMPONENT,
                    name=part.filename,
                    content=part.stream,
                    media_type=media_type_of(part.filename, part.media_type),
                    category=part.name.removeprefix("upload:") or None,
                    private=private,
                )
                files.put(caller(), iri, upload, UNGUARDED)
    except Refusal:
        editor.reload()
        editor.message = "The fields were saved, but a file was not."
        raise


def _show_refusal(editor: Editor, refusal: Refusal, next_step: str | None) -> None:
    editor.status = problem_of(refusal)["status"]
    if isinstance(refusal, Stale):
        editor.is_stale = True
        editor.tag = editor.form.tag  # So that saving again adds these changes to the other user's.
    elif isinstance(refusal, Invalid):
        _show_violations(editor, refusal, next_step)
    elif editor.message:
        editor.message += f" {refusal}"
    else:
        editor.message = str(refusal)


def _show_violations(editor: Editor, refusal: Invalid, next_step: str | None) -> None:
    """Marks the fields in error. The user may still go back, or go on if all errors are in steps still to come."""
    editor.findings = editor.bound_form.attach_errors(refusal.findings)
    steps_in_error = {editor.step_of(field) for field in editor.bound_form.fields if field.has_errors}
    is_going_back = next_step in editor.steps_so_far
    is_valid_so_far = not editor.findings and steps_in_error.isdisjoint(editor.steps_so_far)
    if next_step and not editor.message and (is_going_back or is_valid_so_far):
        editor.step = next_step
        editor.status = 200
        if not is_going_back:
            for field in editor.bound_form.all_fields():
                field.errors.clear()
        return
    if steps_in_error:
        editor.step = min(steps_in_error, key=editor.steps.index)
    if editor.message:
        return
    if any(part.filename for part in arguments().parts):
        editor.message = "Nothing was saved. Mend what is marked, and choose the files again."
    else:
        editor.message = "Nothing was saved. Mend what is marked."

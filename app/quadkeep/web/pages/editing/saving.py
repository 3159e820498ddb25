"""Saves the edit page, or marks what stands in the way."""

from collections.abc import Sequence
from dataclasses import replace

from flask import Response
from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Invalid, Refusal, Stale, Unauthenticated
from quadkeep.model.forms.reader import is_offered
from quadkeep.services.forms.saving import Saved, Submission
from quadkeep.services.forms.wording import first_property, in_plain_words
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.editing.changes import Changes
from quadkeep.web.pages.editing.editor import Editor
from quadkeep.web.pages.editing.merging import catch_up
from quadkeep.web.pages.editing.reports import remember
from quadkeep.web.pages.editing.state import BoundForm
from quadkeep.web.pages.support import page_of, see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository


def save(editor: Editor, *, next_step: str | None) -> Response | None:
    """Leads on to `next_step`, or to the resource's page if that is None. After a refusal it returns None."""
    changes = Changes(editor.root, editor.binder)
    is_unsettled = any(field.has_own_errors for field in editor.root.all_fields())
    # Such a form is only tried out, so that the user learns of all that is wrong at once.
    is_faulty = bool(changes.faults or editor.files.lost or is_unsettled)
    try:
        saved = _submit(editor, changes, next_step, dry_run=is_faulty)
    except Unauthenticated:
        raise
    except Invalid as refusal:
        _mark(editor, refusal.findings)
    except Refusal as refusal:
        _show_refusal(editor, refusal)
        return None
    else:
        if not is_faulty:
            editor.files.drop_all()
            return _onward(saved, next_step)
    for field, faults in changes.faults.items():
        field.errors = field.errors or faults
    _show_errors(editor, next_step)
    return None


def mark_stored_faults(editor: Editor) -> None:
    """For a form that is opened in order to mend its resource."""
    if findings := repository().quality.violations(caller(), editor.form.subject.description.iri):
        _mark(editor, findings)
        _show_errors(editor, None)
        editor.status, editor.message = 200, "This resource breaks a rule. Mend it, and save."


def _mark(editor: Editor, findings: Sequence[Finding]) -> None:
    _add_missing_fields(editor, findings)
    label_of = editor.binder.reader.label_of
    editor.findings = editor.root.attach(
        [
            replace(finding, message=in_plain_words(finding, label_of), path=first_property(finding))
            for finding in findings
        ]
    )


def _submit(editor: Editor, changes: Changes, next_step: str | None, *, dry_run: bool) -> Saved:
    subject = editor.form.subject
    with editor.files.uploads() as uploads:
        submission = Submission(
            subject.description.iri,
            subject.workspace,
            editor.tag,
            changes.delete,
            changes.insert,
            changes.linked,
            uploads,
            removed_files=arguments().texts("remove_file"),
            step=(next_step or editor.step or editor.steps[0]) if editor.form.steps else None,
        )
        return repository().form_saving.save(caller(), submission, dry_run=dry_run)


def _add_missing_fields(editor: Editor, findings: Sequence[Finding]) -> None:
    """A shape may demand a value for which the form has no field, as when a resource map chose it."""
    forms: dict[object, BoundForm] = {form.node: form for form in editor.root.all_forms()}
    for finding in findings:
        form, path = forms.get(finding.node), finding.path
        if form and isinstance(path, NamedNode) and is_offered(path):
            editor.binder.field_in(form, path)


def _onward(saved: Saved, next_step: str | None) -> Response:
    receipt = saved.receipt
    done = "saved" if receipt.changed else None
    if next_step is None:
        return see_other(page_of(receipt.iri, done=done, report=remember(saved)))
    return see_other(url("/ui/edit", uri=receipt.iri.value, done=done, report=remember(saved) if done else None))


def _show_refusal(editor: Editor, refusal: Refusal) -> None:
    editor.status = problem_of(refusal)["status"]
    if isinstance(refusal, Stale):
        editor.is_stale = True
        catch_up(editor.root, editor.binder)
        editor.tag = editor.form.subject.tag  # So that saving again adds these changes to the other user's.
    elif editor.tag is None and repository().terms.describe(caller(), [editor.form.subject.description.iri]):
        editor.is_saved_already = True
    else:
        editor.message = f"Nothing was saved. {refusal}"


def _show_errors(editor: Editor, next_step: str | None) -> None:
    """The user may still go back, or go on if all errors are in steps still to come."""
    steps_in_error = {editor.step_of(field) for field in editor.root.fields if field.has_errors}
    is_going_back = next_step in editor.steps_so_far
    is_valid_so_far = not editor.findings and steps_in_error.isdisjoint(editor.steps_so_far)
    if next_step and (is_going_back or is_valid_so_far):
        editor.step = next_step
        if not is_going_back:
            for field in editor.root.all_fields():
                field.errors.clear()
        return
    editor.status = 422
    editor.message = "Nothing was saved. Mend what is marked." if steps_in_error else "Nothing was saved."
    if steps_in_error:
        editor.step = min(steps_in_error, key=editor.steps.index)
    in_this_step = [field for field in editor.root.fields if editor.step_of(field) == editor.step]
    if first := next((inner for field in in_this_step for inner in field.all_fields() if inner.has_own_errors), None):
        rows = [row for row in first.live if row.pick.problem] or first.live
        editor.focus = rows[0].first_input() if rows else first

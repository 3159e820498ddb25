"""Creating and editing a resource in a form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from flask import Blueprint, Response, make_response, render_template
from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Forbidden, Invalid, Malformed, Refusal, Stale, Unauthenticated
from quadkeep.model.forms.resource_maps import DRAFTING_SCOPE
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import FileKind, files_in
from quadkeep.rdf.reading.decoding import decode_text
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.forms.choosing import Form
from quadkeep.services.reading.searching import SearchRequest
from quadkeep.services.write_path.writer import UNGUARDED, Guard
from quadkeep.services.writing.files import Upload
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.form_state import Changes, Entry, FormBinder, Slot, place
from quadkeep.web.pages.support import page_of, see_other, url
from quadkeep.web.requests.arguments import Intake, arguments
from quadkeep.web.requests.bodies import media_type_of
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("editing", __name__)

FILES_STEP = "files"

_MAX_OPTIONS = 50


@routes.get("/ui/new")
def choose() -> str:
    choices = repository().forms.choices(caller())
    labels = repository().browsing.labels(caller(), [*choices.types, *(each.iri for each in choices.models)])
    return render_template(
        "new.html",
        choices=choices,
        types=sorted(choices.types, key=lambda each: labels(each).casefold()),
        labels=labels,
    )


@routes.get("/ui/edit")
def edit() -> Response:
    iri = arguments().iri("uri")
    form = _form(iri or repository().iris.mint(), is_new=iri is None)
    entry = _binder().from_description(form.description.iri, form.fields, form.description, is_stored=iri is not None)
    return _Editor(form, entry, form.tag, form.step_reached).page()


@routes.post("/ui/edit")
@Intake(max_mb="max_file_mb")
def post() -> Response:
    given = arguments()
    posted = {
        part.name: decode_text(part.read(), "A field")
        for part in given.sent
        if part.name and part.name.startswith("f.")
    }
    form = _form(given.uri(), is_new=given.text("etag") is None)
    editor = _Editor(
        form, _binder().from_post(given.uri(), form.fields, posted), given.text("etag"), given.text("step")
    )
    action, _, target = (given.text("do") or "save").partition(":")
    slots = {slot.name: slot for entry in editor.entry.entries() for slot in entry.slots}
    if action == "add" and target in slots:
        editor.focus = _binder().add_to(slots[target])
    elif action == "remove":
        for name, value in (
            (f"{slot.name}.{number}", value) for slot in slots.values() for number, value in enumerate(slot.values)
        ):
            value.removed |= name == target
        editor.focus = target.rpartition(".")[0]
    elif action in ("save", "step"):
        return editor.save(target if action == "step" else None)
    if any(part.filename for part in given.parts):
        editor.message = "Choose the files again: they are uploaded only when you save."
    return editor.page()


def _form(iri: NamedNode, *, is_new: bool) -> Form:
    given, forms = arguments(), repository().forms
    if not is_new:
        return forms.for_existing(caller(), iri)
    if (type_ := given.iri("other_type") or given.iri("type")) is None:
        raise Malformed("Choose a type for the new resource.")
    return forms.for_new(caller(), iri, given.required("workspace"), type_, given.iri("model"))


def _binder() -> FormBinder:
    return FormBinder(repository().iris.mint)


@dataclass
class _Editor:
    form: Form
    entry: Entry
    tag: str | None
    step: str | None
    message: str | None = None
    findings: Sequence[Finding] = ()
    is_stale: bool = False
    focus: str | None = None
    status: int = 200
    _options: dict[NamedNode, list[dict[str, str]] | None] = field(default_factory=dict)

    @property
    def steps(self) -> Sequence[str]:
        return [each for each in self.form.steps if each != FILES_STEP or self.form.takes_files] or [""]

    def step_of(self, slot: Slot) -> str:
        group = (slot.field.group or "").casefold()
        return next((each for each in self.steps if each.casefold() == group), self.steps[0])

    def save(self, next_step: str | None) -> Response:
        """Going to another step also saves. If that fails only for fields still to come, the form carries on."""
        iri = self.form.description.iri
        try:
            self._write()
            self._change_files()
        except (Unauthenticated, Forbidden):
            raise
        except Refusal as refusal:
            self._explain(refusal, next_step)
            return self.page()
        if self.form.steps:
            repository().attributes.put(caller(), iri, DRAFTING_SCOPE, "step", next_step or self.step or self.steps[0])
        return see_other(
            page_of(iri, done="saved") if next_step is None else url("/ui/edit", uri=iri.value, done="saved")
        )

    def page(self) -> Response:
        description, steps = self.form.description, self.steps
        self.step = self.step if self.step in steps else steps[0]
        model = self.form.model
        terms = [each.was for entry in self.entry.entries() for slot in entry.slots for each in slot.values if each.was]
        terms += [choice for entry in self.entry.entries() for slot in entry.slots for choice in slot.field.choices]
        types = description.values(description.iri, RDF.type)
        text = render_template(
            "edit.html",
            editor=self,
            iri=description.iri,
            types=types,
            given=arguments(),
            labels=repository().browsing.labels(caller(), [description.iri, *types, *terms]),
            files=[each for each in files_in(description) if each.kind is FileKind.COMPONENT],
            rules=model.component_rules if model else [],
            steps_with_fields={self.step_of(slot) for slot in self.entry.slots},
            is_surrogate=description.link(QK.origin),
            fits_date_input=_fits_date_input,
            files_step=FILES_STEP if FILES_STEP in steps else steps[-1],
        )
        return make_response(text, self.status, {"Cache-Control": "private, no-cache"})

    def options(self, class_: NamedNode) -> list[dict[str, str]] | None:
        """The resources of a class, if there are few enough for a list."""
        if class_ not in self._options:
            found = repository().searching.search(caller(), SearchRequest(type=class_), 0, _MAX_OPTIONS)
            few = 0 < found.total <= _MAX_OPTIONS
            self._options[class_] = sorted(found.hits, key=lambda hit: hit["label"].casefold()) if few else None
        return self._options[class_]

    def _write(self) -> None:
        source, editing = self.form.description, repository().editing
        changes = Changes()
        changes.of_entry(self.entry, source if self.tag else Description(source.iri))
        if changes.faults:
            raise Invalid(changes.faults)
        if self.tag is None:
            shown = {each.path for each in self.form.fields}
            unshown = source.following(each for each in source.nodes[source.iri] if each.predicate not in shown)
            editing.create(
                caller(), source.iri, Source.of([*unshown, *changes.insert]), arguments().required("workspace")
            )
        else:
            editing.update(
                caller(),
                source.iri,
                Source.of(changes.delete),
                Source.of(changes.insert),
                Guard(tags=frozenset({self.tag})),
            )
        self._reload()

    def _reload(self) -> None:
        self.form = form = repository().forms.for_existing(caller(), self.form.description.iri)
        self.entry, self.tag = (
            _binder().from_description(self.entry.node, form.fields, form.description, is_stored=True),
            form.tag,
        )

    def _change_files(self) -> None:
        given, files, iri = arguments(), repository().files, self.form.description.iri
        try:
            for name in given.texts("remove_file"):
                files.delete(caller(), iri, FileKind.COMPONENT, name, UNGUARDED)
            for part in given.sent:
                if part.filename and part.name and part.name.startswith("upload:"):
                    category, private = part.name.removeprefix("upload:") or None, given.flag("private") or None
                    part.stream.seek(0)
                    upload = Upload(
                        FileKind.COMPONENT,
                        part.filename,
                        part.stream,
                        media_type_of(part.filename, part.media_type),
                        category,
                        private,
                    )
                    files.put(caller(), iri, upload, UNGUARDED)
        except Refusal:
            self._reload()
            self.message = "The fields were saved, but a file was not."
            raise

    def _explain(self, refusal: Refusal, next_step: str | None) -> None:
        self.status = problem_of(refusal)["status"]
        if isinstance(refusal, Stale):
            self.is_stale, self.tag = True, self.form.tag
            return
        if not isinstance(refusal, Invalid):
            self.message = " ".join(filter(None, (self.message, str(refusal))))
            return
        self.findings = place(refusal.findings, self.entry)
        faulty = [self.step_of(slot) for slot in self.entry.slots if _has_errors(slot)]
        passed = self.steps[: self.steps.index(self.step) + 1] if self.step in self.steps else self.steps
        is_back = next_step in passed
        if next_step and not self.message and (is_back or not (self.findings or set(faulty) & set(passed))):
            self.step, self.status = next_step, 200
            for each in (slot for entry in self.entry.entries() for slot in entry.slots) if not is_back else ():
                each.errors.clear()
            return
        self.step = min(faulty, key=self.steps.index, default=self.step)
        has_files = any(part.filename for part in arguments().parts)
        self.message = self.message or "Nothing was saved. Mend what is marked" + (
            ", and choose the files again." if has_files else "."
        )


def _has_errors(slot: Slot) -> bool:
    parts = (entry for value in slot.values if value.part for entry in value.part.entries())
    return bool(slot.errors) or any(entry.errors or any(each.errors for each in entry.slots) for entry in parts)


def _fits_date_input(text: str) -> bool:
    """A date picker would blank any other text."""
    try:
        return not text or date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False

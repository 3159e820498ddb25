"""The state of the edit page during one request: its form, its steps and its messages."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date

from flask import Response, make_response, render_template
from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.model.resources.files import FileKind, files_in
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.finding.searching import SearchRequest
from quadkeep.services.forms.choosing import Form
from quadkeep.web.pages.form_state import BoundField, BoundForm, FormBinder
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

_FILES_STEP = "files"
_MAX_OPTIONS = 50


def form_binder() -> FormBinder:
    return FormBinder(repository().iris.mint)


@dataclass
class Editor:
    form: Form
    bound_form: BoundForm
    tag: str | None
    """The ETag of the version that is being edited, or None for a resource that has not been saved yet."""
    step: str | None
    message: str | None = None
    findings: Sequence[Finding] = ()
    """The violations that belong to no field."""
    is_stale: bool = False
    focus: str | None = None
    """The name of the input, or of the field's Add button, that gets the keyboard focus."""
    status: int = 200
    _options: dict[NamedNode, list[dict[str, str]] | None] = field(default_factory=dict)

    @property
    def steps(self) -> Sequence[str]:
        """The names of the steps. A form without steps has a single one with an empty name."""
        steps = [step for step in self.form.steps if step != _FILES_STEP or self.form.takes_files]
        return steps or [""]

    @property
    def steps_so_far(self) -> Sequence[str]:
        """The steps up to and including the current one, or all of them if the current one is unknown."""
        steps = self.steps
        if self.step in steps:
            return steps[: steps.index(self.step) + 1]
        return steps

    def step_of(self, bound_field: BoundField) -> str:
        """The step that is named like the field's group, or else the first."""
        group = (bound_field.field.group or "").casefold()
        return next((step for step in self.steps if step.casefold() == group), self.steps[0])

    def add_value(self, field_name: str) -> None:
        fields_by_name = {bound_field.name: bound_field for bound_field in self.bound_form.all_fields()}
        if field_name in fields_by_name:
            self.focus = form_binder().add_value(fields_by_name[field_name])

    def remove_value(self, value_name: str) -> None:
        for bound_field in self.bound_form.all_fields():
            for index, value in enumerate(bound_field.values):
                if bound_field.value_name(index) == value_name:
                    value.removed = True
        self.focus = value_name.rpartition(".")[0]

    def reload(self) -> None:
        """Replaces what the form holds with what is stored."""
        self.form = repository().forms.for_existing(caller(), self.form.description.iri)
        self.bound_form = form_binder().from_description(self.form.fields, self.form.description, is_stored=True)
        self.tag = self.form.tag

    def options(self, class_: NamedNode) -> list[dict[str, str]] | None:
        """The resources of a class, if there are few enough for a list."""
        if class_ not in self._options:
            found = repository().searching.search(
                caller(), SearchRequest(type=class_), 0, _MAX_OPTIONS, with_facets=False
            )
            if 0 < found.total <= _MAX_OPTIONS:
                self._options[class_] = [
                    {"uri": hit.resource.iri.value, "label": hit.resource.label} for hit in found.hits
                ]
            else:
                self._options[class_] = None
        return self._options[class_]

    def page(self) -> Response:
        description, model, steps = self.form.description, self.form.model, self.steps
        if self.step not in steps:
            self.step = steps[0]
        types = description.values(description.iri, RDF.type)
        text = render_template(
            "edit.html",
            editor=self,
            iri=description.iri,
            types=types,
            given=arguments(),
            labels=repository().browsing.labels(caller(), [description.iri, *types, *self._terms_in_fields()]),
            files=[file for file in files_in(description) if file.kind is FileKind.COMPONENT],
            rules=model.component_rules if model else [],
            steps_with_fields={self.step_of(bound_field) for bound_field in self.bound_form.fields},
            is_surrogate=description.link(QK.origin),
            fits_date_input=_fits_date_input,
            files_step=_FILES_STEP if _FILES_STEP in steps else steps[-1],
        )
        return make_response(text, self.status, {"Cache-Control": "private, no-cache"})

    def _terms_in_fields(self) -> list[Term]:
        originals: list[Term] = []
        choices: list[Term] = []
        for bound_field in self.bound_form.all_fields():
            originals += [value.original for value in bound_field.values if value.original]
            choices += bound_field.field.choices
        return originals + choices


def _fits_date_input(text: str) -> bool:
    """Whether the text is empty or is YYYY-MM-DD. A date picker would blank any other text."""
    try:
        return not text or date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False

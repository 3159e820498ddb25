"""The state of the edit page during one request: its form, its steps and its messages."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.services.forms.choosing import Form
from quadkeep.web.pages.editing.binding import Binder
from quadkeep.web.pages.editing.chosen_files import ChosenFiles
from quadkeep.web.pages.editing.state import BoundField, BoundForm, Row

FILES_STEP = "files"


@dataclass(frozen=True)
class Copy:
    """What the form for a copy tells of its original."""

    iri: NamedNode
    is_public: bool


@dataclass
class Editor:
    binder: Binder
    root: BoundForm
    files: ChosenFiles
    tag: str | None
    """The ETag of the version that is being edited, or None for a resource that has not been saved yet."""
    step: str | None
    copy: Copy | None = None
    message: str | None = None
    findings: Sequence[Finding] = ()
    """The violations that belong to no field."""
    is_stale: bool = False
    is_saved_already: bool = False
    """Whether the form for a new resource was sent a second time, as after the browser's Back button."""
    focus: Row | BoundField | str | None = None
    """The row whose input gets the keyboard focus, the field whose button does, or `FILES_STEP`."""
    status: int = 200

    @property
    def form(self) -> Form:
        return self.binder.form

    @property
    def steps(self) -> Sequence[str]:
        """The names of the steps. A form without steps has a single one with an empty name."""
        steps = [step for step in self.form.steps if step != FILES_STEP or self.form.takes_files]
        return steps or [""]

    @property
    def steps_so_far(self) -> Sequence[str]:
        """The steps up to and including the current one, or all of them if the current one is unknown."""
        steps = self.steps
        if self.step in steps:
            return steps[: steps.index(self.step) + 1]
        return steps

    def step_of(self, field: BoundField) -> str:
        """The step that is named like the field's group, or else the first."""
        group, steps = (field.field.group or "").casefold(), self.steps
        return next((step for step in steps if step.casefold() == group), steps[0])

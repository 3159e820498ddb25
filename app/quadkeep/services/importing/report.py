"""What an import is asked to do, and what it tells of its work."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from quadkeep.errors import WARNING, Conflict, Finding, Invalid, Refusal
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.transfer.mending import Action
from quadkeep.rdf.reading.leniency import without_stand_ins
from quadkeep.rdf.terms import Node, text_of
from quadkeep.services.sheets.faults import PlacedFinding
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.services.sheets.places import Places

MAX_LISTED_WARNINGS = 100
MAX_LISTED_FAULTS = 1000
UNEXPLAINED_WITHDRAWAL = "It was withdrawn before it was imported."

_MAX_NAMED = 5


def listed(names: Sequence[object]) -> str:
    """The first few names, for a message."""
    more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(map(str, names[:_MAX_NAMED])) + more


class LeftOut(Invalid):
    """An export cannot bring this resource back. Nothing is wrong with the input, so the rest is still imported."""

    def __init__(self, root: Node, reason: str) -> None:
        super().__init__([Finding(root, reason)])


class OnDuplicate(StrEnum):
    ABORT = "abort"
    IGNORE = "ignore"
    REPLACE = "replace"


@dataclass(frozen=True)
class ImportOptions:
    workspace: str = DEFAULT_WORKSPACE
    release: bool = False
    duplicate: OnDuplicate = OnDuplicate.ABORT
    skip_invalid: bool = False
    transform: bool = False
    dry_run: bool = False
    migrate: bool = False
    assume_public: bool = False
    """Whether an export without notes may fill a workspace that is public here."""
    sheet: SheetOptions = field(default_factory=SheetOptions)

    @property
    def status(self) -> Status:
        return Status.RELEASED if self.release else Status.PENDING


class Ground(StrEnum):
    """Why a resource of the input is not imported."""

    INVALID = "invalid"
    FOLLOWS = "follows"
    """It fails only because of an invalid one that it links to."""
    EXISTS = "exists"
    """Another resource has its IRI, and could be replaced."""
    TAKEN = "taken"
    """Another resource has or had its IRI, and the caller cannot replace it."""
    NO_FAULT = "no fault"
    """It is no resource, or is one that an export cannot bring back."""


@dataclass(frozen=True)
class Omission:
    node: Node
    ground: Ground
    findings: Sequence[Finding]
    has_address: bool = True
    """A new row of a sheet has none that its owner would know."""
    is_row: bool = False


@dataclass
class ImportReport:
    options: ImportOptions
    counts: dict[str, int] = field(default_factory=dict)
    skipped: list[dict[str, object]] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    warning_count: int = 0
    actions: list[Action] = field(default_factory=list)
    left_out: list[dict[str, str]] = field(default_factory=list)
    """What imported resources lack. Unlike the warnings, which have these too, it is never cut short."""
    omissions: list[Omission] = field(default_factory=list)
    """The first of `skipped` on each ground, with their causes as findings."""
    omission_counts: Counter[Ground] = field(default_factory=Counter)
    written_before_abort: int = 0
    places: Places = field(default_factory=Places)
    """Where the resources are, if the input is sheets."""
    unsettled: set[str] = field(default_factory=set)
    """The options that would settle some of the faults."""
    _told: set[object] = field(default_factory=set)
    _faults: list[Finding] = field(default_factory=list)
    _conflicts: list[tuple[str, str]] = field(default_factory=list)

    def warn(self, *findings: Finding) -> None:
        self.warning_count += len(findings)
        self.warnings += map(self.places.placed, findings[: MAX_LISTED_WARNINGS - len(self.warnings)])

    def warn_of_input(self, message: str) -> None:
        """Adds a warning that is about no one resource."""
        self.warn(Finding(None, message, severity=WARNING))

    def skip(self, node: Node, reason: str, ground: Ground = Ground.NO_FAULT, findings: Sequence[Finding] = ()) -> None:
        self.omission_counts[ground] += 1
        row = self.places.row_of(node)
        if self.omission_counts[ground] <= MAX_LISTED_FAULTS:
            has_address = row is None or row.has_uri or row.stored is not None
            causes = findings or [Finding(node, reason)]
            self.omissions.append(Omission(node, ground, causes, has_address, is_row=row is not None))
        self.skipped.append({"uri": without_stand_ins(text_of(node)), "reason": without_stand_ins(reason)})
        if row:
            places = [finding.place for finding in findings if isinstance(finding, PlacedFinding) and finding.place]
            self.skipped[-1]["cells"] = [place.as_json() for place in places or [row.place]]

    def lose(self, root: Node, finding: Finding) -> None:
        if finding not in self._told:
            self.left_out.append({"uri": text_of(root), "reason": finding.message})
        self.tell_once(finding)

    def tell_once(self, news: Finding | Action) -> None:
        """Adds a warning or an action that may come up again, when a resource is checked anew or written."""
        if news not in self._told:
            self._told.add(news)
            if isinstance(news, Action):
                self.actions.append(news)
            else:
                self.warn(news)

    def skip_once(self, node: Node, reason: str) -> None:
        if (node, reason) not in self._told:
            self._told.add((node, reason))
            self.skip(node, reason)

    def invalid(self, node: Node, findings: Sequence[Finding]) -> None:
        findings = [self.places.placed(finding, node) for finding in findings]
        self.unsettled.update(
            finding.option for finding in findings if isinstance(finding, PlacedFinding) and finding.option
        )
        reasons = [str(finding) if finding.node != node or finding.path else finding.message for finding in findings]
        self.skip(node, " ".join(reasons), Ground.INVALID, findings)
        if not self.options.skip_invalid:
            self._faults += findings[: MAX_LISTED_FAULTS - len(self._faults)]

    def follows(self, node: Node, origin: Node, findings: Sequence[Finding]) -> None:
        cause = row.place if (row := self.places.row_of(origin)) else origin
        message = self.places.placed(Finding(node, f"It is left out only because {cause} is invalid.")).message
        self.skip(
            node, f"{message} {findings[0].rule or findings[0].message}", Ground.FOLLOWS, [Finding(node, message)]
        )
        self.skipped[-1]["follows"] = without_stand_ins(text_of(origin))

    def duplicate(self, node: Node, reason: str, *, replaceable: bool) -> None:
        reason = self.places.of_duplicate(node, reason, replaceable=replaceable)
        self.skip(node, reason, Ground.EXISTS if replaceable else Ground.TAKEN)
        if self.options.duplicate is OnDuplicate.ABORT:
            self._conflicts.append(
                (reason, "Pass duplicate=replace or duplicate=ignore." if replaceable else "Pass duplicate=ignore.")
            )
        elif self.options.duplicate is OnDuplicate.REPLACE and not self.options.skip_invalid:
            self._conflicts.append((reason, "Pass invalid=skip to leave it as it is."))

    @property
    def has_faults(self) -> bool:
        return bool(self._faults)

    @property
    def must_abort(self) -> bool:
        return bool(self._faults or self._conflicts)

    def abort_if_due(self, written: int = 0) -> None:
        refusal: Refusal
        if self._faults:
            refusal, advice = Invalid(self._faults, skipped=self.skipped), "Mend the input, or pass invalid=skip."
        elif self._conflicts:
            reason, advice = self._conflicts[0]
            more = f" (and {len(self._conflicts) - 1:,} more)" if len(self._conflicts) > 1 else ""
            refusal = Conflict(reason + more, skipped=self.skipped)
        else:
            return
        self.written_before_abort = written
        when = f"This arose after {written:,} resources were written." if written else "Nothing was imported."
        refusal.args = (f"{refusal} {when} {advice}",)
        raise refusal

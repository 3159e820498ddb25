"""What an import is asked to do, and what it tells of its work."""

from dataclasses import dataclass, field
from enum import StrEnum

from quadkeep.errors import Finding
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.rdf.terms import Node, text_of

MAX_LISTED_WARNINGS = 100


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


@dataclass(frozen=True)
class Progress:
    stage: str
    done: int
    total: int | None = None


@dataclass
class ImportReport:
    created: int = 0
    replaced: int = 0
    unchanged: int = 0
    skipped: list[dict[str, str]] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    warning_count: int = 0

    def skip(self, node: Node, reason: str) -> None:
        self.skipped.append({"uri": text_of(node), "reason": reason})

    def warn(self, *findings: Finding) -> None:
        self.warning_count += len(findings)
        self.warnings += findings[: MAX_LISTED_WARNINGS - len(self.warnings)]

"""What a migration tells of its work."""

from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.model.transfer.mending import Action


@dataclass
class MigrationReport:
    actions: list[Action] = field(default_factory=list)
    skipped: dict[NamedNode, str] = field(default_factory=dict)

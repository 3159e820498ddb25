"""A small sample of the resources that one caller may read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.model.resources.description import Description


@dataclass(frozen=True)
class Survey:
    types: Mapping[NamedNode, int] = field(default_factory=dict)
    """How many named resources state each type, the commonest first."""
    samples: Sequence[Description] = ()
    """A few resources of each of the commonest types, and a few from a SKOS tree."""

    @property
    def terms(self) -> set[NamedNode]:
        """The classes and properties that are known to be in use."""
        return {*self.types, *(statement.predicate for sample in self.samples for statement in sample.statements)}

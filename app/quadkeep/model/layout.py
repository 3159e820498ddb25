"""What a site stores for SPARQL besides its documented graphs, and a change of the site that those do not show yet."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum


class CurrentView(StrEnum):
    """How the store provides for `view=current`."""

    MARKED = "marked"
    """It marks the statements that a pending version has replaced, for a query worker to take out of its clone."""
    COPIED = "copied"
    """It holds one more copy of each current version, since an outside engine cannot leave statements out."""
    MISSING = "missing"
    """It does not yet: the store is new, or has format version 1."""


@dataclass(frozen=True)
class Layout:
    current_view: CurrentView = CurrentView.MISSING
    inferred_types: bool = False


@dataclass(frozen=True)
class Republishing:
    """A change of the site that concerns too many resources for one commit, until the last of them has followed it.

    It has all that is needed to make the site as it was, so that the work can go on after a kill.
    """

    narrows: bool
    """Whether what has not followed yet may show more than its readers may now see."""
    former_layout: Layout
    was_public: Mapping[str, bool]
    former_ontologies: Mapping[str, str | None]
    """The text of each that changed, or None for a new one. `former_models` has the same, by IRI."""
    former_models: Mapping[str, str | None]

"""The share that one commit takes of a change of the site. `republishing` takes one after another."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.model.resources.memberships import Membership
from quadkeep.model.site import Site


@dataclass
class Slice:
    """What to derive anew. Anything can have dependents without number, so the commit only notes those."""

    former: Site
    """The site under which these were last derived."""
    resources: Sequence[NamedNode] = ()
    memberships: Sequence[Membership] = ()
    terms: Collection[NamedNode] = ()
    """Terms whose names may have changed."""
    leaves_dependents: bool = True

    left_dependents: set[NamedNode] = field(default_factory=set)
    left_memberships: list[Membership] = field(default_factory=list)
    left_records: set[NamedNode] = field(default_factory=set)
    """Public resources whose Dublin Core has changed."""

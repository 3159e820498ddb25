"""A validation result as SHACL defines it, before it is put into words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.terms import Term
from quadkeep.shacl.paths import Path


@dataclass(eq=False)
class Result:
    focus: Term
    shape: Term
    component: NamedNode
    argument: Term | None
    """What the shape sets the broken constraint to."""
    severity: NamedNode
    path: Path | None = None
    value: Term | None = None
    messages: Sequence[Literal] = ()
    """The shape's own, if it has any."""
    bindings: Mapping[str, Term] = field(default_factory=dict)
    """The variables of a query, which its message may quote."""
    details: list["Result"] = field(default_factory=list)
    """For sh:node, the results of the shape that the value does not meet."""

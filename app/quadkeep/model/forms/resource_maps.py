"""A resource map, which chooses one kind of thing for an object in a situation, and the attributes that it reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field

Attributes = Mapping[str, Mapping[str, str]]
"""Values by scope and name."""

DRAFTING_SCOPE = "workspace"
DEFAULT_SCOPE = "default"


@dataclass(frozen=True)
class ResourceMap:
    keys: Mapping[str, str] = field(default_factory=dict)
    rules: Mapping[str, str] = field(default_factory=dict)
    builder: str | None = None
    """Without one, the builder that has the map's own name is used."""


def with_scope(attributes: Attributes, scope: str, values: Mapping[str, str]) -> Attributes:
    """The attributes with one scope's values replaced. A scope without values is left out."""
    changed = {**attributes, scope: values}
    return {name: scope_values for name, scope_values in changed.items() if scope_values}

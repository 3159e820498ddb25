"""A resource as work lists and pages show it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.model.access import Access
from quadkeep.model.resources.description import main_type
from quadkeep.model.resources.resource import Resource
from quadkeep.services.reading.names import Namer


@dataclass(frozen=True)
class Work:
    """A resource, with what the caller can do with it now."""

    resource: Resource
    label: str | None
    type: NamedNode
    tag: str
    actions: Sequence[str]

    @classmethod
    def of(cls, resource: Resource, access: Access, namer: Namer) -> Self:
        view = access.view(resource)
        assert view is not None
        namer.include(view)
        return cls(resource, namer.name_of(resource.iri), main_type(view.own), view.tag, access.actions_on(resource))

"""What members and the public see of a resource. Dissemination, harvests and the SPARQL graphs all start here."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from hashlib import sha256

from pyoxigraph import Literal, Triple

from quadkeep.model.description import Description
from quadkeep.model.lifecycle import Status
from quadkeep.model.resource import Resource, Version
from quadkeep.model.site import Site
from quadkeep.rdf.terms import time_literal
from quadkeep.rdf.vocabulary import QK, REPO
from quadkeep.rdf.writing import n_triples

PROVENANCE = frozenset(
    {QK.created, QK.createdBy, QK.modified, QK.modifiedBy, QK.version, QK.workspace, REPO.hasWorkflowState}
)


@dataclass(frozen=True)
class View:
    """One version of a resource, as one audience sees it."""

    description: Description
    provenance: Sequence[Triple]
    version: int
    status: Status
    last_changed: datetime

    @cached_property
    def statements(self) -> Sequence[Triple]:
        content = self.description.statements
        of_root = len(self.description.nodes.get(self.description.iri, ()))
        return [*content[:of_root], *self.provenance, *content[of_root:]]

    @cached_property
    def tag(self) -> str:
        """Changes when the view does. It is made from what the audience sees, so it gives nothing else away."""
        return sha256((self.description.text + n_triples(self.provenance)).encode()).hexdigest()[:32]


def member_view(resource: Resource, site: Site) -> View:
    return version_view(resource, resource.current, resource.status, site)


def public_view(resource: Resource, site: Site, release: Version | None = None) -> View | None:
    """The latest release, or the one given, without its hidden properties. None if the public may not read it."""
    if not is_public(resource, site):
        return None
    version = release or resource.release
    assert version is not None
    visible = version.description.without(site.ontology.hidden_properties)
    provenance = _provenance(resource, version, Status.RELEASED, site)
    return View(visible, provenance, version.number, Status.RELEASED, resource.published or version.stamp.at)


def version_view(resource: Resource, version: Version, status: Status, site: Site) -> View:
    provenance = _provenance(resource, version, status, site)
    return View(version.description, provenance, version.number, status, resource.changed)


def is_public(resource: Resource, site: Site) -> bool:
    return resource.release is not None and not resource.withdrawal and site.is_public(resource.workspace)


def _provenance(resource: Resource, version: Version, status: Status, site: Site) -> list[Triple]:
    iri = resource.iri
    return [
        Triple(iri, QK.created, time_literal(resource.created.at)),
        Triple(iri, QK.createdBy, resource.created.by),
        Triple(iri, QK.modified, time_literal(version.stamp.at)),
        Triple(iri, QK.modifiedBy, version.stamp.by),
        Triple(iri, QK.version, Literal(version.number)),
        Triple(iri, QK.workspace, site.iris.workspace(resource.workspace)),
        Triple(iri, REPO.hasWorkflowState, status.iri),
    ]

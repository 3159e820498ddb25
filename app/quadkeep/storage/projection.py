"""Which statements go into which graph, as a pure function of a resource's state."""

from collections.abc import Iterable

from pyoxigraph import BlankNode, Triple

from quadkeep.model.iris import Iris
from quadkeep.model.lifecycle import Status
from quadkeep.model.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import member_view, public_view, version_view
from quadkeep.rdf.terms import normalised
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Graphs


def project(resource: Resource | None, site: Site) -> Graphs:
    if resource is None or resource.status is Status.DELETED:
        return {}
    iris = site.iris
    current = as_stored(resource.current.description.statements, iris)
    for_members = current | as_stored(member_view(resource, site).provenance, iris)
    if resource.release and resource.status in (Status.PENDING, Status.SUBMITTED):
        for_members |= as_stored(version_view(resource, resource.release, Status.RELEASED, site).statements, iris)
    view = public_view(resource, site)
    published = as_stored(view.statements, iris) if view else set()
    return {
        resource.iri: current,
        graphs.PUBLISHED: published,
        graphs.published_in(resource.workspace, iris): published,
        graphs.for_members(resource.workspace, iris): for_members - published,
    }


def as_stored(statements: Iterable[Triple], iris: Iris) -> set[Triple]:
    """Two spellings of a value are one quad in the store, so differences are taken between normal forms."""
    stored = set()
    for each in statements:
        subject, value = each.subject, each.object
        kept = iris.name_of(value) if isinstance(value, BlankNode) else normalised(value)
        if isinstance(subject, BlankNode):
            stored.add(Triple(iris.name_of(subject), each.predicate, kept))
        else:
            stored.add(each if kept is value else Triple(subject, each.predicate, kept))
    return stored

"""Which statements go into which graph, as a pure function of a resource's state."""

from collections.abc import Iterable

from pyoxigraph import BlankNode, Triple

from quadkeep.model.resources.audiences import THE_PUBLIC, UNRESTRICTED, Reader, members_of, workspaces_in
from quadkeep.model.resources.iris import Iris
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.site import Site
from quadkeep.model.views import is_public, public_view, view_for
from quadkeep.rdf.terms import normalised
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.records.keys import keys_of_names


def project(resource: Resource | None, site: Site) -> Graphs:
    if resource is None or resource.status is Status.DELETED:
        return {}
    iris = site.iris

    def seen_by(reader: Reader, earlier: tuple[Version, Status] | None = None) -> set[Triple]:
        # What a surrogate inherits enters the graphs only as far as it is public.
        view = view_for(reader, resource, site, earlier, origin_reader=THE_PUBLIC)
        return as_stored(view.statements, iris) if view else set()

    public = public_view(resource, site)
    current, published = seen_by(UNRESTRICTED), as_stored(public.statements if public else (), iris)
    projected: Graphs = {
        resource.iri: {statement for statement in current if statement.predicate not in PROVENANCE},
        graphs.PUBLISHED: published,
    }
    if public and (keys := keys_of_names(resource, public, site)):
        projected[graphs.METADATA] = {Triple(resource.iri, QK.key, key) for key in keys}
    if resource.is_relation:
        return projected | {
            graphs.for_members(name, iris): seen_by(Reader.of(members_of(name)))
            for name in workspaces_in(resource.audience)
        }
    if resource.release and resource.status in (Status.PENDING, Status.SUBMITTED):
        current |= seen_by(UNRESTRICTED, (resource.release, Status.RELEASED))
    projected[graphs.published_in(resource.workspace, iris)] = published
    projected[graphs.for_members(resource.workspace, iris)] = current - published
    return projected


def project_membership(
    membership: Membership, container: Resource | None, member: Resource | None, site: Site
) -> Graphs:
    """The `qk:member` statement, in the graph whose readers may read both sides.

    No graph is read by just those who are in two workspaces, so a statement that only they may see is left out.
    """
    if container is None:
        return {}
    iris, workspace = site.iris, container.workspace

    def confined_to(version: Version) -> str | None:
        """The workspace whose members alone may see the member."""
        if member is None or membership.is_outside_in(version.number) or is_public(member, site):
            return None
        return member.workspace

    names = []
    for_own_workspace = membership.is_current and confined_to(container.current) in (None, workspace)
    if for_own_workspace:
        names.append(container.iri)
    if container.release and membership.is_in_release_of(container) and not container.withdrawal:
        confinement = confined_to(container.release)
        if not is_public(container, site):
            for_own_workspace = for_own_workspace or confinement in (None, workspace)
        elif confinement is None:
            names += [graphs.PUBLISHED, graphs.published_in(workspace, iris)]
            for_own_workspace = False
        else:
            names.append(graphs.for_members(confinement, iris))
    if for_own_workspace:
        names.append(graphs.for_members(workspace, iris))
    return {name: {Triple(container.iri, QK.member, membership.member)} for name in names}


def as_stored(statements: Iterable[Triple], iris: Iris) -> set[Triple]:
    """Two spellings of a value are one quad in the store, so differences are taken between normal forms."""
    stored = set()
    for statement in statements:
        subject, value = statement.subject, statement.object
        kept = iris.name_of(value) if isinstance(value, BlankNode) else normalised(value)
        if isinstance(subject, BlankNode):
            stored.add(Triple(iris.name_of(subject), statement.predicate, kept))
        else:
            stored.add(statement if kept is value else Triple(subject, statement.predicate, kept))
    return stored

"""Which statements go into which graph, as a pure function of a resource's state."""

from collections.abc import Iterable

from pyoxigraph import NamedNode

from quadkeep.model.resources.audiences import THE_PUBLIC, UNRESTRICTED, Reader, members_of, workspaces_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.site import Site
from quadkeep.model.views import View, is_public, public_view, view_for
from quadkeep.rdf.normal_forms import as_stored
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.graphs import Graphs, Lines
from quadkeep.storage.nodes import line
from quadkeep.storage.records.keys import keys_of_names, listed_under
from quadkeep.storage.records.views import Shown, spread


def project(resource: Resource | None, site: Site) -> Graphs:
    if resource is None or resource.status is Status.DELETED:
        return {}

    def seen_by(reader: Reader, earlier: tuple[Version, Status] | None = None) -> View | None:
        # What a surrogate inherits enters the graphs only as far as it is public.
        return view_for(reader, resource, site, earlier, origin_reader=THE_PUBLIC)

    def stored(view: View | None) -> Lines:
        return as_stored(view.description.text + view.provenance_text, site.iris.blank_nodes) if view else set()

    whole, public = seen_by(UNRESTRICTED), public_view(resource, site)
    assert whole is not None
    own = as_stored(whole.description.text, site.iris.blank_nodes)
    published = stored(public)
    if resource.is_relation:
        shown = [Shown("", published, published, published)]
        for name in workspaces_in(resource.audience):
            for_members = stored(seen_by(Reader.of(members_of(name))))
            shown.append(Shown(name, set(), for_members, for_members))
    else:
        current = own | as_stored(whole.provenance_text, site.iris.blank_nodes)
        for_members = current | published
        if resource.release and resource.status in (Status.PENDING, Status.SUBMITTED):
            for_members |= stored(seen_by(UNRESTRICTED, (resource.release, Status.RELEASED)))
        shown = [Shown(resource.workspace, published, for_members, current)]

    projected = _spread_all(shown, site)
    projected[resource.iri] = own
    if public and (keys := keys_of_names(resource, public, site)):
        projected[graphs.PRIVATE] = projected.get(graphs.PRIVATE, set()) | listed_under(keys, resource.iri)
    return projected


def project_membership(
    membership: Membership, container: Resource | None, member: Resource | None, site: Site
) -> Graphs:
    """The `qk:member` statement, in the graphs whose readers may read both sides.

    No graph is read by just those who are in two workspaces, so a statement that only they may see is left out.
    """
    if container is None:
        return {}
    workspace, statement = container.workspace, {line(container.iri, QK.member, membership.member)}

    def confined_to(version: Version) -> str | None:
        """The workspace whose members alone may see the member."""
        if member is None or membership.is_outside_in(version.number) or is_public(member, site):
            return None
        return member.workspace

    current: Lines = set()
    released: Lines = set()
    published: Lines = set()
    elsewhere = []
    if membership.is_current and confined_to(container.current) in (None, workspace):
        current = statement
    if container.release and membership.is_in_release_of(container) and not container.withdrawal:
        confinement = confined_to(container.release)
        if confinement in (None, workspace):
            released = statement
        if is_public(container, site) and confinement is None:
            published = statement
        elif is_public(container, site) and confinement and confinement != workspace:
            elsewhere.append(Shown(confinement, set(), statement, statement))

    projected = _spread_all([Shown(workspace, published, current | released, current), *elsewhere], site)
    if current:
        projected[container.iri] = current
    return projected


def in_documented_graphs(projected: Graphs) -> Graphs:
    """Without the graphs that depend on the site's layout, a change of which is no change for readers."""
    return {
        graph: statements
        for graph, statements in projected.items()
        if isinstance(graph, NamedNode) and not graphs.is_derived(graph)
    }


def _spread_all(shown: Iterable[Shown], site: Site) -> Graphs:
    spread_out: Graphs = {}
    for part in shown:
        for graph, statements in spread(part, site).items():
            spread_out[graph] = spread_out[graph] | statements if graph in spread_out else statements
    return spread_out

"""Opens resources for reading, and completes their views with what is stored apart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime

from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import in_order
from quadkeep.model.resources.mementos import find_memento, mementos_of, released_by
from quadkeep.model.resources.resource import Origin, Resource, Version
from quadkeep.model.site import Site
from quadkeep.model.views import View, view_for
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage.records.resources import Records
from quadkeep.storage.sparql import batches
from quadkeep.storage.store import Store


@dataclass(frozen=True)
class Opened:
    resource: Resource
    view: View
    access: Access


def open_for_reading(
    store: Store, caller: Caller, iri: NamedNode, version: int | None = None, origin_version: int | None = None
) -> Opened:
    """The latest version that the caller may read, or the one named. Its view lists no members yet.

    `origin_version` chooses among the mementos of one version of a floating surrogate.
    """
    found = store.records.load(iri)
    access = Access(caller, store.site)
    if found and found.predecessor and not access.knows_of(found):
        found = next(filter(access.knows_of, store.records.lineage(found.predecessor)), None)
    resource = access.readable(iri, found)
    view = access.view(resource)
    if view and version is not None:
        view = _version(store.records, access, resource, view, version, origin_version)
    if view is None:
        reason = "" if resource.versioned else " It is not versioned, so only its latest state is kept."
        raise NotFound(f"{iri} has no version {version} that you may read.{reason}")
    return Opened(resource, view, access)


def _version(
    records: Records, access: Access, resource: Resource, latest: View, number: int, origin_version: int | None
) -> View | None:
    """A version that was released is shown as it was then, as far as the caller may still read it."""
    mementos = mementos_of(resource, records.history.events)
    memento = find_memento(mementos, number, origin_version)
    if memento is None and origin_version is not None:
        return None
    if memento is None and number == latest.version:
        return latest
    version = records.history.version(resource.iri, number)
    released = memento is not None or number in records.history.releases(resource.iri)
    if version is None or not (released or access.has_full_access(resource)):
        return None
    if memento:
        resource = replace(resource, pid=memento.pid)
    if memento and memento.origin_version and resource.origin:
        origin = resource.origin.resource
        resource = replace(resource, origin=Origin(origin, records.history.version(origin.iri, memento.origin_version)))
    status = Status.RELEASED if released else Status.PENDING
    if resource.withdrawal:
        status = Status.WITHDRAWN
    site = access.site
    if memento and resource.origin:
        site = _with_models_as_of(memento.at, [version, resource.origin.version], records, site)
    return view_for(access.reader, resource, site, (version, status))


def _with_models_as_of(moment: datetime, versions: Iterable[Version], records: Records, site: Site) -> Site:
    """Content models decide what a surrogate inherits, so its memento is read with those of its time."""
    for iri in filter(None, (version.description.link(QK.contentModel) for version in versions)):
        number = released_by(moment, records.history.events(iri))
        if number and (then := records.history.version(iri, number)):
            site = site.with_model(iri, ContentModel(then.description))
    return site


def with_members(records: Records, access: Access, resource: Resource, view: View) -> View:
    if resource.kind is not Kind.CONTAINER:
        return view
    return replace(view, members=list(visible_members(records, access, resource.iri, view.version)))


def visible_members(records: Records, access: Access, container: NamedNode, version: int) -> Iterator[NamedNode]:
    """In order: those that the caller may read, and those outside the repository."""
    memberships = {membership.member: membership for membership in records.memberships.of_containers([container])}
    for batch in batches(member for _, member in in_order(memberships.values(), version)):
        held = records.load_all(batch)
        yield from (iri for iri in batch if access.sees_member(memberships[iri], version, held.get(iri)))


def readable_among(records: Records, access: Access, iris: Iterable[NamedNode]) -> Iterator[tuple[Resource, View]]:
    for batch in batches(iris):
        held = records.load_all(batch)
        for iri in batch:
            if iri in held and (view := access.view(held[iri])):
                yield held[iri], view


def visible_parents(records: Records, access: Access, member: NamedNode) -> list[tuple[Resource, View]]:
    """The containers that hold it in the version that the caller reads."""
    memberships = {membership.container: membership for membership in records.memberships.of_members([member])}
    parents = readable_among(records, access, sorted(memberships, key=str))
    return [(parent, view) for parent, view in parents if memberships[parent.iri].place_in(view.version) is not None]

"""Opens resources for reading, and completes their views with what is stored apart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.content_models import Kind
from quadkeep.model.lifecycle import Status
from quadkeep.model.memberships import in_order
from quadkeep.model.resource import Resource
from quadkeep.model.views import View, view_for
from quadkeep.storage.records import Records
from quadkeep.storage.sparql import batches
from quadkeep.storage.store import Store


@dataclass(frozen=True)
class Opened:
    resource: Resource
    view: View
    access: Access


def open_for_reading(store: Store, caller: Caller, iri: NamedNode, version: int | None = None) -> Opened:
    """The latest version that the caller may read, or the one named. Its view lists no members yet."""
    found = store.records.load(iri)
    access = Access(caller, store.site)
    resource = access.readable(iri, found)
    view = access.view(resource)
    if view and version is not None and version != view.version:
        view = _earlier(store.records, access, resource, version)
    if view is None:
        reason = "" if resource.versioned else " It is not versioned, so only its latest state is kept."
        raise NotFound(f"{iri} has no version {version} that you may read.{reason}")
    return Opened(resource, view, access)


def _earlier(records: Records, access: Access, resource: Resource, number: int) -> View | None:
    version = records.history.versions([(resource.iri, number)]).get((resource.iri, number))
    released = number in records.history.releases(resource.iri)
    if version is None or not (released or access.keeps(resource)):
        return None
    status = Status.WITHDRAWN if resource.withdrawal else Status.RELEASED if released else Status.PENDING
    return view_for(access.reader, resource, access.site, (version, status))


def with_members(records: Records, access: Access, resource: Resource, view: View) -> View:
    if resource.kind is not Kind.CONTAINER:
        return view
    return replace(view, members=list(visible_members(records, access, resource.iri, view.version)))


def visible_members(records: Records, access: Access, container: NamedNode, version: int) -> Iterator[NamedNode]:
    """In order: those that the caller may read, and those outside the repository."""
    members = (member for _, member in in_order(records.memberships.of_containers([container]), version))
    for batch in batches(members):
        held = records.load_all(batch)
        yield from (iri for iri in batch if iri not in held or access.reads(held[iri]))


def readable_among(records: Records, access: Access, iris: Iterable[NamedNode]) -> Iterator[tuple[Resource, View]]:
    for batch in batches(iris):
        held = records.load_all(batch)
        yield from ((held[iri], view) for iri in batch if iri in held and (view := access.view(held[iri])))


def visible_parents(records: Records, access: Access, member: NamedNode) -> list[tuple[Resource, View]]:
    """The containers that hold it in the version that the caller reads."""
    memberships = {each.container: each for each in records.memberships.of_members([member])}
    parents = readable_among(records, access, sorted(memberships, key=str))
    return [(parent, view) for parent, view in parents if memberships[parent.iri].place_in(view.version) is not None]

"""An export: a harvest, with the notes that let an import bring back what the harvest does not show."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.model.access import Access
from quadkeep.model.accounts import ANONYMOUS, Caller, Role, Workspace
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description, types_in
from quadkeep.model.resources.relations import ENDS
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.transfer.export_notes import (
    FIXED_VERSIONS,
    HEADER,
    NOTES_GRAPH,
    EarlierVersionNote,
    Note,
    NotedMembers,
    NotedStamp,
    NotedWithdrawal,
    ResourceNote,
    WorkspaceNote,
)
from quadkeep.model.views import View
from quadkeep.rdf.vocabulary import QK, REPO
from quadkeep.rdf.writing import n_triples
from quadkeep.services.harvesting.harvest import Harvest, Harvesting, Item
from quadkeep.services.harvesting.plan import HarvestRequest
from quadkeep.services.reading.presenting import visible_members
from quadkeep.services.service import Service
from quadkeep.storage.records.resources import Records

Graph = tuple[NamedNode, str]
"""A graph's name, and some or all of its statements as N-Triples."""

_Notes = Iterator[tuple[NamedNode, Note]]


@dataclass(frozen=True)
class Export:
    harvest: Harvest
    graphs: Iterator[Graph]


class Exporting(Service):
    def export(self, caller: Caller, request: HarvestRequest, *, earlier: bool) -> Export:
        """With `earlier`, it also has the earlier versions that surrogates and relations are fixed to."""
        harvest = Harvesting(self._store).harvest(caller, request)
        reader = ANONYMOUS if request.published_only else caller
        only = self._store.iris.workspace_name(request.workspace) if request.workspace else None
        return Export(harvest, self._graphs(harvest, reader, only, earlier=earlier))

    def _graphs(self, harvest: Harvest, reader: Caller, only: str | None, *, earlier: bool) -> Iterator[Graph]:
        """A resource's notes come before it, so that a file that is cut short has no resource without them."""
        noted: set[Workspace] = set()
        yield NOTES_GRAPH, n_triples([HEADER])
        access = self._access(reader)
        if access.is_administrator:
            yield _graph_of(_NoteWriter(self._store.records, access, only, noted).of_workspaces(access.site.workspaces))
        for item in harvest.items:
            if item.view:
                note_writer = _NoteWriter(self._store.records, self._access(reader), only, noted)
                yield _graph_of(note_writer.of_resource(item.resource, item.view))
                if earlier:
                    yield _graph_of(note_writer.of_fixed_versions(item.view.own))
            yield item.iri, document_of(item)


def document_of(item: Item) -> str:
    return item.view.text if item.view else n_triples([Triple(item.iri, REPO.isDeleted, Literal(True))])


def _graph_of(notes: _Notes) -> Graph:
    return NOTES_GRAPH, n_triples([statement for about, note in notes for statement in note.statements(about)])


class _NoteWriter:
    """Writes notes that hold nothing that the reader could not get by other requests."""

    def __init__(self, records: Records, access: Access, only: str | None, noted: set[Workspace]) -> None:
        self._records, self._access, self._site = records, access, access.site
        self._only, self._noted = only, noted

    def of_workspaces(self, names: Iterable[str]) -> _Notes:
        """A workspace is noted once, and again if it changes while the export runs."""
        for name in names:
            workspace = self._site.workspaces.get(name)
            if workspace is None or workspace in self._noted or self._only not in (None, name):
                continue
            if workspace.public or self._access.role_in(name):
                self._noted.add(workspace)
                yield self._site.iris.workspace(name), WorkspaceNote(label=workspace.label, public=workspace.public)

    def of_resource(self, resource: Resource, view: View) -> _Notes:
        site, own = self._site, view.own
        ends: list[NamedNode] = []
        named: list[NamedNode] = []
        if resource.is_relation:
            ends = [end for side in ENDS if (end := own.link(side))]
            named = [*ends, resource.created.by]
            if shown_to := own.link(QK.visibility):
                named.append(shown_to)
        yield from self.of_workspaces([resource.workspace, *(site.iris.workspace_name(iri.value) for iri in named)])
        # Only its full readers see a version after the release, or a resource that is withdrawn.
        release = resource.release if resource.release and resource.release.number < view.version else None
        if release:
            yield resource.iri, self._version(resource, release, released=True)
        note = ResourceNote(
            release=release.number if release else None,
            withdrawal=_withdrawal_of(resource),
            members=self._members(resource, view.version),
            hidden=self._hidden_in(own),
            users={iri.value: account.name for iri in named if (account := site.account_of(iri))},
            workspaces=tuple(end for end in ends if site.workspace_of(end)),
            parts=self._records.owners(ends) if ends else {},
            tags_with_term=resource.tags_with_term,
            has_lost_an_end=resource.has_lost_an_end,
            claimed=resource.claimant is not None and self._access.role_on(resource) >= Role.EDITOR,
            unmigrated=not all(site.ontology.is_embedded(types_in(own.nodes[part])) for part in own.instances),
        )
        yield resource.iri, note

    def of_fixed_versions(self, description: Description) -> _Notes:
        for fix, link in FIXED_VERSIONS.items():
            number, iri = description.number(fix), description.link(link)
            if number is None or iri is None:
                continue
            target = self._records.load(iri)
            if target is None or not self._access.has_full_access(target) or self._only not in (None, target.workspace):
                continue
            is_exported = any(held and held.number == number for held in (target.current, target.release))
            if not is_exported and (version := self._records.history.version(iri, number)):
                yield iri, self._version(target, version, released=number in self._records.history.releases(iri))

    def _version(self, resource: Resource, version: Version, *, released: bool) -> EarlierVersionNote:
        return EarlierVersionNote(
            number=version.number,
            made=NotedStamp.of(version.stamp),
            released=released,
            document=version.description.text,
            members=self._members(resource, version.number),
            hidden=self._hidden_in(version.description),
        )

    def _members(self, resource: Resource, version: int) -> NotedMembers:
        if resource.kind is not Kind.CONTAINER:
            return NotedMembers()
        members = tuple(visible_members(self._records, self._access, resource.iri, version))
        memberships = self._records.memberships.of_containers([resource.iri])
        outside = {membership.member for membership in memberships if membership.is_outside_in(version)}
        return NotedMembers(in_order=members, outside=tuple(member for member in members if member in outside))

    def _hidden_in(self, description: Description) -> tuple[NamedNode, ...]:
        used = {statement.predicate for statement in description.statements}
        return tuple(sorted(used & self._site.ontology.hidden_properties, key=str))


def _withdrawal_of(resource: Resource) -> NotedWithdrawal | None:
    event = resource.withdrawal
    if event is None:
        return None
    made = NotedStamp.of(event.stamp)
    return NotedWithdrawal(made=made, comment=event.comment, in_private=resource.withdrawn_in_private)

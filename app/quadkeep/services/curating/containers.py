"""A container's members as a page lists them, and its tables of contents."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Finding, Invalid, OverLimit
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.editing.contents import Contents, Entry
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status
from quadkeep.rdf.vocabulary import QK, RDF, RDFS
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.curating.base import CuratingService
from quadkeep.services.landing.outline import Link
from quadkeep.services.reading.presenting import open_for_reading, readable_among, visible_members
from quadkeep.services.write_path.writer import Guard
from quadkeep.storage.records.keys import By

MAX_OFFERED = 500
_MAX_TABLES = 100


@dataclass(frozen=True)
class MemberPage:
    members: Sequence[tuple[Link, Status | None]]
    """One outside the repository has no status."""
    has_more: bool
    is_ordered: bool
    models: Sequence[Link]
    """Those that a member must have one of."""
    may_remove_unreadable: bool


@dataclass(frozen=True)
class Tables:
    tables: Sequence[tuple[Link, Status, bool]]
    """Each with whether the caller may change it."""
    models: Sequence[Link]
    """Those that a new one can have."""


@dataclass(frozen=True)
class EntryPage:
    container: Link | None
    entries: Sequence[tuple[Entry, Link | None]]
    has_more: bool
    targets: Sequence[Link] | None
    """The container's members at any depth, or None if they are too many to offer."""


class Containers(CuratingService):
    def members(self, caller: Caller, iri: NamedNode, offset: int, limit: int) -> MemberPage:
        opened, linker = open_for_reading(self._store, caller, iri), self._linker(caller)
        visible = visible_members(self._store.records, opened.access, iri, opened.view.version)
        page = list(islice(visible, offset, offset + limit + 1))
        links = linker.links(page[:limit])
        views = [linker.namer.view_of(link.iri) for link in links]
        model = opened.access.site.schema.model_of(opened.view.own)
        allowed = [node for node in model.member_models if isinstance(node, NamedNode)] if model else []
        return MemberPage(
            members=[(link, view.status if view else None) for link, view in zip(links, views, strict=True)],
            has_more=len(page) > limit,
            is_ordered=bool(model and model.is_ordered),
            models=linker.links(allowed),
            may_remove_unreadable=opened.access.role_on(opened.resource) >= Role.CURATOR,
        )

    def tables(self, caller: Caller, container: NamedNode) -> Tables:
        linker, records = self._linker(caller), self._store.records
        access = linker.access
        found = readable_among(records, access, records.keyed(By.CONTENTS_OF.key(container)))
        tables = [
            (linker.link(table.iri), view.status, "edit" in access.actions_on(table))
            for table, view in islice(found, _MAX_TABLES)
            if view.own.link(QK.contentsOf) == container
        ]
        fitting = [iri for iri, model in access.site.schema.models.items() if model.kind is Kind.TABLE_OF_CONTENTS]
        return Tables(tables, linker.links(model.iri for model, _ in readable_among(records, access, fitting)))

    def create_table(
        self, caller: Caller, container: NamedNode, name: str, model: NamedNode, workspace: str, *, with_members: bool
    ) -> NamedNode:
        """With `with_members`, it starts with an entry for each member."""
        opened = open_for_reading(self._store, caller, container)
        iri = self._store.iris.mint()
        statements = [
            Triple(iri, RDF.type, QK.TableOfContents),
            Triple(iri, RDFS.label, Literal(name)),
            Triple(iri, QK.contentModel, model),
            Triple(iri, QK.contentsOf, container),
        ]
        contents = Contents(Description.of(iri, statements))
        if with_members:
            visible = visible_members(self._store.records, opened.access, container, opened.view.version)
            members = list(islice(visible, MAX_OFFERED + 1))
            if len(members) > MAX_OFFERED:
                raise OverLimit(f"A table of contents can start with at most {MAX_OFFERED} members. Start it empty.")
            for member in members:
                contents.add(None, member)
        with self._writing(caller) as writer:
            writer.create(iri, contents.statements(), workspace)
        return iri

    def entries(self, caller: Caller, table: NamedNode, offset: int, limit: int) -> EntryPage:
        opened, linker = open_for_reading(self._store, caller, table), self._linker(caller)
        page = list(islice(Contents(opened.view.own).entries(), offset, offset + limit + 1))
        linker.namer.prefetch(entry.target for entry in page if entry.target)
        container = opened.view.own.link(QK.contentsOf)
        members = self._members_at_any_depth(opened.access, container) if container else []
        return EntryPage(
            container=linker.link(container) if container else None,
            entries=[(entry, linker.link(entry.target) if entry.target else None) for entry in page[:limit]],
            has_more=len(page) > limit,
            targets=linker.links(members) if len(members) <= MAX_OFFERED else None,
        )

    @contextmanager
    def editing_table(self, caller: Caller, table: NamedNode, guard: Guard) -> Iterator[Contents]:
        """What the block makes of the entries is saved as a new version."""
        with self._writing(caller) as writer:
            resource = writer.open_for_change(table, guard)
            if resource.kind is not Kind.TABLE_OF_CONTENTS:
                raise Invalid([Finding(table, "Only a table of contents has entries.")])
            contents = Contents(resource.current.description)
            yield contents
            writer.replace(resource, contents.statements())

    def _members_at_any_depth(self, access: Access, container: NamedNode) -> list[NamedNode]:
        """At most one more than can be offered."""
        records = self._store.records
        versions = {resource.iri: view.version for resource, view in readable_among(records, access, [container])}

        def members_of(parent: NamedNode) -> list[NamedNode]:
            if parent not in versions:
                return []
            members = list(islice(visible_members(records, access, parent, versions[parent]), MAX_OFFERED + 1))
            for member, view in readable_among(records, access, members):
                if member.kind is Kind.CONTAINER:
                    versions[member.iri] = view.version
            return members

        return list(islice(breadth_first([container], members_of), 1, MAX_OFFERED + 2))

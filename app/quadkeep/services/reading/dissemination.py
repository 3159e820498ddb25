"""Reading one resource and its history."""

from pyoxigraph import Literal, NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.resources.iris import surrogate_behind
from quadkeep.model.resources.lifecycle import Transition
from quadkeep.model.resources.mementos import Memento, mementos_of
from quadkeep.model.views import View, with_inferred_types
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import time_literal
from quadkeep.services.reading.presenting import open_for_reading, with_members
from quadkeep.services.service import Service


class Dissemination(Service):
    def read(
        self,
        caller: Caller,
        iri: NamedNode,
        version: int | None = None,
        origin_version: int | None = None,
        *,
        inferred: bool = False,
    ) -> View:
        """The latest version that the caller may read, or the one named."""
        opened = open_for_reading(self._store, caller, iri, version, origin_version)
        opened.access.require_origin(opened.resource)
        view = with_members(self._store.records, opened.access, opened.resource, opened.view)
        return with_inferred_types(view, opened.access.site) if inferred else view

    def parent_of(self, caller: Caller, iri: NamedNode) -> NamedNode | None:
        """The resource that holds the embedded instance, if the caller may see that it does."""
        owner = surrogate_behind(iri) or self._store.records.owners([iri]).get(iri)
        parent = self._store.records.load(owner) if owner else None
        return owner if self._access(caller).sees_instance(iri, parent) else None

    def history(self, caller: Caller, iri: NamedNode) -> Table:
        """Versions and events in order. The public gets the releases, without comments and digests."""
        opened = open_for_reading(self._store, caller, iri)
        notes, events = self._store.records.history.notes(opened.resource), self._store.records.history.events(iri)
        has_full_access = opened.access.has_full_access(opened.resource)
        if not has_full_access:
            events = [event for event in events if event.transition is Transition.RELEASE]
            released = {opened.view.version, *(event.version for event in events)}
            notes = [note for note in notes if note.number in released]
        entries = [(note.number, "version", note.stamp, "", note.digest) for note in notes]
        entries += [(event.version, str(event.transition), event.stamp, event.comment, "") for event in events]
        rows: list[Row] = []
        for number, what, stamp, comment, digest in sorted(entries, key=lambda entry: entry[2].at):
            comment_cell = Literal(comment) if comment and has_full_access else None
            digest_cell = Literal(digest) if digest and has_full_access else None
            rows.append([Literal(number), Literal(what), time_literal(stamp.at), stamp.by, comment_cell, digest_cell])
        return Table(["version", "event", "date", "agent", "comment", "sha256"], rows)

    def mementos(self, caller: Caller, iri: NamedNode) -> list[Memento]:
        opened = open_for_reading(self._store, caller, iri)
        mementos = mementos_of(opened.resource, self._store.records.history.events)
        # When an origin was released is for those who may read it.
        return [memento for memento in mementos if not (memento.is_of_origin and opened.view.origin_withheld)]

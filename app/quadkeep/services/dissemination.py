"""Reading one resource and its history."""

from collections.abc import Collection
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import Literal, NamedNode

from quadkeep.errors import NotFound
from quadkeep.model import views
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.lifecycle import Status, Transition
from quadkeep.model.ontology import best_labels
from quadkeep.model.resource import Resource
from quadkeep.model.views import View
from quadkeep.rdf.tables import Row, Table
from quadkeep.rdf.terms import Term, time_literal
from quadkeep.services.service import Service

_MAX_LABEL_LOOKUPS = 200


@dataclass(frozen=True)
class Labels:
    names: dict[Term, str]
    held_here: Collection[NamedNode]
    """The links that lead to resources which the caller may read."""


class Dissemination(Service):
    def read(self, caller: Caller, iri: NamedNode, version: int | None = None) -> View:
        """The latest version that the caller may read, or the one named."""
        resource, access = self._open(caller, iri)
        view = access.view(resource)
        assert view is not None
        return view if version in (None, view.version) else self._earlier(resource, version, access)

    def parent_of(self, caller: Caller, iri: NamedNode) -> NamedNode | None:
        """The resource that holds the embedded instance, if the caller may see that it does."""
        owner = self._store.records.owners([iri]).get(iri)
        parent = self._store.records.load(owner) if owner else None
        return owner if self._access(caller).sees_instance(iri, parent) else None

    def history(self, caller: Caller, iri: NamedNode) -> Table:
        """Versions and events in order. The public gets the releases, without comments and digests."""
        resource, access = self._open(caller, iri)
        notes, events = self._store.records.history.notes(iri), self._store.records.history.events(iri)
        whole = access.is_member(resource.workspace)
        if not whole:
            events = [event for event in events if event.transition is Transition.RELEASE]
            released = {event.version for event in events}
            notes = [note for note in notes if note.number in released]
        entries = [(note.number, "version", note.stamp, "", note.digest) for note in notes]
        entries += [(event.version, str(event.transition), event.stamp, event.comment, "") for event in events]
        rows: list[Row] = []
        for number, what, stamp, *texts in sorted(entries, key=lambda entry: entry[2].at):
            for_members = (Literal(text) if text and whole else None for text in texts)
            rows.append([Literal(number), Literal(what), time_literal(stamp.at), stamp.by, *for_members])
        return Table(["version", "event", "date", "agent", "comment", "sha256"], rows)

    def labels(self, caller: Caller, view: View) -> Labels:
        """Names for people for the terms of a view, from the ontologies and from what the caller may read."""
        linked = self._store.records.load_all(islice(sorted(view.description.links, key=str), _MAX_LABEL_LOOKUPS))
        access = self._access(caller)
        seen = {iri: shown for iri, resource in linked.items() if (shown := access.view(resource))}
        site = access.site
        terms = {term for each in view.statements for term in (each.predicate, each.object)}
        names = {term: site.ontology.labels[term] for term in terms if term in site.ontology.labels}
        for each in view.provenance:
            if isinstance(value := each.object, NamedNode) and value not in names:
                workspace = site.workspaces.get(site.iris.workspace_name(value.value))
                names[value] = workspace.label if workspace else site.iris.user_name(value.value)
        for iri, each_view in seen.items():
            names |= best_labels(each_view.description.nodes[iri])
        return Labels(names | best_labels(view.description.statements), seen.keys())

    def _open(self, caller: Caller, iri: NamedNode) -> tuple[Resource, Access]:
        resource = self._store.records.load(iri)
        access = self._access(caller)
        return access.readable(iri, resource), access

    def _earlier(self, resource: Resource, number: int | None, access: Access) -> View:
        history, key = self._store.records.history, (resource.iri, number or 0)
        version = history.versions([key]).get(key)
        released = any(
            each.transition is Transition.RELEASE and each.version == number for each in history.events(key[0])
        )
        view = None
        if version and access.is_member(resource.workspace):
            status = Status.WITHDRAWN if resource.withdrawal else Status.RELEASED if released else Status.PENDING
            view = views.version_view(resource, version, status, access.site)
        elif version and released:
            view = views.public_view(resource, self._store.site, version)
        if view is None:
            raise NotFound(f"{resource.iri} has no version {number} that you may read.")
        return view

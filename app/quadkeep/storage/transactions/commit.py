"""Turns a transaction into one SPARQL Update: the difference between the old state's graphs and the new one's."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.audiences import THE_PUBLIC
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.site import Site
from quadkeep.model.views import is_public, origin_for, public_part, public_view
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.records import changelog, history, site_records
from quadkeep.storage.records.attributes import attributes_record
from quadkeep.storage.records.changelog import Change, Feed
from quadkeep.storage.records.memberships import membership_record
from quadkeep.storage.records.projection import project, project_membership
from quadkeep.storage.records.resource_records import resource_record
from quadkeep.storage.records.restamps import restamps_record
from quadkeep.storage.records.tombstones import archive_node
from quadkeep.storage.sparql import Update
from quadkeep.storage.transactions.dependents import affected_memberships, include_dependents, reading_rules
from quadkeep.storage.transactions.renaming import outdated_records
from quadkeep.storage.transactions.transaction import State, Transaction

_READER_DEPENDENT = (Kind.CONTAINER, Kind.SURROGATE, Kind.RELATION)


class Commit:
    """Works out all that one transaction writes: graphs, records, history and entries of the change log."""

    def __init__(self, change: Transaction) -> None:
        self._change = change
        self._old_site, self._site = change.before.site, change.site
        self._update = Update()
        self._logged: dict[Feed, dict[NamedNode, Change]] = defaultdict(dict)
        self._changed_containers: dict[NamedNode, bool] = {}
        """The containers in which a member came into view or left it, each with whether the public feed must say so."""

    def prepare(self) -> tuple[Update, State]:
        """The update, and the state that holds once it is applied."""
        change = self._change
        if self._site is not self._old_site:
            site_records.write_changes(self._update, self._old_site, self._site)
        for found, implied in change.repairs:
            self._update.change(found, implied)
        for iri, attributes in change.saved_attributes.items():
            self._update.change(
                attributes_record(iri, change.stored_attributes(iri)), attributes_record(iri, attributes)
            )
        include_dependents(change)
        for before, after in affected_memberships(change):
            self._write_membership(before, after)
        unsaved_containers = [iri for iri in self._changed_containers if iri not in change.saved]
        for iri in [*change.saved, *unsaved_containers]:
            new = change.load(iri)
            assert new is not None
            old = change.stored(iri)
            if old and old.status is Status.DELETED and new.status is not Status.DELETED:
                new = replace(new, predecessor=self._archive_tombstone(old))
                old = None
            self._write_resource(old, new)
        republished = self._logged.get(changelog.PUBLIC, {}).keys()
        if outdated := outdated_records(change, republished) | change.outdated_records:
            self._move_datestamps(outdated)
        heads = dict(change.before.heads)
        for feed, entries in self._logged.items():
            heads[feed] = changelog.append(self._update, feed, heads.get(feed), entries, change.now)
        return self._update, State(self._site, heads)

    def _write_membership(self, old: Membership, new: Membership) -> None:
        change = self._change
        old_member, member = change.stored(old.member), change.load(old.member)
        container = change.load(old.container)
        before = project_membership(old, change.stored(old.container), old_member, self._old_site)
        after = project_membership(new, container, member, self._site)
        self._update.change(
            {**before, graphs.METADATA: membership_record(old)}, {**after, graphs.METADATA: membership_record(new)}
        )
        left_by_deletion = old.spans != new.spans and member is not None and member.status is Status.DELETED
        if before != after or left_by_deletion:
            watched = self._graphs_behind_public_feed(container, old_member)
            for_public = any(before.get(graph) != after.get(graph) for graph in watched)
            self._changed_containers[old.container] = for_public or self._changed_containers.get(old.container, False)

    def _graphs_behind_public_feed(self, container: Resource | None, member: Resource | None) -> list[NamedNode]:
        """The graphs whose readers learn of a change to this membership from the public feed."""
        watched = [graphs.PUBLISHED]
        # The member's own workspace follows a container of another through the public feed.
        if member and container and member.workspace != container.workspace and is_public(container, self._site):
            watched.append(graphs.for_members(member.workspace, self._site.iris))
        return watched

    def _archive_tombstone(self, tombstone: Resource) -> NamedNode:
        """Frees a tombstone's IRI for a new resource, and returns the node that has its record from now on."""
        iri, iris, records = tombstone.iri, self._site.iris, self._change.records
        node = archive_node(tombstone)
        before = resource_record(tombstone, iris)
        after = resource_record(replace(tombstone, pid=None), iris, node)
        for predicate in (QK.entryFor, QK.wasPartOf):
            for subject in records.pointing_at(iri, predicate):
                before.add(Triple(subject, predicate, iri))
                after.add(Triple(subject, predicate, node))
        self._update.change({graphs.METADATA: before}, {graphs.METADATA: after})
        self._delete_history(iri)  # Format version 1 kept the events of what was deleted.
        return node

    def _delete_history(self, iri: NamedNode) -> None:
        for link in (QK.versionOf, QK.eventOf):
            for node in self._change.records.history.nodes(iri, link):
                self._update.delete_subject(graphs.HISTORY, node)

    def _write_resource(self, old: Resource | None, new: Resource) -> None:
        now, iris = self._change.now, self._site.iris
        has_changed = (
            _visible_state(old, self._old_site) != _visible_state(new, self._site)
            or new.iri in self._change.events
            or new.iri in self._changed_containers
        )
        if has_changed or self._site is not self._old_site:
            self._update.change(project(old, self._old_site), project(new, self._site))
            self._write_history(old, new)
            if self._changes_for_public(old, new):
                has_changed = True
                new = replace(new, published=now)
                self._log(changelog.PUBLIC, new.iri, new.kind, is_there=is_public(new, self._site))
        if has_changed:
            new = replace(new, changed=now)
            self._log(changelog.feed_of(new.workspace), new.iri, new.kind, is_there=new.status is not Status.DELETED)
        self._update.change(
            {graphs.METADATA: resource_record(old, iris)}, {graphs.METADATA: resource_record(new, iris)}
        )

    def _changes_for_public(self, old: Resource | None, new: Resource) -> bool:
        """Whether the resource needs an entry in the public feed."""
        old_view = public_view(old, self._old_site) if old else None
        new_view = public_view(new, self._site)
        if old is None or old_view is None:
            return new_view is not None
        if new_view is None:
            return True
        return (
            old_view.fingerprint != new_view.fingerprint
            # Those who read a private origin but not the surrogate's workspace follow the public feed too.
            or _origin_state(old, old.release, self._old_site) != _origin_state(new, new.release, self._site)
            or self._changed_containers.get(new.iri, False)
            or _release_reading_rules(old, self._old_site) != _release_reading_rules(new, self._site)
        )

    def _move_datestamps(self, iris: Collection[NamedNode]) -> None:
        """Puts public resources into the public feed. No statement of theirs has changed, so they are not loaded."""
        records, now = self._change.records, self._change.now
        self._update.change(restamps_record(records.restamps(iris)), restamps_record(dict.fromkeys(iris, now)))
        for iri, kind in records.kinds(iris).items():
            self._log(changelog.PUBLIC, iri, kind, is_there=True)

    def _log(self, feed: Feed, iri: NamedNode, kind: Kind, *, is_there: bool) -> None:
        entry = Change.READER_DEPENDENT if kind in _READER_DEPENDENT else Change.PLAIN
        self._logged[feed][iri] = entry if is_there else Change.REMOVAL

    def _write_history(self, old: Resource | None, new: Resource) -> None:
        update = self._update
        if old:
            removed = [part for part in old.parts - new.parts if isinstance(part, NamedNode)]
            former_parts = [part for part in removed if not self._becomes_resource(part)]
            update.insert(graphs.METADATA, [Triple(part, QK.wasPartOf, new.iri) for part in former_parts])
        if new.status is Status.DELETED:
            self._delete_history(new.iri)
            update.drop(new.iri)
            return
        if old and not new.versioned and old.current.number != new.current.number:
            oldest_kept = 1 if old.versioned else old.current.number
            for number in range(oldest_kept, old.current.number + 1):
                update.delete_subject(graphs.HISTORY, history.version_node(new.iri, number))
        latest_stored = old.current.number if old else 0
        for version in (new.current, new.release):
            if version and version.number > latest_stored:
                update.insert(graphs.HISTORY, history.version_record(version))
        for step, event in enumerate(self._change.events.get(new.iri, ())):
            update.insert(graphs.HISTORY, history.event_record(new.iri, event, step))

    def _becomes_resource(self, part: NamedNode) -> bool:
        return part in self._change.saved and self._change.saved[part].status is not Status.DELETED


def _visible_state(resource: Resource | None, site: Site) -> object:
    """A value to compare, with all in a resource that any view shows. A claim or a token is not part of it."""
    if resource is None:
        return None
    if resource.status is Status.DELETED:
        return Status.DELETED
    # Others than its creator follow a relation through the same feed, and see it without what is hidden.
    for_others = None
    if resource.release and resource.is_relation:
        for_others = public_part(resource.release.description, site)
    inherited = _origin_state(resource, resource.current, site)
    return resource.current.number, resource.status, resource.pid, resource.audience, for_others, inherited


def _origin_state(resource: Resource, shown: Version | None, site: Site) -> object:
    """A value to compare, with all that decides what one version of a surrogate inherits."""
    origin = resource.origin
    if origin is None or shown is None:
        return None
    models = [site.schema.model_of(version.description) for version in (origin.version, shown)]
    own_properties = [model.own_properties if model else None for model in models]
    return origin.version.number, origin_for(THE_PUBLIC, resource, site), own_properties


def _release_reading_rules(resource: Resource, site: Site) -> list[object]:
    """The `reading_rules` of the release and of what it inherits, which decide its Dublin Core record."""
    versions = (resource.release, resource.origin.version if resource.origin else None)
    return [reading_rules(site.schema.model_of(version.description)) for version in versions if version]

"""Turns a transaction into one SPARQL Update: the difference between the old state's graphs and the new one's."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.model.resources.audiences import THE_PUBLIC
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Resource, Version
from quadkeep.model.site import Site
from quadkeep.model.views import is_public, origin_for, public_part, public_view
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.nodes import line
from quadkeep.storage.records import changelog, history, site_records
from quadkeep.storage.records.attributes import attributes_record
from quadkeep.storage.records.changelog import Change, Entry, Feed
from quadkeep.storage.records.keys import By
from quadkeep.storage.records.memberships import membership_record
from quadkeep.storage.records.projection import in_documented_graphs, project, project_membership
from quadkeep.storage.records.resource_records import resource_record, state_record
from quadkeep.storage.records.states import StoredState, spell_state
from quadkeep.storage.records.tombstones import archive_node
from quadkeep.storage.sparql import Update, batches
from quadkeep.storage.transactions.dependents import affected_memberships, include_dependents
from quadkeep.storage.transactions.renaming import outdated_records, terms_read_otherwise
from quadkeep.storage.transactions.site_changes import reading_rules, republishing_for, touched_by
from quadkeep.storage.transactions.slices import Slice
from quadkeep.storage.transactions.transaction import State, Transaction

_READER_DEPENDENT = (Kind.CONTAINER, Kind.SURROGATE, Kind.RELATION)
_WRITTEN_AT_A_TIME = 50


class _Step(NamedTuple):
    """One resource before the commit and after it."""

    old: Resource | None
    new: Resource
    has_changed: bool
    """Whether in a way that some view shows."""
    is_derived_anew: bool


class Commit:
    """Works out all that one transaction writes: graphs, records, history and entries of the change log."""

    def __init__(self, change: Transaction) -> None:
        self._change = change
        self._old_site = change.before.site
        self._update = Update()
        self._logged: dict[Feed, dict[NamedNode, Entry]] = defaultdict(dict)
        self.states: dict[NamedNode, str] = {}
        """The new literal of each resource that it writes."""
        self._changed_containers: dict[NamedNode, bool] = {}
        """The containers in which a member came into view or left it, each with whether the public feed must say so."""

    @property
    def _site(self) -> Site:
        return self._change.site

    def prepare(self) -> tuple[Update, State]:
        """The update, and the state that holds once it is applied."""
        change = self._change
        touched, terms = self._write_site() if self._site is not self._old_site else ((), ())
        for found, implied in change.repairs:
            self._update.change(found, implied)
        for iri, attributes in change.saved_attributes.items():
            self._update.change(
                attributes_record(iri, change.stored_attributes(iri)), attributes_record(iri, attributes)
            )
        include_dependents(change, touched)
        self._write_resources(affected_memberships(change))
        self._move_datestamps(outdated_records(change, self._republished, terms) | change.outdated_records)
        return self._finish()

    def prepare_slice(self, taken: Slice) -> tuple[Update, State]:
        """Like `prepare`, for a transaction that leads from the slice's former site to the one that is stored."""
        change = self._change
        include_dependents(change, taken.resources, taken.left_dependents if taken.leaves_dependents else None)
        taken.left_memberships = [membership for membership, _ in affected_memberships(change)]
        self._write_resources([(membership, membership) for membership in taken.memberships])
        taken.left_records = outdated_records(change, self._republished, taken.terms)
        return self._finish()

    @property
    def _republished(self) -> Collection[NamedNode]:
        return self._logged.get(changelog.PUBLIC, {}).keys()

    def _write_site(self) -> tuple[Collection[NamedNode], Collection[NamedNode]]:
        """Returns the resources and terms that this commit must refresh. That is none if they are too many."""
        change, old = self._change, self._old_site
        if old.schema.ontologies is not self._site.schema.ontologies:
            change.site = replace(self._site, ontologies_changed=change.now)
        touched, terms = touched_by(old, self._site, change.records), terms_read_otherwise(old, self._site)
        extent = len(touched) + len(change.records.keyed_pairs(map(By.NAME.key, terms)))
        if republishing := republishing_for(old, self._site, extent):
            change.site = replace(self._site, republishing=republishing)
        site_records.write_changes(self._update, old, self._site)
        return ((), ()) if republishing else (touched, terms)

    def _write_resources(self, memberships: Sequence[tuple[Membership, Membership]]) -> None:
        change = self._change
        change.prefetch({side for old, _ in memberships for side in (old.container, old.member)})
        for before, after in memberships:
            self._write_membership(before, after)
        unsaved_containers = [iri for iri in self._changed_containers if iri not in change.saved]
        for batch in batches([*change.saved, *unsaved_containers], _WRITTEN_AT_A_TIME):
            self._write_batch(list(map(self._step_of, batch)))

    def _step_of(self, iri: NamedNode) -> _Step:
        change = self._change
        old, new = change.stored(iri), change.load(iri)
        assert new is not None
        if old and old.status is Status.DELETED and new.status is not Status.DELETED:
            new = replace(new, predecessor=self._archive_tombstone(old))
            old = None
        has_changed = (
            old is None
            or _visible_state(old, self._old_site) != _visible_state(new, self._site)
            or iri in change.events
            or iri in self._changed_containers
        )
        return _Step(old, new, has_changed, is_derived_anew=has_changed or self._site is not self._old_site)

    def _finish(self) -> tuple[Update, State]:
        change, heads = self._change, self._change.before.heads
        for iri, state in self.states.items():
            self._update.change(state_record(iri, change.stored_states.get(iri)), state_record(iri, state))
        moved = {
            feed: changelog.append(self._update, feed, heads.get(feed), entries.values())
            for feed, entries in self._logged.items()
        }
        return self._update, State(self._site, {**heads, **moved})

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
        if in_documented_graphs(before) != in_documented_graphs(after) or left_by_deletion:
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
        archived = replace(tombstone, pid=None)
        self._update.change(resource_record(tombstone, iris), resource_record(archived, iris, node))
        self._update.change({}, state_record(node, spell_state(archived)))
        for part in records.former_parts(iri):
            self._update.change(
                {graphs.PRIVATE: {line(part, QK.wasPartOf, iri)}}, {graphs.PRIVATE: {line(part, QK.wasPartOf, node)}}
            )
        self._update.delete_subject(graphs.HISTORY, iri)  # Format version 1 kept the events of what was deleted.
        return node

    def _write_batch(self, steps: Sequence[_Step]) -> None:
        """Each kind of quad is made for all before the next, which keeps its code in the processor's caches."""
        update, iris = self._update, self._site.iris
        derived_anew = [(step.old, step.new) for step in steps if step.is_derived_anew]
        for old, new in derived_anew:
            update.change(project(old, self._old_site), project(new, self._site))
        for old, new in derived_anew:
            self._write_history(old, new)
        for old, new, *_ in steps:
            if old is not new:
                update.change(resource_record(old, iris), resource_record(new, iris))
        for step in steps:
            self._write_state(step)

    def _write_state(self, step: _Step) -> None:
        """With the entries of the change log, whose times it holds."""
        old, new, now = step.old, step.new, self._change.now
        changed, published = new.changed, new.published
        is_republished = step.is_derived_anew and self._changes_for_public(old, new)
        if is_republished:
            published = now
            entry = self._entry(new, is_public=True, is_there=is_public(new, self._site))
            self._log(new.iri, entry, old.datestamp if old else None)
        if step.has_changed or is_republished:
            changed = now
            entry = self._entry(new, is_public=False, is_there=new.status is not Status.DELETED)
            self._log(new.iri, entry, old.changed if old else None)
        self.states[new.iri] = spell_state(new.but(changed=changed, published=published))

    def _changes_for_public(self, old: Resource | None, new: Resource) -> bool:
        """Whether the resource needs an entry in the public feed."""
        # A slice can meet a resource that is newer than the former site, and was never public under it.
        old_view = public_view(old, self._old_site) if old and old.published else None
        if old is None or old_view is None:
            return is_public(new, self._site)
        new_view = public_view(new, self._site)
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
        change = self._change
        for batch in batches(iri for iri in iris if iri not in self._republished):
            for iri, stored in change.records.states(batch).items():
                change.stored_states[iri] = stored.text
                state = StoredState(iri, iri, self.states[iri]) if iri in self.states else stored
                self.states[iri] = state.restamped(change.now)
                entry = Entry(change.now, iri.value, _change_of(state.kind), state.workspace, state.created, True)
                self._log(iri, entry, state.datestamp)

    def _entry(self, resource: Resource, *, is_public: bool, is_there: bool) -> Entry:
        change = _change_of(resource.kind) if is_there else Change.REMOVAL
        return Entry(self._change.now, resource.iri.value, change, resource.workspace, resource.created.at, is_public)

    def _log(self, iri: NamedNode, entry: Entry, previous: datetime | None) -> None:
        self._logged[changelog.PUBLIC if entry.is_public else changelog.feed_of(entry.workspace)][iri] = entry
        if previous:
            self._update.insert(graphs.PRIVATE, [changelog.superseded_line(iri, previous, is_public=entry.is_public)])

    def _write_history(self, old: Resource | None, new: Resource) -> None:
        update = self._update
        if old:
            removed = [part for part in old.parts - new.parts if isinstance(part, NamedNode)]
            former_parts = [part for part in removed if not self._becomes_resource(part)]
            update.insert(graphs.PRIVATE, [line(part, QK.wasPartOf, new.iri) for part in former_parts])
        is_deleted = new.status is Status.DELETED
        if old and (is_deleted or (not new.versioned and old.current.number != new.current.number)):
            for number in history.kept_versions(old):
                update.delete_subject(graphs.HISTORY, history.version_node(new.iri, number))
        if is_deleted:
            update.delete_subject(graphs.HISTORY, new.iri)
            update.drop(new.iri)
            return
        latest_stored = old.current.number if old else 0
        live = {version.number: version for version in (new.current, new.release) if version}
        for number, version in live.items():
            if number > latest_stored:
                update.insert(graphs.HISTORY, history.version_record(version.description, number, version.stamp))
        if events := self._change.events.get(new.iri):
            update.insert(graphs.HISTORY, [history.events_line(new.iri, events)])

    def _becomes_resource(self, part: NamedNode) -> bool:
        return part in self._change.saved and self._change.saved[part].status is not Status.DELETED


def _change_of(kind: Kind) -> Change:
    return Change.READER_DEPENDENT if kind in _READER_DEPENDENT else Change.PLAIN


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

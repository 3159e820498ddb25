"""The one place that decides what depends on what. It brings into a transaction all that the same commit must refresh.

| When this changes                               | These are refreshed                                    |
|-------------------------------------------------|--------------------------------------------------------|
| whether a property is hidden                    | the resources that use it or inherit it                |
| what a property is to names or to Dublin Core   | the same                                               |
| whether a workspace is public                   | its resources                                          |
| how a content model reads its resources         | those that have it, and their surrogates               |
| an item's release, or who may read it           | its surrogates                                         |
| who may know of a thing, or whether it is there | the relations that end at it, or else they are deleted |
| a class's place in the hierarchy, or the layout | those whose stored views depend on that                |
| a container's release, or who may read a member | the memberships between them                           |

The dependents are found through `keys`, and those of the site by `site_changes`.
What is refreshed may have dependents in turn.

When the public name of a resource or a term changes, the records that give it in their Dublin Core need a new datestamp
and nothing else. They can be many, so `renaming` finds them without bringing them into the transaction.
"""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.model.existence import audience_of, aware_of, aware_of_instances, has_both_ends
from quadkeep.model.resources.audiences import Audience, AudiencePeriod
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Origin, Resource, Stamp
from quadkeep.model.site import Site
from quadkeep.model.views import is_public
from quadkeep.storage import graphs
from quadkeep.storage.records.keys import By, keys_of_relations_at
from quadkeep.storage.transactions.transaction import Transaction

_THE_REPOSITORY = graphs.internal("repository")


class _Snapshot(NamedTuple):
    """A resource with the site that decides how it is shown."""

    resource: Resource
    site: Site


def include_dependents(change: Transaction, touched: Collection[NamedNode], left: set[NamedNode] | None = None) -> None:
    """Saves in the transaction each resource that its changes put out of date, starting from those `touched`.

    It works in rounds until nothing changes. Unlike in a graph walk, a resource can come up in several of them.
    With `left`, the dependents of all but relations are added to that instead.
    """
    due = {*change.saved, *touched}
    layouts = change.before.site.layout, change.site.layout
    concerns_drafts = layouts[0] != layouts[1] or layouts[1].inferred_types
    # Each resource as its dependents last saw it.
    last_seen: dict[NamedNode, _Snapshot] = {}
    keys_left: set[NamedNode] = set()
    while due:
        change.prefetch(due)
        keys: set[NamedNode] = set()
        for iri in due:
            resource = change.load(iri)
            assert resource is not None
            before = last_seen.get(iri) or _first_snapshot(change.stored(iri), resource, change)
            refreshed = _refreshed(resource, change)
            # A commit derives each saved resource anew. An ordinary draft has only its layout from the site.
            depends_on_site = concerns_drafts or resource.release is not None or resource.origin is not None
            if refreshed is not resource or (depends_on_site and iri not in change.saved):
                change.save(refreshed)
            last_seen[iri] = _Snapshot(refreshed, change.site)
            # A refreshed relation is stored as such, so its dependents could not be found again after a kill.
            gathered = keys if left is None or resource.is_relation else keys_left
            gathered.update(_keys_of_dependents(before, last_seen[iri]))
        due = change.keyed_any(keys) if keys else set()
    if left is not None:
        left |= change.keyed_any(keys_left)


def _first_snapshot(stored: Resource | None, resource: Resource, change: Transaction) -> _Snapshot:
    """The resource as it was before the transaction, or as it is if the transaction made it."""
    return _Snapshot(stored, change.before.site) if stored else _Snapshot(resource, change.site)


def _keys_of_dependents(before: _Snapshot, after: _Snapshot) -> Iterator[NamedNode]:
    """The keys of the surrogates and relations that the step from `before` to `after` puts out of date."""
    old = before.resource
    if old is after.resource and before.site is after.site:
        return
    if old.kind is Kind.ITEM and old.release and _release_state(*before) != _release_state(*after):
        yield By.ORIGIN.key(old.iri)
    old_ends, new_ends = _possible_ends(*before), _possible_ends(*after)
    yield from keys_of_relations_at(end for end, audience in old_ends.items() if new_ends.get(end) != audience)


def _possible_ends(resource: Resource, site: Site) -> dict[NamedNode, Audience]:
    """The resource and its instances, each with those who may know of it."""
    if resource.status is Status.DELETED:
        return {}
    return {resource.iri: aware_of(resource, site), **aware_of_instances(resource, site)}


def _release_state(resource: Resource, site: Site) -> tuple[int | None, bool, bool]:
    """A value to compare, with all that surrogates and memberships depend on in a resource."""
    released_version = resource.release.number if resource.release else None
    return released_version, bool(resource.withdrawal), is_public(resource, site)


def _refreshed(resource: Resource, change: Transaction) -> Resource:
    """The resource with its origin or audience brought up to date. The same object if nothing was out of date."""
    if resource.origin:
        origin = change.saved.get(resource.origin.resource.iri, resource.origin.resource)
        if origin is not resource.origin.resource:
            return replace(resource, origin=Origin(origin, resource.origin.fixed))
    if resource.is_relation and resource.status is not Status.DELETED:
        return _refreshed_relation(resource, change)
    return resource


def _refreshed_relation(relation: Resource, change: Transaction) -> Resource:
    """The relation with the audience that its ends now give it, or its tombstone if an end is gone."""
    if not relation.has_lost_an_end and not has_both_ends(relation, change):
        change.set_attributes(relation.iri, {})
        return relation.tombstone(Stamp(change.now, _THE_REPOSITORY))
    audience = audience_of(relation, change)
    # Only what is committed has been shown to anyone, so an audience from earlier in this transaction is not kept.
    stored = change.stored(relation.iri)
    history = stored.audience_history if stored and stored.status is not Status.DELETED else ()
    keeps_audience = stored is not None and stored.audience == audience
    if not history or not keeps_audience:
        ended = (replace(period, until=period.until or change.now) for period in history)
        history = (*ended, AudiencePeriod(audience, change.now))
    if (audience, history) == (relation.audience, relation.audience_history):
        return relation
    return replace(relation, audience=audience, audience_history=history)


def affected_memberships(change: Transaction) -> list[tuple[Membership, Membership]]:
    """The old and new state of each membership that changes, or whose container or member is now shown otherwise."""
    old_site, site = change.before.site, change.site
    containers: list[NamedNode] = []
    members: list[NamedNode] = []
    deleted: set[NamedNode] = set()
    for iri, new in change.saved.items():
        old = change.stored(iri)
        if old is None:
            continue
        if new.status is Status.DELETED:
            deleted.add(iri)
        if old.kind is Kind.CONTAINER and (
            iri in deleted
            or _release_state(old, old_site) != _release_state(new, site)
            or old_site.layout != site.layout
        ):
            containers.append(iri)
        if iri in deleted or is_public(old, old_site) != is_public(new, site):
            members.append(iri)

    if not (containers or members or change.saved_memberships):
        return []
    records = change.records.memberships
    found = (*records.of_containers(containers), *records.of_members(members))
    stored = {(membership.container, membership.member): membership for membership in found}
    stored |= {pair: records.between(pair) for pair in change.saved_memberships if pair not in stored}

    def new_state(old: Membership) -> Membership:
        if old.container in deleted:
            return replace(old, spans=())
        new = change.saved_memberships.get((old.container, old.member), old)
        return new.after_deletion_of_member() if old.member in deleted else new

    return [(old, new_state(old)) for old in stored.values()]

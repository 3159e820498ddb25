"""The one place that decides what depends on what. It brings into a transaction all that the same commit must refresh.

| When this changes                               | These are refreshed                                    |
|-------------------------------------------------|--------------------------------------------------------|
| whether a property is hidden                    | the resources that use it or inherit it                |
| whether a workspace is public                   | its resources                                          |
| how a content model reads its resources         | those that have it, and their surrogates               |
| an item's release, or who may read it           | its surrogates                                         |
| who may know of a thing, or whether it is there | the relations that end at it, or else they are deleted |
| a container's release, or who may read a member | the memberships between them                           |

The dependents are found through `keys`. What is refreshed may have dependents in turn.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.existence import audience_of, aware_of, aware_of_instances, has_both_ends
from quadkeep.model.resources.audiences import Audience, AudiencePeriod
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.memberships import Membership
from quadkeep.model.resources.resource import Origin, Resource, Stamp
from quadkeep.model.site import Site
from quadkeep.model.views import is_public
from quadkeep.storage import graphs
from quadkeep.storage.records.keys import By
from quadkeep.storage.transactions.transaction import Transaction

_THE_REPOSITORY = graphs.internal("repository")


def include_dependents(change: Transaction) -> None:
    due = {*change.saved, *_touched_by_site(change)}
    # Each resource as its dependents last saw it.
    announced: dict[NamedNode, tuple[Resource, Site]] = {}
    while due:
        change.prefetch(due)
        keys: set[NamedNode] = set()
        for iri in due:
            resource, stored = change.load(iri), change.stored(iri)
            assert resource is not None
            before = announced.get(iri) or ((stored, change.before.site) if stored else (resource, change.site))
            refreshed = _refreshed(resource, change)
            # A commit derives each saved resource anew. The site has no bearing on an ordinary draft.
            if refreshed is not resource or (iri not in change.saved and (resource.release or resource.origin)):
                change.save(refreshed)
            announced[iri] = (refreshed, change.site)
            keys.update(_keys_of_dependents(before, announced[iri]))
        due = change.keyed_any(keys)


def how_it_reads(model: ContentModel | None) -> object:
    """All in a content model that decides what readers get: the default record, and its mapping to Dublin Core."""
    return model and (model.own_properties, model.dc_mapping)


def _touched_by_site(change: Transaction) -> Iterator[NamedNode]:
    old, new = change.before.site, change.site
    if old is new:
        return
    ends = [old.user_iri(name) for name in old.accounts.keys() - new.accounts.keys()]
    for name in old.workspaces:
        if name not in new.workspaces or old.is_public(name) != new.is_public(name):
            ends.append(new.iris.workspace(name))
            yield from change.records.in_workspace(name)
    keys = list(_keys_of_relations_at(ends))
    if old.schema.ontologies is not new.schema.ontologies:
        yield from change.records.using(old.ontology.hidden_properties ^ new.ontology.hidden_properties)
        keys += map(By.OBJECT.key, old.ontology.terms ^ new.ontology.terms)
    for iri, model in old.schema.models.items():
        if how_it_reads(model) != how_it_reads(new.schema.models.get(iri)):
            keys.append(By.MODEL.key(iri))
    yield from change.keyed_any(keys)


def _keys_of_dependents(before: tuple[Resource, Site], after: tuple[Resource, Site]) -> Iterator[NamedNode]:
    old = before[0]
    if old is after[0] and before[1] is after[1]:
        return
    if old.kind is Kind.ITEM and old.release and _as_shown(*before) != _as_shown(*after):
        yield By.ORIGIN.key(old.iri)
    now = _possible_ends(*after)
    yield from _keys_of_relations_at(iri for iri, aware in _possible_ends(*before).items() if now.get(iri) != aware)


def _keys_of_relations_at(ends: Iterable[NamedNode]) -> Iterator[NamedNode]:
    return (by.key(end) for end in ends for by in (By.SUBJECT, By.OBJECT))


def _possible_ends(resource: Resource, site: Site) -> dict[NamedNode, Audience]:
    """The resource and its instances, each with those who may know of it."""
    if resource.status is Status.DELETED:
        return {}
    return {resource.iri: aware_of(resource, site), **aware_of_instances(resource, site)}


def _as_shown(resource: Resource, site: Site) -> tuple[int | None, bool, bool]:
    """All that surrogates and memberships depend on in a resource."""
    return resource.release.number if resource.release else None, bool(resource.withdrawal), is_public(resource, site)


def _refreshed(resource: Resource, change: Transaction) -> Resource:
    """The same object if nothing in it is out of date."""
    if resource.origin:
        origin = change.saved.get(resource.origin.resource.iri, resource.origin.resource)
        if origin is not resource.origin.resource:
            return replace(resource, origin=Origin(origin, resource.origin.fixed))
    if resource.kind is Kind.RELATION and resource.status is not Status.DELETED:
        return _with_audience(resource, change)
    return resource


def _with_audience(relation: Resource, change: Transaction) -> Resource:
    if not relation.has_lost_an_end and not has_both_ends(relation, change):
        change.set_attributes(relation.iri, {})
        return relation.tombstone(Stamp(change.now, _THE_REPOSITORY))
    audience = audience_of(relation, change)
    # Only what is committed has been shown to anyone, so an audience from earlier in this transaction is not kept.
    stored = change.stored(relation.iri)
    history = stored.audience_history if stored and stored.status is not Status.DELETED else ()
    if not (stored and history and stored.audience == audience):
        ended = (replace(period, until=period.until or change.now) for period in history)
        history = (*ended, AudiencePeriod(audience, change.now))
    if (audience, history) == (relation.audience, relation.audience_history):
        return relation
    return replace(relation, audience=audience, audience_history=history)


def moved_memberships(change: Transaction) -> list[tuple[Membership, Membership]]:
    """The old and new state of each membership that changes, or whose container or member is now shown otherwise."""
    old_site, site = change.before.site, change.site
    containers, members, deleted = [], [], set()
    for iri, new in change.saved.items():
        old = change.stored(iri)
        if old is None:
            continue
        if new.status is Status.DELETED:
            deleted.add(iri)
        if old.kind is Kind.CONTAINER and (iri in deleted or _as_shown(old, old_site) != _as_shown(new, site)):
            containers.append(iri)
        if iri in deleted or is_public(old, old_site) != is_public(new, site):
            members.append(iri)

    read = change.records.memberships
    found = (*read.of_containers(containers), *read.of_members(members))
    stored = {(membership.container, membership.member): membership for membership in found}
    stored |= {pair: read.between(pair) for pair in change.saved_memberships if pair not in stored}
    change.prefetch({side for pair in stored for side in pair})

    def now(old: Membership) -> Membership:
        if old.container in deleted:
            return replace(old, spans=())
        new = change.saved_memberships.get((old.container, old.member), old)
        return new.after_deletion_of_member() if old.member in deleted else new

    return [(old, now(old)) for old in stored.values()]

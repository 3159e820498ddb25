"""Brings into a transaction all that depends on what it changes, so that the same commit refreshes it."""

from collections.abc import Iterator
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.content_models import Kind
from quadkeep.model.lifecycle import Status
from quadkeep.model.memberships import Membership
from quadkeep.model.relations import Relation, audience_of, knowers
from quadkeep.model.resource import Origin, Resource
from quadkeep.model.site import Site
from quadkeep.model.views import is_public
from quadkeep.storage.keys import By
from quadkeep.storage.transaction import Transaction


def include_dependents(change: Transaction) -> None:
    """Saves again the resources that a change of the site touches, and the surrogates and relations of all saved."""
    old_site, site = change.before.site, change.site
    touched = set(_touched_by_site(change)) if site is not old_site else set()
    change.prefetch([*touched, *change.saved])
    queue = [
        *change.saved,
        *(iri for iri in touched if (resource := change.load(iri)) and (resource.release or resource.origin)),
    ]
    for iri in queue:
        old, was = change.stored(iri), change.load(iri)
        assert was is not None
        new = _refreshed(was, change)
        if new is not was or iri not in change.saved:
            change.save(new)
        dependents: list[NamedNode] = []
        if (
            old
            and old.kind is Kind.ITEM
            and old.release
            and (iri in touched or as_shown(old, old_site) != as_shown(new, site))
        ):
            dependents += change.keyed(By.ORIGIN.key(iri))
        if (old and knowers(old, old_site) != knowers(new, site)) or new.audience != was.audience:
            dependents += [*change.keyed(By.SUBJECT.key(iri)), *change.keyed(By.OBJECT.key(iri))]
        change.prefetch(dependents)
        queue += dependents


def as_shown(resource: Resource, site: Site) -> tuple[int | None, bool, bool]:
    """All that surrogates and members' graphs depend on in a resource."""
    return resource.release.number if resource.release else None, bool(resource.withdrawal), is_public(resource, site)


def _touched_by_site(change: Transaction) -> Iterator[NamedNode]:
    old, new = change.before.site, change.site
    if old.schema is not new.schema and (moved := old.ontology.hidden_properties ^ new.ontology.hidden_properties):
        yield from change.records.using(moved)
    for workspace in old.workspaces:
        if old.is_public(workspace) != new.is_public(workspace):
            yield from change.records.released_in(workspace)
    # A model's own properties are not inherited, so its surrogates are merged anew.
    for iri, model in old.schema.models.items():
        if iri in new.schema.models and model.own_properties != new.schema.models[iri].own_properties:
            yield from change.keyed(By.MODEL.key(iri))


def _refreshed(resource: Resource, change: Transaction) -> Resource:
    if resource.origin and (origin := change.saved.get(resource.origin.resource.iri)):
        return (
            resource
            if origin is resource.origin.resource
            else replace(resource, origin=Origin(origin, resource.origin.fixed))
        )
    if resource.kind is Kind.RELATION and resource.status is not Status.DELETED:
        ends = [end for iri in Relation.of(resource.current.description).ends if (end := change.load(iri))]
        audience = audience_of(resource, ends, change.site)
        if audience != resource.audience or audience not in resource.past_audiences:
            return replace(resource, audience=audience, past_audiences=resource.past_audiences | {audience})
    return resource


def moved_memberships(change: Transaction) -> list[tuple[Membership, Membership]]:
    """The old and new state of each membership that changes, or whose container or member is now shown otherwise."""
    containers, members = [], []
    for iri, new in change.saved.items():
        old = change.stored(iri)
        is_deleted = new.status is Status.DELETED
        if (
            old
            and old.kind is Kind.CONTAINER
            and (is_deleted or as_shown(old, change.before.site) != as_shown(new, change.site))
        ):
            containers.append(iri)
        if old is None or is_deleted or is_public(old, change.before.site) != is_public(new, change.site):
            members.append(iri)
    read = change.records.memberships
    stored = {
        (each.container, each.member): each for each in (*read.of_containers(containers), *read.of_members(members))
    }
    stored |= {pair: read.between(pair) for pair in change.saved_memberships if pair not in stored}
    change.prefetch({side for pair in stored for side in pair})

    def now(old: Membership) -> Membership:
        sides = (change.saved.get(old.container), change.saved.get(old.member))
        if any(side and side.status is Status.DELETED for side in sides):
            return replace(old, spans=())
        return change.saved_memberships.get((old.container, old.member), old)

    return [(old, now(old)) for old in stored.values()]

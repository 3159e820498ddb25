"""The second half of the upgrade from format version 1: it adds what that lacked, and corrects what it got wrong.

Each step can be taken twice, so a kill loses nothing.
"""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.bibliographic.dublin_core import DublinCore, as_statements, built_in_source
from quadkeep.model.existence import aware_of
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.model.resources.relations import Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import public_view
from quadkeep.rdf.vocabulary import REPO
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import ALL_ROWS, Engine
from quadkeep.storage.maintenance.auditing import Audit
from quadkeep.storage.maintenance.first_dublin_core import first_dublin_core
from quadkeep.storage.progress import ProgressLog
from quadkeep.storage.records import store_header
from quadkeep.storage.records.keys import By, keys_of_names, listed_under
from quadkeep.storage.records.resource_records import index_entries
from quadkeep.storage.records.resources import LostVersion, Records
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.renaming import PublicState
from quadkeep.storage.transactions.transaction import Transaction

log = logging.getLogger("quadkeep")


def upgrade(engine: Engine, transaction: Callable[[], AbstractContextManager[Transaction]]) -> None:
    rows = engine.select("with-property", graph=graphs.METADATA, predicate=REPO.hasWorkflowState, limit=ALL_ROWS)
    progress = ProgressLog("Upgrading, step 4 of 4, resources indexed", len(rows))
    # This comes first, since a commit deletes any other relation that it finds without an end.
    with transaction() as change:
        _set_aside_relations_without_an_end(change)
    for batch in batches(iri for iri, _ in rows):
        with transaction() as change:
            for resource in _undamaged(change.records, batch):
                _upgrade(resource, change, Audit(engine))
        # A commit of its own, since the one before settles which relations are public.
        with transaction() as change:
            _upgrade_dublin_core(_undamaged(change.records, batch), change)
        progress.advance(len(batch))
    engine.update(store_header.upgrading(is_under_way=False))
    engine.sync()


def _undamaged(records: Records, iris: list[NamedNode]) -> list[Resource]:
    """The resources that can be loaded. A damaged one must not keep the others from opening; `verify` names it."""
    try:
        return list(records.load_all(iris).values())
    except LostVersion as error:
        if len(iris) > 1:
            return [resource for iri in iris for resource in _undamaged(records, [iri])]
        log.warning("%s is not upgraded. %s", iris[0], error)
        return []


def _set_aside_relations_without_an_end(change: Transaction) -> None:
    for batch in batches(change.records.keyed(By.KIND.key(Kind.RELATION))):
        for relation in _undamaged(change.records, batch):
            ends = _undamaged(change.records, Relation.of(relation.current.description).ends)
            if any(end.status is Status.DELETED for end in ends):
                change.save(replace(relation, has_lost_an_end=True))


def _upgrade(resource: Resource, change: Transaction, audit: Audit) -> None:
    corrected = _with_revisers(_corrected(resource, change.site), change.records)
    # Saving a relation brings its audience up to date.
    if corrected != resource or (resource.is_relation and resource.status is not Status.DELETED):
        change.save(corrected)
    index = index_entries(corrected, change.site.iris, corrected.iri)
    change.repairs.append(({}, {graphs.PRIVATE: index}))
    if resource.origin:  # A property that was shown again did not reach what fixed surrogates inherit.
        change.repairs.append(audit.of_resource(resource, change))
    if resource.kind is Kind.CONTAINER:
        _mark_outside_members(resource, change)
    for user in (resource.created.by, resource.current.stamp.by):
        name = change.site.iris.user_name(user.value)
        is_known = name in change.site.accounts or name in change.site.former_users
        if name != user.value and not is_known:  # A deleted user, whose IRI the next of that name must not get.
            change.site = change.site.without_account(name)


def _upgrade_dublin_core(resources: list[Resource], change: Transaction) -> None:
    """Indexes the names that public records give, and moves the datestamp of each record that is different now."""
    site = change.site
    dublin_core = PublicState(change, change.stored, site).dublin_core
    for resource in resources:
        view = public_view(resource, site)
        if view is None:
            continue
        index = listed_under(keys_of_names(resource, view, site), resource.iri)
        change.repairs.append(({}, {graphs.PRIVATE: index}))
        source = built_in_source(resource, view, site)
        if source and _is_mapped_otherwise(source, dublin_core, site):
            change.outdated_records.add(resource.iri)


def _is_mapped_otherwise(source: Description, dublin_core: DublinCore, site: Site) -> bool:
    try:
        values = dublin_core.of(source)
    except LostVersion:  # Of something that it links to.
        return True
    # Any language will do: an agent with several names had them all, and differs whichever one it has now.
    statements = as_statements(source.iri, values, Languages("en"))
    return {(statement.predicate, statement.object) for statement in statements} != first_dublin_core(source, site)


def _corrected(resource: Resource, site: Site) -> Resource:
    if resource.claimant and site.account_of(resource.claimant) is None:
        resource = replace(resource, claimant=None)
    if resource.status is Status.DELETED and resource.published is None:
        resource = replace(resource, pid=None)
    if resource.withdrawal is None or resource.withdrawal.stamp.at == resource.published:
        return resource
    # The withdrawal moved nothing for the public. Whoever is told of it today goes on being told.
    return replace(resource, withdrawal_audience=aware_of(resource, site))


def _with_revisers(resource: Resource, records: Records) -> Resource:
    """Format version 1 had only the history to say that a draft was sent back."""
    events = records.history.events(resource.iri) if resource.status is Status.PENDING else []
    if not events or events[-1].transition is not Transition.REVISE:
        return resource
    return replace(resource, sent_back_to=resource.revisers(events, events[-1].stamp.by))


def _mark_outside_members(container: Resource, change: Transaction) -> None:
    memberships = change.members_of(container.iri)
    in_use = change.used([membership.member for membership in memberships])
    for membership in memberships:
        namesakes = _undamaged(change.records, [membership.member]) if in_use.get(membership.member) else []
        # A relation cannot be a member, so it took the IRI after that was added as an outside one.
        if not in_use.get(membership.member) or any(namesake.is_relation for namesake in namesakes):
            spans = tuple(replace(span, outside=True) for span in membership.spans)
            change.save_membership(replace(membership, spans=spans))

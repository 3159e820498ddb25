"""Finds the public records whose Dublin Core a commit changes from outside, by changing a name or an ontology."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable

from pyoxigraph import NamedNode

from quadkeep.model.bibliographic.dublin_core import DublinCore, Value, built_in_source
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.ontology.statements import named
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import View, public_view
from quadkeep.storage.records.keys import By
from quadkeep.storage.transactions.transaction import Transaction


class PublicState:
    """What the public reads before a transaction, or after it."""

    def __init__(self, change: Transaction, load: Callable[[NamedNode], Resource | None], site: Site) -> None:
        self._change = change
        self._load = load
        self._site = site
        self._views: dict[NamedNode, View | None] = {}

    @property
    def dublin_core(self) -> DublinCore:
        """It is not kept, since that cycle would leave the whole transaction to the garbage collector."""
        return DublinCore(self._site, self)

    def prefetch(self, iris: Iterable[NamedNode]) -> None:
        self._change.prefetch(iris)

    def view_of(self, iri: NamedNode) -> View | None:
        if iri not in self._views:
            resource = self._load(iri)
            self._views[iri] = public_view(resource, self._site) if resource else None
        return self._views[iri]

    def record_of(self, iri: NamedNode) -> list[Value]:
        """By the built-in mapping. A model's own mapping reads nothing outside the resource, and so has none here."""
        resource, view = self._load(iri), self.view_of(iri)
        source = built_in_source(resource, view, self._site) if resource and view else None
        return self.dublin_core.of(source) if source else []


def outdated_records(
    change: Transaction, republished: Collection[NamedNode], terms: Collection[NamedNode]
) -> set[NamedNode]:
    """The records that differ, besides those of the `republished` resources, whose public view the commit changes.

    Those that only give a changed name are not loaded: their key says that they are public, and that they give it.
    """
    old_site, site = change.before.site, change.site
    suspects: set[NamedNode] = set()
    things = {*republished, *terms}
    if old_site.schema.ontologies is not site.schema.ontologies:
        suspects.update(change.saved)
    if not things and not suspects:
        return set()
    givers, holders = _dependents(change, things | suspects)
    if holders:
        givers |= _dependents(change, holders - things - suspects)[0]
    suspects = (suspects | holders).difference(republished)
    change.prefetch([*suspects, *givers])
    before, after = PublicState(change, change.stored, old_site), PublicState(change, change.load, site)
    outdated = {iri for iri in suspects if before.record_of(iri) != after.record_of(iri)}
    for thing, records in givers.items():
        if before.dublin_core.names_of(thing) != after.dublin_core.names_of(thing):
            outdated.update(records)
    return outdated.difference(republished)


def properties_read_otherwise(old: Ontology, new: Ontology) -> set[NamedNode]:
    """Those that give another name, or fill Dublin Core in another way, once the ontologies have changed."""
    moved = {property_ for property_, _ in old.dublin_core.items() ^ new.dublin_core.items()}
    return moved | _naming_otherwise(old, new)


def _naming_otherwise(old: Ontology, new: Ontology) -> set[NamedNode]:
    return {property_ for property_, _ in old.naming.rules.items() ^ new.naming.rules.items()}


def terms_read_otherwise(old_site: Site, site: Site) -> frozenset[NamedNode]:
    """The terms whose names may have changed."""
    if old_site.schema.ontologies is site.schema.ontologies:
        return frozenset()
    old, new = old_site.ontology, site.ontology
    subjects = {*old.statements.subjects, *new.statements.subjects}
    changed = {node for node in subjects if old.statements.about(node) != new.statements.about(node)}
    terms = set(changed)
    for property_ in _naming_otherwise(old, new):
        terms.update(named(statement.subject for statement in new.statements.with_predicate(property_)))
    for property_ in new.naming.links_to_names:
        terms.update(term for term, label in new.statements.links(property_) if label in changed)
    return named(terms)


def _dependents(
    change: Transaction, things: Iterable[NamedNode]
) -> tuple[dict[NamedNode, list[NamedNode]], set[NamedNode]]:
    """The records that give each thing's name, and the resources that have any of the things as a label."""
    keys = {by.key(thing): (by, thing) for thing in things for by in (By.NAME, By.LABEL)}
    givers: dict[NamedNode, list[NamedNode]] = defaultdict(list)
    holders = set()
    for key, iri in change.records.keyed_pairs(keys):
        by, thing = keys[key]
        if by is By.NAME:
            givers[thing].append(iri)
        else:
            holders.add(iri)
    return givers, holders

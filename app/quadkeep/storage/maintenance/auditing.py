"""Compares what the store holds with what its version documents imply."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from hashlib import sha256

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.graphs import Graphs
from quadkeep.storage.records.projection import as_stored, project, project_membership
from quadkeep.storage.records.resource_records import resource_record
from quadkeep.storage.records.site_records import merged_ontology
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.transaction import Transaction

_INDEXES = (QK.queue, QK.key, QK.uses, QK.partOf)


class Audit:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def versions(self, iri: NamedNode) -> Iterator[tuple[int, Description | None]]:
        """Each stored version, with None for one that does not have its SHA-256."""
        for number, digest, document in self._engine.select("version-texts", resource=iri):
            is_intact = sha256(document.value.encode()).hexdigest() == digest.value
            yield int(number.value), Description(iri, document.value) if is_intact else None

    def of_resource(self, resource: Resource, change: Transaction) -> tuple[Graphs, Graphs]:
        """The derived statements that are there, and those that should be."""
        site = change.site
        implied: Graphs = defaultdict(set, project(resource, site))
        memberships = change.members_of(resource.iri) if resource.kind is Kind.CONTAINER else []
        change.prefetch(membership.member for membership in memberships)
        for membership in memberships:
            member = change.load(membership.member)
            for graph, statements in project_membership(membership, resource, member, site).items():
                implied[graph] = implied[graph] | statements
        record = resource_record(resource, site.iris)
        implied[graphs.METADATA] |= {statement for statement in record if statement.predicate in _INDEXES}
        found = self.about({resource.iri, *subjects_in(implied)}, site)
        # A migration leaves a tombstone under the IRI of an instance, whose statements are then its parent's.
        if not implied[resource.iri] and change.owners([resource.iri]):
            found = {}
        return {**found, resource.iri: self._graph(resource.iri, site)}, dict(implied)

    def of_ontology(self, site: Site) -> tuple[Graphs, Graphs]:
        return {graphs.ONTOLOGY: self._graph(graphs.ONTOLOGY, site)}, merged_ontology(site)

    def about(self, subjects: Iterable[NamedNode], site: Site) -> Graphs:
        """What the shared graphs and the indexes say of these subjects."""
        found: dict[NamedNode, list[Triple]] = defaultdict(list)
        for batch in batches(subjects):
            for graph, subject, predicate, value in self._engine.select("quads-about", subjects=batch):
                is_index = graph == graphs.METADATA and predicate in _INDEXES
                if is_index or graph == graphs.PUBLISHED or graphs.is_view(graph, site.iris):
                    found[graph].append(Triple(subject, predicate, value))
        return {graph: as_stored(statements, site.iris) for graph, statements in found.items()}

    def shared_subjects(self, site: Site) -> Iterator[NamedNode]:
        """The subjects of the graphs that resources share: the published one, and those of the workspaces."""
        shared = [graphs.PUBLISHED]
        for workspace in site.workspaces:
            shared += [graphs.for_members(workspace, site.iris), graphs.published_in(workspace, site.iris)]
        for graph in shared:
            yield from (subject for (subject,) in self._engine.select("subjects-in", graph=graph))

    def _graph(self, graph: NamedNode, site: Site) -> set[Triple]:
        return as_stored((Triple(*row) for row in self._engine.select("graph", graph=graph)), site.iris)


def subjects_in(statements: Graphs) -> set[NamedNode]:
    subjects = {statement.subject for group in statements.values() for statement in group}
    return {subject for subject in subjects if isinstance(subject, NamedNode)}

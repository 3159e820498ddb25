"""Compares what the store holds with what its version documents imply."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from pyoxigraph import NamedNode

from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.iris import INTERNAL
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.rdf.normal_forms import as_stored
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import ALL_ROWS, Engine
from quadkeep.storage.graphs import Graphs, Lines
from quadkeep.storage.querying import view_graphs
from quadkeep.storage.records.keys import listed_under
from quadkeep.storage.records.projection import project, project_membership
from quadkeep.storage.records.resource_records import resource_record
from quadkeep.storage.records.site_records import merged_ontology
from quadkeep.storage.sparql import batches
from quadkeep.storage.transactions.transaction import Transaction


class Audit:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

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
        for graph, statements in resource_record(resource, site.iris).items():
            implied[graph] = implied[graph] | statements
        found = self.about({resource.iri, *subjects_in(implied)}, site)
        # A migration leaves a tombstone under the IRI of an instance, whose statements are then its parent's.
        if not implied[resource.iri] and change.owners([resource.iri]):
            found = {}
        found = {**found, graphs.METADATA: self._shown_state(resource.iri, site)}
        return {**found, resource.iri: self._graph(resource.iri, site)}, _normalised(implied, site)

    def of_ontology(self, site: Site) -> tuple[Graphs, Graphs]:
        return {graphs.ONTOLOGY: self._graph(graphs.ONTOLOGY, site)}, merged_ontology(site)

    def about(self, subjects: Iterable[NamedNode], site: Site) -> Graphs:
        """What the shared graphs and the indexes say of these subjects."""
        found: Graphs = defaultdict(set)
        for batch in batches(subjects):
            for graph, subject, predicate, value in self._engine.select("quads-about", subjects=batch):
                if graphs.is_view(graph, site.iris):
                    found[graph].add(f"{subject} {predicate} {value}")
            for subject, predicate, value in self._engine.about(graphs.PRIVATE, batch):
                statement = f"{subject} {predicate} {value}"
                if predicate in (QK.uses, QK.partOf) or view_graphs.is_mark(statement):
                    found[graphs.PRIVATE].add(statement)
            for key, iri in self._engine.select("subjects-with", predicate=QK.lists, values=batch):
                found[graphs.PRIVATE] |= listed_under([key], iri)
        return _normalised(found, site)

    def shared_subjects(self, site: Site) -> Iterator[NamedNode]:
        """The subjects of the graphs that resources share, and of marks."""
        for graph in view_graphs.all_of(site.workspaces, site.iris):
            yield from (subject for (subject,) in self._engine.select("subjects-in", graph=graph))
        for marks in view_graphs.all_marks(site.workspaces):
            rows = self._engine.select("with-property", graph=graphs.PRIVATE, predicate=marks, limit=ALL_ROWS)
            yield from (subject for subject, _ in rows)

    def _shown_state(self, iri: NamedNode, site: Site) -> Lines:
        rows = self._engine.about(graphs.METADATA, [iri])
        return _stored((" ".join(map(str, row)) for row in rows), site)

    def _graph(self, graph: NamedNode, site: Site) -> Lines:
        return _stored((" ".join(map(str, row)) for row in self._engine.select("graph", graph=graph)), site)


def subjects_in(statements: Graphs) -> set[NamedNode]:
    """The resources and parts that the statements are about. The store's own keys are left out."""
    iris = {statement.partition(" ")[0][1:-1] for group in statements.values() for statement in group}
    return {NamedNode(iri) for iri in iris if not iri.startswith(INTERNAL)}


def _normalised(statements: Graphs, site: Site) -> Graphs:
    return {graph: _stored(group, site) for graph, group in statements.items()}


def _stored(statements: Iterable[str], site: Site) -> Lines:
    return as_stored("".join(f"{statement} .\n" for statement in statements), site.iris.blank_nodes)

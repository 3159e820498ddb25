"""What pages show around a resource: names for IRIs, its neighbours, and what the caller can do with it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.resources.relations import Relation
from quadkeep.model.resources.resource import Resource
from quadkeep.model.views import View
from quadkeep.rdf.terms import Node, Term, local_name
from quadkeep.services.reading.names import Namer
from quadkeep.services.reading.presenting import open_for_reading, visible_parents
from quadkeep.services.reading.relations import RelationFilter, Relations
from quadkeep.services.reading.work import Work
from quadkeep.services.service import Service

MAX_NEIGHBOURS = 50

_MAX_LOOKUPS = 500


@dataclass(frozen=True)
class Labels:
    names: dict[Term, str]
    held_here: frozenset[NamedNode]
    """The IRIs that lead to resources which the caller may read."""
    holders: Mapping[NamedNode, NamedNode] = field(default_factory=dict)
    """For each embedded instance and blank node that the caller sees, the resource that it is in."""
    minted: frozenset[NamedNode] = frozenset()
    """The users and workspaces, each of which has a page at its IRI."""
    terms: frozenset[NamedNode] = frozenset()
    """The ontologies' terms."""

    def __call__(self, term: Term) -> str:
        return self.names.get(term) or local_name(term)


@dataclass(frozen=True)
class Neighbourhood:
    work: Work
    parents: Sequence[NamedNode]
    relations: Sequence[tuple[Resource, Relation]]


class Browsing(Service):
    def labels(self, caller: Caller, terms: Iterable[Term], views: Iterable[View] = ()) -> Labels:
        """From the ontologies, the resources that the caller may read, and the nodes of these views."""
        access = self._access(caller)
        site = access.site
        namer = Namer(self._store.records, access, self._languages(caller))
        nodes: list[Node] = []
        for view in views:
            namer.include(view)
            nodes += view.description.nodes
        iris = [term for term in dict.fromkeys(terms) if isinstance(term, NamedNode)]
        looked_up = iris[:_MAX_LOOKUPS]
        namer.prefetch(looked_up)
        held_here = frozenset(iri for iri in looked_up if namer.view_of(iri))
        parts = self._parts_among([iri for iri in looked_up if iri not in held_here], namer)
        names: dict[Term, str] = {iri: name for iri in iris if (name := site.ontology.name_of(iri, namer.languages))}
        names |= {node: name for node in (*looked_up, *nodes) if (name := namer.name_of(node))}
        names |= {iri: name for iri, (node, _) in parts.items() if (name := namer.name_of(node))}
        minted = {iri: name for iri in iris if (name := namer.user_or_workspace(iri))}
        names.update(minted.items())
        holders = {iri: holder for iri, (_, holder) in parts.items()}
        return Labels(names, held_here, holders, frozenset(minted), site.ontology.terms.intersection(iris))

    def _parts_among(self, iris: Sequence[NamedNode], namer: Namer) -> dict[NamedNode, tuple[Node, NamedNode]]:
        """The node that each IRI stands for, and its resource. One that the caller's view lacks is passed over."""
        owners = self._store.records.owners(iris) if iris else {}
        namer.prefetch(owners.values())
        views = filter(None, map(namer.view_of, set(owners.values())))
        seen = {
            self._store.iris.name_of(node): (node, view.description.iri)
            for view in views
            for node in view.description.nodes
        }
        return {iri: seen[iri] for iri in owners if iri in seen}

    def around(self, caller: Caller, iri: NamedNode) -> Neighbourhood:
        opened = open_for_reading(self._store, caller, iri)
        access, records = opened.access, self._store.records
        parents = [parent.iri for parent, _ in visible_parents(records, access, iri)]
        work = Work.of(opened.resource, access, Namer(records, access, self._languages(caller)))
        return Neighbourhood(work, parents, self._relations(caller, iri))

    def _relations(self, caller: Caller, iri: NamedNode) -> list[tuple[Resource, Relation]]:
        """One that has the resource at both ends comes once."""
        by_iri: dict[NamedNode, tuple[Resource, Relation]] = {}
        for wanted in (RelationFilter(subject=iri), RelationFilter(object=iri)):
            for resource, relation in islice(Relations(self._store).matching(caller, wanted), MAX_NEIGHBOURS):
                by_iri[resource.iri] = (resource, relation)
        return list(by_iri.values())

"""The data graph that shapes see. It loads a linked resource only when a shape asks about it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

from pyoxigraph import NamedNode, Triple
from rdflib.store import Store

from quadkeep.caching import cheaply_cached
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import Description, Index, by_predicate, by_subject
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, RDFS
from quadkeep.shacl.terms import from_rdflib, to_rdflib

Lookup = Callable[[NamedNode], Iterable[Triple]]
"""Gives the statements of a resource as the writer may read them, or none."""

_IN_ONTOLOGY = {RDF.type, RDFS.subClassOf}


class DataGraph:
    """A resource, the class hierarchy, and the resources that can be reached from it."""

    def __init__(self, own: Description | Iterable[Triple], ontology: Ontology, lookup: Lookup = lambda _: ()) -> None:
        self.ontology = ontology
        self._lookup = lookup
        self.own: Mapping[Term, Mapping[Term, list[Term]]] = own.index if isinstance(own, Description) else _index(own)
        """The values of each property of the resource's own nodes."""
        self._by_subject = dict(self.own)

    def properties(self, node: Term) -> Mapping[Term, list[Term]]:
        if node not in self._by_subject and isinstance(node, NamedNode):
            self._by_subject[node] = {}
            for subject, properties in _index(self._lookup(node)).items():
                if not self._by_subject.get(subject):
                    self._by_subject[subject] = properties
        return self._by_subject.get(node, {})

    def values(self, node: Term, predicate: Term) -> set[Term]:
        if predicate not in _IN_ONTOLOGY or not isinstance(node, NamedNode):
            return set((self._by_subject.get(node) or self.properties(node)).get(predicate, ()))
        if predicate == RDF.type:
            return {*self.properties(node).get(predicate, ()), *self.ontology.types_of(node)}
        # A class that the ontologies place is not looked for among the resources.
        parents: set[Term] = set(self.ontology.parents_of(node))
        properties = self.own.get(node, {}) if parents else self.properties(node)
        return parents.union(properties.get(predicate, ()))

    def subjects(self, node: Term, predicate: Term) -> set[Term]:
        found = set(self.by_object.get(node, {}).get(predicate, ()))
        if predicate == RDFS.subClassOf and isinstance(node, NamedNode):
            found.update(self.ontology.children_of(node))
        return found

    @cheaply_cached
    def by_object(self) -> Index:
        """The statements of the resource and of those that it links to, by object. No search goes further."""
        index: Index = defaultdict(lambda: defaultdict(list))
        for subject, properties in self.own.items():
            for predicate, values in properties.items():
                for value in values:
                    index[value][predicate].append(subject)
        for linked in [value for value in index if isinstance(value, NamedNode) and value not in self.own]:
            for statement in self._lookup(linked):
                index[statement.object][statement.predicate].append(statement.subject)
        return index


def _index(statements: Iterable[Triple]) -> Index:
    return {node: by_predicate(own) for node, own in by_subject(statements).items()}


class RdflibStore(Store):
    """A data graph as a read-only rdflib store, for pySHACL."""

    def __init__(self, data: DataGraph) -> None:
        super().__init__()
        self._data = data

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        try:
            subject, predicate, value = [None if term is None else from_rdflib(term) for term in triple_pattern]
        except ValueError:
            return  # A SPARQL constraint can make up a term that no statement could hold.
        for triple in self._matches(subject, predicate, value):
            yield tuple(map(to_rdflib, triple)), iter(())

    def __len__(self, context: Any = None) -> int:
        return len(self._data.own)

    def _matches(self, subject: Term | None, predicate: Term | None, value: Term | None) -> list[tuple[Term, ...]]:
        data = self._data
        matches: list[tuple[Term, ...]] = []
        if subject is not None:
            predicates = data.properties(subject) if predicate is None else [predicate]
            for name in predicates:
                matches += [
                    (subject, name, found) for found in data.values(subject, name) if value is None or found == value
                ]
            return matches
        objects = data.by_object if value is None else [value]
        for node in objects:
            predicates_into = data.by_object.get(node, ()) if predicate is None else [predicate]
            for name in predicates_into:
                matches += [(found, name, node) for found in data.subjects(node, name)]
        return matches

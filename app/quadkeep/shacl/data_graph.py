"""The data graph that shapes see. It loads a linked resource only when a shape asks about it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import Any

from pyoxigraph import NamedNode, Triple
from rdflib.store import Store

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF, RDFS
from quadkeep.shacl.terms import from_rdflib, to_rdflib

Lookup = Callable[[NamedNode], Iterable[Triple]]
"""Gives the statements of a resource as the writer may read them, or none."""

_Index = dict[Term, dict[Term, list[Term]]]
_IN_ONTOLOGY = {RDF.type, RDFS.subClassOf}


class DataGraph:
    """A resource, the class hierarchy, and the resources that can be reached from it."""

    def __init__(self, statements: Iterable[Triple], ontology: Ontology, lookup: Lookup = lambda _: ()) -> None:
        self.ontology = ontology
        self._lookup = lookup
        self._statements = list(statements)
        self._by_subject: _Index = {}
        self._add(self._statements)
        self.own: Mapping[Term, Mapping[Term, list[Term]]] = dict(self._by_subject)
        """The values of each property of the resource's own nodes."""

    def properties(self, node: Term) -> Mapping[Term, list[Term]]:
        if node not in self._by_subject and isinstance(node, NamedNode):
            self._by_subject[node] = {}
            self._add(self._lookup(node))
        return self._by_subject.get(node, {})

    def values(self, node: Term, predicate: Term) -> set[Term]:
        if not isinstance(node, NamedNode) or predicate not in _IN_ONTOLOGY:
            return set(self.properties(node).get(predicate, ()))
        if predicate == RDF.type:
            return {*self.properties(node).get(predicate, ()), *self.ontology.types_of(node)}
        # A class that the ontologies place is not looked for among the resources.
        parents: set[Term] = set(self.ontology.parents_of(node))
        return parents.union((self.own.get(node, {}) if parents else self.properties(node)).get(predicate, ()))

    def subjects(self, node: Term, predicate: Term) -> set[Term]:
        found = set(self.near.get(node, {}).get(predicate, ()))
        if predicate == RDFS.subClassOf and isinstance(node, NamedNode):
            found.update(self.ontology.children_of(node))
        return found

    @cached_property
    def near(self) -> _Index:
        """The statements of the resource and of those that it links to, by object. No search goes further."""
        objects = {each.object for each in self._statements}
        links = (each for each in objects if isinstance(each, NamedNode) and each not in self.own)
        index: _Index = defaultdict(lambda: defaultdict(list))
        for each in [*self._statements, *(statement for link in links for statement in self._lookup(link))]:
            index[each.object][each.predicate].append(each.subject)
        return index

    def _add(self, statements: Iterable[Triple]) -> None:
        for each in statements:
            self._by_subject.setdefault(each.subject, {}).setdefault(each.predicate, []).append(each.object)


class RdflibStore(Store):
    """The surroundings as pySHACL reads them."""

    def __init__(self, around: DataGraph) -> None:
        super().__init__()
        self._around = around

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        try:
            subject, predicate, value = (None if each is None else from_rdflib(each) for each in triple_pattern)
        except ValueError:
            return  # A SPARQL constraint can make up a term that no statement could hold.
        for triple in self._matches(subject, predicate, value):
            yield tuple(map(to_rdflib, triple)), iter(())

    def __len__(self, context: Any = None) -> int:
        return len(self._around.own)

    def _matches(self, subject: Term | None, predicate: Term | None, value: Term | None) -> list[tuple[Term, ...]]:
        around = self._around
        if subject is not None:
            names = around.properties(subject) if predicate is None else [predicate]
            about = ((subject, name, each) for name in names for each in around.values(subject, name))
            return [triple for triple in about if value is None or triple[2] == value]
        return [
            (each, name, node)
            for node in (around.near if value is None else [value])
            for name in (around.near.get(node, ()) if predicate is None else [predicate])
            for each in around.subjects(node, name)
        ]

"""The data graph that shapes see. It loads a linked resource only when a shape asks about it."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import rdflib
from pyoxigraph import NamedNode, Triple
from rdflib.namespace import RDF, RDFS
from rdflib.store import Store

from quadkeep.model.description import Description
from quadkeep.model.ontology import Ontology
from quadkeep.shacl.terms import RdflibTriple, to_rdflib, to_rdflib_triple

Lookup = Callable[[NamedNode], Iterable[Triple]]
"""Gives the statements of a resource as the writer may read them, or none."""


class Surroundings(Store):
    """A resource, the class hierarchy, and the resources that can be reached from it."""

    def __init__(self, description: Description, ontology: Ontology, lookup: Lookup) -> None:
        super().__init__()
        self._description = description
        self._ontology = ontology
        self._lookup = lookup
        self._by_subject: dict[Any, dict[Any, list[Any]]] = defaultdict(lambda: defaultdict(list))
        self._add(description.statements)
        self._asked_for: set[Any] = set()
        self._neighbourhood: dict[Any, list[RdflibTriple]] | None = None

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        subject, predicate, value = triple_pattern
        found = self._about(subject, predicate) if subject is not None else self._pointing_to(predicate, value)
        for triple in dict.fromkeys(found):
            if value is None or triple[2] == value:
                yield triple, iter(())

    def __len__(self, context: Any = None) -> int:
        return len(self._description.statements)

    def _add(self, statements: Iterable[Triple]) -> None:
        for subject, predicate, value in map(to_rdflib_triple, statements):
            self._by_subject[subject][predicate].append(value)

    def _load(self, subject: Any) -> None:
        if isinstance(subject, rdflib.URIRef) and subject not in self._asked_for and subject not in self._by_subject:
            self._asked_for.add(subject)
            self._add(self._lookup(NamedNode(str(subject))))

    def _about(self, subject: Any, predicate: Any) -> Iterator[RdflibTriple]:
        if predicate != RDFS.subClassOf:
            self._load(subject)
        properties = self._by_subject.get(subject, {})
        for each in properties if predicate is None else [predicate]:
            yield from ((subject, each, value) for value in properties.get(each, ()))
        if isinstance(subject, rdflib.URIRef) and predicate in (RDF.type, RDFS.subClassOf):
            known = self._ontology.types_of if predicate == RDF.type else self._ontology.parents_of
            yield from ((subject, predicate, to_rdflib(each)) for each in known(NamedNode(str(subject))))

    def _pointing_to(self, predicate: Any, value: Any) -> Iterator[RdflibTriple]:
        if predicate == RDFS.subClassOf and isinstance(value, rdflib.URIRef):
            children = self._ontology.children_of(NamedNode(str(value)))
            yield from ((to_rdflib(child), predicate, value) for child in children)
        near = self._near()
        candidates = near.get(value, ()) if value is not None else (each for group in near.values() for each in group)
        yield from (triple for triple in candidates if predicate in (None, triple[1]))

    def _near(self) -> dict[Any, list[RdflibTriple]]:
        """The statements of the resource and of those that it links to, by object. No search goes further."""
        if self._neighbourhood is None:
            self._neighbourhood = defaultdict(list)
            linked = (each for link in self._description.links for each in self._lookup(link))
            for triple in map(to_rdflib_triple, [*self._description.statements, *linked]):
                self._neighbourhood[triple[2]].append(triple)
        return self._neighbourhood

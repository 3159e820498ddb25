"""Carries terms and graphs between pyoxigraph and rdflib."""

import logging
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

import rdflib
from pyoxigraph import BlankNode, Literal, NamedNode, Triple
from rdflib.store import Store

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import XSD
from quadkeep.shacl.data_graph import DataGraph
from quadkeep.shacl.rdflib_internals import literal_with_exact_spaces

# rdflib logs a traceback for each ill-typed literal. Those are for the shapes to report.
logging.getLogger("rdflib.term").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", category=UserWarning, module="rdflib.term")

NO_ONTOLOGY = Ontology(())
# rdflib would change the spaces in these, and they would no longer equal the stored term.
_RESPACED = (XSD.token, XSD.normalizedString)


def to_rdflib(term: Term) -> Any:
    if isinstance(term, NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, BlankNode):
        return rdflib.BNode(term.value)
    assert isinstance(term, Literal)
    if term.language or term.datatype == XSD.string:
        return rdflib.Literal(term.value, lang=term.language)
    if term.datatype in _RESPACED:
        return literal_with_exact_spaces(term.value, term.datatype.value)
    # Normalising would turn "yes"^^xsd:boolean into a valid `false`.
    return rdflib.Literal(term.value, datatype=term.datatype.value, normalize=False)


def from_rdflib(term: Any) -> NamedNode | BlankNode | Literal:
    if isinstance(term, rdflib.URIRef):
        return NamedNode(str(term))
    if isinstance(term, rdflib.BNode):
        return BlankNode(str(term))
    datatype = None if term.datatype is None else NamedNode(str(term.datatype))
    return Literal(str(term), language=term.language, datatype=datatype)


class _DataStore(Store):
    def __init__(self, data: DataGraph) -> None:
        super().__init__()
        self.data = data

    def triples(self, triple_pattern: Any, context: Any = None) -> Iterator[Any]:
        pattern = [None if term is None else from_rdflib(term) for term in triple_pattern]
        for match in self.data.matches(*pattern):
            found = zip(triple_pattern, match, strict=True)
            yield tuple(to_rdflib(term) if given is None else given for given, term in found), iter(())

    def __len__(self, context: Any = None) -> int:
        return len(self.data.own)


def graph_over(data: DataGraph) -> rdflib.Graph:
    """The data as a read-only graph for pySHACL."""
    return rdflib.Graph(_DataStore(data), bind_namespaces="none")


def graph_of(statements: Iterable[Triple]) -> rdflib.Graph:
    return graph_over(DataGraph(statements, NO_ONTOLOGY))


def data_behind(graph: Any) -> DataGraph:
    """The inverse of `graph_over`."""
    data: DataGraph = graph.store.data
    return data

"""Carries terms between pyoxigraph and rdflib."""

import logging
import warnings
from collections.abc import Iterable
from typing import Any

import rdflib
from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import PREFIXES, XSD
from quadkeep.shacl.datatypes import typed_literal

# rdflib logs a traceback for each ill-typed literal. Those are for the shapes to report.
logging.getLogger("rdflib.term").setLevel(logging.ERROR)
warnings.filterwarnings("ignore", category=UserWarning, module="rdflib.term")


def to_rdflib(term: Term) -> Any:
    if isinstance(term, NamedNode):
        return rdflib.URIRef(term.value)
    if isinstance(term, BlankNode):
        return rdflib.BNode(term.value)
    assert isinstance(term, Literal)
    if term.language or term.datatype == XSD.string:
        return rdflib.Literal(term.value, lang=term.language)
    return typed_literal(term.value, term.datatype.value)


def from_rdflib(term: Any) -> NamedNode | BlankNode | Literal:
    if isinstance(term, rdflib.URIRef):
        return NamedNode(str(term))
    if isinstance(term, rdflib.BNode):
        return BlankNode(str(term))
    datatype = None if term.datatype is None else NamedNode(str(term.datatype))
    return Literal(str(term), language=term.language, datatype=datatype)


def graph_of(statements: Iterable[Triple]) -> rdflib.Graph:
    graph = rdflib.Graph(bind_namespaces="core")
    for name, namespace in PREFIXES.items():
        graph.bind(name, str(namespace))
    for statement in statements:
        graph.add((to_rdflib(statement.subject), to_rdflib(statement.predicate), to_rdflib(statement.object)))
    return graph

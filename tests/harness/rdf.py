"""Writing RDF in a test, and comparing the RDF that comes back."""

from uuid import uuid4

import pyoxigraph
from pyoxigraph import NamedNode, RdfFormat

NAMESPACES = {
    "app": "http://eagle-i.org/ont/app/1.0/",
    "dc": "http://purl.org/dc/elements/1.1/",
    "dcat": "http://www.w3.org/ns/dcat#",
    "dcterms": "http://purl.org/dc/terms/",
    "ex": "http://example.org/",
    "obo": "http://purl.obolibrary.org/obo/",
    "owl": "http://www.w3.org/2002/07/owl#",
    "qk": "https://w3id.org/quadkeep/ns#",
    "rdf": "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
    "rdfs": "http://www.w3.org/2000/01/rdf-schema#",
    "repo": "http://eagle-i.org/ont/repo/1.0/",
    "sh": "http://www.w3.org/ns/shacl#",
    "xsd": "http://www.w3.org/2001/XMLSchema#",
}
PREFIXES = "".join(f"PREFIX {name}: <{iri}> " for name, iri in NAMESPACES.items())
TURTLE = {"Content-Type": "text/turtle"}


def term(name):
    prefix, _, local = name.partition(":")
    return NAMESPACES[prefix] + local


def fresh_iri():
    return f"http://example.org/r/{uuid4().hex}"


def triples(text, format=RdfFormat.TURTLE, base=None):
    return {quad.triple for quad in pyoxigraph.parse(text, format, base_iri=base)}


def turtle(text, base=None):
    return triples(PREFIXES + text, base=base)


_MAINTAINED = ("qk:created", "qk:createdBy", "qk:modified", "qk:modifiedBy", "qk:version", "qk:workspace")
PROVENANCE = {NamedNode(term(name)) for name in (*_MAINTAINED, "qk:pid", "repo:hasWorkflowState")}


def content(statements):
    return {statement for statement in statements if statement.predicate not in PROVENANCE}


def canonical(statements):
    dataset = pyoxigraph.Dataset(pyoxigraph.Quad(*statement) for statement in statements)
    dataset.canonicalize(pyoxigraph.CanonicalizationAlgorithm.UNSTABLE)
    return set(map(str, dataset))


def values(statements, name):
    return sorted(statement.object.value for statement in statements if statement.predicate.value == term(name))

"""What all tests share: a real `quadkeep serve` process, and clients that speak to it as users do."""

from harness.answers import column, ok, refused, rows
from harness.client import Client
from harness.marks import slow_cases
from harness.rdf import (
    NAMESPACES,
    PREFIXES,
    PROVENANCE,
    TURTLE,
    canonical,
    content,
    fresh_iri,
    term,
    triples,
    turtle,
    values,
)
from harness.samples import ONTOLOGY, pdf
from harness.servers import ADMIN_PASSWORD, Helper, Server, free_port, quadkeep, wait_until

__all__ = [
    "ADMIN_PASSWORD",
    "NAMESPACES",
    "ONTOLOGY",
    "PREFIXES",
    "PROVENANCE",
    "TURTLE",
    "Client",
    "Helper",
    "Server",
    "canonical",
    "column",
    "content",
    "free_port",
    "fresh_iri",
    "ok",
    "pdf",
    "quadkeep",
    "refused",
    "rows",
    "slow_cases",
    "term",
    "triples",
    "turtle",
    "values",
    "wait_until",
]

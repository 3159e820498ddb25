"""Reads and writes an IRI in a cell or a heading."""

import re
from contextlib import suppress

from pyoxigraph import NamedNode

from quadkeep.rdf.prefixes import Prefixes
from quadkeep.services.finding.namebook import pasted_iri

_PREFIXED = re.compile(r"([A-Za-z][\w-]*):([\w.-]+)")


def prefixed_iri(text: str, prefixes: Prefixes) -> NamedNode | None:
    found = _PREFIXED.fullmatch(text)
    if found and (namespace := prefixes.namespaces.get(found[1]) or prefixes.namespaces.get(found[1].lower())):
        with suppress(ValueError):
            return NamedNode(namespace + found[2])
    return None


def bracketed_iri(text: str, prefixes: Prefixes) -> NamedNode | None:
    if text.startswith("<") and text.endswith(">"):
        with suppress(ValueError):
            return prefixed_iri(text[1:-1], prefixes) or NamedNode(text[1:-1])
    return None


def plain_iri(text: str, prefixes: Prefixes) -> NamedNode | None:
    """One that nobody would take for a name."""
    return pasted_iri(text) or bracketed_iri(text, prefixes)


def spell_iri(iri: NamedNode) -> str:
    return iri.value if pasted_iri(iri.value) else f"<{iri.value}>"

"""The prefixes by which people know namespaces, for queries and pages."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import chain, count

from pyoxigraph import NamedNode, Triple

from quadkeep.rdf import vocabulary
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import SH, Namespace

_VANN = Namespace("http://purl.org/vocab/vann/")
DECLARATIONS = {_VANN.preferredNamespacePrefix: _VANN.preferredNamespaceUri, SH.prefix: SH.namespace}
"""Each property that gives a prefix, with the one that gives its namespace."""

# Of two prefixes for one namespace, the first is the one that is written.
_WELL_KNOWN: Mapping[str, Namespace | str] = {
    **vocabulary.PREFIXES,
    "adms": "http://www.w3.org/ns/adms#",
    "bf": "http://id.loc.gov/ontologies/bibframe/",
    "bibo": "http://purl.org/ontology/bibo/",
    "cc": "http://creativecommons.org/ns#",
    "cito": "http://purl.org/spar/cito/",
    "crm": "http://www.cidoc-crm.org/cidoc-crm/",
    "dbo": "http://dbpedia.org/ontology/",
    "dbr": "http://dbpedia.org/resource/",
    "dcmitype": "http://purl.org/dc/dcmitype/",
    "dct": vocabulary.DCTERMS,
    "doap": "http://usefulinc.com/ns/doap#",
    "dwc": "http://rs.tdwg.org/dwc/terms/",
    "edm": "http://www.europeana.eu/schemas/edm/",
    "fabio": "http://purl.org/spar/fabio/",
    "foaf": vocabulary.FOAF,
    "geo": "http://www.opengis.net/ont/geosparql#",
    "oa": "http://www.w3.org/ns/oa#",
    "obo": vocabulary.OBO,
    "oboInOwl": vocabulary.OBO_IN_OWL,
    "odrl": "http://www.w3.org/ns/odrl/2/",
    "ore": "http://www.openarchives.org/ore/terms/",
    "org": "http://www.w3.org/ns/org#",
    "pav": "http://purl.org/pav/",
    "qb": "http://purl.org/linked-data/cube#",
    "qudt": "http://qudt.org/schema/qudt/",
    "schema": vocabulary.SCHEMA,
    "sdo": vocabulary.SCHEMA,
    "skosxl": vocabulary.SKOSXL,
    "sosa": "http://www.w3.org/ns/sosa/",
    "time": "http://www.w3.org/2006/time#",
    "vann": _VANN,
    "vcard": vocabulary.VCARD,
    "vivo": "http://vivoweb.org/ontology/core#",
    "void": "http://rdfs.org/ns/void#",
    "wd": "http://www.wikidata.org/entity/",
    "wdt": "http://www.wikidata.org/prop/direct/",
    "wgs84": "http://www.w3.org/2003/01/geo/wgs84_pos#",
}
# These are narrower than SPARQL's grammar, so that what matches needs no escapes in any engine.
_PREFIX = re.compile(r"[A-Za-z][A-Za-z0-9_-]{0,39}")
_LOCAL_NAME = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_-]*")
_EMPTY_WORDS = frozenset({"http", "https", "www", "com", "edu", "net", "org", "def", "ns", "ontology", "owl", "terms"})


class Prefixes:
    """The well-known prefixes, and those that some statements declare, which take their place."""

    def __init__(self, statements: Iterable[Triple] = ()) -> None:
        self.namespaces = dict(sorted(_declared(statements)))
        for prefix, namespace in _WELL_KNOWN.items():
            self.namespaces.setdefault(prefix, str(namespace))
        self._prefixes = {namespace: prefix for prefix, namespace in reversed(self.namespaces.items())}

    def split(self, iri: NamedNode) -> tuple[str, str] | None:
        """The prefix and the local name, if the IRI can be written so."""
        namespace, local = split_iri(iri)
        if namespace in self._prefixes and _LOCAL_NAME.fullmatch(local):
            return self._prefixes[namespace], local
        return None

    def shortened(self, iri: NamedNode) -> str | None:
        """Such as `skos:broader`."""
        parts = self.split(iri)
        return ":".join(parts) if parts else None

    def coin_for(self, iri: NamedNode) -> None:
        """Makes up a prefix for the IRI's namespace, if that has none, from the last word in it."""
        namespace, _ = split_iri(iri)
        words = [word for word in re.findall(r"[a-z]{2,20}", namespace.lower()) if word not in _EMPTY_WORDS]
        if words and namespace not in self._prefixes:
            candidates = chain([words[-1]], (f"{words[-1]}{number}" for number in count(2)))
            prefix = next(candidate for candidate in candidates if candidate not in self.namespaces)
            self.namespaces[prefix], self._prefixes[namespace] = namespace, prefix


def split_iri(iri: NamedNode) -> tuple[str, str]:
    """The namespace, which ends at the last # or /, and the rest."""
    end = max(iri.value.rfind("#"), iri.value.rfind("/")) + 1
    return iri.value[:end], iri.value[end:]


def _declared(statements: Iterable[Triple]) -> Iterator[tuple[str, str]]:
    properties = {*DECLARATIONS, *DECLARATIONS.values()}
    values: dict[tuple[Term, NamedNode], str] = {
        (statement.subject, statement.predicate): text_of(statement.object).strip()
        for statement in statements
        if statement.predicate in properties
    }
    for (subject, predicate), prefix in values.items():
        if predicate not in DECLARATIONS or not _PREFIX.fullmatch(prefix):
            continue
        # An ontology whose own IRI is its namespace often gives only the prefix.
        own_iri = text_of(subject) if text_of(subject).endswith(("#", "/")) else ""
        with suppress(ValueError):
            yield prefix, NamedNode(values.get((subject, DECLARATIONS[predicate]), own_iri)).value

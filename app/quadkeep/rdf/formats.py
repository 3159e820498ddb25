"""The formats of RDF documents and of tables, and the media types that name them."""

from enum import Enum

from pyoxigraph import RdfFormat

COMPACTED = "http://www.w3.org/ns/json-ld#compacted"


class _Format(Enum):
    __hash__ = object.__hash__  # Enum's own is Python code, and each request looks a list of formats up in a cache.


class Syntax(_Format):
    """An RDF syntax. The first is the default."""

    TURTLE = "text/turtle"
    N_TRIPLES = "application/n-triples"
    RDF_XML = "application/rdf+xml"
    JSON_LD = "application/ld+json"
    TRIG = "application/trig"
    N_QUADS = "application/n-quads"
    COMPACTED_JSON_LD = f'application/ld+json;profile="{COMPACTED}"'

    @property
    def oxigraph(self) -> RdfFormat:
        found: RdfFormat = getattr(RdfFormat, self.name.removeprefix("COMPACTED_"))
        return found

    @property
    def mark(self) -> str:
        """A short word that no other syntax has."""
        return "compacted" if self is Syntax.COMPACTED_JSON_LD else self.oxigraph.file_extension


class TableFormat(_Format):
    """A format of SPARQL results. The first is the default."""

    JSON = "application/sparql-results+json"
    XML = "application/sparql-results+xml"
    CSV = "text/csv"
    TSV = "text/tab-separated-values"


class Page(_Format):
    HTML = "text/html"


Format = Syntax | TableFormat | Page

_OTHER_NAMES: dict[Format, tuple[str, ...]] = {
    Syntax.TURTLE: ("application/x-turtle", "application/turtle", "text/rdf+n3", "text/n3"),
    Syntax.N_TRIPLES: ("text/plain",),
    Syntax.RDF_XML: ("application/xml", "text/xml"),
    Syntax.JSON_LD: ("application/json",),
    Syntax.TRIG: ("application/x-trig",),
    Syntax.N_QUADS: ("text/x-nquads", "text/nquads"),
    TableFormat.JSON: ("application/json",),
    TableFormat.XML: ("application/xml", "text/xml"),
}


def media_types(format: Format) -> tuple[str, ...]:
    """Each media type that names the format, the registered one first."""
    return (format.value, *_OTHER_NAMES.get(format, ()))

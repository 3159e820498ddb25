"""The namespaces that the repository uses."""

from pyoxigraph import NamedNode


class Namespace:
    """Makes terms by attribute: `RDF.type`, or `SH["in"]` where the name is not Python."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix

    def __getattr__(self, name: str) -> NamedNode:
        if name.startswith("_"):
            raise AttributeError(name)
        term = self.__dict__[name] = self[name]
        return term

    def __getitem__(self, name: str) -> NamedNode:
        return NamedNode(self._prefix + name)

    def __contains__(self, term: object) -> bool:
        return isinstance(term, NamedNode) and term.value.startswith(self._prefix)

    def __str__(self) -> str:
        return self._prefix


APP = Namespace("http://eagle-i.org/ont/app/1.0/")
DC = Namespace("http://purl.org/dc/elements/1.1/")
DCAT = Namespace("http://www.w3.org/ns/dcat#")
DCTERMS = Namespace("http://purl.org/dc/terms/")
FOAF = Namespace("http://xmlns.com/foaf/0.1/")
OBO = Namespace("http://purl.obolibrary.org/obo/")
OBO_IN_OWL = Namespace("http://www.geneontology.org/formats/oboInOwl#")
OWL = Namespace("http://www.w3.org/2002/07/owl#")
PROV = Namespace("http://www.w3.org/ns/prov#")
QK = Namespace("https://w3id.org/quadkeep/ns#")
RDF = Namespace("http://www.w3.org/1999/02/22-rdf-syntax-ns#")
RDFS = Namespace("http://www.w3.org/2000/01/rdf-schema#")
REPO = Namespace("http://eagle-i.org/ont/repo/1.0/")
SCHEMA = Namespace("https://schema.org/")
SCHEMA_HTTP = Namespace("http://schema.org/")
SD = Namespace("http://www.w3.org/ns/sparql-service-description#")
SH = Namespace("http://www.w3.org/ns/shacl#")
SKOS = Namespace("http://www.w3.org/2004/02/skos/core#")
SKOSXL = Namespace("http://www.w3.org/2008/05/skos-xl#")
VCARD = Namespace("http://www.w3.org/2006/vcard/ns#")
XSD = Namespace("http://www.w3.org/2001/XMLSchema#")

PREFIXES = {
    "app": APP,
    "dc": DC,
    "dcat": DCAT,
    "dcterms": DCTERMS,
    "owl": OWL,
    "prov": PROV,
    "qk": QK,
    "rdf": RDF,
    "rdfs": RDFS,
    "repo": REPO,
    "sd": SD,
    "sh": SH,
    "skos": SKOS,
    "xsd": XSD,
}


def schema_org(*names: str) -> tuple[NamedNode, ...]:
    """Each of these terms under both schemes, since schema.org's data comes with either."""
    return tuple(namespace[name] for name in names for namespace in (SCHEMA, SCHEMA_HTTP))

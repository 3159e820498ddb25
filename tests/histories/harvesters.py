"""Copies of the site that are kept in step by asking only for changes, and what a crawler is told of."""

from xml.etree import ElementTree

from pyoxigraph import RdfFormat

from harness import NAMESPACES, ok, triples
from histories.expectations import facts_in

_XML = {"": "http://www.openarchives.org/OAI/2.0/", "dc": NAMESPACES["dc"], "rdf": NAMESPACES["rdf"]}
DC_ELEMENTS = ("title", "subject", "description")


def sitemap_addresses(client):
    def addresses_in(document):
        return [
            address.text for address in ElementTree.fromstring(ok(client.get(document)).content).iterfind(".//{*}loc")
        ]

    return [address for file in addresses_in("/sitemap.xml") for address in addresses_in(file)]


class Harvester:
    def __init__(self, client):
        self._client = client
        self.copy, self._mark = client.harvest()

    def catch_up(self):
        """Returns the IRIs that were reported as removed."""
        changes, self._mark = self._client.harvest(after=self._mark)
        self.copy = {iri: statements for iri, statements in (self.copy | changes).items() if statements}
        return {iri for iri, statements in changes.items() if not statements}

    @property
    def facts(self):
        return {iri: facts_in(statements) for iri, statements in self.copy.items()}


class OaiHarvester:
    def __init__(self, client, prefix):
        self._client, self._prefix, self._since = client, prefix, {}
        self.copy, self.deleted = {}, set()

    def catch_up(self):
        arguments = {"verb": "ListRecords", "metadataPrefix": self._prefix, **self._since}
        answer = ElementTree.fromstring(ok(self._client.get("/oai", params=arguments)).content)
        assert {error.get("code") for error in answer.findall("error", _XML)} <= {"noRecordsMatch"}
        assert answer.find(".//resumptionToken", _XML) is None, "A history's records fit on one page."
        self._since = {"from": answer.findtext("responseDate", namespaces=_XML)}
        for record in answer.iterfind(".//record", _XML):
            iri = record.findtext("header/identifier", namespaces=_XML)
            if record.find("header", _XML).get("status") == "deleted":
                self.copy.pop(iri, None)
                self.deleted.add(iri)
            else:
                self.copy[iri] = self._read(record.find("metadata", _XML))

    def _read(self, metadata):
        if self._prefix == "rdf":
            return facts_in(triples(ElementTree.tostring(metadata.find("rdf:RDF", _XML)), RdfFormat.RDF_XML))
        names = ("identifier", "creator", *DC_ELEMENTS)
        return {(name, element.text) for name in names for element in metadata.iterfind(f".//dc:{name}", _XML)}

"""Depositing with the usual vocabularies, and reading the Dublin Core that comes of it."""

from collections import defaultdict
from xml.etree import ElementTree

from harness import ok

VOCABULARIES = """
PREFIX bibo: <http://purl.org/ontology/bibo/> PREFIX foaf: <http://xmlns.com/foaf/0.1/>
PREFIX schema: <https://schema.org/> PREFIX sdo: <http://schema.org/>
PREFIX skos: <http://www.w3.org/2004/02/skos/core#> PREFIX xl: <http://www.w3.org/2008/05/skos-xl#>
"""


def publish(server, terms, type_="ex:Thing", **arguments):
    return server.admin.publish(f"{VOCABULARIES} <> a {type_} ; {terms} .", **arguments)


def person(server, name, **arguments):
    return publish(server, f'foaf:name "{name}"', "foaf:Person", **arguments)


def oai_dc(server, uri):
    """The texts of each element, in the order of the record."""
    arguments = {"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": uri}
    elements = defaultdict(list)
    for element in ElementTree.fromstring(ok(server.anonymous.get("/oai", params=arguments)).content).find(".//{*}dc"):
        elements[element.tag.rpartition("}")[2]].append(element.text)
    return elements

"""Writes the XML of OAI-PMH answers."""

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from xml.sax.saxutils import escape, quoteattr

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.rdf.terms import format_time, text_of
from quadkeep.rdf.vocabulary import DC, DCTERMS
from quadkeep.rdf.writing import NOT_IN_XML
from quadkeep.services.harvesting.harvest import Item
from quadkeep.services.harvesting.oai import DatedItem
from quadkeep.web.oai.requests import FORMATS, set_spec

_OAI = "http://www.openarchives.org/OAI/2.0/"
_XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
_NAMES = """contributor coverage creator date description format identifier language publisher relation rights source
            subject title type"""
_DC_ELEMENTS = {namespace[name]: f"dc:{name}" for namespace in (DC, DCTERMS) for name in _NAMES.split()}


def element(name: str, text: str, /, **attributes: str) -> str:
    spelt = "".join(f" {key}={quoteattr(value)}" for key, value in attributes.items())
    content = escape(text, {"\r": "&#13;"})  # A parser would turn a bare carriage return into a line feed.
    return NOT_IN_XML.sub("\ufffd", f"<{name}{spelt}>{content}</{name}>")


def datestamp(moment: datetime) -> str:
    return format_time(moment)[:19] + "Z"


def admin_emails(setting: str) -> list[str]:
    """The addresses in the setting that the protocol's schema allows: those with a dot in their domain."""
    words = re.split(r"[\s,;<>]+", setting)
    return [word.removeprefix("mailto:") for word in words if re.fullmatch(r"\S+@\S+\.\S+", word)]


def envelope(now: datetime, url: str, given: Mapping[str, str], body: str) -> str:
    # The schema allows only a URI as the identifier.
    echoed = {name: value for name, value in given.items() if name != "identifier" or _is_iri(value)}
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<OAI-PMH xmlns="{_OAI}" {_XSI} xsi:schemaLocation="{_OAI} {_OAI}OAI-PMH.xsd">\n'
        f"{element('responseDate', datestamp(now))}\n{element('request', url, **echoed)}\n{body}\n</OAI-PMH>\n"
    )


def header(item: DatedItem) -> str:
    resource = item.resource
    fields = element("identifier", item.iri.value)
    fields += element("datestamp", datestamp(item.datestamp))
    if resource.workspace:
        fields += element("setSpec", set_spec(resource.workspace))
    return f"<header>{fields}</header>" if item.view else f'<header status="deleted">{fields}</header>'


def dublin_core(item: Item, statements: Sequence[Triple]) -> str:
    schema, namespace = FORMATS["oai_dc"]
    fields = [element("dc:identifier", item.iri.value)]
    if item.resource.pid:
        fields.append(element("dc:identifier", item.resource.pid))
    for statement in statements:
        if statement.subject == item.iri and statement.predicate in _DC_ELEMENTS:
            value = statement.object
            attributes = {"xml:lang": value.language} if isinstance(value, Literal) and value.language else {}
            fields.append(element(_DC_ELEMENTS[statement.predicate], text_of(value), **attributes))
    declarations = f'xmlns:oai_dc="{namespace}" xmlns:dc="{DC}" {_XSI} xsi:schemaLocation="{namespace} {schema}"'
    return f"<oai_dc:dc {declarations}>{''.join(fields)}</oai_dc:dc>"


def _is_iri(text: str) -> bool:
    try:
        NamedNode(text)
    except ValueError:
        return False
    return True

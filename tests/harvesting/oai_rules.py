"""What the XML schemas of OAI-PMH 2.0 and oai_dc demand of an answer, as a grammar of element names."""

import re
from datetime import datetime

from lxml import etree

NAMESPACES = {
    "http://www.openarchives.org/OAI/2.0/": "",
    "http://www.openarchives.org/OAI/2.0/oai_dc/": "oai_dc:",
    "http://purl.org/dc/elements/1.1/": "dc:",
    "http://www.w3.org/1999/02/22-rdf-syntax-ns#": "rdf:",
    "http://www.w3.org/XML/1998/namespace": "xml:",
    "http://www.w3.org/2001/XMLSchema-instance": "xsi:",
}
VERBS = "Identify|ListMetadataFormats|ListSets|GetRecord|ListIdentifiers|ListRecords"
ERRORS = (
    "badArgument|badResumptionToken|badVerb|cannotDisseminateFormat|idDoesNotExist|noMetadataFormats|noRecordsMatch"
    "|noSetHierarchy"
)
DUBLIN_CORE = (
    "dc:(title|creator|subject|description|publisher|contributor|date|type|format|identifier|source|language|relation"
    "|coverage|rights)"
)

# Each element's children, as a pattern over their names with a space after each.
CHILDREN = {
    "OAI-PMH": f"responseDate request ((error )+|({VERBS}) )",
    "Identify": "repositoryName baseURL protocolVersion (adminEmail )+earliestDatestamp deletedRecord granularity "
    "(compression )*(description )*",
    "ListMetadataFormats": "(metadataFormat )+",
    "metadataFormat": "metadataPrefix schema metadataNamespace ",
    "ListSets": "(set )+(resumptionToken )?",
    "set": "setSpec setName (setDescription )*",
    "GetRecord": "record ",
    "ListIdentifiers": "(header )+(resumptionToken )?",
    "ListRecords": "(record )+(resumptionToken )?",
    "record": "header (metadata )?(about )*",
    "header": "identifier datestamp (setSpec )*",
    "metadata": "(oai_dc:dc|rdf:RDF) ",
    "oai_dc:dc": f"({DUBLIN_CORE} )*",
}

_ANY_URI = etree.XMLSchema(
    etree.XML('<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="uri" type="anyURI"/></schema>')
)


def matching(pattern):
    return re.compile(pattern, re.DOTALL).fullmatch


def is_uri(text):
    holder = etree.Element("uri")
    holder.text = text
    return _ANY_URI.validate(holder) and " " not in text


def is_date(text):
    return re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", text, re.ASCII) and datetime.fromisoformat(text)


WORD = r"[-A-Za-z0-9_.!~*'()]+"
is_text, is_prefix, is_set = matching(".*"), matching(WORD), matching(f"{WORD}(:{WORD})*")

TEXTS = {
    **dict.fromkeys(["request", "baseURL", "identifier", "schema", "metadataNamespace"], is_uri),
    **dict.fromkeys(["earliestDatestamp", "datestamp"], is_date),
    **dict.fromkeys(["error", "repositoryName", "setName", "resumptionToken", "dc:*"], is_text),
    "responseDate": lambda text: "T" in text and is_date(text),
    "protocolVersion": matching(r"2\.0"),
    "adminEmail": matching(r"\S+@\S+\.\S+"),
    "deletedRecord": matching("no|transient|persistent"),
    "granularity": matching("YYYY-MM-DD(Thh:mm:ssZ)?"),
    "metadataPrefix": is_prefix,
    "setSpec": is_set,
}
ATTRIBUTES = {
    "OAI-PMH": {"xsi:schemaLocation": is_text},
    "oai_dc:dc": {"xsi:schemaLocation": is_text},
    "request": {
        "verb": matching(VERBS),
        "identifier": is_uri,
        "metadataPrefix": is_prefix,
        "from": is_date,
        "until": is_date,
        "set": is_set,
        "resumptionToken": is_text,
    },
    "error": {"code": matching(ERRORS)},
    "header": {"status": matching("deleted")},
    "dc:*": {"xml:lang": matching("[A-Za-z]{1,8}(-[A-Za-z0-9]{1,8})*")},
}


def checked(content):
    """The answer's root element, once all of it is seen to keep the rules."""
    root = etree.fromstring(content)
    assert _name(root.tag) == "OAI-PMH"
    _check(root)
    return root


def _name(tag):
    qualified = etree.QName(tag)
    return NAMESPACES[qualified.namespace] + qualified.localname


def _check(element):
    name = _name(element.tag)
    if name == "rdf:RDF":  # Its grammar is for a parser of RDF to judge.
        return
    kind = "dc:*" if name.startswith("dc:") else name
    for key, value in element.attrib.items():
        assert ATTRIBUTES[kind][_name(key) if "{" in key else key](value), (name, key, value)
    if kind in TEXTS:
        assert len(element) == 0, name
        assert TEXTS[kind](element.text or ""), (name, element.text)
        return
    children = "".join(f"{_name(child.tag)} " for child in element)
    assert re.fullmatch(CHILDREN[kind], children), (name, children)
    assert not "".join(element.xpath("text()")).strip(), name
    assert name != "record" or ("metadata " in children) is (element[0].get("status") is None)
    for child in element:
        _check(child)

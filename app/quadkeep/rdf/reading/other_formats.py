"""Names the formats that people take for RDF, and says what to do with each."""

import re

from quadkeep.errors import Malformed
from quadkeep.rdf.patterns import possessive

_UNPACK = "Unpack it, and send the RDF files in it. Only gzip is unpacked here."
_SAVE_OWL = "Save it as RDF/XML or Turtle, in Protégé with File > Save as."
_CONVERT = "Convert it to Turtle, RDF/XML or JSON-LD."
_CONVERT_DATASET = "Convert it to TriG or N-Quads."
_DOWNLOAD = "If it is a download, use the link to the raw file. RDFa and JSON-LD in a page are not read."
_USE_CONSTRUCT = "A CONSTRUCT query gives RDF."

_BY_SIGNATURE = (
    (
        rb"PK\x03\x04.*(?:\[Content_Types\]\.xml|vnd\.oasis\.opendocument)",
        "a spreadsheet or an office document",
        _CONVERT,
    ),
    (rb"\xd0\xcf\x11\xe0", "a spreadsheet or an office document", _CONVERT),
    (rb"PK(?:\x03\x04|\x05\x06)", "a zip archive", _UNPACK),
    (rb"BZh\d1AY&SY", "a bzip2 archive", _UNPACK),
    (rb"\xfd7zXZ\x00", "an xz archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "a Zstandard archive", _UNPACK),
    (rb"7z\xbc\xaf", "a 7z archive", _UNPACK),
    (rb".{257}ustar[\x00 ]{2}|.{257}ustar\x0000", "a tar archive", _UNPACK),
    (rb"\x1f\x8b", "gzip inside gzip", "Unpack it once."),
    (rb"\$HDT", "HDT", "Convert it to N-Triples."),
    (rb"%PDF-", "a PDF", "Upload it as a file of a resource."),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "an image", "Upload it as a file of a resource."),
    (rb"\{\\rtf", "rich text (RTF)", "Save it as plain text."),
    (rb'\s*\{\s*"head"\s*:\s*\{\s*"vars"', "a table of SPARQL results", _USE_CONSTRUCT),
)
_COMMENTS = rb"(?:\s++|[#!][^\n]*+)*+"
_BY_START = (
    (rb"(?is)(?:\s++|<!--.*?-->)*+<(?:!doctype\s+html|html|head|body)[\s>]", "an HTML page", _DOWNLOAD),
    (_COMMENTS + rb"(?:Prefix|Ontology)\s*\(", "OWL functional syntax", _SAVE_OWL),
    (_COMMENTS + rb"(?:Prefix|Ontology|Class):\s", "OWL Manchester syntax", _SAVE_OWL),
    (_COMMENTS + rb"(?:format-version:|data-version:|\[Term\]|\[Typedef\])", "an OBO file", _SAVE_OWL),
    (
        rb"(?i)(?:\s++|#[^\n]*+|(?:prefix|base)\b[^<\n]*+<[^>]*+>)*+(?:select|construct|ask|describe|insert|delete)\s",
        "SPARQL",
        "Send the statements alone, as Turtle.",
    ),
    (rb"\s*```", "Markdown", "Remove the ``` lines around the RDF."),
    (rb"\s*/[/*]", "JSON or a script with comments", "JSON-LD has none, so remove them."),
    (rb"version https://git-lfs", "a Git LFS pointer", "Fetch the file itself with git lfs pull."),
    (rb"(?s)\s*<[\w.-]+>\s*<([\w.-]+)>.*</\1>", "XML without namespaces", _CONVERT),
    (
        rb"(?:sep=.\n)?(?![ \t]*(?:[<#@\[({]|_:|(?i:prefix|base|graph)\s|[\w.-]*:[^\s,;]* ))"
        rb"[^\n,;\t]*+([,;\t])[^\n]*+\n[^\n]*\1",
        "a table (CSV or TSV)",
        _CONVERT,
    ),
)
_BY_ROOT_NAMESPACE = {
    "http://www.w3.org/1999/xhtml": ("an HTML page", _DOWNLOAD),
    "http://www.w3.org/2004/03/trix/trix-1/": ("TriX", _CONVERT_DATASET),
    "http://www.w3.org/2005/sparql-results#": ("a table of SPARQL results", _USE_CONSTRUCT),
    "http://www.openarchives.org/OAI/2.0/": ("an OAI-PMH answer", "Send the RDF of its records."),
    "http://www.w3.org/2005/Atom": ("an Atom feed", _CONVERT),
    "http://www.w3.org/2000/svg": ("an SVG image", "Upload it as a file of a resource."),
    "": ("XML without namespaces", _CONVERT),
}
_OWL_XML = {("http://www.w3.org/2002/07/owl#", name) for name in ("IRI", "abbreviatedIRI", "ontologyIRI")}
_ANY_SIGNATURE = re.compile(b"|".join(signature for signature, _, _ in _BY_SIGNATURE), re.DOTALL)


def refuse_by_signature(head: bytes) -> None:
    for signature, name, advice in _BY_SIGNATURE if _ANY_SIGNATURE.match(head) else ():
        if re.match(signature, head, re.DOTALL):
            raise _refusal(name, advice)


def refuse_other_text(head: bytes) -> None:
    """For a text that could not be read as RDF. Some of these patterns would also match RDF that can."""
    for start, name, advice in _BY_START:
        if possessive(start).match(head):
            raise _refusal(name, advice)


def refuse_other_root(namespace: str, element: str) -> None:
    """RDF/XML may have any element as its root, so other XML can pass for it and give nonsense."""
    if namespace in _BY_ROOT_NAMESPACE and element != "RDF":
        raise _refusal(*_BY_ROOT_NAMESPACE[namespace])


def refuse_owl_xml(namespace: str, attribute: str) -> None:
    """Its root, owl:Ontology, is also a root of RDF/XML. Its attributes without a prefix tell it apart."""
    if (namespace, attribute) in _OWL_XML:
        raise _refusal("OWL/XML", _SAVE_OWL)


def _refusal(name: str, advice: str) -> Malformed:
    return Malformed(f"This is {name}, not a format of RDF that can be read here. {advice}")

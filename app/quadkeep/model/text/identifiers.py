"""Gives the usual spellings of one identifier the same key."""

import re
from urllib.parse import unquote

MAX_IDENTIFIER = 500

_AROUND = "()[]<>{}\"'.,;"
_ADDRESS = re.compile(r"https?://(?:www\.)?")
_RESOLVER = re.compile(
    r"(?:(?:dx\.)?doi\.org|hdl\.handle\.net|n2t\.net|identifiers\.org|orcid\.org|ror\.org|purl\.obolibrary\.org/obo"
    r"|scicrunch\.org/resolver|arxiv\.org/abs|pubmed\.ncbi\.nlm\.nih\.gov)/|[^/]+/(?:[^/]+/)*(?=ark:)"
)
_LABEL = re.compile(r"(?:urn:|info:)?(?:doi|hdl|orcid|ror|rrid|isbn|issn|arxiv|pmid)[:/]")
_PREFIX_AND_NUMBER = re.compile(r"([a-z]+)_(\d+)")
_GROUPED_DIGITS = re.compile(r"[\d-]{7,}[\dx]")


def identifier_in(text: str) -> str | None:
    """The key of a text without spaces, if it can be an identifier: an address, or anything else with a digit."""
    if text.isalpha() or len(text) > MAX_IDENTIFIER:
        return None
    key = text.strip(_AROUND).lower()
    address = _ADDRESS.match(key)
    if not address and not (re.search(r"\d", key) and re.search(r"[-:/_.]|\d{7}", key)):
        return None
    if address:
        key = "".join(unquote(key[address.end() :]).lower().split()).rstrip("/")
    for start in (_RESOLVER, _LABEL):
        if found := start.match(key):
            key = key[found.end() :]
    if key.startswith("ark:"):
        return "ark:" + key.removeprefix("ark:").strip("/").replace("-", "")
    if _GROUPED_DIGITS.fullmatch(key):  # An ISBN, an ISSN or an ORCID iD.
        return key.replace("-", "")
    return ":".join(found.groups()) if (found := _PREFIX_AND_NUMBER.fullmatch(key)) else key


def identifiers_of(iri: str) -> set[str]:
    """The key of the whole IRI, and that of its end if that is one such as `NCBITaxon_10090`."""
    end = re.split(r"[/#]", iri)[-1].lower()
    keys = {identifier_in(iri), identifier_in(end) if _PREFIX_AND_NUMBER.fullmatch(end) else None}
    return {key for key in keys if key}

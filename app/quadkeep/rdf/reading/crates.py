"""Tells the metadata file of an RO-Crate from other JSON-LD, and makes IRIs of its identifiers."""

import re
from typing import Any
from urllib.parse import quote

from quadkeep.rdf.reading.json_trees import JsonObject, as_list
from quadkeep.rdf.reading.term_checks import resolved

_METADATA_FILE = re.compile(r"(?:\A|[/-])ro-crate-metadata\.json(?:ld)?\Z")
_NOT_RELATIVE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:|_:|@")
_NOT_IN_AN_IRI = re.compile(r'[\x00-\x20"#<>\[\\\]^`{|}\x7f-\x9f]|%(?![0-9A-Fa-f]{2})')


def is_crate(document: Any) -> bool:
    """A crate's graph has an entity for the metadata file, which is about the dataset."""
    for entity in _values(document, "@graph"):
        names = (name for name in _values(entity, "@id") if isinstance(name, str))
        if any(map(_METADATA_FILE.search, names)) and _values(entity, "about"):
            return True
    return False


def has_own_base(crate: JsonObject) -> bool:
    return any(isinstance(base, str) for context in _values(crate, "@context") for base in _values(context, "@base"))


def folder_at(base: str) -> str:
    """The crate that a base stands for. Were `crates/1` not taken for a folder, it would share `./` with `crates/2`."""
    address = re.split("[?#]", base)[0]
    if _METADATA_FILE.search(address):
        address = address.removesuffix("ld").removesuffix("ro-crate-metadata.json").removesuffix("-")
    return address if address.endswith("/") else f"{address}/"


def entity_iri(identifier: str, folder: str | None) -> str:
    """People write a file's path as it is, with its spaces. A path that leaves the folder stays relative."""
    if _NOT_RELATIVE.match(identifier):
        return identifier
    reference = "#".join(_NOT_IN_AN_IRI.sub(lambda found: quote(found[0]), part) for part in identifier.split("#", 1))
    if folder is None:
        return reference
    try:
        iri = resolved(reference, folder).value
    except ValueError:
        return identifier
    return iri if iri.startswith(folder) else reference


def _values(node: Any, wanted: str) -> list[Any]:
    entries = node if isinstance(node, JsonObject) else ()
    return [item for key, value in entries if key == wanted for item in as_list(value)]

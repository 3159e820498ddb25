"""The fields of the index."""

from enum import StrEnum
from functools import lru_cache
from typing import Any

import tantivy
from pyoxigraph import NamedNode

from quadkeep.storage import graphs

LAYOUT = 5
"""The version of the fields and of the way they are filled. An index with another is rebuilt."""

Fields = dict[str, Any]
"""One document: the value or the values of each field."""


class Key(StrEnum):
    """The fields whose values match as a whole."""

    URI = "uri"
    READERSHIP = "readership"
    SORT = "sort"
    """What kind of thing it is: see `entries.Sort`."""
    TYPE = "type"
    TYPES = "types"
    """All its types as one value. Counting these gives exact totals for a class with its subclasses."""
    WORKSPACE = "workspace"
    STATUS = "status"
    LINK = "link"
    """What it is also found by the names of."""
    EDGE = "edge"
    """The target of a link, and then the property."""
    TREE = "tree"
    """A concept or a scheme by itself, and a concept followed by what it lies under."""
    USES = "uses"
    VALUED = "valued"
    """All its properties that can be facets, as one value."""
    NAMES_FROM = "names_from"
    """The other resources that hold its names, as in SKOS-XL."""
    LANGUAGE = "language"
    TAG = "tag"
    TAGGED = "tagged"
    ALPHABETICAL = "alphabetical"


class Text(StrEnum):
    """The fields that hold words."""

    NAME = "name"
    OTHER_NAME = "other_name"
    BODY = "body"
    FILE = "file"
    TAG = "tag_text"


VALUES = "values"
"""A JSON field with a column of values for each property."""
MODIFIED, CHANGED, BREVITY = "modified", "changed", "brevity"
ENTRY, DETAIL = "entry", "detail"

_COUNTED = (Key.URI, Key.TYPES, Key.WORKSPACE, Key.STATUS, Key.LINK, Key.VALUED, Key.TAGGED, Key.ALPHABETICAL)


def _schema() -> tantivy.Schema:
    builder = tantivy.SchemaBuilder()
    for key in Key:
        builder.add_text_field(key, tokenizer_name="raw", index_option="basic", fast=key in _COUNTED)
    for text in Text:
        builder.add_text_field(text, tokenizer_name="whitespace")
    builder.add_json_field(VALUES, fast=True, tokenizer_name="raw", index_option="basic")
    for number in (MODIFIED, CHANGED, BREVITY):
        builder.add_float_field(number, fast=True)
    for stored in (ENTRY, DETAIL):
        builder.add_bytes_field(stored, stored=True, indexed=False)
    return builder.build()


SCHEMA = _schema()


def document(fields: Fields) -> tantivy.Document:
    return tantivy.Document.from_dict(fields, SCHEMA)


@lru_cache(maxsize=4096)
def column_key(property_: NamedNode) -> str:
    return graphs.key_of(property_)[:16]


def tiebreak(iri: NamedNode) -> float:
    """A number from 0 to 1 that orders equals. The index's own order would show which of them has a pending edit."""
    return int(graphs.key_of(iri)[:8], 16) / 16**8


def column_of(property_: NamedNode) -> str:
    return f"{VALUES}.{column_key(property_)}"


def spell_value(text: str, *, is_link: bool) -> str:
    """A mark tells an IRI from a text, and keeps tantivy from taking a text for a date."""
    return ("<" if is_link else '"') + text


def read_value(spelt: str) -> NamedNode | str:
    return NamedNode(spelt[1:]) if spelt.startswith("<") else spelt[1:]

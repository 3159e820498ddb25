"""Chooses the format of an answer."""

from collections.abc import Iterable, Sequence
from functools import cache, lru_cache
from typing import TypeVar

from flask import request
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from quadkeep.errors import NotAcceptable
from quadkeep.rdf.formats import Format, Page, Syntax, TableFormat, media_types
from quadkeep.web.arguments import arguments

_Format = TypeVar("_Format", bound=Format)

Ranges = Sequence[tuple[str, float]]

# SPARQLWrapper and people at a shell use these in `format`.
_SHORT_NAMES = {
    "csv": "text/csv",
    "html": "text/html",
    "json": "application/json",
    "json-ld": "application/ld+json",
    "jsonld": "application/ld+json",
    "n3": "text/turtle",
    "nquads": "application/n-quads",
    "ntriples": "application/n-triples",
    "rdf": "application/rdf+xml",
    "rdf+xml": "application/rdf+xml",
    "trig": "application/trig",
    "tsv": "text/tab-separated-values",
    "turtle": "text/turtle",
    "xml": "application/xml",
}


def accepted() -> Ranges:
    return _ranges(request.headers.get("Accept", ""))


@lru_cache(maxsize=64)
def _ranges(header: str) -> Ranges:
    return [(_bare(value), quality) for value, quality in parse_accept_header(header, MIMEAccept)] or [("*/*", 1)]


def is_browser() -> bool:
    return best([*Syntax, *TableFormat, Page.HTML], accepted()) is Page.HTML


def wanted() -> Ranges:
    """`format` beats `Accept`. An unescaped + in it arrives as a space."""
    named = [_bare(value).replace(" ", "+") for value in arguments().texts("format")]
    return [(_SHORT_NAMES.get(name, name), 1) for name in named] or accepted()


def best(offers: Iterable[_Format], ranges: Ranges) -> _Format | None:
    """The offer that the caller likes most. Of equals, the first."""
    ranked = [(rank, offer) for offer in offers if (rank := _rank(offer, ranges))[0] > 0]
    return max(ranked, key=lambda pair: pair[0])[1] if ranked else None


def negotiate(offers: Sequence[_Format]) -> _Format:
    if choice := best(offers, wanted()):
        return choice
    raise NotAcceptable(f"This answer comes as one of: {', '.join(offer.value for offer in offers)}.")


def _rank(offer: Format, ranges: Ranges) -> tuple[float, int]:
    """The quality of the most specific range that matches, and how specific that is."""
    specificity = _specificity(offer)
    matches = [(specificity[name], quality) for name, quality in ranges if name in specificity]
    closest, quality = max(matches, default=(0, 0.0))
    return quality, closest


@cache
def _specificity(offer: Format) -> dict[str, int]:
    registered, *others = media_types(offer)
    return {"*/*": 0, registered.partition("/")[0] + "/*": 1, **dict.fromkeys(others, 2), registered: 3}


def _bare(media_type: str) -> str:
    return media_type.partition(";")[0].strip().lower()

"""Chooses the format of an answer."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache, lru_cache
from typing import TypeVar

from flask import Response, request
from werkzeug.datastructures import MIMEAccept
from werkzeug.http import parse_accept_header

from quadkeep.errors import NotAcceptable, Unspellable
from quadkeep.rdf.formats import COMPACTED, Format, Page, Syntax, TableFormat, media_types
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import request_globals, this_request

_Format = TypeVar("_Format", bound=Format)

Ranges = Sequence[tuple[str, float]]

# SPARQLWrapper and people at a shell use these in `format`.
_SHORT_NAMES = {
    "compacted": Syntax.COMPACTED_JSON_LD.value,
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
    return _ranges(this_request().environ.get("HTTP_ACCEPT", ""))


@lru_cache(maxsize=64)
def _ranges(header: str) -> Ranges:
    # Java's HttpURLConnection sends q=.2, which the grammar of HTTP does not have.
    parsed = parse_accept_header(header.replace("q=.", "q=0."), MIMEAccept)
    ranges = [(_name_of(value), quality) for value, quality in parsed]
    return ranges or [("*/*", 1)]


def is_browser() -> bool:
    return ranked([*Syntax, *TableFormat, Page.HTML], accepted())[:1] == [Page.HTML]


def wanted() -> Ranges:
    """The media ranges that the caller asks for: those in `format`, or else those in `Accept`."""
    named = [_name_of(value) for value in arguments().texts("format")]
    return [(_SHORT_NAMES.get(name, name), 1) for name in named] or accepted()


def ranked(offers: Iterable[_Format], ranges: Ranges) -> list[_Format]:
    """The offers that the caller takes, the one they like most first. Equals stay in order."""
    ranks = {}
    for offer in offers:
        quality, specificity = _rank(offer, ranges)
        if quality > 0:
            ranks[offer] = (quality, specificity)
    return sorted(ranks, key=lambda offer: ranks[offer], reverse=True)


_ranked_once = lru_cache(maxsize=256)(ranked)


def choose(offers: Iterable[_Format]) -> _Format | None:
    """The offer that the caller likes most, less those that have failed to spell this request's answer."""
    kept = request_globals()
    failed = kept.get("failed_formats", ())
    choice = next((offer for offer in _ranked_once(tuple(offers), tuple(wanted())) if offer not in failed), None)
    kept.setdefault("chosen_formats", set()).add(choice)
    return choice


def negotiate(offers: Sequence[_Format]) -> _Format:
    if choice := choose(offers):
        return choice
    raise NotAcceptable(f"This answer comes as one of: {', '.join(offer.value for offer in offers)}.")


def in_first_format_that_fits(answer: Callable[[], Response]) -> Response:
    """Makes the answer to a read, and makes it again in the next format for as long as one cannot spell it."""
    first_failure: Unspellable | None = None
    kept = request_globals()
    kept.failed_formats, kept.chosen_formats = set(), set()
    while True:
        try:
            return answer()
        except Unspellable as failure:
            first_failure = first_failure or failure
            if kept.chosen_formats <= kept.failed_formats:
                raise first_failure from None
            kept.failed_formats |= kept.chosen_formats
        except NotAcceptable as none_left:
            raise first_failure or none_left from None


def takes_gzip() -> bool:
    """Whether the caller likes gzip at least as much as no coding."""
    qualities = {name.lower(): quality for name, quality in request.accept_encodings}
    any_coding = qualities.get("*", 0)
    gzip = qualities.get("gzip", qualities.get("x-gzip", any_coding))
    identity = qualities.get("identity", any_coding)
    return gzip > 0 and gzip >= identity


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


def _name_of(media_range: str) -> str:
    """The range without its parameters, of which only the profile of compacted JSON-LD counts."""
    name, _, parameters = media_range.partition(";")
    name = name.strip().lower().replace(" ", "+")  # An unescaped + in a query string arrives as a space.
    return Syntax.COMPACTED_JSON_LD.value if name == Syntax.JSON_LD.value and COMPACTED in parameters else name

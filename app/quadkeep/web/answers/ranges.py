"""Byte ranges (RFC 9110, section 14)."""

import re
from collections.abc import Iterator
from typing import IO

from flask import Response, request
from werkzeug.http import parse_date

from quadkeep.errors import Unsatisfiable

CHUNK = 2**18

_RANGE = re.compile(r"([0-9]{1,100})-([0-9]{0,100})|-([0-9]{1,100})")


def wanted_range(whole: Response, size: int) -> range | None:
    """The part that the request asks for. None for the whole, which is also the answer to several ranges."""
    unit, _, listed = request.headers.get("Range", "").partition("=")
    if request.method != "GET" or unit.lower() != "bytes" or size == 0 or not _if_range_matches(whole):
        return None
    spans = [_span(text.strip(), size) for text in listed.split(",") if text.strip()]
    if not spans or None in spans:
        return None
    satisfiable = [span for span in spans if span]
    if not satisfiable:
        raise Unsatisfiable(f"The file has {size:,} bytes, and the range lies outside them.", size=size)
    return satisfiable[0] if len(satisfiable) == 1 else None


def bytes_in(content: IO[bytes], span: range) -> Iterator[bytes]:
    content.seek(span.start)
    left = len(span)
    while left and (chunk := content.read(min(left, CHUNK))):
        left -= len(chunk)
        yield chunk


def _span(text: str, size: int) -> range | None:
    """None if the text is no range, and empty if the file has none of its bytes."""
    if not (found := _RANGE.fullmatch(text)):
        return None
    first, last, suffix = found.groups()
    if suffix:
        return range(max(size - int(suffix), 0), size)
    if last and int(last) < int(first):
        return None
    return range(min(int(first), size), min(int(last) + 1, size) if last else size)


def _if_range_matches(whole: Response) -> bool:
    """If-Range takes only an exact match. A weak tag or a later date could splice two files together."""
    validator = request.headers.get("If-Range")
    if validator is None or validator == whole.headers.get("ETag"):
        return True
    return whole.last_modified is not None and parse_date(validator) == whole.last_modified

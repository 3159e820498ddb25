"""Tells a file's media type from its content and its name. A browser only guesses it from the name."""

import codecs
import mimetypes
from pathlib import PurePosixPath
from typing import IO

import puremagic

_UNKNOWN = "application/octet-stream"
_HEAD = 8192
_SURE = 0.4
"""puremagic's confidence in a signature of four bytes. Shorter ones turn up by chance."""
_NAMES = mimetypes.MimeTypes()  # Python's own table, since the machine's differs from one host to the next.
_MORE_NAMES = {
    ".jsonld": "application/ld+json",
    ".md": "text/markdown",
    ".nt": "application/n-triples",
    ".owl": "application/rdf+xml",
    ".rdf": "application/rdf+xml",
    ".ttl": "text/turtle",
    ".yaml": "application/yaml",
    ".yml": "application/yaml",
}
_WRITTEN_AS_TEXT = ("json", "xml", "yaml", "n-triples", "javascript", "rtf", "postscript", "x-tex", "x-latex", "x-sh")
_SHORT_SIGNATURES = {b"\xff\xd8\xff": "image/jpeg", b"\x1f\x8b": "application/gzip", b"PK\x03\x04": "application/zip"}


def media_type_of(name: str, content: IO[bytes]) -> str:
    """The content decides. The name chooses among the formats that the content could be, as among kinds of text."""
    content.seek(0)
    head = content.read(_HEAD)
    suffix = PurePosixPath(name).suffix.lower()
    by_name = _MORE_NAMES.get(suffix) or _NAMES.types_map[True].get(suffix)
    if head.startswith(b"%PDF-"):  # It may be all ASCII.
        return "application/pdf"
    if _is_text(head):
        is_kind_of_text = by_name and (by_name.startswith("text/") or by_name.endswith(_WRITTEN_AS_TEXT))
        return by_name if by_name and is_kind_of_text else "text/plain"
    matches = _matches(content)
    agreeing = next((match.mime_type for match in matches if match.extension == suffix), None)
    # A docx, a jar and many more all start as a zip does, so without the name's help it is called one.
    signed = next((type_ for start, type_ in _SHORT_SIGNATURES.items() if head.startswith(start)), None)
    if agreeing:
        return signed if signed == "application/gzip" else by_name or agreeing
    return signed or next((match.mime_type for match in matches if match.confidence >= _SURE), _UNKNOWN)


def _matches(content: IO[bytes]) -> list[puremagic.PureMagicWithConfidence]:
    content.seek(0)
    try:
        return [match for match in puremagic.magic_stream(content) if match.mime_type]
    except (puremagic.PureError, ValueError):
        return []


def _is_text(head: bytes) -> bool:
    """In any encoding: it has a byte order mark, or no control characters but those of layout."""
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return True
    return not any(byte < 0x20 and byte not in b"\t\n\r\f\x1b" for byte in head)

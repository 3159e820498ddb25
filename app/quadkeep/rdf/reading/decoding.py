"""Turns a file as someone saved it into UTF-8. Every way in passes through here."""

import codecs
import gzip
import io
import mmap
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import lru_cache
from itertools import chain
from typing import IO

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.patterns import possessive
from quadkeep.rdf.reading.leniency import Leniency
from quadkeep.rdf.reading.other_formats import refuse_by_signature

Text = bytes | mmap.mmap
"""UTF-8, mapped from a temporary file when it is large."""

_CHUNK = 2**20
_HEAD = 2**12
_SIGNATURES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]", "utf-16-be"),
)
_ANY_SIGNATURE = re.compile(b"|".join(signature for signature, _ in _SIGNATURES))
_WESTERN = ("cp1252", "iso8859-1", "iso8859-15")
_GARBLED_UTF_8 = re.compile(rb"\xc3\x83\xc2[\x80-\xbf]|\xc3\xa2(?:\xe2\x82\xac|\xc2\x80)")
"""What those make of an accented letter or a curly quote in UTF-8, itself in UTF-8."""
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_XML_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")
XML_START = r"""\s*+(?:<[?!]|(?:<[^\s<>/]++>\s*+)*+<[^\s<>/]++\s++[^\s<>=]++\s*+=\s*+["'])"""
"""Turtle can start with < too, but has no attributes, and RDF/XML needs one for its namespace."""
_XML_START = possessive(XML_START)


class _WrongEncoding(Malformed):
    """The bytes are not text in the encoding that was tried."""


@contextmanager
def decoded(
    stream: IO[bytes], max_bytes: int, charset: str | None, fallback: str | None, leniency: Leniency
) -> Iterator[Text]:
    """The content unzipped, in UTF-8 without a byte-order mark or an XML declaration, and with Unix line ends."""
    head = next(_unzipped(stream, max_bytes), b"")
    refuse_by_signature(head[:_HEAD])
    encodings = _encodings_to_try(head, charset, fallback)
    if encodings[0] == "utf-8" and _is_whole_and_plain(head, stream):
        yield head
        return
    with ExitStack() as opened:
        for encoding in encodings:
            texts = _with_unix_lines(_characters(_unzipped(stream, max_bytes), encoding))
            try:
                content = opened.enter_context(gathered(text.encode() for text in texts))
                break
            except _WrongEncoding:
                if encoding == encodings[-1]:
                    raise
        if doubt := _doubt_about(content, encoding):
            leniency.remark(doubt)
        yield content


def _is_whole_and_plain(head: bytes, stream: IO[bytes]) -> bool:
    """Whether it is a short ASCII text that decoding would leave as it is, as most deposits are."""
    is_whole = len(head) < _CHUNK and stream.seek(0, io.SEEK_END) == len(head)
    return is_whole and head.isascii() and b"\r" not in head and b"<?xml" not in head


def place_in(text: Text, offset: int) -> dict[str, int]:
    """The line and column of a byte."""
    line = 1
    for start in range(0, offset, _CHUNK):  # In chunks, since a slice of a mapped file is a copy.
        line += text[start : min(start + _CHUNK, offset)].count(b"\n")
    before = text[text.rfind(b"\n", 0, offset) + 1 : offset]
    return {"line": line, "column": len(before.decode(errors="replace")) + 1}


@contextmanager
def gathered(chunks: Iterator[bytes]) -> Iterator[Text]:
    """The chunks as one text: in memory if there is only one, or else mapped from a temporary file."""
    first = next(chunks, b"")
    second = next(chunks, None)
    if second is None:
        yield first
        return
    with tempfile.TemporaryFile() as spool:
        spool.writelines(chain([first, second], chunks))
        spool.flush()
        with mmap.mmap(spool.fileno(), 0, access=mmap.ACCESS_READ) as mapped:
            yield mapped


def decode_text(content: bytes, what: str) -> str:
    """A short text that must be UTF-8, such as an argument."""
    try:
        return content.decode().removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise Malformed(f"{what} is not UTF-8: it has the byte 0x{content[error.start]:02X}.") from None


def _unzipped(stream: IO[bytes], max_bytes: int) -> Iterator[bytes]:
    stream.seek(0)
    zipped = stream.read(2) == b"\x1f\x8b"
    stream.seek(0)
    reader = gzip.GzipFile(fileobj=stream, mode="rb") if zipped else stream
    size = 0
    try:
        while chunk := reader.read(_CHUNK):
            size += len(chunk)
            if size > max_bytes:
                raise OverLimit(f"The document is larger than the limit of {max_bytes // 2**20} MB.")
            yield chunk
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise Malformed(f"The gzip data is damaged: {error}.") from None


def _encodings_to_try(head: bytes, charset: str | None, fallback: str | None) -> list[str]:
    """One request can carry files of several encodings, so the fallback comes after what a file says of itself."""
    if _ANY_SIGNATURE.match(head):
        return [next(encoding for signature, encoding in _SIGNATURES if re.match(signature, head))]
    own = _codec(charset or _declared_in(head) or "utf-8")
    if fallback is None:
        return [own]
    fallback = _codec(fallback)
    # Other text does not pass for UTF-8 or ISO 2022 by chance, and what is called Latin-1 is often Windows-1252.
    if fallback.startswith(("utf-8", "iso2022")) or (own, fallback) == ("iso8859-1", "cp1252"):
        encodings = [fallback, own]
    else:
        encodings = [own, "utf-8", fallback]
    return list(dict.fromkeys(encodings))  # Without repeats, and in order.


def _declared_in(head: bytes) -> str | None:
    declared = _DECLARED_ENCODING.match(head)
    # A declaration that could be read as ASCII is wrong about being UTF-16: an editor saved the file anew.
    return declared[1].decode() if declared and not declared[1].lower().startswith((b"utf-16", b"utf-32")) else None


@lru_cache(maxsize=32)
def _codec(encoding: str) -> str:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)  # Refuses codecs that are not for text, such as "zip".
        return codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise Malformed(f"The encoding {encoding!r} is unknown.") from None


def _characters(chunks: Iterator[bytes], encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    line = 1
    for chunk in chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
            text.encode()  # Some codecs let half a surrogate pair through.
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            raise _WrongEncoding(
                f"Line {line} is not valid {encoding.upper()}. Save the file as UTF-8, or name its encoding "
                "with the option `encoding`, such as encoding=windows-1252.",
                line=line,
            ) from None
        line += text.count("\n")
        if text:
            yield text


def _doubt_about(content: Text, encoding: str) -> str | None:
    """A warning if text that was read in a Western code page looks like UTF-8. Such a code page takes any bytes."""
    if encoding not in _WESTERN:
        return None
    garbled = _GARBLED_UTF_8.search(content)
    if not garbled:
        return None
    return (
        f"Line {place_in(content, garbled.start())['line']} was read as {encoding.upper()} and has "
        f"{garbled[0].decode()!r}, which looks like UTF-8. If it is, save the whole file as UTF-8."
    )


def _with_unix_lines(texts: Iterator[str]) -> Iterator[str]:
    head = next(texts, "").removeprefix("\ufeff")
    head = _XML_DECLARATION.sub(lambda found: re.sub(r"\S", " ", found[0]), head)  # Spaces keep each place as it is.
    # Where lines end in a bare LF, a CR is content. XML has no such CR: it writes one as &#13;.
    if not _XML_START.match(head) and head.count("\n") > head.count("\r\n"):
        yield from chain([head], texts)
        return
    lines = io.IncrementalNewlineDecoder(None, translate=True)
    for text in chain([head], texts):
        if translated := lines.decode(text):
            yield translated
    if rest := lines.decode("", final=True):
        yield rest

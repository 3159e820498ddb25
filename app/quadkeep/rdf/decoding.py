"""Turns a file as someone saved it into UTF-8. Every way in passes through here."""

import codecs
import gzip
import io
import mmap
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import IO

from quadkeep.errors import Malformed, OverLimit

Text = bytes | mmap.mmap
"""UTF-8, mapped from a temporary file when it is large."""

_CHUNK = 2**20
_SIGNATURES = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml\s[^>]*?encoding\s*=\s*["']([\w.:-]+)["']""")
_XML_DECLARATION = re.compile(r"\A(\s*)<\?xml\s[^>]*\?>")
XML_START = r"\s*<(?:[?!]|[\w.:-]+\s)"


@contextmanager
def decoded(stream: IO[bytes], encoding: str | None, max_bytes: int) -> Iterator[Text]:
    """The content unzipped, in UTF-8 without a byte-order mark or an XML declaration, and with Unix line ends."""
    texts = _with_unix_lines(_characters(_unzipped(stream, max_bytes), encoding))
    with gathered(text.encode() for text in texts) as content:
        yield content


@contextmanager
def gathered(chunks: Iterator[bytes]) -> Iterator[Text]:
    first, second = next(chunks, b""), next(chunks, None)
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
        return content.decode("utf-8-sig")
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


def _encoding_of(head: bytes, stated: str | None) -> str:
    for signature, encoding in _SIGNATURES:
        if head.startswith(signature):
            return encoding
    if len(head) > 1 and (head[0] == 0) != (head[1] == 0):
        return "utf-16-le" if head[0] else "utf-16-be"
    if stated:
        return stated
    declared = _DECLARED_ENCODING.match(head)
    # A declaration that could be read as ASCII is wrong about being UTF-16: an editor saved the file anew.
    if declared and not declared[1].lower().startswith((b"utf-16", b"utf-32")):
        return declared[1].decode()
    return "utf-8"


def _characters(chunks: Iterator[bytes], stated: str | None) -> Iterator[str]:
    head = next(chunks, b"")
    encoding = _encoding_of(head, stated)
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)  # Refuses codecs that are not for text, such as "zip".
        decoder = codecs.getincrementaldecoder(encoding)()
    except (LookupError, ValueError):
        raise Malformed(f"The encoding {encoding!r} is unknown.") from None
    line = 1
    for chunk in chain([head], chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
            text.encode()  # Some codecs let half a surrogate pair through.
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            raise Malformed(
                f"Line {line} is not valid {encoding.upper()}. Save the file as UTF-8, or name its encoding "
                "with the option `encoding`, such as encoding=windows-1252.",
                line=line,
            ) from None
        line += text.count("\n")
        if text:
            yield text


def _with_unix_lines(texts: Iterator[str]) -> Iterator[str]:
    head = _XML_DECLARATION.sub(r"\1", next(texts, "").removeprefix("\ufeff"))
    # Where lines end in a bare LF, a CR is content. XML has no such CR: it writes one as &#13;.
    if not re.match(XML_START, head) and head.count("\n") > head.count("\r\n"):
        yield from chain([head], texts)
        return
    lines = io.IncrementalNewlineDecoder(None, translate=True)
    yield from filter(None, (lines.decode(text) for text in chain([head], texts)))
    if rest := lines.decode("", final=True):
        yield rest

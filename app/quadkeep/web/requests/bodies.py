"""Splits a request into named parts and a body, all as the bytes that were sent.

Werkzeug's own form parser replaces bytes that are not UTF-8 and drops a field's media type. Both would alter RDF.
"""

import gzip
import io
import mimetypes
import re
import zlib
from binascii import a2b_qp
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache
from tempfile import SpooledTemporaryFile
from typing import IO
from urllib.parse import unquote_to_bytes

from flask import Request
from werkzeug.http import parse_options_header
from werkzeug.sansio import multipart

from quadkeep.errors import Malformed, OverLimit, UnsupportedCoding

_CHUNK = 2**16
_MAX_PARTS = 10_000
_STRAY_PERCENT = re.compile(rb"%(?![0-9A-Fa-f]{2})")
_FORM_START = re.compile(rb"[\w.%-]+[=&]")


@dataclass(frozen=True)
class Part:
    name: str | None
    """None for the body itself."""
    stream: IO[bytes]
    content_type: str | None = None
    filename: str | None = None

    @property
    def media_type(self) -> str | None:
        return _media_type_and_charset(self.content_type)[0]

    @property
    def charset(self) -> str | None:
        return _media_type_and_charset(self.content_type)[1]

    @property
    def is_empty(self) -> bool:
        return self.stream.seek(0, io.SEEK_END) == 0

    def read(self) -> bytes:
        self.stream.seek(0)
        return self.stream.read()


@lru_cache(maxsize=32)
def _media_type_and_charset(content_type: str | None) -> tuple[str | None, str | None]:
    media_type, parameters = parse_options_header(content_type)
    return media_type.lower() or None, parameters.get("charset")


def content_codings(request: Request) -> list[str]:
    listed = (name.strip().lower() for name in request.environ.get("HTTP_CONTENT_ENCODING", "").split(","))
    return [name for name in listed if name not in ("", "identity")]


def decoded_body(request: Request, max_bytes: int, files: ExitStack) -> tuple[IO[bytes], int]:
    """The body with its Content-Encoding undone, and its size. `files` closes what is spooled to disk."""
    codings = content_codings(request) if "HTTP_CONTENT_ENCODING" in request.environ else ()
    if not request.content_length or not codings:
        return request.stream, request.content_length or 0
    if codings not in (["gzip"], ["x-gzip"]):
        message = f"The Content-Encoding {', '.join(codings)!r} is not supported. Send the body as it is, or in gzip."
        raise UnsupportedCoding(message, accepted="gzip")
    body = _spool(files)
    try:
        with gzip.GzipFile(fileobj=request.stream, mode="rb") as zipped:
            while chunk := zipped.read(_CHUNK):
                body.write(chunk)
                check_size(body.tell(), max_bytes)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise Malformed(f"The Content-Encoding is gzip, but the gzip data is damaged: {error}.") from None
    size = body.tell()
    body.seek(0)
    return body, size


def body_parts(request: Request, max_bytes: int, max_form_bytes: int, files: ExitStack) -> Iterator[Part]:
    """The fields of a form, or else the body as one part without a name. `files` closes what is spooled to disk."""
    stream, size = decoded_body(request, max_bytes, files)
    if not size:
        return
    content_type = request.environ.get("CONTENT_TYPE")
    media_type, _ = _media_type_and_charset(content_type)
    if media_type == "multipart/form-data":
        yield from _multipart(stream, request.mimetype_params.get("boundary", ""), files)
        return
    head = stream.read(_CHUNK)
    # curl labels any body as a form. No RDF, query or JSON starts like one.
    if media_type == "application/x-www-form-urlencoded" and _FORM_START.match(head):
        check_size(size, max_form_bytes)
        yield from url_encoded(head + stream.read())
        return
    body = io.BytesIO() if size <= _CHUNK else _spool(files)
    body.write(head)
    while chunk := stream.read(_CHUNK):
        body.write(chunk)
    yield Part(None, body, content_type)


def check_size(size: int, limit: int) -> None:
    if size > limit:
        raise OverLimit(f"The request is larger than the limit of {limit // 2**20} MB.")


def _spool(files: ExitStack) -> IO[bytes]:
    return files.enter_context(SpooledTemporaryFile(4 * _CHUNK))


def url_encoded(text: bytes) -> Iterator[Part]:
    if text.count(b"&") > _MAX_PARTS:
        raise OverLimit(f"The request has more than {_MAX_PARTS:,} arguments.")
    for pair in text.replace(b"+", b" ").split(b"&"):
        if not pair:
            continue
        name, _, value = pair.partition(b"=")
        yield Part(_unescaped(name).decode(errors="replace"), io.BytesIO(_unescaped(value)))


def _unescaped(text: bytes) -> bytes:
    """Quoted-printable has the same escapes with another sign, and Python decodes those twenty times as fast."""
    if b"%" not in text:
        return text
    if _STRAY_PERCENT.search(text):
        return unquote_to_bytes(text)
    return a2b_qp(text.replace(b"=", b"=3D").replace(b"%", b"="))


def _multipart(stream: IO[bytes], boundary: str, files: ExitStack) -> list[Part]:
    decoder = multipart.MultipartDecoder(boundary.encode(), 2**20, max_parts=_MAX_PARTS)
    parts: list[Part] = []
    try:
        while not isinstance(event := decoder.next_event(), multipart.Epilogue):
            if isinstance(event, multipart.NeedData):
                decoder.receive_data(stream.read(_CHUNK) or None)
            elif isinstance(event, multipart.Field | multipart.File):
                filename = event.filename if isinstance(event, multipart.File) else None
                parts.append(Part(event.name or "", _spool(files), event.headers.get("Content-Type"), filename))
            elif isinstance(event, multipart.Data):
                parts[-1].stream.write(event.data)
    except ValueError as error:
        raise Malformed(f"The multipart form cannot be read: {error}.") from None
    return parts


def media_type_of(name: str, stated: str | None) -> str:
    """The media type of an uploaded file: the stated one, or else a guess from the file's name."""
    if not stated or stated == "application/x-www-form-urlencoded":  # This is what curl sends unasked.
        return _guess_media_type(name)
    if stated.startswith("multipart/form") or not re.fullmatch(r"[\w.+-]+/[\w.+$^!#&-]+", stated, re.ASCII):
        raise Malformed(f"Send the file's own bytes and media type, not {stated!r}.")
    return stated


def _guess_media_type(name: str) -> str:
    media_type, compression = mimetypes.guess_type(name)
    if compression == "gzip":
        return "application/gzip"
    if compression or not media_type:
        return "application/octet-stream"
    return media_type

"""/files and /streams."""

import base64
import binascii
import re
from urllib.parse import quote

from flask import Blueprint, Response, request
from werkzeug.wsgi import FileWrapper, wrap_file

from quadkeep.errors import Forbidden, Malformed, UnsupportedCoding
from quadkeep.model.resources.files import File, FileKind
from quadkeep.services.writing.files import Download, Upload
from quadkeep.web.answers.ranges import CHUNK, bytes_in, wanted_range
from quadkeep.web.answers.responses import receipt_response
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.bodies import content_codings, media_type_of
from quadkeep.web.requests.context import caller, link, repository
from quadkeep.web.requests.preconditions import check_read

routes = Blueprint("files", __name__)

_ROUTE = "/<any(files, streams):folder>/<name>"
_KINDS = {"files": FileKind.COMPONENT, "streams": FileKind.STREAM}
_ALGORITHMS = {"sha-256": "sha256", "sha-512": "sha512"}
_SHOWN_IN_PLACE = ("image/gif", "image/jpeg", "image/png", "image/webp", "text/plain")


@routes.get(_ROUTE)
def get(folder: str, name: str) -> Response:
    given = arguments()
    if request.headers.get("Sec-Fetch-Dest") in ("script", "style", "worker", "serviceworker", "sharedworker"):
        raise Forbidden("An uploaded file cannot be loaded as a script or a style.")
    download = repository().files.open(
        caller(), given.uri(), _KINDS[folder], name, given.integer("version"), given.integer("originVersion")
    )
    response = _response_with_headers(download.file)
    response.last_modified = download.last_changed
    response.call_on_close(download.content.close)
    try:
        check_read(response)  # Before the range, since a failed precondition outranks one that cannot be met.
        if response.status_code == 200:
            _set_body(response, download)
    except Exception:
        response.close()
        raise
    return response


@routes.put(_ROUTE)
@RouteOptions(max_mb="max_file_mb", raw_body=True)
def put(folder: str, name: str) -> Response:
    given, kind = arguments(), _KINDS[folder]
    if content_codings(request):
        # Clients disagree on whether the file is then the bytes that they sent, or those bytes decoded.
        message = "Send the file's own bytes, without Content-Encoding. A .gz file has the type application/gzip."
        raise UnsupportedCoding(message, accepted="identity")
    private = None
    if given.text("visibility"):
        private = given.choice("visibility", ("public", "private")) == "private"
    if kind is FileKind.STREAM and (private is not None or given.text("category")):
        raise Malformed("A content stream has no category or visibility. Use /files for those.")
    media_type = media_type_of(name, request.mimetype)
    upload = Upload(
        kind=kind,
        name=name,
        content=request.stream,
        media_type=media_type,
        category=given.text("category"),
        private=private,
        size=request.content_length,
        digests=_digests(),
        charset=_charset(),
    )
    receipt, is_new = repository().files.put(caller(), given.uri(), upload, given.guard())
    response = receipt_response(receipt)
    if is_new:
        response.status_code = 201
        response.location = link(f"/{folder}/{quote(name, safe='')}", [("uri", receipt.iri.value)])
    return response


@routes.delete(_ROUTE)
def delete(folder: str, name: str) -> Response:
    given = arguments()
    return receipt_response(
        repository().files.delete(caller(), given.uri(), _KINDS[folder], name, given.guard(required=False))
    )


def _response_with_headers(file: File) -> Response:
    response = Response(content_type=file.media_type + (f"; charset={file.charset}" if file.charset else ""))
    response.content_length, response.accept_ranges = file.size, "bytes"
    response.set_etag(file.sha256)
    response.headers["Repr-Digest"] = f"sha-256=:{base64.b64encode(bytes.fromhex(file.sha256)).decode()}:"
    # An uploaded page or SVG must not run with this site's origin.
    disposition = "inline" if file.media_type in _SHOWN_IN_PLACE else "attachment"
    response.headers["Content-Disposition"] = f"{disposition}; filename*=UTF-8''{quote(file.name, safe='')}"
    response.headers["Content-Security-Policy"] = "sandbox; default-src 'none'"
    return response


def _set_body(response: Response, download: Download) -> None:
    content, size = download.content, download.file.size
    if span := wanted_range(response, size):
        response.status_code, response.content_length = 206, len(span)
        response.headers["Content-Range"] = f"bytes {span[0]}-{span[-1]}/{size}"
        response.response = bytes_in(content, span)
    elif download.is_local:
        # The WSGI server sends a whole local file without a thread, however slow its reader is.
        response.response, response.direct_passthrough = wrap_file(request.environ, content, CHUNK), True
    else:
        response.response = FileWrapper(content, CHUNK)


def _charset() -> str | None:
    charset = request.mimetype_params.get("charset", "").lower()
    return charset if re.fullmatch(r"[\w.:-]{1,40}", charset, re.ASCII) else None


def _digests() -> dict[str, bytes]:
    """The digests in `Content-Digest` (RFC 9530), by hashlib's names for their algorithms."""
    if not (header := request.headers.get("Content-Digest")):
        return {}
    try:
        given = {name: base64.b64decode(value) for name, value in re.findall(r"([\w-]+)=:([^:]*):", header)}
    except (binascii.Error, ValueError):
        given = {}
    digests = {_ALGORITHMS[name.lower()]: value for name, value in given.items() if name.lower() in _ALGORITHMS}
    if digests:
        return digests
    raise Malformed("Content-Digest must be sha-256=:<base64>: or sha-512=:<base64>:.")

"""/files and /streams."""

import base64
import binascii
import re
from urllib.parse import quote

from flask import Blueprint, Response, request
from werkzeug.wsgi import FileWrapper, wrap_file

from quadkeep.errors import Forbidden, Malformed
from quadkeep.model.files import FileKind
from quadkeep.services.files import Upload
from quadkeep.web.arguments import Intake, arguments
from quadkeep.web.bodies import media_type_of
from quadkeep.web.context import caller, link, repository
from quadkeep.web.responses import receipt_response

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
    download = repository().files.open(caller(), given.uri(), _KINDS[folder], name, given.integer("version"))
    file = download.file
    # The WSGI server sends a whole local file without a thread, however slow its reader is.
    by_server = download.is_local and "Range" not in request.headers
    response = Response(
        wrap_file(request.environ, download.content, 2**18) if by_server else FileWrapper(download.content, 2**18),
        direct_passthrough=by_server,
        content_type=file.media_type + (f"; charset={file.charset}" if file.charset else ""),
    )
    response.call_on_close(download.content.close)
    response.content_length, response.last_modified = file.size, download.last_changed
    response.set_etag(file.sha256)
    response.headers["Repr-Digest"] = f"sha-256=:{base64.b64encode(bytes.fromhex(file.sha256)).decode()}:"
    # An uploaded page or SVG must not run with this site's origin.
    disposition = "inline" if file.media_type in _SHOWN_IN_PLACE else "attachment"
    response.headers["Content-Disposition"] = f"{disposition}; filename*=UTF-8''{quote(name, safe='')}"
    response.headers["Content-Security-Policy"] = "sandbox; default-src 'none'"
    response.make_conditional(request, accept_ranges=True, complete_length=file.size)
    return response


@routes.put(_ROUTE)
@Intake(max_mb="max_file_mb", raw_body=True)
def put(folder: str, name: str) -> Response:
    given, kind = arguments(), _KINDS[folder]
    visibility = given.text("visibility") and given.choice("visibility", ("public", "private"))
    if kind is FileKind.STREAM and (visibility or given.text("category")):
        raise Malformed("A content stream has no category or visibility. Use /files for those.")
    private = visibility == "private" if visibility else None
    media_type = media_type_of(name, request.mimetype)
    upload = Upload(
        kind,
        name,
        request.stream,
        media_type,
        given.text("category"),
        private,
        request.content_length,
        _digests(),
        _charset(),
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


def _charset() -> str | None:
    charset = request.mimetype_params.get("charset", "").lower()
    return charset if re.fullmatch(r"[\w.:-]{1,40}", charset, re.ASCII) else None


def _digests() -> dict[str, bytes]:
    """Those of `Content-Digest` (RFC 9530)."""
    if not (header := request.headers.get("Content-Digest")):
        return {}
    try:
        given = {name: base64.b64decode(value) for name, value in re.findall(r"([\w-]+)=:([^:]*):", header)}
    except (binascii.Error, ValueError):
        given = {}
    if digests := {_ALGORITHMS[name.lower()]: value for name, value in given.items() if name.lower() in _ALGORITHMS}:
        return digests
    raise Malformed("Content-Digest must be sha-256=:<base64>: or sha-512=:<base64>:.")

"""Builds answers: RDF, tables, receipts and streams."""

import logging
import zlib
from collections.abc import Generator, Iterable, Iterator, Sequence

from flask import Response, jsonify, request
from pydantic_core import to_json
from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding, Refusal
from quadkeep.rdf.formats import Format, Syntax, TableFormat
from quadkeep.rdf.tables import Table, write_table
from quadkeep.rdf.terms import text_of
from quadkeep.rdf.writing import write_rdf
from quadkeep.services.writing.cascades import reports_as_json
from quadkeep.services.writing.receipts import Receipt
from quadkeep.web.answers.whole import WholeResponse
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import link, link_to
from quadkeep.web.requests.negotiation import is_browser, negotiate, takes_gzip

_CHUNK = 2**18
_MAX_PAGE = 10_000

log = logging.getLogger("quadkeep")


def content_type(format: Format) -> str:
    return f"{format.value}; charset=utf-8" if format.value.startswith("text/") else str(format.value)


def rdf_response(
    statements: Sequence[Triple], graph: NamedNode | None = None, syntax: Syntax | None = None
) -> Response:
    syntax = syntax or negotiate(list(Syntax))
    return Response(write_rdf(statements, syntax, graph), content_type=content_type(syntax))


def tag_rdf(response: Response, state: str, syntax: Syntax) -> None:
    """Each syntax has an ETag of its own. All start with the tag of the state, so that any can guard a write."""
    response.set_etag(state if syntax is Syntax.TURTLE else f"{state}-{syntax.mark}")


def table_response(table: Table) -> Response:
    format = negotiate(list(TableFormat))
    return Response("".join(write_table(table, format)), content_type=content_type(format))


def page_instead(path: str) -> Response | None:
    """Sends a browser that names no format to the page for the same thing."""
    if is_browser() and not arguments().texts("format"):
        return Response(status=303, headers={"Location": link(path, request.args.items(multi=True))})
    return None


def page_wanted(default: int = 100) -> tuple[int, int]:
    """The offset and the limit."""
    offset = arguments().integer("offset", minimum=0) or 0
    limit = arguments().integer("limit") or default
    return offset, min(limit, _MAX_PAGE)


def paged_response(table: Table, has_more: bool) -> Response:
    response = table_response(table)
    if has_more:
        offset, limit = page_wanted()
        link_to_next(response, offset=offset + limit)
    return response


def link_to_next(response: Response, **changed: object) -> None:
    """Adds a Link header for the next page, which is the same request with some arguments changed."""
    kept = [(part.name, part.read()) for part in arguments().parts if part.name and part.name not in changed]
    response.headers.add("Link", f'<{link(request.path, [*kept, *changed.items()])}>; rel="next"')


def receipt_json(receipt: Receipt, *, dry_run: bool = False) -> dict[str, object]:
    body: dict[str, object] = {
        "uri": receipt.iri.value,
        "version": receipt.version,
        "status": str(receipt.status),
        "changed": receipt.changed,
        "dry_run": dry_run,
        "warnings": [finding_json(warning) for warning in receipt.warnings],
    }
    if receipt.members is not None:
        body["members"] = reports_as_json(receipt.members)
    return body


def receipt_response(receipt: Receipt, *, dry_run: bool = False, is_new: bool = False) -> Response:
    body = receipt_json(receipt, dry_run=dry_run)
    # Python's own encoder is slow when it indents, but it alone can spell any text that a warning may quote.
    is_plain = not receipt.warnings and not receipt.members and receipt.iri.value.isascii()
    response = WholeResponse(to_json(body, indent=2) + b"\n", "application/json") if is_plain else jsonify(body)
    if receipt.tag and not dry_run:
        response.set_etag(receipt.tag)
    if is_new and not dry_run:
        response.status_code, response.location = 201, link_to(receipt.iri)
    return response


def finding_json(finding: Finding) -> dict[str, str | None]:
    terms = {"node": finding.node, "path": finding.path, "value": finding.value, "shape": finding.shape}
    spelt = {name: term if term is None or isinstance(term, str) else text_of(term) for name, term in terms.items()}
    return {**spelt, "message": finding.message, "severity": finding.severity.value.rpartition("#")[2]}


def streamed_response(pieces: Iterable[str], format: Format) -> Response:
    """Sends text as it is made, gzipped if the caller takes that."""
    chunks = _chunks(pieces)
    zipped = takes_gzip()
    response = Response(_gzipped(chunks) if zipped else chunks, content_type=content_type(format))
    response.vary.add("Accept-Encoding")
    if zipped:
        response.content_encoding = "gzip"
    return response


def _chunks(pieces: Iterable[str]) -> Iterator[bytes]:
    buffered: list[str] = []
    size = 0
    try:
        for piece in pieces:
            buffered.append(piece)
            size += len(piece)
            if size >= _CHUNK:
                yield "".join(buffered).encode()
                buffered, size = [], 0
    except Exception as error:
        # Raising cuts the connection before the last chunk, but HTTP/1.0 and some proxies would hide that.
        # So the body also ends in an unclosed string, which is a syntax error in each format.
        reason = str(error) if isinstance(error, Refusal) else "See the server's log."
        yield ("".join(buffered) + f'\n"<INCOMPLETE ANSWER. {reason}').encode()
        raise
    yield "".join(buffered).encode()


def _gzipped(chunks: Iterator[bytes]) -> Generator[bytes, None, None]:
    compressor = zlib.compressobj(1, wbits=31)
    for chunk in chunks:
        yield compressor.compress(chunk) + compressor.flush(zlib.Z_SYNC_FLUSH)
    yield compressor.flush()

"""The one table of errors, and the documents that report them (RFC 9457)."""

import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from http import HTTPStatus
from typing import Any
from urllib.parse import quote

from flask import Response, render_template, request
from pyoxigraph import BlankNode, Literal, NamedNode, Triple
from werkzeug.exceptions import HTTPException

from quadkeep import errors
from quadkeep.errors import Finding, Invalid, NotAcceptable, Refusal
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.vocabulary import QK, RDF, SH
from quadkeep.web.answers.responses import finding_json, log, rdf_response
from quadkeep.web.requests.context import base_path, link, own_path
from quadkeep.web.requests.negotiation import accepted, is_browser, ranked

STATUS_OF: dict[type[Refusal], int] = {
    errors.Malformed: 400,
    errors.Unauthenticated: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.NotAcceptable: 406,
    errors.Conflict: 409,
    errors.Gone: 410,
    errors.Stale: 412,
    errors.OverLimit: 413,
    errors.UnsupportedCoding: 415,
    errors.Unsatisfiable: 416,
    errors.Invalid: 422,
    errors.TooManyAttempts: 429,
    errors.Unavailable: 503,
    errors.DiskFull: 507,
}
_HEADERS_FOR = {
    401: {"WWW-Authenticate": 'Basic realm="Quadkeep", charset="UTF-8"'},
    429: {"Retry-After": "300"},
    503: {"Retry-After": "5"},
}
_NO_ROOM = ("No space left on device", "Disk quota exceeded", "disk is full")
_TAKES_JSON = {"*/*", "application/*", "application/json", "application/problem+json"}


def problem_of(error: Exception) -> dict[str, Any]:
    details: dict[str, object] = {}
    # RocksDB and SQLite give the cause only as text.
    if not isinstance(error, Refusal | HTTPException) and any(words in str(error) for words in _NO_ROOM):
        error = errors.DiskFull()
    if isinstance(error, Refusal):
        status = next(STATUS_OF[kind] for kind in type(error).__mro__ if kind in STATUS_OF)
        detail, details = str(error), dict(error.details)
    elif isinstance(error, HTTPException):
        status, detail = error.code or 500, error.description or ""
    else:
        log.error("A request failed", exc_info=error)
        status, detail = 500, "The server failed. Its log has the cause."
    if isinstance(error, Invalid):
        details["violations"] = [finding_json(finding) for finding in error.findings]
    return {"type": "about:blank", "title": HTTPStatus(status).phrase, "status": status, "detail": detail, **details}


def problem_response(error: Exception) -> Response:
    problem = problem_of(error)
    if problem["status"] == 401 and request.path.startswith("/ui/") and "Authorization" not in request.headers:
        return Response(status=303, headers={"Location": link("/ui/login", [("back", _address_after_login())])})
    response = _for_browser(problem) or _as_shacl_report(error)
    if response is None:
        response = Response(json.dumps(problem, indent=2) + "\n", content_type="application/problem+json")
    response.status_code = problem["status"]
    response.headers.update(_HEADERS_FOR.get(problem["status"], {}))
    if isinstance(error, errors.UnsupportedCoding):
        response.headers["Accept-Encoding"] = problem["accepted"]
    if isinstance(error, errors.Unsatisfiable):
        response.headers["Content-Range"] = f"bytes */{problem['size']}"
    if isinstance(error, HTTPException):
        response.headers.extend((name, value) for name, value in error.get_headers() if name != "Content-Type")
    return response


def _address_after_login() -> str:
    """The address of this request, or the home page if it sent a form, which a link cannot send again."""
    if request.method not in ("GET", "HEAD"):
        return f"{base_path()}/"
    query = quote(request.query_string, "%&=+/:@,;")
    return base_path() + own_path() + (f"?{query}" if query else "")


def _for_browser(problem: dict[str, Any]) -> Response | None:
    if is_browser():
        return Response(render_template("problem.html", problem=problem))
    return None


def _as_shacl_report(error: Exception) -> Response | None:
    ranges = accepted()
    if not isinstance(error, Invalid) or any(name in _TAKES_JSON and quality for name, quality in ranges):
        return None
    for syntax in ranked(Syntax, ranges):
        with suppress(NotAcceptable):
            return rdf_response(list(_report(error.findings)), syntax=syntax)
    return None


def _report(findings: Sequence[Finding]) -> Iterator[Triple]:
    report, results = new_blank_node(), [new_blank_node() for _ in findings]
    yield Triple(report, RDF.type, SH.ValidationReport)
    yield Triple(report, SH.conforms, Literal(False))
    for result in results:
        yield Triple(report, SH.result, result)
    for result, finding in zip(results, findings, strict=True):
        fields = {
            RDF.type: SH.ValidationResult,
            SH.focusNode: finding.node,
            SH.resultPath: finding.path if isinstance(finding.path, NamedNode) else None,
            SH.value: finding.value,
            SH.resultMessage: Literal(finding.message),
            SH.resultSeverity: finding.severity,
            SH.sourceShape: finding.shape,
            SH.sourceConstraintComponent: finding.component or QK.RuleConstraintComponent,
        }
        for name, value in fields.items():
            if isinstance(value, BlankNode):
                # In hexadecimal, any label is one that every syntax can spell.
                yield Triple(result, name, BlankNode("n" + value.value.encode().hex()))
            elif value is not None:
                yield Triple(result, name, value)

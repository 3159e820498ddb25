"""Lets other sites' pages read what is public (CORS).

A browser hides an answer to `*` from a page that sent cookies, and no preflight here lets a page send `Authorization`.
"""

from collections.abc import Container

from flask import Response

from quadkeep.web.requests.context import caller, this_request

_READS = ("GET", "HEAD")
_HEADERS_OF_READS = (
    "Accept, Accept-Datetime, Accept-Language, Cache-Control, Content-Type, "
    "If-Match, If-Modified-Since, If-None-Match, If-Range, If-Unmodified-Since, Range"
)
_A_DAY = 86400


def is_preflight_of_read() -> bool:
    asked = this_request()
    return asked.method == "OPTIONS" and asked.environ.get("HTTP_ACCESS_CONTROL_REQUEST_METHOD") in _READS


def open_if_public(response: Response, set_by_route: Container[str]) -> None:
    """The headers do not depend on `Origin`, so a cache may give one answer to all."""
    asked, headers = this_request(), response.headers
    if asked.method in _READS:
        if "HTTP_AUTHORIZATION" in asked.environ or caller().name:
            return
        headers.add("Access-Control-Expose-Headers", "*")
    elif is_preflight_of_read():
        headers["Access-Control-Allow-Headers"] = _HEADERS_OF_READS
        headers.setdefault("Access-Control-Allow-Methods", ", ".join(_READS))
        response.access_control_max_age = _A_DAY
    else:
        return
    if "access-control-allow-origin" not in set_by_route:
        headers.add("Access-Control-Allow-Origin", "*")

"""The repository and the caller of the current request, and the addresses that answers link to."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any
from urllib.parse import quote, unquote, urlencode, urlsplit

from flask import Flask, Request, current_app, g, request
from pyoxigraph import NamedNode
from werkzeug.datastructures import Authorization

from quadkeep.errors import Unauthenticated
from quadkeep.model.accounts import ANONYMOUS, Caller
from quadkeep.services.repository import Repository

# Each use of Flask's proxies looks its object up anew, which adds up in the code that all requests run.
this_request: Callable[[], Request] = request._get_current_object  # type: ignore[attr-defined]
this_app: Callable[[], Flask] = current_app._get_current_object  # type: ignore[attr-defined]
request_globals: Callable[[], Any] = g._get_current_object


def repository() -> Repository:
    found: Repository = this_app().extensions["quadkeep"]
    return found


def caller() -> Caller:
    found: Caller = request_globals().get("caller", ANONYMOUS)
    return found


def authenticate() -> None:
    """Wrong credentials are refused on every route. Taking them for none would pass a part off as the whole."""
    asked = this_request()
    if (header := asked.environ.get("HTTP_AUTHORIZATION")) is None:
        return
    given = Authorization.from_header(header)
    if given and given.type == "basic":
        name, password = given.parameters["username"] or "", given.parameters["password"] or ""
        request_globals().caller = repository().logins.by_password(name, password, asked.remote_addr)
    elif given and given.type == "bearer" and given.token:
        request_globals().caller = repository().logins.by_key(given.token)
    else:
        raise Unauthenticated("The Authorization header is neither HTTP Basic nor a bearer key.")


def base_path() -> str:
    """The path of the base URL, or nothing."""
    return urlsplit(repository().iris.base).path


def path_as_sent(end: str) -> str:
    """The end of the request's path with the caller's own escapes, which tell %2F from /. `end` is it decoded."""
    asked = this_request()
    whole = asked.environ.get("REQUEST_URI", "").partition("?")[0]
    slashes_before = (asked.root_path + asked.path).removesuffix(end).count("/")
    sent: str = whole.split("/", slashes_before)[-1]
    return sent if unquote(sent) == end else quote(end, "/:@!$&'()*+,;=")


def own_path() -> str:
    """The request's path below the base URL, escaped for use in a link."""
    return "/" + path_as_sent(request.path[1:])


def link(path: str, arguments: Iterable[tuple[str, object]] = ()) -> str:
    """A URL on this server."""
    base = repository().iris.base
    if _is_first_address(base):
        base = request.host_url.rstrip("/")
    given = list(arguments)
    return f"{base}{path}?{urlencode(given)}" if given else base + path


@cache
def _is_first_address(base: str) -> bool:
    """Such a base URL is the first start's address, and the port may differ today. TLS or a path means a proxy."""
    parts = urlsplit(base)
    return parts.hostname in ("127.0.0.1", "localhost", "::1") and parts.scheme == "http" and not parts.path


def link_to(iri: NamedNode, **arguments: object) -> str:
    """Where this server serves a resource, whatever host its IRI names."""
    given = [(name, value) for name, value in arguments.items() if value is not None]
    if identifier := repository().iris.local_id(iri):
        return link(f"/i/{identifier}", given)
    return link("/resource", [("uri", iri.value), *given])

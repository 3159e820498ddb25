"""The repository and the caller of the current request, and the addresses that answers link to."""

from collections.abc import Iterable
from urllib.parse import quote, unquote, urlencode, urlsplit

from flask import current_app, g, request
from pyoxigraph import NamedNode

from quadkeep.errors import Unauthenticated
from quadkeep.model.accounts import ANONYMOUS, Caller
from quadkeep.services.repository import Repository


def repository() -> Repository:
    found: Repository = current_app.extensions["quadkeep"]
    return found


def caller() -> Caller:
    found: Caller = g.get("caller", ANONYMOUS)
    return found


def authenticate() -> None:
    """Wrong credentials are refused on every route. Taking them for none would pass a part off as the whole."""
    if "Authorization" not in request.headers:
        return
    given = request.authorization
    if given and given.type == "basic":
        g.caller = repository().logins.by_password(given.username or "", given.password or "", request.remote_addr)
    elif given and given.type == "bearer" and given.token:
        g.caller = repository().logins.by_key(given.token)
    else:
        raise Unauthenticated("The Authorization header is neither HTTP Basic nor a bearer key.")


def base_path() -> str:
    """The path of the base URL, or nothing."""
    return urlsplit(repository().iris.base).path


def path_as_sent(end: str) -> str:
    """The end of the request's path with the caller's own escapes, which tell %2F from /. `end` is it decoded."""
    whole = request.environ.get("REQUEST_URI", "").partition("?")[0]
    slashes_before = (request.root_path + request.path).removesuffix(end).count("/")
    sent: str = whole.split("/", slashes_before)[-1]
    return sent if unquote(sent) == end else quote(end, "/:@!$&'()*+,;=")


def own_path() -> str:
    """The request's path below the base URL, escaped for use in a link."""
    return "/" + path_as_sent(request.path[1:])


def link(path: str, arguments: Iterable[tuple[str, object]] = ()) -> str:
    """A URL on this server."""
    base = repository().iris.base
    parts = urlsplit(base)
    # Such a base URL is the first start's address, and the port may differ today. TLS or a path means a proxy.
    if parts.hostname in ("127.0.0.1", "localhost", "::1") and parts.scheme == "http" and not parts.path:
        base = request.host_url.rstrip("/")
    query = urlencode(list(arguments))
    return f"{base}{path}?{query}" if query else base + path


def link_to(iri: NamedNode, **arguments: object) -> str:
    """Where this server serves a resource, whatever host its IRI names."""
    given = [(name, value) for name, value in arguments.items() if value is not None]
    if identifier := repository().iris.local_id(iri):
        return link(f"/i/{identifier}", given)
    return link("/resource", [("uri", iri.value), *given])

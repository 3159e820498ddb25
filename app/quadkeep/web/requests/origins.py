"""Refuses writes that another site's page makes. A browser would add its remembered Basic credentials to them."""

from urllib.parse import urlsplit

from flask import request

from quadkeep.errors import Forbidden
from quadkeep.web.requests.context import link, repository, this_request

_DEFAULT_PORTS = {"http": 80, "https": 443}

_Origin = tuple[str, str, int]


def require_own_origin() -> None:
    """Browsers send Sec-Fetch-Site only over HTTPS and loopback, and Origin everywhere. Programs send neither."""
    environ = this_request().environ
    site, origin = environ.get("HTTP_SEC_FETCH_SITE"), environ.get("HTTP_ORIGIN")
    if site in ("same-origin", "none"):
        return
    if site in ("cross-site", "same-site") or (origin is not None and not _is_own(_origin_of(origin))):
        raise Forbidden(f"A page on another site cannot write to this repository. Its own pages are at {link('/')}.")


def _is_own(origin: _Origin | None) -> bool:
    """Whether the origin is that of the base URL or of the Host header. Behind a proxy the two can differ."""
    if origin is None:  # Such as `null`, which any site can have a browser send.
        return False
    if origin == _origin_of(repository().settings.base_url or link("")):
        return True
    # The Host header has no scheme. A page on plain HTTP must not pass for a site that is served with TLS.
    scheme, hostname, _ = origin
    site = urlsplit(link(""))
    is_downgrade = scheme == "http" and hostname == site.hostname and link("").startswith("https:")
    return not is_downgrade and origin == _origin_of(f"{scheme}://{request.host}")


def _origin_of(url: str) -> _Origin | None:
    try:
        parts = urlsplit(url)
        if parts.scheme in _DEFAULT_PORTS and parts.hostname:
            return parts.scheme, parts.hostname, parts.port or _DEFAULT_PORTS[parts.scheme]
    except ValueError:
        pass
    return None

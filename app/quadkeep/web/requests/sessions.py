"""Cookie sessions for browsers, and the tokens that show a form to be this site's own."""

import hmac
import secrets
from hashlib import sha256

from flask import Response, g, request

from quadkeep.errors import Forbidden, Unauthenticated
from quadkeep.services.administration.users import SESSION_LENGTH
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import base_path, repository, request_globals, this_request

_SESSION, _VISIT = "quadkeep_session", "quadkeep_visit"


def resume_session() -> None:
    """A session that has ended leaves the visitor anonymous, since the pages show whether one is logged in."""
    if "HTTP_COOKIE" in this_request().environ and "caller" not in g and (secret := request.cookies.get(_SESSION)):
        try:
            g.caller, g.session = repository().logins.by_key(secret), secret
        except Unauthenticated:
            return


def session_secret() -> str | None:
    secret: str | None = request_globals().get("session")
    return secret


def start_session(response: Response, secret: str) -> None:
    _set_cookie(response, _SESSION, secret, int(SESSION_LENGTH.total_seconds()))


def end_session(response: Response) -> None:
    _set_cookie(response, _SESSION, "", 0)


def csrf_token() -> str:
    """Follows from a cookie that other sites cannot read. Before login that is one made for the visit."""
    if "visit" not in g and not session_secret():
        g.visit = request.cookies.get(_VISIT) or secrets.token_urlsafe(24)
    return sha256(f"csrf {session_secret() or g.visit}".encode()).hexdigest()


def keep_visit(response: Response) -> None:
    if "visit" in request_globals() and g.visit != request.cookies.get(_VISIT):
        _set_cookie(response, _VISIT, g.visit, None)


def check_csrf_token() -> None:
    given = request.headers.get("X-CSRF-Token") or arguments().text("csrf") or ""
    if not hmac.compare_digest(given.encode(), csrf_token().encode()):
        raise Forbidden(
            "This form is from another site or from a session that has ended. Log in again in a new tab, and reload it."
        )


def _set_cookie(response: Response, name: str, value: str, seconds: int | None) -> None:
    secure = repository().iris.base.startswith("https:")
    # Other applications on the same host have no business with the session.
    path = base_path() or "/"
    response.set_cookie(name, value, max_age=seconds, path=path, httponly=True, secure=secure, samesite="Lax")

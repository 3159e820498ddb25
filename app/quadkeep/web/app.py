"""The Flask application."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from flask import Flask, Response, current_app, g, request
from flask.json.provider import DefaultJSONProvider
from werkzeug.exceptions import MethodNotAllowed, NotFound

from quadkeep.errors import Malformed
from quadkeep.services.repository import Repository
from quadkeep.web import pages
from quadkeep.web.answers.other_origins import is_preflight_of_read, open_if_public
from quadkeep.web.answers.problems import problem_response
from quadkeep.web.answers.progress import JSON_LINES
from quadkeep.web.answers.streams import StreamLimiter
from quadkeep.web.monitoring import Monitor
from quadkeep.web.requests import sessions
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import authenticate, caller, request_globals, this_request
from quadkeep.web.requests.languages import wanted_languages
from quadkeep.web.requests.local_iris import IdentifierConverter
from quadkeep.web.requests.mounting import ALIAS
from quadkeep.web.requests.negotiation import in_first_format_that_fits
from quadkeep.web.requests.origins import require_own_origin
from quadkeep.web.requests.preconditions import check_read
from quadkeep.web.requests.updates import is_sparql_update
from quadkeep.web.requests.write_targets import preconditions_held, tag_setting
from quadkeep.web.routes import BLUEPRINTS

_READ_BY_POST = ("/sparql", "/harvest", "/oai", "/ui/sparql")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class _Json(DefaultJSONProvider):
    sort_keys = False
    compact = False


class _App(Flask):
    """Gives all routes the same preconditions, and the same fallback when a format cannot spell an answer."""

    def ensure_sync(self, func: Callable[..., Any]) -> Callable[..., Any]:
        return func  # No view is a coroutine, and Flask would inspect each on each request.

    def dispatch_request(self) -> Response:
        if is_preflight_of_read():  # Also at an unknown address, so that the page gets to read the 404.
            return Response(status=204)
        if _is_read():
            return in_first_format_that_fits(self._answer)
        with preconditions_held():
            return self._answer()

    def _answer(self) -> Response:
        response = self.make_response(super().dispatch_request())
        method = this_request().method
        try:
            if method in ("GET", "HEAD") and response.status_code in (200, 206):
                tag_setting(response)
                check_read(response)
            is_long = response.is_streamed and not response.direct_passthrough and response.mimetype != JSON_LINES
            if is_long and method != "HEAD" and response.status_code != 304:
                self.extensions["streams"].admit(response)
        except Exception:
            response.close()
            raise
        return response


def create_app(repository: Repository, threads: int) -> Flask:
    app = _App(__name__)
    app.json = _Json(app)
    app.url_map.merge_slashes = False  # A key of a resource map can hold an IRI.
    app.url_map.converters["identifier"] = IdentifierConverter
    app.extensions["quadkeep"] = repository
    app.extensions["monitor"] = Monitor()
    app.extensions["streams"] = StreamLimiter(threads // 4)
    app.before_request(_before_request)
    app.after_request(_after_request)
    app.register_error_handler(Exception, problem_response)
    for blueprint in BLUEPRINTS:
        app.register_blueprint(blueprint)
        app.register_blueprint(blueprint, url_prefix=ALIAS, name=f"repository-{blueprint.name}")
    pages.register(app)
    return app


def _is_read() -> bool:
    asked = this_request()
    if asked.method in ("GET", "HEAD", "OPTIONS"):
        return True
    path = asked.path.removeprefix(ALIAS)
    return path in _READ_BY_POST and not (path == "/sparql" and is_sparql_update())


def _before_request() -> None:
    Monitor.current().begin()
    authenticate()
    sessions.resume_session()
    if languages := wanted_languages():
        g.caller = replace(caller(), languages=languages)
    if _is_read():
        return
    asked = this_request()
    if isinstance(asked.routing_exception, NotFound):
        _refuse_method_of_listing()
    require_own_origin()
    if not asked.endpoint:
        return
    if asked.method == "PUT" and "Content-Range" in asked.headers:
        raise Malformed("PUT replaces the whole, so it cannot have Content-Range. Send all of the content at once.")
    if sessions.session_secret() or asked.path == "/ui/login":
        sessions.check_csrf_token()
    if arguments().flag("dry_run") and not arguments().route_options.dry_run:
        raise Malformed("This route has no dry run, so nothing was done. Leave `dry_run` out to do it for real.")


def _refuse_method_of_listing() -> None:
    """Werkzeug finds /shapes/ at /shapes too, but only by a method that it takes. For another it would say 404."""
    methods = list(current_app.url_map.bind("").allowed_methods(f"{request.path}/"))
    if methods and request.method not in methods:
        raise MethodNotAllowed(methods)


def _after_request(response: Response) -> Response:
    Monitor.current().end(response)
    headers = response.headers
    set_by_route = {name.lower(): value for name, value in headers}
    vary = "Accept, Authorization, Cookie"
    # These can have names, in the reader's language.
    if set_by_route.get("content-type", "").partition(";")[0] in ("text/html", "application/json"):
        vary += ", Accept-Language"
    if "vary" in set_by_route:
        headers["Vary"] = f"{vary}, {set_by_route['vary']}"
    else:
        headers.add("Vary", vary)
    if "cache-control" not in set_by_route:
        headers.add(
            "Cache-Control", "private, no-cache" if caller().name or "visit" in request_globals() else "no-cache"
        )
    if "content-security-policy" not in set_by_route:
        headers.add("Content-Security-Policy", _POLICY)
    headers.add("X-Content-Type-Options", "nosniff")
    open_if_public(response, set_by_route)
    sessions.keep_visit(response)
    if (given := request_globals().get("arguments")) and given.may_hold_files:
        # A streamed answer may still be reading the request's files.
        response.call_on_close(given.files.close)
    return response

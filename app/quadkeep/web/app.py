"""The Flask application."""

from flask import Flask, Response, current_app, g, request
from flask.json.provider import DefaultJSONProvider

from quadkeep.errors import Forbidden, Malformed
from quadkeep.services.repository import Repository
from quadkeep.web import pages, sessions
from quadkeep.web.arguments import arguments
from quadkeep.web.context import authenticate, caller
from quadkeep.web.monitoring import Monitor
from quadkeep.web.problems import problem_response
from quadkeep.web.progress import JSON_LINES
from quadkeep.web.routes import BLUEPRINTS
from quadkeep.web.streams import Streams

_READ_BY_POST = ("/sparql", "/harvest", "/oai", "/ui/sparql")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class _Json(DefaultJSONProvider):
    sort_keys = False
    compact = False


def create_app(repository: Repository, threads: int) -> Flask:
    app = Flask(__name__)
    app.json = _Json(app)
    app.url_map.merge_slashes = False  # A key of a resource map can hold an IRI.
    app.extensions["quadkeep"] = repository
    app.extensions["monitor"] = Monitor()
    app.extensions["streams"] = Streams(threads // 4)
    app.before_request(_admit)
    app.after_request(_finish)
    app.register_error_handler(Exception, problem_response)
    for blueprint in BLUEPRINTS:
        app.register_blueprint(blueprint)
        app.register_blueprint(blueprint, url_prefix="/repository", name=f"repository-{blueprint.name}")
    pages.register(app)
    return app


def _admit() -> None:
    Monitor.current().begin()
    authenticate()
    sessions.resume_session()
    if request.method in ("GET", "HEAD", "OPTIONS") or request.path.removeprefix("/repository") in _READ_BY_POST:
        return
    # A browser remembers Basic credentials, and would add them to a form that another site's page submits.
    if request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise Forbidden("A page on another site cannot write to this repository.")
    if request.endpoint and (sessions.session_secret() or request.path == "/ui/login"):
        sessions.check_csrf_token()
    if request.endpoint and arguments().flag("dry_run") and not arguments().intake.dry_run:
        raise Malformed("This route has no dry run, so nothing was done. Leave `dry_run` out to do it for real.")


def _finish(response: Response) -> Response:
    is_long = response.is_streamed and not response.direct_passthrough and response.mimetype != JSON_LINES
    if is_long and request.method != "HEAD" and response.status_code != 304:
        try:
            current_app.extensions["streams"].admit(response)
        except Exception as error:
            response = problem_response(error)
    Monitor.current().end(response)
    headers = response.headers
    headers["Vary"] = ", ".join(filter(None, ("Accept, Authorization, Cookie", headers.get("Vary"))))
    headers.setdefault("Cache-Control", "private, no-cache" if caller().name or "visit" in g else "no-cache")
    headers.setdefault("Content-Security-Policy", _POLICY)
    headers["X-Content-Type-Options"] = "nosniff"
    sessions.keep_visit(response)
    if "arguments" in g:
        # A streamed answer may still be reading the request's files.
        response.call_on_close(g.arguments.files.close)
    return response

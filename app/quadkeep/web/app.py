"""The Flask application."""

from flask import Flask, Response, g, request
from flask.json.provider import DefaultJSONProvider

from quadkeep.errors import Forbidden, Malformed
from quadkeep.services.repository import Repository
from quadkeep.web.arguments import arguments
from quadkeep.web.context import authenticate, caller, link
from quadkeep.web.problems import problem_response
from quadkeep.web.routes import BLUEPRINTS

_READ_BY_POST = ("/sparql", "/harvest", "/oai")
_POLICY = (
    "default-src 'none'; style-src 'self'; img-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


class _Json(DefaultJSONProvider):
    sort_keys = False
    compact = False


def create_app(repository: Repository) -> Flask:
    app = Flask(__name__)
    app.json = _Json(app)
    app.extensions["quadkeep"] = repository
    app.jinja_env.globals["link"] = link
    app.before_request(authenticate)
    app.before_request(_guard_writes)
    app.after_request(_finish)
    app.register_error_handler(Exception, problem_response)
    for blueprint in BLUEPRINTS:
        app.register_blueprint(blueprint)
        app.register_blueprint(blueprint, url_prefix="/repository", name=f"repository-{blueprint.name}")
    return app


def _guard_writes() -> None:
    if request.method in ("GET", "HEAD", "OPTIONS") or request.path.removeprefix("/repository") in _READ_BY_POST:
        return
    # A browser remembers Basic credentials, and would add them to a form that another site's page submits.
    if request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
        raise Forbidden("A page on another site cannot write to this repository.")
    if request.endpoint and arguments().flag("dry_run") and not arguments().intake.dry_run:
        raise Malformed("This route has no dry run, so nothing was done. Leave `dry_run` out to do it for real.")


def _finish(response: Response) -> Response:
    response.vary.update(["Accept", "Authorization"])
    response.headers.setdefault("Cache-Control", "private, no-cache" if caller().name else "no-cache")
    response.headers.setdefault("Content-Security-Policy", _POLICY)
    response.headers["X-Content-Type-Options"] = "nosniff"
    if "arguments" in g:
        # A streamed answer may still be reading the request's files.
        response.call_on_close(g.arguments.files.close)
    return response

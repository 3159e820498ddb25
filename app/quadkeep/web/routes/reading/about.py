"""/health, /metrics and /openapi.json."""

from flask import Blueprint, Response, jsonify
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from quadkeep import __version__
from quadkeep.web.monitoring import Monitor
from quadkeep.web.openapi import description
from quadkeep.web.requests.context import caller, link, repository

routes = Blueprint("about", __name__)


@routes.get("/health")
def health() -> Response:
    repository().check_health()
    return jsonify(status="ok", version=__version__)


@routes.get("/metrics")
def metrics() -> Response:
    """Not for the public, since the counts move when drafts do."""
    repository().users.require_login(caller())
    return Response(generate_latest(Monitor.current().registry), content_type=CONTENT_TYPE_LATEST)


@routes.get("/openapi.json")
def openapi() -> Response:
    return jsonify({**description(), "servers": [{"url": link("")}]})

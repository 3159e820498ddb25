"""/health and /openapi.json."""

from flask import Blueprint, Response, jsonify

from quadkeep import __version__
from quadkeep.web.context import link
from quadkeep.web.openapi import description

routes = Blueprint("about", __name__)


@routes.get("/health")
def health() -> Response:
    return jsonify(status="ok", version=__version__)


@routes.get("/openapi.json")
def openapi() -> Response:
    return jsonify({**description(), "servers": [{"url": link("")}]})

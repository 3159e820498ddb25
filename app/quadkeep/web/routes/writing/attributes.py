"""/attributes."""

from flask import Blueprint, Response, jsonify

from quadkeep.web.requests.arguments import RouteOptions, arguments, text_body
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("attributes", __name__)


@routes.get("/attributes/<scope>")
def attributes(scope: str) -> Response:
    return jsonify(repository().attributes.scope(caller(), arguments().uri(), scope))


@routes.get("/attributes/<scope>/<name>")
def attribute(scope: str, name: str) -> Response:
    return Response(repository().attributes.get(caller(), arguments().uri(), scope, name), mimetype="text/plain")


@routes.put("/attributes/<scope>/<name>")
@RouteOptions(raw_body=True)
def put_attribute(scope: str, name: str) -> Response:
    repository().attributes.put(caller(), arguments().uri(), scope, name, text_body())
    return Response(status=204)


@routes.delete("/attributes/<scope>")
@routes.delete("/attributes/<scope>/<name>")
def delete_attributes(scope: str, name: str | None = None) -> Response:
    repository().attributes.delete(caller(), arguments().uri(), scope, name)
    return Response(status=204)

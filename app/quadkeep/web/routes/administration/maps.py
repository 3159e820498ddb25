"""/maps."""

from dataclasses import asdict

from flask import Blueprint, Response, jsonify, request
from pyoxigraph import Triple

from quadkeep.errors import NotFound
from quadkeep.model.forms.resource_maps import DEFAULT_SCOPE
from quadkeep.services.forms.maps import Situation
from quadkeep.web.answers.responses import rdf_response
from quadkeep.web.requests.arguments import RouteOptions, arguments, text_body
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("maps", __name__)


@routes.get("/maps/<kind>")
def whole_map(kind: str) -> Response:
    return jsonify(asdict(repository().maps.get(caller(), kind)))


@routes.get("/maps/<kind>/keys")
def keys(kind: str) -> Response:
    return jsonify(repository().maps.keys(caller(), kind, arguments().text("id")))


@routes.route("/maps/<kind>/keys/<path:key>", methods=["PUT", "DELETE"])
@RouteOptions(raw_body=True)
def set_key(kind: str, key: str) -> Response:
    repository().maps.set_key(caller(), kind, key, text_body().strip() if request.method == "PUT" else None)
    return Response(status=204)


@routes.get("/maps/<kind>/rules")
def scopes(kind: str) -> Response:
    return jsonify(repository().maps.scopes(caller(), kind, arguments().text("rule")))


@routes.route("/maps/<kind>/rules/<scope>", methods=["PUT", "DELETE"])
@RouteOptions(raw_body=True)
def set_rule(kind: str, scope: str) -> Response:
    repository().maps.set_rule(caller(), kind, scope, text_body() if request.method == "PUT" else None)
    return Response(status=204)


@routes.put("/maps/<kind>/builder")
@RouteOptions(raw_body=True)
def set_builder(kind: str) -> Response:
    repository().maps.set_builder(caller(), kind, text_body().strip())
    return Response(status=204)


@routes.get("/maps/<kind>/find")
def find(kind: str) -> Response:
    given, maps = arguments(), repository().maps
    names = {part.name for part in given.parts if part.name and part.name.startswith("attr.")}
    passed = {name.removeprefix("attr."): given.required(name) for name in names}
    situation = Situation(given.text("scope") or DEFAULT_SCOPE, given.iri("uri"), passed, given.text("workspace"))
    if given.flag("explain"):
        resolution = maps.explain(caller(), kind, situation)
        return jsonify(
            rule=resolution.rule, ids=resolution.ids, alternatives=[asdict(attempt) for attempt in resolution.attempts]
        )
    built = maps.find(caller(), kind, situation)
    if built is None:
        raise NotFound(f"The map {kind!r} has nothing for this. Add explain=true to see why.")
    if isinstance(built, list) and built and isinstance(built[0], Triple):
        return rdf_response(built)
    return jsonify(built)

"""/contexts: the JSON-LD contexts that documents may name."""

from flask import Blueprint, Response, jsonify
from pyoxigraph import NamedNode

from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.terms import parse_iri
from quadkeep.web.answers.responses import content_type, table_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("contexts", __name__)


@routes.get("/contexts")
def get() -> Response:
    contexts = repository().contexts
    if arguments().text("url") is None:
        return table_response(contexts.listing())
    return Response(contexts.document(_url()), content_type=content_type(Syntax.JSON_LD))


@routes.put("/contexts")
def put() -> tuple[Response, int]:
    contexts = repository().contexts
    contexts.require_administrator(caller())
    is_new = contexts.put(caller(), _url(), arguments().document())
    return jsonify(url=_url().value), 201 if is_new else 200


@routes.delete("/contexts")
def delete() -> Response:
    contexts = repository().contexts
    contexts.require_administrator(caller())
    contexts.delete(caller(), _url())
    return Response(status=204)


def _url() -> NamedNode:
    return parse_iri(arguments().required("url"), "`url`")

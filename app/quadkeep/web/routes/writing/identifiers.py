"""/pid and the resolver for ARKs."""

from flask import Blueprint, Response, jsonify

from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, link_to, repository

routes = Blueprint("identifiers", __name__)


@routes.post("/pid")
def assign() -> tuple[Response, int]:
    iri = arguments().uri()
    pid, is_new = repository().identifiers.assign(caller(), iri, arguments().text("pid"))
    return jsonify(uri=iri.value, pid=pid), 201 if is_new else 200


@routes.delete("/pid")
def remove() -> Response:
    iri = arguments().iri("uri")
    repository().identifiers.remove(caller(), iri, arguments().text("pid") if iri else arguments().required("pid"))
    return Response(status=204)


@routes.get("/pid")
def look_up() -> Response:
    return _redirect(arguments().required("pid"))


@routes.get("/ark:/<path:name>")
@routes.get("/ark:<path:name>")
def resolve(name: str) -> Response:
    return _redirect(f"ark:/{name}")


def _redirect(pid: str) -> Response:
    return Response(status=303, headers={"Location": link_to(repository().identifiers.resolve(caller(), pid))})

"""/relations, /pid and the resolver for ARKs."""

from flask import Blueprint, Response, jsonify

from quadkeep.model.lifecycle import Status
from quadkeep.services.relations import RelationFilter
from quadkeep.web.arguments import arguments
from quadkeep.web.context import caller, link_to, repository
from quadkeep.web.responses import page_wanted, paged_response, table_response

routes = Blueprint("relations", __name__)


@routes.get("/relations")
def find() -> Response:
    given = arguments()
    wanted = RelationFilter(
        subject=given.iri("subject"),
        predicate=given.iri("predicate"),
        object=given.iri("object"),
        subject_version=given.integer("subjectVersion"),
        object_version=given.integer("objectVersion"),
        tag=given.text("tag"),
        status=Status.named(status) if (status := given.text("status")) else None,
        creator=repository().iris.named_user(creator) if (creator := given.text("creator")) else None,
    )
    return paged_response(*repository().relations.find(caller(), wanted, *page_wanted()))


@routes.get("/relations/predicates")
def predicates() -> Response:
    return table_response(repository().relations.predicates(arguments().text("q"), arguments().text("ontology")))


@routes.post("/pid")
def assign() -> tuple[Response, int]:
    iri = arguments().uri()
    pid, is_new = repository().identifiers.assign(caller(), iri, arguments().text("pid"))
    return jsonify(uri=iri.value, pid=pid), 201 if is_new else 200


@routes.get("/pid")
def look_up() -> Response:
    return _redirect(arguments().required("pid"))


@routes.get("/ark:/<path:name>")
@routes.get("/ark:<path:name>")
def resolve(name: str) -> Response:
    return _redirect(f"ark:/{name}")


def _redirect(pid: str) -> Response:
    return Response(status=303, headers={"Location": link_to(repository().identifiers.resolve(caller(), pid))})

"""/resource/<part>, /resource/records/<name> and /models/shape."""

from hashlib import sha256

from flask import Blueprint, Response

from quadkeep.services.reading.resource_parts import Part
from quadkeep.web.answers.responses import rdf_response, receipt_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("parts", __name__)


@routes.get("/resource/<any(properties, records, relations, resources, dc):part>")
def part(part: str) -> Response:
    return _part_response(repository().parts.read(caller(), arguments().uri(), part, arguments().integer("version")))


@routes.put("/resource/properties")
def put_properties() -> Response:
    given = arguments()
    return receipt_response(
        repository().part_editing.put_properties(caller(), given.uri(), given.document(), given.guard(required=False))
    )


@routes.get("/resource/records/<name>")
def record(name: str) -> Response:
    return _part_response(repository().parts.record(caller(), arguments().uri(), name, arguments().integer("version")))


@routes.put("/resource/records/<name>")
def put_record(name: str) -> tuple[Response, int]:
    given, parts = arguments(), repository().part_editing
    receipt, is_new = parts.put_record(
        caller(), given.uri(), name, given.document(), given.iri("profile"), given.guard(required=False)
    )
    return receipt_response(receipt), 201 if is_new else 200


@routes.delete("/resource/records/<name>")
def delete_record(name: str) -> Response:
    given = arguments()
    return receipt_response(
        repository().part_editing.delete_record(caller(), given.uri(), name, given.guard(required=False))
    )


@routes.get("/models/shape")
def model_shape() -> Response:
    submitted = arguments().choice("status", ("pending", "submitted", "released"), "pending") != "pending"
    return rdf_response(repository().modelling.shape(caller(), arguments().uri(), submitted=submitted))


def _part_response(part: Part) -> Response:
    """The ETag starts with the resource's, so it can guard a write."""
    response = rdf_response(part.statements, part.view.description.iri)
    digest = sha256(response.get_data() + response.content_type.encode()).hexdigest()
    response.set_etag(f"{part.view.tag}-{digest[:12]}")
    return response

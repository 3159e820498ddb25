"""/forms."""

from flask import Blueprint, Response

from quadkeep.rdf.terms import parse_iri
from quadkeep.web.answers.responses import rdf_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("forms", __name__)


@routes.get("/forms")
def form() -> Response:
    given = arguments()
    type_ = parse_iri(given.required("type"), "`type`")
    response = rdf_response(repository().forms.as_shacl(caller(), type_, given.text("workspace"), given.iri("model")))
    response.headers["Vary"] = "Accept-Language"
    return response

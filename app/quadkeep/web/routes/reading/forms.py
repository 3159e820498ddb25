"""/forms."""

from flask import Blueprint, Response

from quadkeep.rdf.terms import parse_iri
from quadkeep.web.answers.responses import rdf_response
from quadkeep.web.answers.sheets import sheet_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.sheets import sheet_format_wanted

routes = Blueprint("forms", __name__)


@routes.get("/forms")
def form() -> Response:
    given = arguments()
    type_ = parse_iri(given.required("type"), "`type`")
    workspace, model = given.text("workspace"), given.iri("model")
    if format := sheet_format_wanted():
        return sheet_response(repository().sheets.empty(caller(), type_, workspace, model), format)
    response = rdf_response(repository().forms.as_shacl(caller(), type_, workspace, model))
    response.headers["Vary"] = "Accept-Language"
    return response

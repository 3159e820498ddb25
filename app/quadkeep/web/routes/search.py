"""/search."""

from flask import Blueprint, Response, jsonify

from quadkeep.model.lifecycle import Status
from quadkeep.services.searching import SearchRequest
from quadkeep.web.arguments import arguments
from quadkeep.web.context import caller, repository
from quadkeep.web.responses import link_to_next, page_wanted

routes = Blueprint("search", __name__)


@routes.get("/search")
def search() -> Response:
    given = arguments()
    status = Status.named(name) if (name := given.text("status")) else None
    wanted = SearchRequest(given.text("q") or "", given.iri("type"), given.text("workspace"), status)
    offset, limit = page_wanted(default=20)
    results = repository().searching.search(caller(), wanted, offset, limit)
    response = jsonify(total=results.total, offset=offset, hits=results.hits, facets=results.facets)
    if offset + limit < results.total:
        link_to_next(response, offset=offset + limit)
    return response

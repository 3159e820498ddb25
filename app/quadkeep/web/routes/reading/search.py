"""/search."""

from flask import Blueprint, Response, jsonify

from quadkeep.web.answers.responses import link_to_next, page_instead, page_wanted
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("search", __name__)


@routes.get("/search")
def search() -> Response:
    if page := page_instead("/ui/search"):
        return page
    offset, limit = page_wanted(default=20)
    results = repository().searching.search(caller(), arguments().search(), offset, limit)
    response = jsonify(total=results.total, offset=offset, hits=results.hits, facets=results.facets)
    if offset + limit < results.total:
        link_to_next(response, offset=offset + limit)
    return response

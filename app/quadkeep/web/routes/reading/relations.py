"""/relations."""

from flask import Blueprint, Response

from quadkeep.model.resources.lifecycle import Status
from quadkeep.services.reading.relations import RelationFilter
from quadkeep.web.answers.responses import page_wanted, paged_response, table_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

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
        creator=repository().users.iri_of(creator) if (creator := given.text("creator")) else None,
    )
    return paged_response(*repository().relations.find(caller(), wanted, *page_wanted()))


@routes.get("/relations/predicates")
def predicates() -> Response:
    return table_response(repository().relations.predicates(arguments().text("q"), arguments().text("ontology")))

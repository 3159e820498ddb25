"""/workflow."""

from flask import Blueprint, Response

from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.services.writing.workflow import WorkFilter
from quadkeep.web.answers.responses import page_wanted, paged_response, receipt_response, table_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("workflow", __name__)


@routes.post("/workflow/push")
def push() -> Response:
    given = arguments()
    transition, comment = Transition.named(given.required("transition")), given.text("comment") or ""
    return receipt_response(
        repository().workflow.push(caller(), given.uri(), transition, comment, given.guard(required=False))
    )


@routes.post("/workflow/claim")
def claim() -> Response:
    return receipt_response(repository().workflow.claim(caller(), arguments().uri()))


@routes.post("/workflow/release")
def release() -> Response:
    return receipt_response(repository().workflow.unclaim(caller(), arguments().uri()))


@routes.get("/workflow/transitions")
def transitions() -> Response:
    given = arguments()
    return table_response(repository().workflow.transitions(caller(), given.text("workspace"), given.iri("uri")))


@routes.get("/workflow/resources")
def resources() -> Response:
    given = arguments()
    state = given.text("state") or "all"
    wanted = WorkFilter(
        status=None if state == "all" else Status.named(state),
        type=given.iri("type"),
        workspace=given.text("workspace"),
        owner=given.text("owner"),
        unclaimed=given.optional_flag("unclaimed"),
    )
    return paged_response(*repository().workflow.resources(caller(), wanted, *page_wanted()))

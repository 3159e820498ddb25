"""/workflow."""

from dataclasses import replace

from flask import Blueprint, Response, jsonify

from quadkeep.errors import Malformed
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.services.writing.workflow import Guards, WorkFilter
from quadkeep.web.answers.responses import page_wanted, paged_response, receipt_json, receipt_response, table_response
from quadkeep.web.requests.arguments import Arguments, arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.preconditions import guard_from_headers

routes = Blueprint("workflow", __name__)


@routes.post("/workflow/push")
def push() -> Response:
    given = arguments()
    transition, comment = Transition.named(given.required("transition")), given.text("comment") or ""
    workflow = repository().workflow
    if len(set(given.texts("uri"))) <= 1:
        return receipt_response(workflow.push(caller(), given.uri(), transition, comment, given.guard(required=False)))
    receipts = workflow.push_all(caller(), _guards(given), transition, comment)
    return jsonify(resources=[receipt_json(receipt) for receipt in receipts])


def _guards(given: Arguments) -> Guards:
    """Tokens pair with the resources in order. An ETag fits only its own resource, so If-Match can list them all."""
    iris, tokens = given.iris("uri"), given.texts("token")
    guard = replace(guard_from_headers(), workspace=given.text("workspace"))
    if not tokens:
        return dict.fromkeys(iris, guard)
    if len(tokens) != len(iris):
        raise Malformed(f"Give a `token` for each of the {len(iris):,} resources, in their order, or give none.")
    return {iri: replace(guard, token=token) for iri, token in zip(iris, tokens, strict=True)}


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

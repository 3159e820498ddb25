"""The queue, and the buttons that move one resource or many on."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed, Refusal
from quadkeep.model.accounts import Role
from quadkeep.model.resources.lifecycle import Status, Transition
from quadkeep.rdf.terms import parse_iri
from quadkeep.services.write_path.guards import Guard
from quadkeep.services.writing.workflow import WorkFilter
from quadkeep.web.pages.curating.managing import PAGE, done, offset, typed, workspaces_as
from quadkeep.web.pages.curating.refusals import STALE, Refused, page_with
from quadkeep.web.pages.support import own_address, page_of, see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("queue", __name__)

_SENT_BACK = "sent-back"
_STATES = ("submitted", _SENT_BACK, "pending", "released", "withdrawn")


@routes.get("/ui/queue")
def queue(refused: Refused | None = None) -> Response:
    given = arguments()
    only_edits = workspaces_as(Role.EDITOR) and not workspaces_as(Role.CURATOR)
    state = given.text("state") or ("pending" if only_edits else "submitted")
    wanted = WorkFilter(
        status=Status.PENDING if state == _SENT_BACK else Status.named(state),
        workspace=given.text("workspace"),
        owner="self" if given.flag("mine") else None,
        sent_back=state == _SENT_BACK,
    )
    reviews, has_more = repository().reviewing.queue(caller(), wanted, offset(), PAGE)
    tags = {review.standing.link.iri: review.standing.work.tag for review in reviews}
    seen = _selection() if request.method == "POST" else tags if given.flag("all") else {}
    # What has changed meanwhile loses its tick, so that sending the form again cannot move it unseen.
    selected = {iri for iri, tag in seen.items() if tags.get(iri) == tag}
    reasons = _reasons(refused) | {iri: STALE for iri in seen if iri in tags and iri not in selected}
    return page_with(
        refused,
        "queue",
        reviews=reviews,
        offered={action for review in reviews for action in review.standing.work.actions},
        selected=selected,
        reasons=reasons,
        elsewhere=[reason for iri, reason in reasons.items() if iri not in tags],
        wanted=wanted,
        state=_SENT_BACK if wanted.sent_back else str(wanted.status),
        states=_STATES,
        workspaces={workspace.name: workspace.label for workspace in workspaces_as(Role.READER)},
        offset=offset(),
        limit=PAGE,
        has_more=has_more,
    )


@routes.post("/ui/queue")
def act_on_many() -> Response:
    workflow, action = repository().workflow, arguments().required("do")
    guards = {iri: Guard(tags=frozenset({tag})) for iri, tag in _selection().items()}
    try:
        if not guards:
            raise Malformed("Select at least one resource.")
        if action == "claim":
            workflow.claim_all(caller(), guards)
        elif action == "unclaim":
            workflow.unclaim_all(caller(), guards)
        else:
            workflow.push_all(caller(), guards, Transition.named(action), typed("comment") or "")
    except Refusal as refusal:
        return queue(Refused.of(refusal))
    return done(f"{action}-{len(guards)}", all=None, offset=None)


@routes.post("/ui/act")
def act() -> Response:
    given, workflow = arguments(), repository().workflow
    iri, action = given.uri(), given.required("do")
    back = own_address(given.text("back"), page_of(iri))
    try:
        if action == "delete":
            repository().editing.delete(caller(), iri, given.guard())
            return see_other(url("/ui/queue", state="pending", done="deleted"))
        if action == "claim":
            workflow.claim(caller(), iri)
        elif action == "unclaim":
            workflow.unclaim(caller(), iri)
        else:
            # The guard makes sure that what is released is what the curator saw.
            workflow.push(caller(), iri, Transition.named(action), typed("comment") or "", given.guard())
    except Refusal as refusal:
        refused = Refused.of(refusal)
        return page_with(refused, "refused", review=repository().reviewing.review(caller(), iri), back=back)
    address = urlsplit(back)
    return see_other(address._replace(query=urlencode([*parse_qsl(address.query), ("done", action)])).geturl())


def _selection() -> dict[NamedNode, str]:
    """The ticked resources, each with the ETag that it had on the page."""
    pairs = (value.partition(" ") for value in arguments().texts("selected"))
    return {parse_iri(iri, "`selected`"): tag for tag, _, iri in pairs}


def _reasons(refused: Refused | None) -> dict[NamedNode, str]:
    """Why each resource that stopped a batch did so."""
    listed = refused.refusal.details.get("refused") if refused else None
    if not isinstance(listed, list):
        return {}
    in_words = repository().reviewing.in_words(caller(), (reason["detail"] for reason in listed[:PAGE]))
    return {NamedNode(reason["uri"]): text for reason, text in zip(listed, in_words, strict=False)}

"""The curators' queue, and the buttons that move a resource on."""

from urllib.parse import parse_qsl, urlencode, urlsplit

from flask import Blueprint, Response, render_template

from quadkeep.model.resources.lifecycle import LIVE_STATUSES, Status, Transition
from quadkeep.services.writing.workflow import WorkFilter
from quadkeep.web.pages.support import own_address, page_of, see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("queue", __name__)

_PAGE = 25


@routes.get("/ui/queue")
def queue() -> str:
    given = arguments()
    status = Status.named(given.text("state") or "submitted")
    offset = given.integer("offset", minimum=0) or 0
    wanted = WorkFilter(status, workspace=given.text("workspace"), owner="self" if given.flag("mine") else None)
    work, has_more = repository().workflow.work(caller(), wanted, offset, _PAGE)
    workspaces = {name: repository().iris.workspace(name) for name in repository().workflow.workspaces(caller())}
    labels = repository().browsing.labels(caller(), (item.type for item in work))
    return render_template(
        "queue.html",
        work=work,
        wanted=wanted,
        statuses=LIVE_STATUSES,
        workspaces=workspaces,
        labels=labels,
        offset=offset,
        limit=_PAGE,
        has_more=has_more,
    )


@routes.post("/ui/act")
def act() -> Response:
    given, workflow = arguments(), repository().workflow
    iri, action = given.uri(), given.required("do")
    if action == "delete":
        repository().editing.delete(caller(), iri, given.guard())
        return see_other(url("/ui/queue", state="pending", done="deleted"))
    if action == "claim":
        workflow.claim(caller(), iri)
    elif action == "unclaim":
        workflow.unclaim(caller(), iri)
    else:
        # The guard makes sure that what is released is what the curator saw.
        workflow.push(caller(), iri, Transition.named(action), given.text("comment") or "", given.guard())
    back = urlsplit(own_address(given.text("back"), page_of(iri)))
    return see_other(back._replace(query=urlencode([*parse_qsl(back.query), ("done", action)])).geturl())

"""A resource's versions and events, what changed between two versions, and going back to one."""

from flask import Blueprint, Response

from quadkeep.errors import Malformed, Refusal
from quadkeep.rdf.terms import text_of
from quadkeep.web.pages.curating.managing import done
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("history", __name__)


@routes.get("/ui/history")
def history(refused: Refused | None = None) -> Response:
    """With `restore`, it shows what going back to that version would change."""
    given, reviewing = arguments(), repository().reviewing
    iri = given.uri()
    table = repository().dissemination.history(caller(), iri)
    events = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    numbers = []
    for event in events:
        if event["version"] and event["event"] and text_of(event["event"]) == "version":
            numbers.append(int(text_of(event["version"])))
    restore = given.integer("restore")
    new = restore or given.integer("new") or numbers[-1]
    earlier = max((number for number in numbers if number < new), default=None)
    old = numbers[-1] if restore else given.integer("old") or earlier
    return page_with(
        refused,
        "history",
        standing=reviewing.standing(caller(), iri),
        events=events[::-1],
        numbers=numbers,
        old=old,
        new=new,
        restore=restore,
        changes=reviewing.compare(caller(), iri, old, new),
    )


@routes.post("/ui/history")
def go_back() -> Response:
    given = arguments()
    try:
        if (number := given.integer("restore")) is None:
            raise Malformed("The argument `restore` is missing.")
        receipt = repository().restoring.restore(caller(), given.uri(), number, given.guard())
    except Refusal as refusal:
        return history(Refused.of(refusal))
    return done("restored" if receipt.changed else "unchanged", restore=None)

"""/members."""

from flask import Blueprint, Response
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.services.writing.members import Position
from quadkeep.web.answers.responses import page_wanted, paged_response, receipt_response
from quadkeep.web.requests.arguments import Arguments, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("members", __name__)


@routes.get("/members")
def listing() -> Response:
    given = arguments()
    return paged_response(
        *repository().members.listing(caller(), given.uri(), given.integer("version"), *page_wanted())
    )


@routes.post("/members")
def add() -> Response:
    given = arguments()
    return receipt_response(
        repository().members.add(caller(), given.uri(), _members(given), _position(given), given.guard(required=False))
    )


@routes.delete("/members")
def remove() -> Response:
    given = arguments()
    unreadable = given.flag("unreadable")
    members = given.iris("member") if unreadable else _members(given)
    guard = given.guard(required=False)
    return receipt_response(repository().members.remove(caller(), given.uri(), members, guard, unreadable=unreadable))


def _members(given: Arguments) -> tuple[NamedNode, ...]:
    if members := given.iris("member"):
        return members
    raise Malformed("The argument `member` is missing.")


def _position(given: Arguments) -> Position:
    text = given.text("position")
    if text == "first":
        return "first"
    if text == "last":
        return "last"
    return given.integer("position")

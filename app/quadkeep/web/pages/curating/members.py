"""A container's members: adding, removing and ordering them."""

from flask import Blueprint, Response

from quadkeep.errors import Refusal
from quadkeep.services.curating.standing import Section
from quadkeep.services.finding.terms import Scope
from quadkeep.web.pages.curating.managing import PAGE, done, offset, open_section, picked
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.pages.picking import Pick, read_pick
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("members", __name__)

_SCOPE = Scope(held_only=True)


@routes.get("/ui/manage/members")
def page(refused: Refused | None = None, pick: Pick | None = None) -> Response:
    standing = open_section(Section.MEMBERS, refused)
    listing = repository().containers.members(caller(), standing.link.iri, offset(), PAGE)
    return page_with(
        refused, "members", standing=standing, listing=listing, scope=_SCOPE, pick=pick, offset=offset(), limit=PAGE
    )


@routes.post("/ui/manage/members")
def change() -> Response:
    given, members = arguments(), repository().members
    iri, pick = given.uri(), None
    try:
        # The arrows beside a member send only where it is to go.
        action = given.choice("do", ("add", "move", "remove", "remove-unreadable"), default="move")
        if action == "add":
            pick = read_pick("new", _SCOPE)
            receipt = members.add(caller(), iri, [picked(pick, "member")], given.integer("place"), given.guard())
            return done("added" if receipt.changed else "unchanged")
        if action == "move":
            position = given.integer("to") or 1
            members.add(caller(), iri, given.iris("member"), position, given.guard())
            return done("moved", f"member-{position}")
        unreadable = action == "remove-unreadable"
        receipt = members.remove(caller(), iri, given.iris("member"), given.guard(), unreadable=unreadable)
        return done("removed" if receipt.changed else "unchanged")
    except Refusal as refusal:
        return page(Refused.of(refusal), pick)

"""A container's tables of contents, and the entries of one."""

from flask import Blueprint, Response
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed, Refusal
from quadkeep.model.accounts import Role
from quadkeep.model.editing.contents import Move
from quadkeep.model.resources.content_models import Kind
from quadkeep.rdf.terms import parse_iri
from quadkeep.services.curating.standing import Section
from quadkeep.services.finding.terms import Scope
from quadkeep.web.pages.curating.managing import (
    PAGE,
    done,
    manage_url,
    offset,
    open_section,
    picked,
    typed,
    workspaces_as,
)
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.pages.picking import Pick, picks_of, read_pick
from quadkeep.web.pages.support import see_other
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("contents", __name__)

_SCOPE = Scope(held_only=True)


@routes.get("/ui/manage/contents")
def page(refused: Refused | None = None, pick: Pick | None = None) -> Response:
    """For a table of contents, `entry` names the one whose form is open."""
    standing, containers = open_section(Section.CONTENTS, refused), repository().containers
    if standing.work.resource.kind is Kind.CONTAINER:
        tables = containers.tables(caller(), standing.link.iri)
        return page_with(refused, "tables", standing=standing, listing=tables, workspaces=workspaces_as(Role.EDITOR))
    listing = containers.entries(caller(), standing.link.iri, offset(), PAGE)
    name = arguments().text("entry")
    opened = next((entry for entry, _ in listing.entries if entry.node.value == name), None)
    if pick is None and opened and opened.target and listing.targets is None:
        pick = picks_of([opened.target])[0]
    return page_with(
        refused,
        "entries",
        standing=standing,
        listing=listing,
        opened=opened,
        scope=_SCOPE,
        pick=pick,
        offset=offset(),
        limit=PAGE,
    )


@routes.post("/ui/manage/contents")
def change() -> Response:
    given, pick = arguments(), None
    try:
        action = given.choice("do", ("create", "add", "change", "remove", *Move))
        if action == "create":
            return see_other(manage_url(Section.CONTENTS, _create(), done="drafted"))
        # A list of the members sends `target`. Where they are too many, a picker stands in for it.
        pick = read_pick("member", _SCOPE)
        return _change_entries(action, picked(pick, "member") if pick.text else given.iri("target"))
    except Refusal as refusal:
        return page(Refused.of(refusal), pick)


def _create() -> NamedNode:
    given = arguments()
    if (name := typed("name")) is None:
        raise Malformed("Give the table of contents a name.")
    model, workspace = parse_iri(given.required("model"), "`model`"), given.required("into")
    return repository().containers.create_table(
        caller(), given.uri(), name, model, workspace, with_members=given.flag("filled")
    )


def _change_entries(action: str, target: NamedNode | None) -> Response:
    given, label = arguments(), typed("label")
    with repository().containers.editing_table(caller(), given.uri(), given.guard()) as contents:
        if action in ("add", "change") and not (label or target):
            raise Malformed("An entry needs a label, a member that it points to, or both.")
        if action == "add":
            under = given.text("under")
            contents.add(label, target, contents.named(under) if under else None)
            return done("added")
        entry = contents.named(given.required("entry"))
        if action == "remove":
            contents.remove(entry)
            return done("removed")
        if action == "change":
            contents.change(entry, label, target)
            return done("saved", entry=None)
        contents.move(entry, Move(action))
        return done("moved", entry.value)

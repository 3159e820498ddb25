"""An item's surrogates, and what one of them shows."""

from flask import Blueprint, Response

from quadkeep.errors import Refusal
from quadkeep.model.accounts import Role
from quadkeep.services.curating.standing import Section
from quadkeep.web.pages.curating.managing import open_section, workspaces_as
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.pages.support import page_of, see_other
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("surrogates", __name__)


@routes.get("/ui/manage/surrogates")
def page(refused: Refused | None = None) -> Response:
    standing = open_section(Section.SURROGATES, refused)
    listing = repository().surrogates.around(caller(), standing.link.iri)
    # A surrogate is most often wanted elsewhere than its origin.
    own = standing.work.resource.workspace
    workspaces = sorted(workspaces_as(Role.EDITOR), key=lambda workspace: workspace.name == own)
    return page_with(refused, "surrogates", standing=standing, listing=listing, workspaces=workspaces)


@routes.post("/ui/manage/surrogates")
def change() -> Response:
    given, surrogates = arguments(), repository().surrogates
    try:
        iri, version = given.uri(), given.integer("fixed")
        if given.choice("do", ("create", "succeed")) == "create":
            made = surrogates.create(caller(), iri, given.required("into"), version)
        else:
            made = surrogates.succeed(caller(), iri, version, given.guard(), deleting=given.flag("delete"))
    except Refusal as refusal:
        return page(Refused.of(refusal))
    return see_other(page_of(made, done="drafted"))

"""What the pages under /ui/manage share, and what other pages ask about a resource's standing."""

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from quadkeep.errors import Forbidden, Malformed, Refusal
from quadkeep.model.accounts import Role, Workspace
from quadkeep.services.curating.reviewing import SentBack
from quadkeep.services.curating.standing import Section, Standing
from quadkeep.web.pages.curating.refusals import Refused
from quadkeep.web.pages.curating.wording import SECTION_TITLES
from quadkeep.web.pages.picking import Pick
from quadkeep.web.pages.support import here, see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("managing", __name__)

PAGE = 100


@routes.get("/ui/manage")
def first_section() -> Response:
    iri = arguments().uri()
    return see_other(manage_url(repository().reviewing.manageable(caller(), iri).sections[0], iri))


def manage_url(section: Section | str, iri: NamedNode, **more: object) -> str:
    return url(f"/ui/manage/{section}", uri=iri.value, **more)


def open_section(section: Section, refused: Refused | None) -> Standing:
    """The standing of the resource in `uri`, if that section is open to the caller."""
    standing = repository().reviewing.manageable(caller(), arguments().uri())
    if section in standing.sections:
        return standing
    if refused:
        raise refused.for_page_of_errors()
    raise Forbidden(
        f"“{SECTION_TITLES[section]}” is not open to you for this resource. "
        "That depends on its kind, on your role, on its status and on who has claimed it."
    )


def done(what: str, anchor: str = "", **changed: object) -> Response:
    """Back to the page that sent the form."""
    return see_other(here(done=what, **changed) + (f"#{anchor}" if anchor else ""))


def offset() -> int:
    return arguments().integer("offset", minimum=0) or 0


def typed(name: str) -> str | None:
    """A field without the spaces around it, and with the line ends that were typed."""
    return (arguments().text(name) or "").replace("\r\n", "\n").strip() or None


def picked(pick: Pick, what: str) -> NamedNode:
    if pick.iri is None:
        raise Malformed(pick.problem or f"Choose the {what} by typing its name.")
    return pick.iri


def workspaces_as(role: Role) -> list[Workspace]:
    return [workspace for workspace, held in repository().reviewing.workspaces(caller()) if held >= role]


def _sent(name: str, otherwise: str = "") -> str:
    """What a form that was refused had in a field."""
    return (arguments().first(name) or "") if request.method == "POST" else otherwise


def _standing_of(iri: NamedNode) -> Standing | None:
    """None for the public, and for a resource that does not exist yet."""
    try:
        return repository().reviewing.standing(caller(), iri) if caller().name else None
    except Refusal:
        return None


def _standing_being_edited() -> Standing | None:
    try:
        iri = arguments().iri("uri") if request.path == "/ui/edit" else None
    except Refusal:  # The page that says what is wrong with the request must still be shown.
        return None
    return _standing_of(iri) if iri else None


def _sent_back() -> SentBack | None:
    try:
        return repository().reviewing.sent_back(caller())
    except Refusal:  # The page that says that the store is down must still be shown.
        return None


TEMPLATE_FUNCTIONS = {
    "manage_url": manage_url,
    "sent": _sent,
    "sent_back": _sent_back,
    "standing_being_edited": _standing_being_edited,
    "standing_of": _standing_of,
}

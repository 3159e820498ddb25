"""A resource's persistent identifier."""

import re

from flask import Blueprint, Response

from quadkeep.errors import Malformed, Refusal
from quadkeep.services.curating.standing import Section
from quadkeep.web.pages.curating.managing import done, open_section, typed
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.pages.support import page_of, see_other
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("identifier", __name__)

_DOI = re.compile(r"(?:https?://(?:dx\.)?doi\.org/|doi:\s*)?(10\.[0-9.]+/\S+)", re.IGNORECASE)


@routes.get("/ui/manage/identifier")
def page(refused: Refused | None = None) -> Response:
    return page_with(refused, "identifier", standing=open_section(Section.IDENTIFIER, refused))


@routes.post("/ui/manage/identifier")
def change() -> Response:
    given, identifiers = arguments(), repository().identifiers
    iri = given.uri()
    try:
        action = given.choice("do", ("mint", "give", "remove"))
        if action == "remove":
            # Naming the identifier that the page showed guards the removal.
            identifiers.remove(caller(), iri, given.required("shown"))
            return see_other(page_of(iri, done="removed"))
        identifiers.assign(caller(), iri, _given_identifier() if action == "give" else None, given.guard())
    except Refusal as refusal:
        return page(Refused.of(refusal))
    return done("saved")


def _given_identifier() -> str:
    """A DOI is kept as `doi:…`, however it was pasted, so that no two resources have the same one."""
    if (text := typed("pid")) is None:
        raise Malformed("Type the identifier.")
    if doi := _DOI.fullmatch(text):
        return f"doi:{doi[1]}"
    if len(text.split()) > 1:
        raise Malformed("An identifier has no spaces. A DOI, for one, looks like 10.5555/12345.")
    return text

"""A resource's named records, and its attributes."""

from flask import Blueprint, Response

from quadkeep.errors import Malformed, Refusal
from quadkeep.services.curating.standing import Section
from quadkeep.web.pages.curating.managing import done, open_section, typed
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("records", __name__)


@routes.get("/ui/manage/records")
def records(refused: Refused | None = None) -> Response:
    standing = open_section(Section.RECORDS, refused)
    listing = repository().holdings.records(caller(), standing.link.iri)
    return page_with(refused, "records", standing=standing, listing=listing)


@routes.post("/ui/manage/records")
def change_records() -> Response:
    given = arguments()
    try:
        if given.choice("do", ("add", "remove")) == "remove":
            repository().part_editing.delete_record(caller(), given.uri(), given.required("record"), given.guard())
            return done("removed")
        if (name := typed("name")) is None:
            raise Malformed("Give the record a name.")
        profile, text = given.iri("profile"), typed("text")
        repository().holdings.add_record(caller(), given.uri(), name, profile, text, given.guard())
        return done("added")
    except Refusal as refusal:
        return records(Refused.of(refusal))


@routes.get("/ui/manage/attributes")
def attributes(refused: Refused | None = None) -> Response:
    standing = open_section(Section.ATTRIBUTES, refused)
    scopes = repository().holdings.attributes(caller(), standing.link.iri)
    return page_with(refused, "attributes", standing=standing, scopes=scopes)


@routes.post("/ui/manage/attributes")
def change_attributes() -> Response:
    """No ETag guards these: an attribute is no part of the resource's state."""
    given = arguments()
    try:
        iri, scope, name = given.uri(), given.required("scope"), given.required("name")
        if given.choice("do", ("set", "remove")) == "remove":
            repository().attributes.delete(caller(), iri, scope, name)
            return done("removed")
        repository().attributes.put(caller(), iri, scope, name, typed("value") or "")
        return done("saved")
    except Refusal as refusal:
        return attributes(Refused.of(refusal))

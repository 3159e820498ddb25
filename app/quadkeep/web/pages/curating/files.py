"""An item's files and content streams."""

from flask import Blueprint, Response

from quadkeep.errors import Malformed, Refusal
from quadkeep.model.resources.files import FileKind
from quadkeep.services.curating.standing import Section
from quadkeep.services.forms.media_types import media_type_of
from quadkeep.services.writing.files import Upload
from quadkeep.web.answers.links import file_link
from quadkeep.web.pages.curating.managing import done, open_section, typed
from quadkeep.web.pages.curating.refusals import Refused, page_with
from quadkeep.web.pages.support import without_host
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("files", __name__)

_KINDS = {kind.noun: kind for kind in FileKind}


@routes.get("/ui/manage/files")
def page(refused: Refused | None = None) -> Response:
    standing = open_section(Section.FILES, refused)
    listing = repository().holdings.files(caller(), standing.link.iri)
    downloads = {file: without_host(file_link(standing.link.iri, file)) for file in listing.files}
    return page_with(refused, "files", standing=standing, listing=listing, downloads=downloads)


@routes.post("/ui/manage/files")
@RouteOptions(max_mb="max_file_mb")
def change() -> Response:
    given = arguments()
    iri = given.uri()
    try:
        action, kind = given.choice("do", ("upload", "set", "remove")), _KINDS[given.choice("kind", _KINDS, "file")]
        private = given.choice("visibility", ("public", "private"), "public") == "private"
        if action == "upload":
            repository().files.put(caller(), iri, _upload(kind, private=private), given.guard())
            return done("added")
        name = given.required("name")
        if action == "remove":
            repository().files.delete(caller(), iri, kind, name, given.guard())
            return done("removed")
        repository().holdings.set_file(caller(), iri, name, typed("category"), given.guard(), private=private)
        return done("saved")
    except Refusal as refusal:
        return page(Refused.of(refusal))


def _upload(kind: FileKind, *, private: bool) -> Upload:
    part = next((part for part in arguments().sent if part.name == "content"), None)
    if part is None or not part.filename:
        raise Malformed(f"Choose the {kind.noun} to upload.")
    if private and kind is not FileKind.COMPONENT:
        raise Malformed("A content stream cannot be private. Upload it as a file, or let it be public.")
    media_type = media_type_of(part.filename, part.stream)
    part.stream.seek(0)
    # False would make a private file public when it is replaced.
    return Upload(kind, part.filename, part.stream, media_type, typed("category"), private or None)

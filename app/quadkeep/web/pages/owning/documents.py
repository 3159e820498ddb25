"""Ontologies and shapes."""

from functools import partial

from flask import Blueprint, Response, make_response, render_template

from quadkeep.model.schema import Folder
from quadkeep.services.administration.background import Task
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.owning.starting import Order, files_in_words, start
from quadkeep.web.pages.owning.wording import Wording
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("document_pages", __name__)

_ROUTE = "/ui/admin/<any(ontologies, shapes):section>"


@routes.get(_ROUTE)
def show(section: str) -> str:
    return _page(Folder(section), typed={})


@routes.post(_ROUTE)
def change(section: str) -> Response:
    folder = Folder(section)
    action = _delete if arguments().text("delete") else _load
    return attempted(partial(action, folder), partial(_page, folder))


def _page(folder: Folder, **outcome: object) -> str:
    repository().editing.require_administrator(caller(), f"change the {folder.value}")
    documents = repository().schemas.documents(folder)
    return render_template("owning/documents.html", folder=folder.value, documents=documents, **outcome)


def _load(folder: Folder) -> Response:
    given = arguments()
    sources, strict, relations = given.uploads(), given.flag("strict"), given.optional_flag("relations")
    events = repository().schemas.load(caller(), folder, sources, strict=strict, relations=relations)
    order = Order("loaded", f"/ui/admin/{folder.value}")
    return start(Task(f"Load {folder.value}: {files_in_words(sources)}", order, events))


def _delete(folder: Folder) -> Response:
    if warnings := repository().schemas.delete(caller(), folder, arguments().required("delete")):
        return make_response(_page(folder, typed={}, warnings=warnings, words=Wording()))
    return see_other(url(f"/ui/admin/{folder.value}", done="deleted"))

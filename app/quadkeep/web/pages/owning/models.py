"""Content models for collections and tables of contents."""

from flask import Blueprint, Response, render_template

from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.model.resources.content_models import Kind
from quadkeep.services.administration.starter_models import ModelChoices
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("model_pages", __name__)

_ROUTE = "/ui/admin/models"
_KINDS = {Kind.CONTAINER: "Collections, which have members", Kind.TABLE_OF_CONTENTS: "Tables of contents"}


@routes.get(_ROUTE)
def show() -> str:
    return _page(typed={})


@routes.post(_ROUTE)
def add() -> Response:
    return attempted(_add, _page)


def _page(**outcome: object) -> str:
    models = repository().starter_models.listing(caller())
    public_first = sorted(repository().workspaces.listing(caller()), key=lambda workspace: not workspace.public)
    workspaces = [(workspace.name, workspace.label) for workspace in public_first]
    return render_template("owning/models.html", models=models, kinds=_KINDS, workspaces=workspaces, **outcome)


def _add() -> Response:
    given = arguments()
    kind = Kind(given.choice("kind", _KINDS, Kind.CONTAINER))
    name, workspace = (given.text("name") or "").strip(), given.text("workspace") or DEFAULT_WORKSPACE
    choices = ModelChoices(name, kind, workspace, given.flag("ordered"), given.flag("along"))
    repository().starter_models.release(caller(), choices)
    return see_other(url(_ROUTE, done="saved"))

"""The page on which the type and the workspace of a new resource are chosen."""

from flask import Blueprint, Response, make_response, render_template
from pyoxigraph import NamedNode

from quadkeep.services.finding.terms import Scope, TermKind
from quadkeep.web.pages.picking import Pick, read_pick
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("new_pages", __name__)


@routes.get("/ui/new")
def choose() -> Response:
    return _page(arguments().iri("under"))


def chosen_type() -> NamedNode | Response:
    """The type that the page sent, or else the page again with what is left to decide."""
    given, starting = arguments(), repository().starting
    under, type_ = given.iri("under"), given.iri("type")
    pick = Pick()
    if given.text("other_type"):
        pick = read_pick("other_type", _scope(under))
        type_ = pick.iri
    if type_ is None:
        pick.problem = pick.problem or "Choose a type for the new resource."
        return _page(under, pick, status=400)
    if not starting.is_usable(type_):
        return _page(type_, status=400)
    return type_


def _scope(under: NamedNode | None) -> Scope:
    return Scope(under=repository().starting.types(caller(), under).search_under, kinds=[TermKind.CLASS])


def _page(under: NamedNode | None, pick: Pick | None = None, status: int = 200) -> Response:
    starting = repository().starting
    workspaces, models, types = (
        starting.workspaces(caller()),
        starting.models(caller()),
        starting.types(caller(), under),
    )
    text = render_template(
        "editing/new.html",
        types=types,
        scope=Scope(under=types.search_under, kinds=[TermKind.CLASS]),
        pick=pick,
        workspaces=workspaces,
        models=models,
        labels=repository().browsing.labels(caller(), models),
        given=arguments(),
    )
    return make_response(text, status)

"""The site's name, logo, colour and texts: the page that sets them, and what other pages need to show them."""

from flask import Blueprint, Response, render_template

from quadkeep.errors import NotFound, Unavailable
from quadkeep.model import look as limits
from quadkeep.model.look import Look
from quadkeep.services.administration.appearance import LookChange
from quadkeep.web.pages.owning.colours import DEFAULT_COLOUR, stylesheet
from quadkeep.web.pages.owning.markdown import as_html
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.owning.staleness import require_unchanged, tag_for_form
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("look", __name__)
routes.add_app_template_filter(as_html, "markdown")


@routes.app_template_global()
def site_look() -> Look:
    try:
        return repository().appearance.look()
    except Unavailable:  # The page that says so must still be shown.
        return Look()


@routes.app_template_global()
def site_name() -> str:
    return site_look().name or repository().settings.name


@routes.app_template_global()
def site_logo() -> str:
    """Its address changes with the picture, since browsers keep a tab's icon whatever the server says."""
    logo = site_look().logo
    return url("/site/logo", v=logo.digest[:12]) if logo else url("/static/icon.svg")


@routes.get("/ui/colour.css")
def colour() -> Response:
    chosen = repository().appearance.look().colour
    response = Response(stylesheet(chosen) if chosen else "", mimetype="text/css")
    response.add_etag()
    return response


@routes.get("/ui/about")
def about() -> str:
    if text := repository().appearance.look().about_text:
        return render_template("owning/about.html", text=text)
    raise NotFound("This site has no about page.")


@routes.get("/ui/admin/look")
def form() -> str:
    return _page(typed={})


@routes.post("/ui/admin/look")
def save() -> Response:
    return attempted(_save, _page)


def _page(**outcome: object) -> str:
    repository().appearance.require_administrator(caller())
    look = repository().appearance.look()
    return render_template(
        "owning/look.html",
        look=look,
        tag=tag_for_form(look),
        default_name=repository().settings.name,
        default_colour=DEFAULT_COLOUR,
        limits=limits,
        **outcome,
    )


def _save() -> Response:
    given, appearance = arguments(), repository().appearance
    appearance.require_administrator(caller())
    require_unchanged(appearance.look(), "The form still has your texts, and saving it again replaces theirs.")
    logo = next((part.read() for part in given.parts if part.name == "logo"), None)
    if logo is None and given.flag("remove_logo"):
        logo = b""
    chosen = given.text("colour") or ""
    wanted = LookChange(
        name=given.text("name") or "",
        # A colour input cannot be left empty, so it sends the default when nothing was chosen.
        colour="" if chosen == DEFAULT_COLOUR or given.flag("remove_colour") else chosen,
        home_text=given.text("home_text") or "",
        about_text=given.text("about_text") or "",
        logo=logo,
    )
    appearance.change(caller(), wanted)
    return see_other(url("/ui/admin/look", done="saved"))

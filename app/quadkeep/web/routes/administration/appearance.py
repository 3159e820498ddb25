"""/site: the site's name, colour, texts and logo."""

from flask import Blueprint, Response, jsonify
from pydantic import BaseModel, ConfigDict

from quadkeep.errors import Malformed, NotFound
from quadkeep.model.look import Logo
from quadkeep.services.administration.appearance import LookChange
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, link, repository

routes = Blueprint("appearance", __name__)

# An SVG that is opened by itself is a document. This leaves it its looks, and no script, form, request or origin.
_PICTURE_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'; sandbox"


class _SiteBody(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)
    name: str | None = None
    colour: str | None = None
    home_text: str | None = None
    about_text: str | None = None
    logo: str | None = None
    """Ignored, so that what GET gives can be sent back."""


@routes.get("/site")
def site() -> Response:
    appearance = repository().appearance
    look = appearance.look()
    return jsonify(
        name=appearance.site_name(),
        colour=look.colour,
        home_text=look.home_text,
        about_text=look.about_text,
        logo=link("/site/logo") if look.logo else None,
    )


@routes.put("/site")
def put_site() -> Response:
    body = arguments().json(_SiteBody)
    repository().appearance.change(caller(), LookChange(body.name, body.colour, body.home_text, body.about_text))
    return site()


@routes.get("/site/logo")
def logo() -> Response:
    found = _logo()
    return Response(found.content, content_type=found.media_type, headers={"Content-Security-Policy": _PICTURE_POLICY})


@routes.put("/site/logo")
def put_logo() -> Response:
    repository().appearance.require_administrator(caller())
    body = arguments().body
    if body is None:
        raise Malformed("Send the picture as the body of the request.")
    repository().appearance.change(caller(), LookChange(logo=body.read()))
    return Response(status=204)


@routes.delete("/site/logo")
def delete_logo() -> Response:
    repository().appearance.require_administrator(caller())
    _logo()
    repository().appearance.change(caller(), LookChange(logo=b""))
    return Response(status=204)


def _logo() -> Logo:
    if found := repository().appearance.look().logo:
        return found
    raise NotFound("The site has no logo.")

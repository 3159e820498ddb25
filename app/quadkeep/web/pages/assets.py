"""Third-party assets, served from the packages that carry them, and the page for the API."""

from importlib.resources import files
from pathlib import Path

from flask import Blueprint, Response, render_template, send_from_directory

from quadkeep import bundled
from quadkeep.web.requests.context import repository

routes = Blueprint("assets", __name__)


def yasgui_folder() -> Path:
    return (repository().settings.yasgui or bundled.YASGUI).absolute()


@routes.get("/static/yasgui/<name>")
def yasgui(name: str) -> Response:
    return send_from_directory(yasgui_folder(), name)


@routes.get("/static/swagger/<name>")
def swagger(name: str) -> Response:
    return send_from_directory(str(files("flask_swagger_ui") / "dist"), name)


@routes.get("/ui/api")
def api() -> str:
    return render_template("api.html")

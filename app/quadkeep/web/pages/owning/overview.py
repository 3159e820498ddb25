"""The first page of the administration, and the steps of setting a site up."""

from flask import Blueprint, render_template

from quadkeep.services.administration.setting_up import SetUp
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("overview", __name__)


@routes.app_template_global()
def set_up() -> SetUp:
    return repository().setting_up.progress(caller())


@routes.get("/ui/admin")
def overview() -> str:
    return render_template("owning/overview.html", progress=set_up(), jobs=repository().background.listing(caller()))

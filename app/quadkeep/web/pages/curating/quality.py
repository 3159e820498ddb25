"""The quality page: the resources that fail, by rule."""

from flask import Blueprint, render_template

from quadkeep.model.accounts import Role
from quadkeep.web.pages.curating.managing import PAGE, offset, workspaces_as
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("quality", __name__)


@routes.get("/ui/quality")
def show() -> str:
    given = arguments()
    workspace, rule = given.text("workspace"), given.text("rule")
    return render_template(
        "curating/quality.html",
        report=repository().quality.report(caller(), workspace, rule, offset(), PAGE, anew=given.flag("anew")),
        workspaces={workspace.name: workspace.label for workspace in workspaces_as(Role.CURATOR)},
        workspace=workspace,
        rule=rule,
        offset=offset(),
        limit=PAGE,
    )

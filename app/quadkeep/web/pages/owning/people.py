"""Users and workspaces."""

from functools import partial

from flask import Blueprint, Response, render_template

from quadkeep.errors import Conflict, Malformed, Stale
from quadkeep.model.accounts import EVERY_WORKSPACE, Role
from quadkeep.model.resources.iris import plain_name
from quadkeep.services.administration.users import UserChange
from quadkeep.web.pages.owning.refusals import attempted
from quadkeep.web.pages.owning.staleness import require_unchanged, tag_for_form
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import Arguments, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("administration", __name__)

_ROUTE = "/ui/admin/<any(users, workspaces):section>"
_ROLES = ("reader", "editor", "curator")
_REPEAT = "The form now shows it as it is. Make your change again."


@routes.get(_ROUTE)
def show(section: str) -> str:
    return _page(section, typed={})


@routes.post(_ROUTE)
def change(section: str) -> Response:
    return attempted(partial(_change, section, arguments()), partial(_page, section), start_afresh=Stale)


def _page(section: str, **outcome: object) -> str:
    users, workspaces = repository().users.listing(caller()), repository().workspaces.listing(caller())
    return render_template(
        f"owning/{section}.html", users=users, workspaces=workspaces, roles=_ROLES, tag_for_form=tag_for_form, **outcome
    )


def _change(section: str, given: Arguments) -> Response:
    deleted = given.text("delete")
    if deleted and section == "users":
        repository().users.delete(caller(), deleted)
    elif deleted:
        repository().workspaces.delete(caller(), deleted)
    elif section == "users":
        _save_user(given)
    else:
        _save_workspace(given)
    return see_other(url(f"/ui/admin/{section}", done="deleted" if deleted else "saved"))


def _save_user(given: Arguments) -> None:
    users = repository().users
    taken = {account.name: account for account in users.listing(caller())}
    name = given.required("name").strip()
    if given.flag("new") and name in taken:
        raise Conflict(f"There is a user {name!r} already. Choose another name, or edit that user.")
    require_unchanged(taken.get(name), _REPEAT)
    scopes = [EVERY_WORKSPACE, *(workspace.name for workspace in repository().workspaces.listing(caller()))]
    roles = {
        scope: Role[given.choice(f"role:{scope}", _ROLES).upper()] for scope in scopes if given.text(f"role:{scope}")
    }
    users.put(caller(), name, UserChange(given.text("password"), roles, given.flag("administrator")))


def _save_workspace(given: Arguments) -> None:
    workspaces = repository().workspaces
    taken = {workspace.name: workspace for workspace in workspaces.listing(caller())}
    label = (given.text("label") or "").strip()
    name = (given.text("name") or "").strip() or plain_name(label.lower())
    if not name:
        raise Malformed("No short name can be made from this name. Give one, of the letters a-z and digits.")
    if given.flag("new") and name in taken:
        raise Conflict(f"A workspace has the short name {name!r} already. Give this one another.")
    require_unchanged(taken.get(name), _REPEAT)
    workspaces.put(caller(), name, label, given.flag("public"))

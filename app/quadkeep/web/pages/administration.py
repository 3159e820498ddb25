"""Users, workspaces, ontologies and shapes."""

from flask import Blueprint, Response, make_response, render_template

from quadkeep.errors import Finding, Forbidden, Refusal, Unauthenticated
from quadkeep.model.accounts import EVERY_WORKSPACE, Role
from quadkeep.model.schema import Folder
from quadkeep.services.administration.users import UserChange
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.support import see_other, url
from quadkeep.web.requests.arguments import Arguments, arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("administration", __name__)

_ROUTE = "/ui/admin/<any(users, workspaces, ontologies, shapes):section>"
_ROLES = ("reader", "editor", "curator")


@routes.get(_ROUTE)
def show(section: str) -> str:
    return _page(section)


@routes.post(_ROUTE)
def change(section: str) -> Response:
    given = arguments()
    try:
        if name := given.text("delete"):
            done, warnings = "deleted", _delete(section, name)
        else:
            done, warnings = "saved", _save(section, given.required("name"), given)
    except (Forbidden, Unauthenticated):
        raise
    except Refusal as refusal:
        problem = problem_of(refusal)
        typed = {
            part.name: given.text(part.name)
            for part in given.parts
            if part.name and part.name not in ("file", "password")
        }
        return make_response(_page(section, problem=problem, typed=typed), problem["status"])
    if warnings:
        return make_response(_page(section, warnings=warnings))
    return see_other(url(f"/ui/admin/{section}", done=done))


def _page(section: str, **outcome: object) -> str:
    users, workspaces = repository().users.listing(caller()), repository().workspaces.listing(caller())
    outcome.setdefault("typed", {})
    if section in ("users", "workspaces"):
        template, documents = f"admin-{section}.html", []
    else:
        template, documents = "admin-documents.html", list(repository().schemas.documents(Folder(section)))
    return render_template(
        template, section=section, users=users, workspaces=workspaces, documents=documents, roles=_ROLES, **outcome
    )


def _save(section: str, name: str, given: Arguments) -> list[Finding]:
    if section == "users":
        scopes = [EVERY_WORKSPACE, *(workspace.name for workspace in repository().workspaces.listing(caller()))]
        roles = {
            scope: Role[given.choice(f"role:{scope}", _ROLES).upper()]
            for scope in scopes
            if given.text(f"role:{scope}")
        }
        repository().users.put(caller(), name, UserChange(given.text("password"), roles, given.flag("administrator")))
    elif section == "workspaces":
        repository().workspaces.put(caller(), name, given.text("label"), given.flag("public"))
    else:
        strict, relations = given.flag("strict"), given.optional_flag("relations")
        schemas = repository().schemas
        loaded = schemas.put(caller(), Folder(section), name, given.document(), strict=strict, relations=relations)
        return list(loaded.warnings)
    return []


def _delete(section: str, name: str) -> list[Finding]:
    if section == "users":
        repository().users.delete(caller(), name)
    elif section == "workspaces":
        repository().workspaces.delete(caller(), name)
    else:
        return repository().schemas.delete(caller(), Folder(section), name)
    return []

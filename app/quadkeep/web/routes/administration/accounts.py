"""Who may work where: /whoami, /password, /keys, /admin/users and /admin/workspaces."""

from typing import Literal

from flask import Blueprint, Response, jsonify, request
from pydantic import BaseModel, ConfigDict, Field

from quadkeep.model.accounts import Account, Key, Role, Workspace
from quadkeep.rdf.terms import format_time
from quadkeep.services.administration.users import UserChange
from quadkeep.web.requests import sessions
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("accounts", __name__)


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)
    # What GET gives can be sent back. The path says which one is meant.
    name: str | None = None
    uri: str | None = None


class _UserBody(_Body):
    password: str | None = Field(None, min_length=1, max_length=1024)
    roles: dict[str, Literal["reader", "editor", "curator"]] | None = None
    administrator: bool | None = None


class _WorkspaceBody(_Body):
    label: str | None = None
    public: bool | None = None


class _PasswordBody(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True)
    old: str
    new: str


@routes.get("/whoami")
def whoami() -> Response:
    account = repository().users.own_account(caller())
    return jsonify(_user(account) if account else {"name": None, "uri": None, "roles": {}, "administrator": False})


@routes.post("/password")
def change_password() -> Response:
    repository().users.require_login(caller())
    body, session = arguments().json(_PasswordBody), sessions.session_secret()
    repository().passwords.change(caller(), body.old, body.new, client=request.remote_addr, session=session)
    return Response(status=204)


@routes.get("/keys")
def keys() -> Response:
    return jsonify([_key(key) for key in repository().users.keys(caller(), arguments().text("user"))])


@routes.post("/keys")
def add_key() -> tuple[Response, int]:
    key, secret = repository().users.add_key(caller(), arguments().text("label") or "", arguments().text("user"))
    return jsonify(**_key(key), key=secret), 201


@routes.delete("/keys/<id>")
def revoke_key(id: str) -> Response:
    repository().users.revoke_key(caller(), id, arguments().text("user"))
    return Response(status=204)


@routes.get("/admin/users/", strict_slashes=False)
def users() -> Response:
    return jsonify([_user(account) for account in repository().users.listing(caller())])


@routes.get("/admin/users/<name>")
def user(name: str) -> Response:
    return jsonify(_user(repository().users.get(caller(), name)))


@routes.put("/admin/users/<name>")
def put_user(name: str) -> tuple[Response, int]:
    body = arguments().json(_UserBody)
    roles = None if body.roles is None else {workspace: Role[role.upper()] for workspace, role in body.roles.items()}
    account, is_new = repository().users.put(caller(), name, UserChange(body.password, roles, body.administrator))
    return jsonify(_user(account)), 201 if is_new else 200


@routes.delete("/admin/users/<name>")
def delete_user(name: str) -> Response:
    repository().users.delete(caller(), name)
    return Response(status=204)


@routes.get("/admin/workspaces/", strict_slashes=False)
def workspaces() -> Response:
    return jsonify([_workspace(workspace) for workspace in repository().workspaces.listing(caller())])


@routes.get("/admin/workspaces/<name>")
def workspace(name: str) -> Response:
    return jsonify(_workspace(repository().workspaces.get(caller(), name)))


@routes.put("/admin/workspaces/<name>")
def put_workspace(name: str) -> tuple[Response, int]:
    body = arguments().json(_WorkspaceBody)
    saved, is_new = repository().workspaces.put(caller(), name, body.label, body.public)
    return jsonify(_workspace(saved)), 201 if is_new else 200


@routes.delete("/admin/workspaces/<name>")
def delete_workspace(name: str) -> Response:
    repository().workspaces.delete(caller(), name)
    return Response(status=204)


def _user(account: Account) -> dict[str, object]:
    return {
        "name": account.name,
        "uri": repository().users.iri_of(account.name).value,
        "roles": {workspace: str(role) for workspace, role in account.roles.items()},
        "administrator": account.administrator,
    }


def _workspace(workspace: Workspace) -> dict[str, object]:
    return {
        "name": workspace.name,
        "uri": repository().iris.workspace(workspace.name).value,
        "label": workspace.label,
        "public": workspace.public,
    }


def _key(key: Key) -> dict[str, object]:
    return {"id": key.id, "label": key.label, "created": format_time(key.created)}

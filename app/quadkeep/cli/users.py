"""`quadkeep user set`."""

import json
import secrets
import sys
from typing import Any

import click
from click.core import ParameterSource

from quadkeep.cli.connection import connected
from quadkeep.cli.jobs import Json, raise_for_problem
from quadkeep.cli.options import target_options
from quadkeep.errors import Malformed
from quadkeep.model.accounts import EVERY_WORKSPACE
from quadkeep.model.resources.iris import check_name

_NO_ROLE = "none"
_ROLES = ("reader", "editor", "curator", _NO_ROLE)
_PASSWORD_FLAGS = "--ask-password, --password-stdin or --generate-password"


@click.group()
def user() -> None:
    """Manage the site's users."""


def _user_name(_context: click.Context, _option: click.Parameter, name: str) -> str:
    try:
        return check_name(name, "user")
    except Malformed as refusal:
        raise click.BadParameter(str(refusal)) from None


def _roles_by_workspace(_context: click.Context, _option: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    roles = {}
    for text in given:
        workspace, _, role = text.rpartition("=")
        if not workspace or role not in _ROLES:
            raise click.BadParameter(f"{text!r} is not like default=editor. The roles are {', '.join(_ROLES)}.")
        roles[workspace] = role
    return roles


@user.command("set")
@click.argument("name", callback=_user_name)
@click.option(
    "--role",
    "roles",
    multiple=True,
    metavar="WORKSPACE=ROLE",
    callback=_roles_by_workspace,
    help="reader, editor, curator or none. The workspace * stands for all. Other roles are kept.",
)
@click.option("--administrator/--no-administrator", default=None, help="Whether the user may do everything.")
@click.option("--ask-password", is_flag=True, help="Ask for the user's new password.")
@click.option("--password-stdin", is_flag=True, help="Read it from the first line of standard input.")
@click.option("--generate-password", is_flag=True, help="Make one up, and print it.")
@target_options
def set_user(
    name: str,
    roles: dict[str, str],
    administrator: bool | None,
    ask_password: bool,
    password_stdin: bool,
    generate_password: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Add a user, or change a user's password or roles.

    It asks for a password if the user is new, or if nothing else is to change.
    """
    if ask_password + password_stdin + generate_password > 1:
        raise click.UsageError(f"Give only one of {_PASSWORD_FLAGS}.")
    is_typed = click.get_current_context().get_parameter_source("password") is ParameterSource.COMMANDLINE
    if is_typed and not options["url"]:
        raise click.UsageError(f"--password is your own, for --url. For that of {name}, use {_PASSWORD_FLAGS}.")
    # Without --data, a lost password in the wrong directory would start a new repository and seem to be recovered.
    with connected(**options, create=options["data"] is not None) as client:
        found = client.get(f"/admin/users/{name}")
        is_new = found.status_code == 404
        if not is_new:
            raise_for_problem(found)
        wanted = {**({} if is_new else found.json()["roles"]), **roles}
        change: Json = {"administrator": administrator}
        if roles:
            change["roles"] = {workspace: role for workspace, role in wanted.items() if role != _NO_ROLE}
        if generate_password:
            change["password"] = secrets.token_urlsafe(15)
        elif password_stdin:
            change["password"] = _password_from_stdin()
        elif ask_password or is_new or (not roles and administrator is None):
            change["password"] = _asked_password(name)
        saved = client.put(f"/admin/users/{name}", json=change)
        raise_for_problem(saved)
    account = saved.json() | ({"password": change["password"]} if generate_password else {})
    if as_json:
        click.echo(json.dumps(account, indent=2))
    else:
        _summarise(account, is_new=is_new)


def _password_from_stdin() -> str:
    if password := sys.stdin.readline().rstrip("\r\n"):
        return password
    raise click.ClickException("Standard input has no password on its first line.")


def _asked_password(name: str) -> str:
    if not sys.stdin.isatty():
        raise click.UsageError(
            "There is no terminal to ask for a password. Use --password-stdin or --generate-password."
        )
    password: str = click.prompt(f"New password for {name}", hide_input=True, confirmation_prompt=True, err=True)
    return password


def _summarise(account: Json, *, is_new: bool) -> None:
    rights = ["administrator"] if account["administrator"] else []
    for workspace, role in account["roles"].items():
        rights.append(f"{role} everywhere" if workspace == EVERY_WORKSPACE else f"{role} in {workspace}")
    click.echo(f"{'Added' if is_new else 'Changed'} the user {account['name']}: {', '.join(rights) or 'no roles'}.")
    if "password" in account:
        click.echo(f"The password is {account['password']} (shown only this once).")

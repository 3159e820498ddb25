"""Logging in and out, and a user's own password and keys."""

from flask import Blueprint, Response, make_response, render_template, request

from quadkeep.errors import Conflict, Forbidden, Malformed, TooManyAttempts, Unauthenticated
from quadkeep.services.administration.passwords import MIN_LENGTH
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.support import own_address, see_other, url
from quadkeep.web.requests import sessions
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("account", __name__)


@routes.get("/ui/login")
def login_form() -> str:
    return render_template("owning/login.html", back=arguments().text("back") or "")


@routes.post("/ui/login")
def login() -> Response:
    given = arguments()
    name, back = given.text("name") or "", given.text("back") or ""
    try:
        user = repository().logins.by_password(name, given.text("password") or "", request.remote_addr)
        secret = repository().users.start_session(user)
    except (Unauthenticated, TooManyAttempts) as refusal:
        page = render_template("owning/login.html", back=back, name=name, error=str(refusal))
        return make_response(page, problem_of(refusal)["status"])
    response = see_other(own_address(back, url("/")))
    sessions.start_session(response, secret)
    return response


@routes.post("/ui/logout")
def logout() -> Response:
    if secret := sessions.session_secret():
        repository().users.end_session(caller(), secret)
    response = see_other(url("/"))
    sessions.end_session(response)
    return response


@routes.get("/ui/password")
def password_form() -> str:
    return _password_page(changed=arguments().flag("changed"))


@routes.post("/ui/password")
def change_password() -> Response:
    repository().users.require_login(caller())
    given = arguments()
    old, new = given.text("old") or "", given.text("new") or ""
    try:
        if new != (given.text("again") or ""):
            raise Malformed("The new password and its repetition differ.")
        repository().passwords.change(caller(), old, new, client=request.remote_addr, session=sessions.session_secret())
    except (Conflict, Forbidden, Malformed, TooManyAttempts) as refusal:
        return make_response(_password_page(error=str(refusal)), problem_of(refusal)["status"])
    return see_other(url("/ui/password", changed="true"))


def _password_page(**outcome: object) -> str:
    keys = repository().users.keys(caller())
    return render_template("owning/password.html", keys=keys, min_length=MIN_LENGTH, **outcome)


@routes.get("/ui/keys")
def keys() -> str:
    return render_template("owning/keys.html", keys=repository().users.keys(caller()))


@routes.post("/ui/keys")
def change_keys() -> Response:
    users = repository().users
    if revoked := arguments().text("revoke"):
        users.revoke_key(caller(), revoked)
        return see_other(url("/ui/keys", done="deleted"))
    _, secret = users.add_key(caller(), arguments().text("label") or "")
    return make_response(
        render_template("owning/keys.html", keys=users.keys(caller()), secret=secret), {"Cache-Control": "no-store"}
    )

"""Logging in and out, and a user's own keys."""

from flask import Blueprint, Response, make_response, render_template, request

from quadkeep.errors import TooManyAttempts, Unauthenticated
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.support import own_address, see_other, url
from quadkeep.web.requests import sessions
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("account", __name__)


@routes.get("/ui/login")
def login_form() -> str:
    return render_template("login.html", back=arguments().text("back") or "")


@routes.post("/ui/login")
def login() -> Response:
    given = arguments()
    name, back = given.text("name") or "", given.text("back") or ""
    try:
        user = repository().logins.by_password(name, given.text("password") or "", request.remote_addr)
        secret = repository().users.start_session(user)
    except (Unauthenticated, TooManyAttempts) as refusal:
        page = render_template("login.html", back=back, name=name, error=str(refusal))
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


@routes.get("/ui/keys")
def keys() -> str:
    return render_template("keys.html", keys=repository().users.keys(caller()))


@routes.post("/ui/keys")
def change_keys() -> Response:
    users = repository().users
    if revoked := arguments().text("revoke"):
        users.revoke_key(caller(), revoked)
        return see_other(url("/ui/keys", done="deleted"))
    _, secret = users.add_key(caller(), arguments().text("label") or "")
    return make_response(
        render_template("keys.html", keys=users.keys(caller()), secret=secret), {"Cache-Control": "no-store"}
    )

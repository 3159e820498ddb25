"""Users change their own password, and owners add users and workspaces."""

import pytest

from curating.tab import Tab
from harness import ok, refused
from owning.pages import csrf_token, logged_in, words


def name_of(client):
    return client.get("/whoami").json()["name"]


@pytest.mark.parametrize("by", ["page", "api"])
def test_a_new_password_ends_the_other_logins_and_keeps_this_one_and_the_keys(server, by):
    user = server.user()
    tool = server.client(headers={"Authorization": f"Bearer {user.post('/keys').json()['key']}"})
    here, elsewhere = logged_in(server, user.name), logged_in(server, user.name)
    assert "API keys go on working, and you have 1." in words(here.get("/ui/password"))
    change = {"old": f"{user.name}-secret", "new": "a new secret"}
    if by == "page":
        ok(here.post("/ui/password", data={**change, "again": change["new"], "csrf": csrf_token(here)}), 303)
    else:
        ok(here.post("/password", json=change, headers={"X-CSRF-Token": csrf_token(here)}), 204)
    assert [name_of(client) for client in (here, elsewhere, tool)] == [user.name, None, user.name]
    refused(user.get("/whoami"), 401)
    assert name_of(server.client(user.name, "a new secret")) == user.name


@pytest.mark.parametrize(
    ("changed", "status", "said"),
    [
        ({"old": "wrong"}, 403, "current password is wrong"),
        ({"again": "something else"}, 400, "differ"),
        ({"new": "short", "again": "short"}, 400, "from 8 to"),
    ],
)
def test_a_refused_change_says_why_and_keeps_the_password(server, changed, status, said):
    form = {"old": "reader-secret", "new": "a new secret", "again": "a new secret", **changed}
    page = ok(server.reader.post("/ui/password", data=form), status)
    assert said in words(page)
    assert "secret" not in page.text
    assert name_of(server.reader) == "reader"


def test_a_wrong_old_password_counts_as_a_failed_login(server):
    name = server.user().name
    session = logged_in(server, name)
    session.headers["X-CSRF-Token"] = csrf_token(session)
    for _ in range(10):
        refused(session.post("/password", json={"old": "a guess", "new": "a new secret"}), 403)
    refused(session.post("/password", json={"old": f"{name}-secret", "new": "a new secret"}), 429)
    refused(server.client(name).get("/whoami"), 429)


def test_adding_a_user_never_overwrites_one_of_that_name(server):
    page = server.admin.post("/ui/admin/users", data={"new": "true", "name": "editor", "password": "another"})
    assert "There is a user 'editor' already." in words(ok(page, 409))
    assert server.editor.get("/whoami").json()["roles"] == {"default": "editor"}


def test_a_workspace_gets_its_short_name_from_its_name_unless_that_is_taken(server):
    form = {"new": "true", "label": "Génomique Core"}
    ok(server.admin.post("/ui/admin/workspaces", data=form), 303)
    again = ok(server.admin.post("/ui/admin/workspaces", data={**form, "public": "on"}), 409)
    assert 'value="Génomique Core"' in again.text
    workspace = server.admin.get("/admin/workspaces/genomique-core").json()
    assert (workspace["label"], workspace["public"]) == ("Génomique Core", False)
    assert "Give one" in words(ok(server.admin.post("/ui/admin/workspaces", data={**form, "label": "画像"}), 400))


def test_an_old_form_does_not_make_a_workspace_public_again_or_bring_it_back(server):
    name = server.workspace(public=True)
    tab, address = Tab(server.admin, "/ui/admin/workspaces", edit=name), f"/admin/workspaces/{name}"
    ok(server.admin.put(address, json={"public": False}))
    assert "Someone changed this" in tab.press("Save", label="Renamed").alert
    assert tab.press("Save", label="Renamed").notice == "Saved."
    assert [server.admin.get(address).json()[key] for key in ("label", "public")] == ["Renamed", False]
    tab = Tab(server.admin, "/ui/admin/workspaces", edit=name)
    ok(server.admin.delete(address))
    assert "Someone deleted this" in tab.press("Save").alert
    refused(server.admin.get(address), 404)


def test_an_old_form_gives_no_role_back_and_a_login_spoils_no_form(server):
    name = server.user(default="curator").name
    tab, address = Tab(server.admin, "/ui/admin/users", edit=name), f"/admin/users/{name}"
    ok(server.admin.put(address, json={"roles": {"default": "reader"}}))
    assert tab.press("Save", password="a new secret").status == 412
    logged_in(server, name)
    assert tab.press("Save", password="a new secret").notice == "Saved."
    assert server.admin.get(address).json()["roles"] == {"default": "reader"}

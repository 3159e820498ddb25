"""Logging in, keys, users and workspaces."""

import pytest

from harness import ok, refused


def test_whoami_describes_the_caller(server):
    assert server.anonymous.get("/whoami").json()["name"] is None
    me = {"name": "editor", "uri": f"{server.url}/users/editor", "roles": {"default": "editor"}, "administrator": False}
    assert server.editor.get("/whoami").json() == me


@pytest.mark.parametrize(
    "header", ["Basic ZWRpdG9yOndyb25n", "Basic bm9ib2R5Og==", "Bearer qk_none", "Basic !", "Digest x"]
)
def test_wrong_credentials_are_refused_even_where_none_are_needed(server, header):
    response = server.anonymous.get("/harvest", headers={"Authorization": header})
    refused(response, 401)
    assert response.headers["WWW-Authenticate"].startswith("Basic")


def test_a_new_password_or_a_removal_takes_effect_at_once(server):
    user = server.user(default="editor")
    ok(user.get("/whoami"))
    assert ok(server.admin.put(f"/admin/users/{user.name}", json={"password": "pässword"}), 200).json()["roles"]
    refused(user.get("/whoami"), 401)
    renewed = server.client(user.name, "pässword")
    ok(renewed.get("/whoami"))
    ok(server.admin.delete(f"/admin/users/{user.name}"))
    refused(renewed.get("/whoami"), 401)


def test_a_key_works_until_it_is_revoked_and_its_secret_is_shown_once(server):
    made = ok(server.editor.post("/keys", data={"label": "harvester"}), 201).json()
    tool = server.client(headers={"Authorization": f"Bearer {made['key']}"})
    assert tool.get("/whoami").json()["name"] == "editor"
    assert made["key"] not in server.admin.get("/keys", params={"user": "editor"}).text
    refused(server.reader.delete(f"/keys/{made['id']}"), 404)
    refused(server.reader.get("/keys", params={"user": "editor"}), 403)
    ok(server.editor.delete(f"/keys/{made['id']}"))
    refused(tool.get("/whoami"), 401, "revoked")


@pytest.mark.parametrize(
    ("name", "body", "words"),
    [
        ("new", {"roles": {}}, "password"),
        ("new", {"password": "p", "roles": {"default": "boss"}}, "'curator'"),
        ("new", {"password": "p", "roles": {"nowhere": "editor"}}, "nowhere"),
        ("new", {"password": "p", "admin": True}, "admin"),
        ("new", {"password": "p", "administrator": "false"}, "boolean"),
        ("a:b", {"password": "p"}, "cannot name a user"),
    ],
)
def test_a_bad_account_is_refused_by_name(server, name, body, words):
    refused(server.admin.put(f"/admin/users/{name}", json=body), 400, words)


def test_the_last_administrator_stays(server):
    refused(server.admin.delete("/admin/users/admin"), 409)
    refused(server.admin.put("/admin/users/admin", json={"administrator": False}), 409)


def test_a_role_under_a_star_holds_in_every_workspace(server):
    user = server.user(**{"*": "editor"})
    user.create(workspace=f"{server.url}/workspaces/{server.workspace(public=False)}")


def test_a_workspace_is_private_at_first_and_is_removed_only_when_empty(server):
    assert ok(server.admin.put("/admin/workspaces/lab", json={"label": "Lab"}), 201).json()["public"] is False
    user = server.user(lab="editor")
    uri, mark = user.create(workspace="lab"), user.mark()
    refused(server.admin.delete("/admin/workspaces/lab"), 409, "still holds")
    ok(user.write("delete", uri))
    ok(server.admin.delete("/admin/workspaces/lab"))
    refused(server.admin.get("/admin/workspaces/lab"), 404)
    assert user.get("/whoami").json()["roles"] == {}
    assert user.changes(mark) == {uri: None}
    refused(server.admin.delete("/admin/workspaces/default"), 409)


def test_closing_and_opening_a_workspace_moves_its_releases_out_of_and_into_view(server):
    workspace, public = server.workspace(), server.anonymous
    uri, mark = server.admin.publish(workspace=workspace), public.mark()
    server.workspace(workspace, public=False)
    refused(public.fetch(uri), 404)
    assert not public.ask(f"<{uri}> ?p ?o")
    assert server.admin.ask(f"<{uri}> a ex:Thing")
    changes, mark = public.harvest(after=mark)
    assert changes == {uri: None}
    server.workspace(workspace, public=True)
    assert public.changes(mark) == {uri: public.read(uri)}
    assert len(server.admin.select(f"SELECT * {{ <{uri}> a ?type }}")) == 1

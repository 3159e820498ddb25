"""Cookie sessions and the OpenAPI description."""

import re

import pytest

from harness import ok, refused


def token_on(client, path):
    return re.search(r'name="csrf" value="(\w+)"', client.get(path).text)[1]


def log_in(server, name, back=""):
    client = server.client()
    form = {"name": name, "password": f"{name}-secret", "back": back, "csrf": token_on(client, "/ui/login")}
    return client, ok(client.post("/ui/login", data=form), 303)


def test_a_write_by_cookie_needs_the_token_and_logging_out_ends_the_session(server):
    client, response = log_in(server, "editor")
    assert {"HttpOnly", "SameSite=Lax"} <= set(response.headers["Set-Cookie"].split("; "))
    refused(client.deposit("<> a ex:Thing ."), 403, "another site")
    refused(client.deposit("<> a ex:Thing .", csrf=token_on(log_in(server, "reader")[0], "/")), 403)
    token, copy = token_on(client, "/"), server.client(cookies=dict(client.cookies))
    client.create(csrf=token)
    assert (client.get("/keys").json(), copy.get("/whoami").json()["name"]) == ([], "editor")
    ok(client.post("/ui/logout", data={"csrf": token}), 303)
    assert copy.get("/whoami").json()["name"] is None


def test_a_new_password_ends_the_sessions(server):
    name = server.user().name
    client, _ = log_in(server, name)
    server.user(name)
    assert client.get("/whoami").json()["name"] is None


@pytest.mark.parametrize(
    ("back", "to"),
    [
        ("/ui/keys?a=b", "/ui/keys?a=b"),
        ("//other.example", "/"),
        ("/\\other.example", "/"),
        ("https://other.example", "/"),
    ],
)
def test_a_login_leads_back_only_within_the_site(server, back, to):
    assert log_in(server, "reader", back)[1].headers["Location"] == to


def test_no_route_is_missing_from_the_openapi_description(server, url_map):
    paths = server.anonymous.get("/openapi.json").json()["paths"]
    described = {(re.sub(r"{\w+}", "*", path), method.upper()) for path in paths for method in paths[path]}
    offered = set()
    for rule in url_map.iter_rules():
        if rule.rule != "/" and not rule.rule.startswith(("/repository/", "/ui/", "/static/", "/bootstrap/")):
            folders = re.match(r"/<any\((.*?)\):folder>", rule.rule)
            for path in (
                [rule.rule.replace(folders[0], f"/{each}") for each in folders[1].split(", ")]
                if folders
                else [rule.rule]
            ):
                offered |= {
                    (re.sub("<.*?>", "*", path).rstrip("/"), method) for method in rule.methods - {"HEAD", "OPTIONS"}
                }
    assert described == offered

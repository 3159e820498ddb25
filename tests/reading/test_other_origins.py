"""A page on any site may read what is public, and nothing else."""

import httpx
import pytest

from harness import ADMIN_PASSWORD, ok, refused

ORIGIN = {"Origin": "https://elsewhere.example"}


def cors_headers(response):
    return {name: value for name, value in response.headers.items() if name.startswith("access-control-")}


def preflight(server, path, method):
    return server.anonymous.options(path, headers={**ORIGIN, "Access-Control-Request-Method": method})


@pytest.mark.parametrize(
    "path",
    [
        "/search",
        "/sparql",
        "/harvest",
        "/oai?verb=Identify",
        "/repository/ns",
        "/",
        "/i/none",
        "/nowhere",
        "/keys",
        "/cite",
    ],
)
@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_a_read_without_credentials_is_open_whatever_its_status(demo, method, path):
    response = demo.anonymous.request(method, path, headers=ORIGIN)
    assert cors_headers(response) == {"access-control-allow-origin": "*", "access-control-expose-headers": "*"}


@pytest.mark.slow
def test_an_answer_to_a_login_is_not_open(server):
    with httpx.Client(base_url=server.url, trust_env=False) as browser:
        page = browser.get("/ui/login").text
        csrf = page.partition('name="csrf" value="')[2].partition('"')[0]
        browser.post("/ui/login", data={"name": "admin", "password": ADMIN_PASSWORD, "csrf": csrf})
        by_cookie = browser.get("/whoami", headers=ORIGIN)
    assert by_cookie.json()["name"] == "admin"
    for response in (by_cookie, server.admin.get("/whoami"), server.client("nobody").get("/whoami")):
        assert cors_headers(response) == {}
        assert {"Authorization", "Cookie"} <= set(response.headers["Vary"].split(", "))


@pytest.mark.parametrize("path", ["/resource", "/sparql", "/nowhere"])
def test_a_preflight_allows_the_headers_of_a_read_but_no_login(demo, path):
    allowed = cors_headers(ok(preflight(demo, path, "GET")))
    headers = set(allowed["access-control-allow-headers"].split(", "))
    assert allowed["access-control-allow-origin"] == "*"
    assert {"Accept", "Accept-Datetime", "If-None-Match", "Range"} <= headers
    assert headers.isdisjoint({"Authorization", "X-CSRF-Token", "*"})
    assert "access-control-allow-credentials" not in allowed


def test_a_write_stays_closed(demo):
    for method, path in (("POST", "/update"), ("PUT", "/site"), ("DELETE", "/contexts")):
        assert cors_headers(preflight(demo, path, method)) == {}
    response = demo.admin.post("/update", content="<> a <x:T> .", headers=ORIGIN)
    refused(response, 403, "another site")
    assert cors_headers(response) == {}


FETCH = """async ([url, options]) => {
    try {
        const response = await fetch(url, options);
        return [response.status, response.headers.has("ETag")];
    } catch { return "blocked"; }
}"""


@pytest.mark.slow
def test_a_browser_lets_another_sites_page_read_only_without_credentials(server, browser):
    uri, page = server.admin.publish(), browser.new_context(bypass_csp=True).new_page()
    page.goto(server.url.replace("127.0.0.1", "localhost") + "/robots.txt")
    compacted = {"headers": {"Accept": 'application/ld+json;profile="http://www.w3.org/ns/json-ld#compacted"'}}
    key = ok(server.admin.post("/keys")).json()["key"]
    assert page.evaluate(FETCH, [uri, compacted]) == [200, True]
    assert page.evaluate(FETCH, [f"{server.url}/nowhere", compacted]) == [404, False]
    assert page.evaluate(FETCH, [uri, {"credentials": "include"}]) == "blocked"
    assert page.evaluate(FETCH, [uri, {"headers": {"Authorization": f"Bearer {key}"}}]) == "blocked"
    page.context.close()

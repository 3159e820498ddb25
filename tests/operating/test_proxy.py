"""A site behind a proxy: a base URL with a path, and writes from other origins."""

import html
import re
import threading
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urljoin, urlsplit

import pytest

from harness import ADMIN_PASSWORD, Client, Server, ok, refused

pytestmark = pytest.mark.slow

HTML = {"Accept": "text/html"}
PATH = "/lab/repo"


class Forwarder(BaseHTTPRequestHandler):
    """Serves only what is under PATH. As nginx does by default, it puts the upstream's address in Host."""

    def forward(self):
        if not self.path.startswith(PATH):
            self.send_error(502)
            return
        upstream = HTTPConnection(self.server.upstream, timeout=60)
        path = self.path.removeprefix(PATH) if self.server.strips else self.path
        headers = {name: value for name, value in self.headers.items() if name != "Host"}
        upstream.request(self.command, path, self.rfile.read(int(self.headers["Content-Length"] or 0)), headers)
        answer = upstream.getresponse()
        self.send_response_only(answer.status)
        for name, value in answer.getheaders():
            if name != "Transfer-Encoding":
                self.send_header(name, value)
        self.end_headers()
        self.wfile.write(answer.read())
        upstream.close()

    do_GET = do_POST = do_PUT = forward


@pytest.fixture(scope="module")
def proxy(tmp_path_factory):
    with ThreadingHTTPServer(("127.0.0.1", 0), Forwarder) as proxy:
        proxy.origin = f"http://127.0.0.1:{proxy.server_port}"
        proxy.base = proxy.origin + PATH
        site = Server(tmp_path_factory.mktemp("proxied") / "data", base_url=proxy.base)
        proxy.upstream = urlsplit(site.url).netloc
        threading.Thread(target=proxy.serve_forever, daemon=True).start()
        yield proxy
        proxy.shutdown()
        site.close()


@pytest.fixture(params=["stripping", "keeping"])
def admin(proxy, request):
    proxy.strips = request.param == "stripping"
    with Client(base_url=proxy.base, auth=("admin", ADMIN_PASSWORD), trust_env=False, timeout=60) as client:
        yield client


def test_each_link_of_the_api_keeps_the_base_url(proxy, admin):
    admin.publish()
    created = ok(admin.deposit("<> a ex:Thing ."))
    uri = created.json()["uri"]
    uploaded = ok(admin.upload(uri, "f.txt", b"text"))
    pid = admin.post("/pid", data={"uri": admin.release(uri)}).json()["pid"]
    redirects = [created, uploaded, admin.get(f"/{pid}"), admin.get("/search", headers=HTML)]
    links = [response.headers["Location"] for response in redirects]
    links += [admin.get(path, params={"limit": 1}).links["next"]["url"] for path in ("/harvest", "/repository/search")]
    links += [link["url"] for name, link in admin.get(uri, headers=HTML).links.items() if name != "type"]
    links += re.findall("<(.*?)>", admin.get("/timemap", params={"uri": uri}).text)
    links += re.findall(">(http[^<]*)<", admin.get("/oai?verb=Identify").text)
    links.append(admin.get("/openapi.json").json()["servers"][0]["url"] + "/health")
    for link in links:
        assert link.startswith(f"{proxy.base}/")
        ok(admin.get(link, follow_redirects=True))


def test_each_address_in_a_page_keeps_the_base_url(proxy, admin):
    uri = admin.create(f"<{proxy.base}/i/{proxy.strips}%2Fx> a ex:Thing .")
    pages = ["/", "/ui/search", "/ui/sparql", "/ui/api", "/ui/queue?state=pending", "/ui/new", "/ui/admin/users", uri]
    addresses = set()
    for page in pages:
        text = ok(admin.get(page, headers=HTML)).text
        found = re.findall(r'\b(?:href|src|action|formaction|data-lookup|data-description)="([^"#]+)"', text)
        addresses |= {urljoin(proxy.base, html.unescape(address)) for address in found}
    on_this_host = {address for address in addresses if address.startswith("http://127.")}
    assert {f"{proxy.base}/static/quadkeep.css", f"{proxy.base}/ui/logout"} <= on_this_host
    for address in on_this_host:
        assert address.startswith(f"{proxy.base}/")
        # A form's action may refuse a bare GET, but it is there.
        assert admin.get(address).status_code in (200, 303, 400, 405), address


def test_a_login_stays_under_the_base_url(proxy, admin):
    admin.auth = None
    to_login = ok(admin.get("/ui/keys?a=b"), 303).headers["Location"]
    fields = dict(re.findall(r'name="(csrf|back)" value="(.*?)"', ok(admin.get(to_login)).text))
    form, origin = {"name": "admin", "password": ADMIN_PASSWORD, **fields}, {"Origin": proxy.origin}
    response = ok(admin.post("/ui/login", data=form, headers=origin), 303)
    assert response.headers["Location"] == f"{PATH}/ui/keys?a=b"
    assert {cookie.path for cookie in admin.cookies.jar} == {PATH}
    assert admin.get("/whoami").json()["name"] == "admin"
    admin.cookies.delete("quadkeep_session")
    assert admin.post("/ui/login", data={**form, "back": "/other"}).headers["Location"] == f"{PATH}/"


def deposit_with(client, headers):
    return client.post("/update", content="<> a <x:T> .", headers=headers)


@pytest.mark.parametrize("origin", ["http://other.example", "null", "http://127.0.0.1:1", "http://[", ""])
def test_a_write_from_another_origin_is_refused(server, origin):
    refused(deposit_with(server.editor, {"Origin": origin}), 403, "another site")
    ok(server.anonymous.sparql("ASK {}", headers={"Origin": origin}))


def test_a_write_from_the_site_itself_passes_under_each_of_its_names(server):
    ok(deposit_with(server.editor, {"Origin": server.url}))
    ok(deposit_with(server.editor, {"Origin": "http://intranet", "Host": "intranet:80"}))
    ok(deposit_with(server.editor, {"Origin": "null", "Sec-Fetch-Site": "same-origin"}))


def test_a_site_with_tls_takes_no_write_from_its_name_on_plain_http(start):
    admin = start(base_url="https://repo.example.org/admin").admin
    ok(deposit_with(admin, {"Origin": "https://repo.example.org"}))
    refused(deposit_with(admin, {"Origin": "http://repo.example.org", "Host": "repo.example.org"}), 403)
    # This base path is also the start of some routes.
    assert admin.get("/admin/users").json() == ok(admin.get("/admin/admin/users")).json()

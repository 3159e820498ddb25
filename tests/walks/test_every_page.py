"""Each page for curators and owners passes axe-core and fits a phone. The URL map says which pages there are."""

import pytest
from playwright.sync_api import expect

from harness import PREFIXES, Server, ok
from harness.browsing import PHONE, barriers, field, press

pytestmark = pytest.mark.slow

NO_PAGES = {"/ui/colour.css", "/ui/sparql/completions", "/ui/manage"}
READERS_PAGES = {"/ui/search", "/ui/ontology", "/ui/term", "/ui/sparql"}
FORMS = {"/ui/new", "/ui/edit"}
JOB = "/ui/jobs/<job_id>"

# A resource is named by the end of its address on the demo.
PAGES = {
    None: ["/ui/login", "/ui/about", "/ui/api", "/ui/history?uri=confocal", "/ui/nowhere", "/i/plate-imager"],
    "editor": ["/ui/queue", "/ui/queue?state=sent-back", "/ui/import", "/ui/password", "/ui/keys", "/ui/admin"],
    "curator": [
        "/ui/queue",
        "/ui/queue?state=released",
        "/ui/queue?state=withdrawn",
        "/ui/queue?state=lost",
        "/ui/quality",
        "/ui/history?uri=confocal",
        "/ui/history?uri=confocal&restore=1",
        "/ui/manage/members?uri=handbook",
        "/ui/manage/contents?uri=handbook",
        "/ui/manage/contents?uri=handbook-contents",
        *(
            f"/ui/manage/{section}?uri=mounting-protocol"
            for section in ("files", "relations", "surrogates", "identifier", "records", "attributes")
        ),
    ],
    "admin": [
        "/ui/admin",
        "/ui/import",
        "/ui/admin/users?edit=editor",
        "/ui/admin/workspaces?edit=default",
        *(f"/ui/admin/{section}" for section in ("ontologies", "shapes", "models", "look", "maps", "maintenance")),
    ],
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Server(tmp_path_factory.mktemp("pages") / "data", "--demo")
    try:
        ok(site.admin.put("/site", json={"about_text": "# Booking\n\nAsk at [the desk](/ui/search)."}))
        editor = site.client("editor", "demo")
        draft = editor.create('<> a ex:Thing ; rdfs:label "<b>Unlabelled</b> tube" .')
        ok(editor.push(draft, "submit"))
        ok(site.admin.push(draft, "revise", comment="<script>alert(1)</script> Which lab holds it?"))
        yield site
    finally:
        site.close()


def faults_of(page):
    width = page.evaluate("document.documentElement.scrollWidth")
    return barriers(page) | ({"too wide": width} if width > PHONE["width"] else {})


def test_the_table_has_every_page(url_map):
    routes = url_map.bind("localhost")
    paths = {path.partition("?")[0] for paths in PAGES.values() for path in paths}
    visited = {routes.match(path, "GET", return_rule=True)[0].rule for path in paths if routes.test(path, "GET")}
    pages = {rule.rule for rule in url_map.iter_rules() if rule.rule.startswith("/ui/") and "GET" in rule.methods}
    assert pages - visited == {*NO_PAGES, *READERS_PAGES, *FORMS, JOB}


@pytest.mark.parametrize("user", PAGES)
def test_no_page_has_a_barrier(site, open_page, user):
    page = open_page(site, "/health", user, None if user == "admin" else "demo", viewport=PHONE)
    found = {}
    for path in PAGES[user]:
        assert page.goto(path.replace("uri=", f"uri={site.url}/i/"), wait_until="networkidle").status < 500
        found[path] = faults_of(page)
    assert {path: faults for path, faults in found.items() if faults} == {}


def test_a_route_is_tried_from_the_page_of_the_api(site, open_page):
    page = open_page(site, "/ui/api", "reader", "demo")
    page.get_by_text("Describe the caller").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"name": "reader"')


def test_no_report_of_a_job_has_a_barrier(site, open_page):
    page, found = open_page(site, "/ui/admin", "admin", viewport=PHONE), {}

    def run(button, outcome, path=None, text=None):
        if path:
            page.goto(path)
        if text:
            file = {"name": "shelves.ttl", "mimeType": "text/turtle", "buffer": (PREFIXES + text).encode()}
            field(page, "Files").set_input_files(file)
        press(page, button)
        expect(page.get_by_role("region", name="Progress")).to_have_count(0, timeout=120_000)
        expect(page.locator(".report")).to_contain_text(outcome, timeout=30_000)
        found[outcome] = faults_of(page)

    shelf = 'ex:top a ex:Shelf ; rdfs:label "Top shelf" . ex:case a ex:Thing ; rdfs:label "Case" ; ex:shelf ex:top .'
    shape = "ex:S sh:targetClass ex:Thing ; sh:property [ sh:path ex:code ; sh:minCount 1 ] . ex:T sh:minKount 1 ."
    run("Import", "shelves.ttl", "/ui/import", "This is no RDF.")
    run("Only check", "cannot be imported", "/ui/import", f'{shelf} ex:odd rdfs:label "Unmarked tube" .')
    run("Import the rest", "Imported 2 resources")
    run("Only check", "The check is passed", "/ui/import", shelf)
    run("Load", "Loaded 1 file", "/ui/admin/ontologies", "ex:Shelf app:inClassGroup app:ClassGroup_embedded_class .")
    run("Verify", "Found 2 problems", "/ui/admin/maintenance")
    run("Preview a migration", "would make 1 change")
    run("Migrate", "made 1 change")
    run("Verify", "No damage was found", "/ui/admin/maintenance")
    run("Repair", "built anew")
    run("Load", "minKount", "/ui/admin/shapes", shape)
    run("Check resources", "with faults", "/ui/admin/maintenance")
    assert {outcome: faults for outcome, faults in found.items() if faults} == {}

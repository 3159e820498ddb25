"""The pages of the demo, in a real browser."""

import re
import shutil
from os import environ

import pytest
from playwright.sync_api import expect, sync_playwright

from harness import ADMIN_PASSWORD, Server, ok, pdf, refused, values

pytestmark = pytest.mark.slow

LAB = "https://example.org/lab#"


@pytest.fixture(scope="module")
def browser():
    if (chromium := environ.get("QUADKEEP_TEST_BROWSER") or shutil.which("chromium")) is None:
        (pytest.fail if environ.get("CI") else pytest.skip)("There is no chromium on the PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    """A demo for this module alone, because its tests change it."""
    server = Server(tmp_path_factory.mktemp("demo"), "--demo")
    yield server
    server.close()


@pytest.fixture
def visit(browser, demo):
    """Opens a page as a user. No page may break its security policy, throw, or ask another host for anything."""
    contexts, faults = [], []

    def visit(path, user=None, **options):
        contexts.append(browser.new_context(base_url=demo.url, **options))
        page = contexts[-1].new_page()
        page.set_default_timeout(15_000)
        page.on("pageerror", faults.append)
        page.on("dialog", faults.append)
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        page.on("request", lambda request: request.url.startswith((demo.url, "data:")) or faults.append(request.url))
        if user:
            page.goto("/ui/login")
            for name, text, key in (
                ("User name", user, "Tab"),
                ("Password", ADMIN_PASSWORD if user == "admin" else "demo", "Enter"),
            ):
                expect(field(page, name)).to_be_focused()
                page.keyboard.type(text)
                page.keyboard.press(key)
            expect(page.get_by_role("button", name="Log out")).to_be_visible()
        page.goto(path)
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []


def press(page, name):
    with page.expect_navigation():
        page.get_by_role("button", name=name, exact=True).click()


def field(within, name):
    return within.get_by_label(name, exact=True).and_(within.locator("input, select, textarea"))


def start_new(page, type_, workspace="Shared catalogue", model="None"):
    page.goto("/ui/new")
    for name, label in (("Type", type_), ("Workspace", workspace), ("Content model", model)):
        field(page, name).select_option(label=label)
    press(page, "Continue")


def test_a_plasmid_goes_from_an_editors_form_to_an_anonymous_search_and_query(visit):
    page = visit("/", "editor")
    start_new(page, "Plasmid")
    expect(field(page, "Antibiotic resistance")).to_have_value('"ampicillin"')
    field(page, "Name in the catalogue").fill("pZebra-Kaede")
    field(page, "Held by").select_option(label="Neural Crest Development Lab")
    for number, (name, size) in enumerate((("Kaede", "678"), ("polyA", "about 240"))):
        press(page, "Add insert")
        expect(field(page, "Label").nth(number)).to_be_focused()
        page.keyboard.type(name)
        field(page, "Size (bp)").nth(number).fill(size)
    press(page, "Save")
    wrong = field(page, "Size (bp)").nth(1)
    expect(wrong).to_have_accessible_description(re.compile("whole number of base pairs"))
    expect(wrong).to_have_value("about 240")
    expect(field(page, "Label").first).to_have_value("Kaede")
    wrong.fill("240")
    press(page, "Save")
    press(page, "Submit")

    public = visit("/ui/search?q=kaede")
    expect(public.get_by_text("Nothing matches")).to_be_visible()
    curator = visit("/ui/queue", "curator")
    for action in ("Claim", "Release"):
        with curator.expect_navigation():
            curator.get_by_role("listitem").filter(has_text="pZebra-Kaede").get_by_role(
                "button", name=action, exact=True
            ).click()
    expect(curator.get_by_role("status")).to_have_text("Released.")

    public.goto("/")
    public.get_by_role("searchbox").fill("kaede")
    press(public, "Search")
    public.get_by_role("link", name="pZebra-Kaede").click()
    expect(public.locator(".part")).to_have_count(2)
    public.goto("/ui/sparql")
    public.locator(".CodeMirror, #query:visible").first.click()
    public.keyboard.press("Control+A")
    public.keyboard.insert_text(f"SELECT ?plasmid {{ ?plasmid <{LAB}insert>/<{LAB}sizeInBases> 678 }}")
    press(public, "Run")
    with public.expect_download() as download:
        public.get_by_role("button", name="CSV").click()
    assert download.value.path().read_text().startswith("plasmid")
    public.get_by_role("cell").get_by_role("link", name="pZebra-Kaede").click()
    expect(public.get_by_role("heading", level=1)).to_have_text("pZebra-Kaede")


def test_the_rule_gives_another_form_in_each_workspace(visit):
    page, shown = visit("/", "editor"), {}
    for workspace in ("Shared catalogue", "Screening unit (private)", "Imaging course"):
        start_new(page, "Plasmid", workspace)
        shown[workspace] = [
            field(page, name).count() for name in ("Backbone", "Name in the catalogue", "Barcode of the rack")
        ]
    assert list(shown.values()) == [[1, 1, 0], [1, 0, 1], [0, 1, 0]]


def test_a_stale_save_loses_nothing_and_what_the_form_does_not_show_survives(visit, demo):
    api, uri = demo.client("editor", "demo"), f"{demo.url}/i/confocal"
    ok(api.update(uri, insert='<> ex:unshown "kept" ; rdfs:label "two\\r\\nlines"@nl .'))
    page = visit(f"/ui/edit?uri={uri}", "editor", java_script_enabled=False)
    ok(api.update(uri, insert=f"<> <{LAB}laserLine> 730 ."))
    field(page, "Description for the catalogue").fill("Typed\nby hand.")
    press(page, "Remove Laser line (nm) 1")
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("Someone changed")
    expect(field(page, "Description for the catalogue")).to_have_value("Typed\nby hand.")
    press(page, "Save")
    got = api.read(uri)
    assert (values(got, "rdfs:comment"), values(got, "ex:unshown")) == (["Typed\nby hand."], ["kept"])
    assert {"32.50", "730", "two\r\nlines"} <= {each.object.value for each in got}
    assert "405" not in {each.object.value for each in got}
    page.get_by_role("link", name="History").click()
    expect(page.locator(".list-group-item-success")).to_have_text([re.compile("Typed")])


def test_steps_are_remembered_and_a_file_is_uploaded(visit, demo):
    page = visit("/", "editor")
    start_new(page, "Publication", model="Publication")
    field(page, "Title").fill("Clearing embryos")
    press(page, "Next: files")
    expect(field(page, "Creator")).to_have_accessible_description("Name at least one creator.")
    field(page, "Creator").fill("The imaging core")
    press(page, "Next: files")
    page.reload()
    expect(page.locator("[aria-current=step]")).to_have_text("2. Files")
    page.set_input_files(
        "[type=file]", {"name": "clearing.pdf", "mimeType": "application/pdf", "buffer": pdf("glycerol")}
    )
    press(page, "Save")
    expect(page.get_by_role("link", name="clearing.pdf")).to_be_visible()


def test_an_insert_is_removed_in_the_form(visit, demo):
    page = visit(f"/ui/edit?uri={demo.url}/i/rab7-marker", "editor")
    with page.expect_navigation():
        page.get_by_role("button", name="Remove this insert").first.click()
    press(page, "Save")
    expect(page.locator(".part")).to_have_count(1)


def test_markup_stays_text_and_each_page_fits_a_phone(visit, demo):
    label = '<img src=x onerror="alert(1)"></textarea>'
    uri = demo.admin.publish(f"<> a ex:Thing ; rdfs:label '{label}' ; ex:see <javascript:alert(1)> .")
    page = visit(uri, "admin", viewport={"width": 360, "height": 700})
    expect(page.get_by_role("heading", level=1)).to_have_text(label)
    paths = [
        "/",
        uri,
        "/i/handbook",
        "/i/course-reading",
        "/ui/search?q=onerror",
        f"/ui/history?uri={uri}",
        f"/ui/edit?uri={uri}",
    ]
    paths += ["/ui/queue?state=released", "/ui/sparql?query=DESCRIBE <" + uri + ">", "/ui/new", "/ui/keys", "/ui/api"]
    for path in [*paths, *(f"/ui/admin/{each}" for each in ("users", "workspaces", "ontologies", "shapes"))]:
        assert page.goto(path).status == 200, path
        assert page.locator("[href^=javascript], [onerror]").count() == 0, path
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path


def test_an_administrator_adds_a_user_and_a_key(visit, demo):
    page = visit("/ui/admin/users", "admin")
    field(page, "User name").fill("ana")
    field(page, "Password").fill("ana-secret")
    page.get_by_label("Role in Imaging course").select_option("curator")
    press(page, "Save")
    assert demo.client("ana").get("/whoami").json()["roles"] == {"teaching": "curator"}
    page.goto("/ui/keys")
    press(page, "Make a key")
    tool = demo.client(headers={"Authorization": f"Bearer {page.locator('.alert code').inner_text()}"})
    ok(tool.get("/admin/users"))
    press(page, "Revoke")
    refused(tool.get("/whoami"), 401)

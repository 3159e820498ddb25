"""The pages of the demo, in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from harness import ADMIN_PASSWORD, Server, ok, pdf, refused, values
from harness.browsing import PHONE, barriers, field, press

pytestmark = pytest.mark.slow

LAB = "https://example.org/lab#"


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    """A demo for this module alone, because its tests change it."""
    server = Server(tmp_path_factory.mktemp("demo"), "--demo")
    yield server
    server.close()


@pytest.fixture
def visit(open_page, demo):
    """Opens a page of the demo as one of its users."""

    def visit(path, user=None, **options):
        return open_page(demo, path, user, ADMIN_PASSWORD if user == "admin" else "demo", **options)

    return visit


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


def test_a_tree_unfolds_without_scripts_and_a_breadcrumb_leads_back(visit, demo):
    concepts = "".join(
        f'<{demo.url}/i/c{n}> a skos:Concept ; skos:prefLabel "Kind {n}" ; skos:broader :b . ' for n in range(40)
    )
    scheme = f"""PREFIX skos: <http://www.w3.org/2004/02/skos/core#> PREFIX : <{demo.url}/i/>
        :s a skos:ConceptScheme ; skos:prefLabel "Stones" .
        :b a skos:Concept ; skos:prefLabel "Flint" ; skos:inScheme :s ."""
    ok(demo.admin.import_(scheme + concepts, status="released"))
    demo.admin.search()
    page = visit("/i/s", java_script_enabled=False)
    expect(page.get_by_role("link", name="Kind 7")).to_be_hidden()
    page.locator("summary", has_text="Under Flint").click()
    page.get_by_role("link", name="Kind 7").click()
    page.get_by_label("Breadcrumb").get_by_role("link", name="Stones").click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Stones")


def test_resources_pages_have_no_barriers(visit):
    page = visit("/", "curator", viewport=PHONE)
    for name in (
        "crest-article",
        "sox10-reporter",
        "imaging-core",
        "handbook",
        "course-reading",
        "topics",
        "endocytosis",
    ):
        page.goto(f"/i/{name}")
        assert barriers(page) == {}, name

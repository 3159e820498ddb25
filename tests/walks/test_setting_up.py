"""An owner takes an empty site to one that an editor can work in."""

import pytest
from playwright.sync_api import expect

from harness import column
from harness.browsing import PHONE, barriers, field, press

pytestmark = pytest.mark.slow

LOGO = b"""<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 20">
<script>document.title = "ran"</script><rect width="40" height="20" fill="gold"/></svg>"""


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("main").get_by_role("link", name=name, exact=True).click()


def take_step(page, name, done):
    page.goto("/")
    expect(page.get_by_role("region", name="Set up your site")).to_contain_text(f"{done} of 5 done")
    follow(page, name)


def test_an_owner_loads_the_ontology_sets_a_look_and_adds_a_workspace_and_an_editor(start, open_page, real_data):
    server = start()
    visitor = open_page(server, "/")
    expect(visitor.get_by_role("region", name="Where to start")).to_contain_text("Log in as admin")
    assert barriers(visitor) == {}

    page = open_page(server, "/", "admin", viewport=PHONE)
    assert barriers(page) == {}
    take_step(page, "Load an ontology", done=0)
    field(page, "Files").set_input_files(sorted((real_data / "eagle-i/ontology").iterdir()))
    press(page, "Load")
    expect(page.get_by_role("status")).to_contain_text("Loaded 23 files", timeout=120_000)
    assert barriers(page) == {}
    assert len(column(server.anonymous.get("/ontologies"), "name")) == 23

    take_step(page, "Set a name and a logo", done=1)
    field(page, "Site name").fill("Imaging resources")
    field(page, "Colour").fill("#ffee00")
    field(page, "Home text").fill("Instruments that [anyone](/ui/about) can book.")
    field(page, "About page").fill("# Booking\n\nAsk at the desk.")
    field(page, "Logo").set_input_files({"name": "logo.png", "mimeType": "image/png", "buffer": b"No picture"})
    press(page, "Save")
    expect(page.get_by_role("alert")).to_contain_text("not a whole PNG")
    assert barriers(page) == {}
    field(page, "Logo").set_input_files({"name": "logo.svg", "mimeType": "image/svg+xml", "buffer": LOGO})
    press(page, "Save")

    take_step(page, "Add a workspace", done=2)
    field(page, "Name").fill("Imaging core")
    field(page, "Anyone may read its releases").check()
    press(page, "Save")
    assert barriers(page) == {}

    take_step(page, "Add an editor", done=3)
    field(page, "User name").fill("ana")
    field(page, "Password").fill("ana-secret")
    field(page, "Role in Imaging core").select_option("editor")
    press(page, "Save")
    assert barriers(page) == {}
    take_step(page, "import files", done=4)

    editor = open_page(server, "/", "ana")
    expect(editor.get_by_role("banner")).to_contain_text("Imaging resources")
    assert editor.locator("header img").evaluate("logo => logo.width") == 64
    expect(editor.locator("body")).to_have_css("border-top-color", "rgb(255, 238, 0)")
    expect(editor.get_by_role("link", name="Create the first record")).to_be_visible()
    assert barriers(editor) == {}
    follow(editor, "anyone")
    expect(editor.get_by_role("heading", name="Booking", level=2)).to_be_visible()
    assert barriers(editor) == {}

    # A page of its own, since the refusal to run the script is reported as a breach of the policy.
    picture = editor.context.new_page()
    picture.goto("/site/logo")
    assert picture.title() != "ran"

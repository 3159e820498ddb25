"""An owner imports a file that has a bad resource in it, and a user changes their password."""

import pytest
from playwright.sync_api import expect

from harness import PREFIXES
from harness.browsing import barriers, field, log_in, press

pytestmark = pytest.mark.slow

PATIENT = {"timeout": 120_000}


def samples(count):
    """A file that takes long enough for its progress to show."""
    good = "".join(f'ex:sample-{number} a ex:Sample ; rdfs:label "Sample {number}" .\n' for number in range(count))
    text = f'{PREFIXES} {good} ex:odd rdfs:label "Unmarked tube" .'
    return {"name": "samples.ttl", "mimeType": "text/turtle", "buffer": text.encode()}


def test_an_owner_sees_the_progress_and_the_cause_and_imports_the_rest(empty_server, open_page):
    server = empty_server
    page = open_page(server, "/ui/import", "admin")
    without_script = open_page(server, "/ui/import", "admin", java_script_enabled=False)
    assert barriers(page) == {}
    field(page, "Files").set_input_files(samples(4000))
    press(page, "Import")
    expect(page.get_by_role("alert")).to_contain_text("1 resource cannot be imported. Nothing was written.", **PATIENT)
    expect(page.get_by_role("listitem").filter(has_text="Unmarked tube")).to_contain_text("what kind of thing it is")
    assert barriers(page) == {}

    press(page, "Import the rest")
    expect(page.get_by_role("progressbar", name="Checking resources")).to_be_visible(**PATIENT)
    with page.expect_navigation():
        page.get_by_role("link", name="Stop updating this page").click()
    without_script.reload()
    without_script.get_by_role("link", name="Import samples.ttl").first.click()
    expect(without_script.get_by_role("progressbar").first).to_be_visible()
    assert barriers(page) == {}

    report = without_script.get_by_role("status")
    expect(report).to_contain_text("Imported 4,000 resources as drafts. Left out 1", **PATIENT)
    with page.expect_navigation():
        page.get_by_role("link", name="Update now").click()
    assert barriers(page) == {}
    assert server.admin.select("SELECT (COUNT(*) AS ?n) { ?s a ex:Sample }") == [{"n": "4000"}]


def test_a_new_password_ends_the_other_logins(empty_server, open_page):
    empty_server.user("ana")
    here, elsewhere = (open_page(empty_server, "/ui/keys", "ana") for _ in range(2))
    here.get_by_role("link", name="ana", exact=True).click()

    def change_from(old):
        field(here, "Current password").fill(old)
        field(here, "New password").fill("a better secret")
        field(here, "New password again").fill("a better secret")
        press(here, "Change password")

    change_from("a wrong one")
    expect(here.get_by_role("alert")).to_have_text("The current password is wrong.")
    assert barriers(here) == {}
    change_from("ana-secret")
    expect(here.get_by_role("status")).to_contain_text("your other logins have ended")
    expect(here.get_by_role("button", name="Log out")).to_be_visible()
    elsewhere.reload()
    expect(elsewhere.get_by_role("heading", name="Log in")).to_be_visible()
    log_in(elsewhere, "ana", "a better secret")

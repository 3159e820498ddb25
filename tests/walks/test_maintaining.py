"""An owner of the demo edits a resource map, verifies the site and takes a backup."""

import tarfile

import pytest
from playwright.sync_api import expect

from harness import Server, quadkeep
from harness.browsing import PHONE, barriers, field, press

pytestmark = [pytest.mark.slow, pytest.mark.embedded]


def test_an_owner_edits_a_map_verifies_and_downloads_a_backup_that_restores(start, open_page, tmp_path):
    page = open_page(start("--demo"), "/ui/admin/maps", "admin", viewport=PHONE)
    field(page, "For the type").fill("Plasm")
    field(page, "For the type").blur()
    press(page, "Save the entry")
    assert barriers(page) == {}
    page.get_by_role("radio", name="Plasmid").first.check()
    field(page, "Use the form").select_option(label="Antibody form")
    press(page, "Save the entry")
    field(page, "A new resource of the type").fill("Plasm")
    page.get_by_role("listbox").get_by_role("option", name="Plasmid").first.click()
    field(page, "In the workspace").select_option(label="Screening unit")
    press(page, "Try")
    expect(page.get_by_role("status")).to_contain_text("It gets Antibody form joined with Screening form.")

    page.goto("/ui/admin/maintenance")
    assert barriers(page) == {}
    with page.expect_download() as download:
        page.get_by_role("link", name="Download a backup").click()
    press(page, "Verify")
    expect(page.get_by_role("status")).to_contain_text("No damage was found.", timeout=120_000)
    assert barriers(page) == {}
    for path in ("/ui/admin", "/ui/admin/shapes", "/ui/keys", "/ui/login"):
        page.goto(path)
        assert barriers(page) == {}, path

    with tarfile.open(download.value.path()) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # Python 3.11.4 brought it.
        archive.extractall(tmp_path / "backup")
    quadkeep("restore", tmp_path / "backup", "--data", tmp_path / "restored", check=True)
    restored = Server(tmp_path / "restored")
    try:
        keys = restored.admin.get("/maps/input-form").json()["keys"]
        assert keys["type:https://example.org/lab#Plasmid"].endswith("AntibodyForm")
    finally:
        restored.close()

"""Takes the pictures in docs/pictures anew. It needs chromium: `make pictures`."""

import shutil
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

from docs.manual import ROOT
from harness import Server, ok
from harness.browsing import Visits, field

WIDTH = 1200


def take(page, name, height):
    page.set_viewport_size({"width": WIDTH, "height": height})
    page.screenshot(path=ROOT / f"docs/pictures/{name}.png")


def of_an_empty_site(site, open_page):
    page = open_page(site, "/", "admin")
    take(page, "empty-site", 720)
    ok(site.admin.put("/ontologies/demo", content=(ROOT / "ontology/demo.ttl").read_bytes()), 201)
    page.goto("/ui/edit?type=https://example.org/lab%23Microscope")
    field(page, "Name").fill("Upright confocal")
    field(page, "Technique").fill("microsc")
    page.get_by_role("option", name="Confocal microscopy").wait_for()
    take(page, "form", 920)


def of_the_demo(site, open_page):
    take(open_page(site, "/ui/search?q=microscopy"), "search", 760)
    light_sheet = f"{site.url}/i/light-sheet"
    ok(site.client("editor", "demo").push(light_sheet, "submit", comment="It has a red laser now."))
    page = open_page(site, "/ui/queue", "curator", "demo")
    take(page, "queue", 780)
    page.goto(f"/ui/manage/members?uri={site.url}/i/handbook")
    take(page, "members", 620)
    ok(site.client("curator", "demo").push(light_sheet, "revise", comment="Has the hourly rate changed too?"))
    take(open_page(site, "/ui/search?q=microscope", "editor", "demo"), "sent-back", 340)
    page.goto(f"/ui/history?uri={light_sheet}")
    take(page, "history", 680)


if __name__ == "__main__":
    with sync_playwright() as playwright, TemporaryDirectory() as folder:
        visits = Visits(playwright.chromium.launch(executable_path=shutil.which("chromium")))
        for take_all, flags in ((of_an_empty_site, []), (of_the_demo, ["--demo"])):
            with closing(Server(Path(folder, take_all.__name__), *flags)) as site:
                take_all(site, visits)

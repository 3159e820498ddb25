"""The site's name, logo, colour and texts, and what a new site tells its owner."""

import base64
import re

import pytest
from lxml import html

from curating.tab import Tab
from harness import Server, ok, quadkeep, refused
from owning.pages import words

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" onload="alert(1)"><circle r="5"/></svg>'
PNG = base64.b64decode(
    "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNkYPhfDwAChwGA60e6kgAAAABJRU5ErkJggg=="
)


def test_the_stored_name_takes_the_place_of_the_setting_everywhere(server):
    uri = server.admin.publish('<> a ex:Thing ; rdfs:label "A thing" .')

    def names():
        page, oai, citation = (
            server.anonymous.get(path, params=arguments).text
            for path, arguments in [("/ui/login", {}), ("/oai", {"verb": "Identify"}), ("/cite", {"uri": uri})]
        )
        title = html.fromstring(page).findtext(".//title").removeprefix("Log in · ")
        assert title in citation
        return {title, html.fromstring(oai.encode()).findtext(".//repositoryname")}

    assert ok(server.admin.put("/site", json={"name": " Rocks  & Fossils "})).json()["name"] == "Rocks & Fossils"
    assert names() == {"Rocks & Fossils"}
    ok(server.admin.put("/site", json={"name": ""}))
    assert names() == {"Quadkeep"}


def test_a_change_keeps_what_it_leaves_out_and_can_be_guarded(server):
    ok(server.admin.put("/site", json={"home_text": "Welcome"}))
    guard = {"If-Match": server.admin.get("/site").headers["ETag"]}
    assert ok(server.admin.put("/site", json={"about_text": "Us"}, headers=guard)).json()["home_text"] == "Welcome"
    refused(server.admin.put("/site", json={"about_text": "Them"}, headers=guard), 412)


def test_an_old_form_replaces_anothers_text_only_after_a_warning(server):
    tab = Tab(server.admin, "/ui/admin/look")
    ok(server.admin.put("/site", json={"about_text": "Theirs"}))
    assert "Someone changed this" in tab.press("Save", about_text="Mine").alert
    assert server.admin.get("/site").json()["about_text"] == "Theirs"
    tab.press("Save")
    assert server.admin.get("/site").json()["about_text"] == "Mine"


@pytest.mark.parametrize(
    ("change", "status", "said"),
    [
        ({"name": "x" * 101}, 413, "100"),
        ({"name": "a\x00b"}, 400, "control"),
        ({"colour": "red; } body { display: none"}, 400, "hexadecimal"),
        ({"home_text": "x" * 2001}, 413, "2,000"),
        ({"about_text": "x" * 20_001}, 413, "20,000"),
    ],
)
def test_a_bad_value_is_refused(server, change, status, said):
    refused(server.admin.put("/site", json=change), status, said)


@pytest.mark.parametrize(("content", "media_type"), [(PNG, "image/png"), (SVG, "image/svg+xml")], ids=["png", "svg"])
def test_a_logo_is_served_as_what_its_content_is_and_may_run_nothing(server, content, media_type):
    ok(server.admin.put("/site/logo", content=content, headers={"Content-Type": "text/html"}))
    logo = server.anonymous.get("/site/logo")
    assert (logo.content, logo.headers["Content-Type"]) == (content, media_type)
    assert {"default-src 'none'", "sandbox"} <= set(logo.headers["Content-Security-Policy"].split("; "))
    ok(server.anonymous.get("/site/logo", headers={"If-None-Match": logo.headers["ETag"]}), 304)


@pytest.mark.parametrize(
    ("content", "status"),
    [
        (b"<html><svg xmlns='http://www.w3.org/2000/svg'/></html>", 400),
        (b'<!DOCTYPE svg [<!ENTITY a "b">]>' + SVG, 400),
        (b'<?xml version="1.0" encoding="nonsense"?>' + SVG, 400),
        (PNG[:40], 400),
        (PNG + bytes(512 * 1024), 413),
    ],
    ids=["html", "entities", "encoding", "cut short", "large"],
)
def test_a_bad_logo_is_refused_with_the_rest_of_the_form_kept_and_not_saved(server, content, status):
    before = server.anonymous.get("/site").json()
    page = server.admin.post("/ui/admin/look", data={"name": "Typed"}, files={"logo": ("a.png", content, "image/png")})
    assert "logo" in html.fromstring(ok(page, status).text).find_class("alert")[0].text
    assert 'value="Typed"' in page.text
    assert server.anonymous.get("/site").json() == before


def luminance(colour):
    channels = [value / 255 for value in bytes.fromhex(colour[1:])]
    linear = [value / 12.92 if value <= 0.04045 else ((value + 0.055) / 1.055) ** 2.4 for value in channels]
    return sum(weight * value for weight, value in zip((0.2126, 0.7152, 0.0722), linear, strict=True))


@pytest.mark.parametrize("colour", ["#ffffff", "#FFFF00", "#00ff00", "#ff0000", "#777777", "#000000", "#1d4ed8"])
def test_any_colour_keeps_its_text_readable_and_a_dark_one_is_used_as_it_is(server, colour):
    ok(server.admin.put("/site", json={"colour": colour}))
    accent = re.search(r"--accent: (#\w+)", server.anonymous.get("/ui/colour.css").text)[1]
    for light in ("#ffffff", "#f6f8f8"):
        assert (luminance(light) + 0.05) / (luminance(accent) + 0.05) >= 4.5
    assert (accent == colour) == (colour in ("#000000", "#1d4ed8"))


def test_a_text_is_markdown_without_html_or_script_links(server):
    text = (
        "### Who\n\n##### We\n\n# Are\n\n**Bold** <script>alert(1)</script> [good](https://example.org/) "
        "[a](javascript:alert(1)) [b](JaVa&#115;cript:x) [c](data:image/png;base64,AA) <vbscript:x> ![d](/site/logo)"
    )
    ok(server.admin.put("/site", json={"about_text": text}))
    article = html.fromstring(server.anonymous.get("/ui/about").text).find(".//article")
    assert [element.tag for element in article] == ["h1", "h2", "h3", "h2", "p"]
    assert [element.tag for element in article[-1]] == ["strong", "a", "a"]
    assert article.xpath(".//@href") == ["https://example.org/", "/site/logo"]
    assert "<script>alert(1)</script>" in article.text_content()
    ok(server.admin.put("/site", json={"about_text": ""}))
    ok(server.anonymous.get("/ui/about"), 404)


def test_each_page_has_the_look_and_the_home_page_has_its_text(server):
    ok(server.admin.put("/site", json={"colour": "#123456", "home_text": "**Hello**", "about_text": "Us"}))
    ok(server.admin.put("/site/logo", content=PNG))
    assert "<strong>Hello</strong>" in server.anonymous.get("/", headers={"Accept": "text/html"}).text
    page = html.fromstring(server.anonymous.get("/ui/search").text)
    assert {"/ui/colour.css", "/ui/about"} <= set(page.xpath("//@href"))
    assert server.anonymous.get(page.xpath("//header//img/@src")[0]).content == PNG


def test_an_empty_site_tells_its_owner_the_steps_and_a_visitor_nothing_of_drafts(empty_server):
    admin, browser = empty_server.admin, {"Accept": "text/html"}
    for_visitor = words(empty_server.anonymous.get("/", headers=browser))
    assert "Log in as admin" in for_visitor
    for name, step in [
        ("Load an ontology", lambda: admin.put_rdf("/ontologies/own", "ex:a ex:b ex:c .")),
        ("Set a name and a logo", lambda: admin.put("/site/logo", content=PNG)),
        ("Add a workspace", empty_server.workspace),
        ("Add an editor", lambda: empty_server.user(default="editor")),
        ("Create the first record", admin.create),
    ]:
        home = words(admin.get("/", headers=browser))
        assert (name in home, f"{name} (done)" in home) == (True, False)
        step()
        assert f"{name} (done)" in words(admin.get("/ui/admin"))
    assert "Set up your site" not in words(admin.get("/", headers=browser))
    assert words(empty_server.anonymous.get("/", headers=browser)) == for_visitor


@pytest.mark.slow
@pytest.mark.embedded
def test_the_look_is_in_a_backup(server, tmp_path):
    look = {"name": "Kept", "colour": "#123456", "home_text": 'Line\n"two"', "about_text": "À propos"}
    ok(server.admin.put("/site", json=look))
    ok(server.admin.put("/site/logo", content=PNG))
    quadkeep("backup", tmp_path / "backup", "--data", server.data, check=True)
    quadkeep("restore", tmp_path / "backup", "--data", tmp_path / "restored", check=True)
    restored = Server(tmp_path / "restored")
    try:
        assert restored.anonymous.get("/site").json().items() >= look.items()
        assert restored.anonymous.get("/site/logo").content == PNG
    finally:
        restored.close()

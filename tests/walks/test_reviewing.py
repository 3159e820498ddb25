"""A curator sends one resource back, and then releases 50 at once."""

import re

import pytest
from playwright.sync_api import expect

from harness import column, ok, term
from harness.browsing import barriers, press

pytestmark = pytest.mark.slow


def samples(numbers, colour):
    return "".join(
        f'ex:sample{number} a ex:Thing ; rdfs:label "Sample {number}" ; ex:colour "{colour}" .' for number in numbers
    )


def test_the_editor_sees_the_comment_without_looking_and_the_curator_releases_50_after_seeing_what_changed(
    start, open_page
):
    server = start().furnish()
    ok(server.curator.import_(samples(range(10, 20), "red"), status="released"))
    ok(server.editor.import_(samples(range(10, 61), "blue"), duplicate="replace"))
    ok(server.editor.push(column(server.editor.get("/workflow/resources"), "subject"), "submit"))

    curator = open_page(server, "/ui/queue", "curator")
    entries = curator.locator(".queue > li")
    doubtful = entries.filter(has_text="Sample 60")
    doubtful.get_by_text("Send back…").click()
    doubtful.get_by_label("What should the editor change?").fill("Which lab holds it?")
    with curator.expect_navigation():
        doubtful.get_by_role("button", name="Send back").click()
    expect(entries).to_have_count(50)

    editor = open_page(server, "/", "editor")
    comment = editor.get_by_text("Which lab holds it?")
    expect(comment).to_be_visible()
    assert barriers(editor) == {}
    editor.locator(".sent-back").get_by_role("link", name="Sample 60").click()
    expect(editor.get_by_role("heading", level=1)).to_have_text("Sample 60")
    expect(comment).to_be_visible()
    assert barriers(editor) == {}
    editor.get_by_role("link", name="Edit", exact=True).click()
    expect(editor.get_by_role("heading", level=1)).to_have_text("Edit Sample 60")
    expect(comment).to_be_visible()

    expect(entries.filter(has_text="Sample 10")).to_contain_text(
        re.compile(r"changed.*Colour\s+Before red\s*After blue", re.S)
    )
    expect(entries.filter(has_text="Sample 20")).to_contain_text(re.compile(r"new.*Colour\s+blue", re.S))
    curator.get_by_label("Select all").check()
    expect(curator.get_by_text("50 of 50")).to_be_visible()
    ok(server.admin.update(term("ex:sample20"), insert='<> ex:colour "green" .'))
    press(curator, "Release selected")
    expect(curator.get_by_role("alert")).to_contain_text("Nothing was changed")
    expect(entries.filter(has_text="Sample 20")).to_contain_text("green")
    assert barriers(curator) == {}
    curator.get_by_label("Select Sample 20").check()
    press(curator, "Release selected")
    expect(curator.get_by_role("status")).to_have_text("Released 50 resources.")
    assert len(server.anonymous.select('SELECT ?sample { ?sample ex:colour "blue" }')) == 50

    editor.get_by_role("link", name="Cancel").click()
    editor.get_by_text("With a comment…").click()
    editor.get_by_label("What should the curators know?").fill("The imaging core.")
    press(editor, "Submit with comment")
    expect(editor.locator(".sent-back, .to-revise")).to_have_count(0)
    curator.reload()
    expect(entries).to_contain_text("The imaging core.")

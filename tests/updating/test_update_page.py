"""The SPARQL page shows what an update would change, and asks."""

import pytest

from harness import PREFIXES, ok, values

pytestmark = pytest.mark.slow


def run(page, text):
    page.evaluate("text => document.querySelector('.CodeMirror')?.CodeMirror.setValue(text)", PREFIXES + text)
    page.evaluate("text => { document.getElementById('query').value = text }", PREFIXES + text)
    with page.expect_navigation():
        page.get_by_role("button", name="Run").click()
    return page.get_by_role("region", name="Results")


def test_an_update_is_shown_and_then_applied_unless_things_have_moved_on(server, open_page):
    uri = server.editor.create('<> a ex:Thing ; rdfs:label "<b>Centrifuge</b>" ; ex:room "B12" .')
    rename = "DELETE { ?s ex:room ?o } INSERT { ?s ex:place ?o } WHERE { ?s ex:room ?o }"
    page = open_page(server, "/ui/sparql", "editor")
    results = run(page, rename)
    for words in ("would change 1 resource", "<b>Centrifuge</b>", "Removed", "Added", "B12"):
        assert words in results.inner_text()
    assert values(server.editor.read(uri), "qk:version") == ["1"]

    other = server.editor.create('<> a ex:Thing ; ex:room "C3" .')
    page.get_by_role("button", name="Apply this update").click()
    assert "has changed since it was shown" in results.get_by_role("alert").inner_text()
    assert values(server.editor.read(uri), "qk:version") == ["1"]

    assert "would change 2 resources" in run(page, rename).inner_text()
    page.get_by_role("button", name="Apply this update").click()
    assert "has changed 2 resources" in results.get_by_role("status").inner_text()
    assert [values(server.editor.read(each), "ex:place") for each in (uri, other)] == [["B12"], ["C3"]]


def test_a_refusal_names_the_resource_and_a_visitor_is_told_to_log_in(server, open_page):
    uri = server.editor.create('<> a ex:Thing ; rdfs:label "Autoclave" .')
    ok(server.curator.post("/workflow/claim", data={"uri": uri}))
    update = f"INSERT DATA {{ <{uri}> ex:n 1 }}"
    assert "“Autoclave” is claimed" in run(open_page(server, "/ui/sparql", "editor"), update).inner_text()
    assert "Log in to run an update" in run(open_page(server, "/ui/sparql"), update).inner_text()

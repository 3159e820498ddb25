"""The SPARQL page's examples and completions come from the site's own terms, as far as the caller may read them."""

import shutil
from os import environ
from urllib.parse import parse_qs, urlsplit

import pytest
from lxml import html
from playwright.sync_api import expect, sync_playwright

from harness import PREFIXES, ok, refused, rows, sites
from harness.pages import Page

LAB = "https://example.org/lab#"


def examples(client, **arguments):
    client.search()  # Waits for the index, which the page would not.
    page = html.fromstring(ok(client.get("/ui/sparql", params=arguments)).text)
    links = page.xpath("//nav[@aria-label='Examples']//a")
    return {link.text: parse_qs(urlsplit(link.get("href")).query)["query"][0] for link in links}


def results_of_examples(client, **arguments):
    """The rows of each example by its question. Each must have some."""
    found = {
        question: rows(client.post("/sparql", data={"query": query}))
        for question, query in examples(client, **arguments).items()
    }
    assert [question for question, its_rows in found.items() if not its_rows] == []
    return found


def completed(client, typed, **arguments):
    terms = ok(client.get("/ui/sparql/completions", params={"q": typed, **arguments})).json()["terms"]
    return [f"{term['prefix']}:{term['local']}" for term in terms]


def test_the_demos_examples_use_its_classes_links_and_concepts(demo):
    found = results_of_examples(demo.anonymous)
    assert "GFP binder, clone N7" in {row["name"] for row in found["What is there of the type “Reagent”?"]}
    assert "What is linked to what by “Held by”?" in found
    assert any(question.startswith("Which concepts are narrower") for question in found)
    assert "What is there of the type “Reagenz”?" in results_of_examples(demo.anonymous, lang="de")


def test_examples_and_completions_need_no_ontology_and_keep_to_what_the_caller_may_read(server):
    assert len(examples(server.anonymous)) == 2
    server.curator.publish('<> a ex:Book ; dc:title "Atlas" ; ex:subSecret [ dc:title "Donor" ; ex:donorCode 1 ] .')
    for title in ("First", "Second"):
        server.curator.create(f'<> a ex:Embargoed ; dcterms:title "{title}" .')
    public, members = (str(examples(client)) for client in (server.anonymous, server.reader))
    assert [word in public for word in ("Book", "dc:title", "Embargoed", "subSecret")] == [True, True, False, False]
    assert [word in members for word in ("Embargoed", "subSecret")] == [True, True]
    for typed, term in (("embar", "example:Embargoed"), ("donor", "example:donorCode")):
        assert (completed(server.anonymous, typed), completed(server.reader, typed)) == ([], [term])
    results_of_examples(server.anonymous)
    results_of_examples(server.reader)


def test_a_label_stays_text_in_an_example(server):
    label = r"Odd\n} SERVICE <x:a> {\r\\u000A $type \" <b>"
    odd = "<http://example.org/odd.v1/(a)>"
    primary = "app:inClassGroup app:ClassGroup_PrimaryResourceType"
    ok(server.admin.put_rdf("/ontologies/odd", f'{odd} rdfs:label "{label}" ; {primary} .'))
    uri = server.curator.publish(f'<> a {odd} ; <http://schema.org/name> "{label}" .')
    found = results_of_examples(server.anonymous)
    assert found['What is there of the type “Odd } SERVICE <x:a> { u000A $type " <b>”?'][0]["resource"] == uri


def test_a_term_is_completed_by_its_name_its_synonym_or_its_prefixed_name(demo):
    for typed in ("cell_sorte", "FACS_mach", "lab:CellSorte"):
        assert completed(demo.anonymous, typed) == ["lab:CellSorter"]
    assert completed(demo.anonymous, "mine:held", namespace=LAB) == ["lab:heldBy"]
    assert completed(demo.anonymous, "skos:held") == completed(demo.anonymous, "apparatus") == []
    assert ok(demo.anonymous.get("/ui/sparql/completions?q=la")).json()["prefixes"] == {"lab": LAB}
    refused(demo.anonymous.get("/ui/sparql/completions", params={"q": "a" * 201}), 413, "200 characters")


def test_results_name_and_link_parts_users_and_workspaces_as_far_as_they_may_be_read(server):
    uri = server.admin.publish(
        """<> a ex:Thing ; ex:part [ rdfs:label "Lid" ], <x:hinge> ; ex:secret [ rdfs:label "Key" ] .
        <x:hinge> a ex:Part ; rdfs:label "Hinge" ."""
    )
    (row,) = server.admin.select(f"SELECT ?key {{ <{uri}> ex:secret ?key }}")

    def links(client, pattern):
        page = Page(client, "/ui/sparql", query=f"{PREFIXES} SELECT ?o {{ {pattern} }}")
        return {link.text: link.get("href") for link in page.all("//td/a")}

    found = links(server.anonymous, f"<{uri}> ?p ?o")
    assert found["Lid"] == found["Hinge"] == urlsplit(uri).path
    assert (found["admin"], found["Default workspace"]) == ("/users/admin", "/workspaces/default")
    key = f"VALUES ?o {{ <{row['key']}> }}"
    assert links(server.admin, key) == {"Key": urlsplit(uri).path}
    assert links(server.anonymous, key) == {row["key"]: row["key"]}


def test_the_page_offers_to_declare_a_missing_prefix(demo):
    page = ok(demo.anonymous.post("/ui/sparql", data={"query": "ASK { ?s a lab:Plasmid }"}), 400).text
    assert "The prefix lab: is not declared" in page
    (mended,) = html.fromstring(page).xpath("//section//input[@name='query']/@value")
    assert ok(demo.anonymous.post("/sparql", data={"query": mended})).json()["boolean"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("load", "words"),
    [(sites.load_eagle_i, "type “Organism"), (sites.load_vivo, "linked to"), (sites.load_geology, "Which concepts")],
)
def test_each_example_finds_something_in_real_data(start, real_data, load, words):
    found = results_of_examples(load(start(), real_data).anonymous)
    assert [question for question in found if words in question] != []


@pytest.mark.slow
def test_the_page_opens_and_completes_while_the_index_is_busy(start):
    stalled = """
from quadkeep.cli import main
from quadkeep.storage.search.index import SearchIndex
SearchIndex._catch_up = lambda index: index._closing.wait()
main()"""
    public = start("--demo", program=("-c", stalled)).anonymous
    page = ok(public.get("/ui/sparql", params={"query": "ASK {}"})).text
    assert "once the search index has caught up" in page
    assert "How many resources are there of each type?" in page
    assert completed(public, "plasmid") == ["lab:Plasmid"]


@pytest.mark.slow
def test_the_editor_completes_a_query_without_yasgui(start, tmp_path):
    if (chromium := environ.get("QUADKEEP_TEST_BROWSER") or shutil.which("chromium")) is None:
        pytest.skip("There is no chromium on the PATH.")
    server = start("--demo", yasgui=tmp_path)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        page.goto(f"{server.url}/ui/sparql")
        editor = page.get_by_role("textbox", name="Query")
        editor.fill("")
        page.keyboard.type("SELECT * { ?thing a vecto")
        expect(page.get_by_role("listbox").get_by_role("option").first).to_have_text("lab:Plasmid Plasmid")
        page.keyboard.press("ArrowDown")
        page.keyboard.press("Enter")
        page.keyboard.type("; lab:backb")
        page.get_by_role("option", name="lab:backbone Backbone").click()
        page.keyboard.type('"pTol2" }')
        expect(editor).to_have_value(f'PREFIX lab: <{LAB}>\nSELECT * {{ ?thing a lab:Plasmid ; lab:backbone "pTol2" }}')
        page.keyboard.press("Control+Enter")
        expect(page.get_by_role("cell").first).to_have_text("pTol2-sox10:EGFP")

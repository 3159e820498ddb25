"""A geology concept and a VIVO person open with all their values, and saving them untouched changes nothing."""

from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect
from pyoxigraph import Literal, NamedNode

from harness import content, ok
from harness.browsing import barriers, press
from harness.sites import import_released, load_vivo

pytestmark = pytest.mark.slow

PERSON_SHAPE = """ex:Person sh:targetClass <http://xmlns.com/foaf/0.1/Person> ;
    sh:property [ sh:path <http://vivoweb.org/ontology/core#overview> ; sh:name "About" ; sh:maxCount 1 ] ."""
_SHOWN = """inputs => inputs.filter(input => input.checkVisibility() || input.name.endsWith(".picked"))
    .map(input => input.name.endsWith(".picked") ? input.value.split(" ")[0] : input.value)"""


def open_and_save(page, server, uri):
    before = server.admin.read(uri)
    page.goto(f"/ui/edit?{urlencode({'uri': uri})}")
    shown = {text.strip("<>") for text in page.eval_on_selector_all("main :is(input, textarea, select)", _SHOWN)}
    terms = [statement.object for statement in content(before) if isinstance(statement.object, Literal | NamedNode)]
    languages = {term.language for term in terms if isinstance(term, Literal) and term.language}
    assert len(terms) > 20
    assert {term.value for term in terms} | languages <= shown
    assert barriers(page) == {}
    press(page, "Save")
    expect(page.get_by_role("status")).to_contain_text("no new version")
    assert server.admin.read(uri) == before


def test_a_geology_concept_with_and_without_shapes(start, real_data, open_page):
    server, jurassic = start(), "http://resource.geosciml.org/classifier/ics/ischart/Jurassic"
    import_released(server, [real_data / "geology/vocabularies/ChronostratChart2023-09.ttl"])
    page = open_page(server, "/", "admin")
    open_and_save(page, server, jurassic)
    ok(server.admin.put("/shapes/vocpub", content=(real_data / "geology/vocpub.ttl").read_bytes()))
    open_and_save(page, server, jurassic)


def test_a_vivo_person_with_and_without_shapes(start, real_data, open_page):
    server = load_vivo(start(), real_data)
    [person] = server.admin.terms("Roberts Patricia", under="http://xmlns.com/foaf/0.1/Person")
    page = open_page(server, "/", "admin")
    open_and_save(page, server, person["uri"])
    ok(server.admin.put_rdf("/shapes/person", PERSON_SHAPE))
    open_and_save(page, server, person["uri"])

"""A resource's citation, and what its page tells search engines."""

import json
import re
from collections import defaultdict
from html.parser import HTMLParser
from types import SimpleNamespace

import pytest

from harness import ok, pdf, refused
from harvesting.records import VOCABULARIES, oai_dc, person, publish

AUTHORS = ["Zoë Young", "Wei Wang", "Ada Adler", "Wei Wang"]


def cite(client, uri, format=None, **arguments):
    return ok(client.get("/cite", params={"uri": uri, "format": format, **arguments})).text


def bibtex_fields(text):
    return dict(re.findall(r"^  (\w+) = \{(.*)\},$", text, re.MULTILINE))


def ris_values(text, tag):
    return re.findall(rf"^{tag}  - (.*)\r$", text, re.MULTILINE)


class Head(HTMLParser):
    """The metadata of a resource's page."""

    def __init__(self, client, uri, **arguments):
        super().__init__()
        self.tags, self.json_ld, self._is_in_json_ld = defaultdict(list), None, False
        self.page = ok(client.fetch(uri, format="text/html", **arguments)).text
        self.feed(self.page)

    def handle_starttag(self, tag, attrs):
        attributes = dict(attrs)
        self._is_in_json_ld = attributes.get("type") == "application/ld+json" and tag == "script"
        if tag in ("meta", "link"):
            name = attributes.get("name") or attributes.get("rel")
            self.tags[name].append(attributes.get("content") or attributes.get("href"))

    def handle_data(self, data):
        if self._is_in_json_ld:
            self.json_ld, self._is_in_json_ld = json.loads(data), False


@pytest.fixture(scope="module")
def paper(server):
    authors = [person(server, name) for name in AUTHORS]
    journal = publish(server, 'dcterms:title "Fins"')
    uri = server.admin.create(
        f"""{VOCABULARIES} <> a schema:ScholarlyArticle ; dcterms:title "On zebrafish"@en, "Über Zebrafische"@de ;
            dcterms:creator ({" ".join(f"<{author}>" for author in authors)}) ; dcterms:isPartOf <{journal}> ;
            dcterms:created "2019" ; dcterms:issued "2021-03-09"^^xsd:date ; dcterms:abstract "They swim." ;
            dcterms:identifier <https://doi.org/10.5555/fish_1> ; schema:keywords "fish" ; ex:secret "quokka" ."""
    )
    ok(server.admin.upload(uri, "a-review.pdf", pdf("closed"), "application/pdf", visibility="private"))
    ok(server.admin.upload(uri, "paper.pdf", pdf("open"), "application/pdf"))
    return SimpleNamespace(uri=server.admin.release(uri), authors=authors)


def test_a_list_of_linked_authors_is_cited_and_harvested_by_name_and_in_order(server, paper):
    public = server.anonymous
    assert cite(public, paper.uri) == (
        f"{', '.join(AUTHORS)} (2021). On zebrafish. Fins. Quadkeep. https://doi.org/10.5555/fish_1\n"
    )
    bibtex = cite(public, paper.uri, "bibtex")
    assert bibtex.startswith("@article{young2021-")
    assert bibtex_fields(bibtex) == {
        "author": " and ".join(AUTHORS),
        "title": "{On zebrafish}",
        "journal": "Fins",
        "year": "2021",
        "publisher": "Quadkeep",
        "doi": "10.5555/fish_1",
        "url": paper.uri,
    }
    ris = cite(public, paper.uri, "ris")
    assert (ris_values(ris, "TY"), ris_values(ris, "DA"), ris_values(ris, "ER")) == (["JOUR"], ["2021/03/09"], [""])
    assert ris_values(ris, "AU") == oai_dc(server, paper.uri)["creator"] == AUTHORS


def test_a_citation_is_in_the_language_and_the_format_that_the_reader_asks_for(server, paper):
    public, arguments = server.anonymous, {"uri": paper.uri}
    assert "Über Zebrafische" in cite(public, paper.uri, lang="de")
    by_header = public.get("/cite", params=arguments, headers={"Accept": "application/x-bibtex"})
    assert by_header.text == cite(public, paper.uri, "application/x-bibtex") == cite(public, paper.uri, "bibtex")
    refused(public.get("/cite", params={**arguments, "format": "mla"}), 400, "mla", "bibtex")


def test_no_text_ends_a_field_of_bibtex_or_starts_one_of_ris(server):
    lab = publish(server, 'rdfs:label "Imaging Core"', "foaf:Organization")
    creators = f'dcterms:creator ( "Smith and Sons" <{lab}> "Doe, Jane" )'
    uri = publish(server, rf'dcterms:title "}} 5% of a_b & \\input\r\nER  - \u2028TY  - BOOK" ; {creators}')
    fields = bibtex_fields(cite(server.anonymous, uri, "bibtex"))
    assert fields["title"] == r"{\textbraceright{} 5\% of a\_b \& \textbackslash{}input ER - TY - BOOK}"
    assert fields["author"] == "{Smith and Sons} and {Imaging Core} and Doe, Jane"
    tags = [line[:2] for line in cite(server.anonymous, uri, "ris").splitlines()]
    assert tags == ["TY", "AU", "AU", "AU", "TI", "PY", "DA", "PB", "UR", "ER"]


def test_the_entry_type_follows_the_names_of_the_classes_above(server):
    ontology = 'ex:C1 rdfs:subClassOf ex:C2 . ex:C2 rdfs:label "doctoral thesis" .'
    ok(server.admin.put_rdf("/ontologies/works", ontology))
    uri = publish(server, 'dcterms:title "Scales" ; dcterms:publisher [ foaf:name "A university" ]', "ex:C1")
    bibtex = cite(server.anonymous, uri, "bibtex")
    assert (bibtex.partition("{")[0], bibtex_fields(bibtex)["school"]) == ("@phdthesis", "A university")


def test_a_version_is_cited_with_its_own_title_and_address(server):
    uri = publish(server, 'dcterms:title "First" ; dcterms:date "1999"')
    ok(server.admin.write("replace", uri, insert='<> a ex:Thing ; dcterms:title "Second" .'))
    refused(server.anonymous.get("/cite", params={"uri": uri, "version": 2}), 404)
    server.admin.release(uri)
    assert cite(server.anonymous, uri, version=1) == f"First (version 1) (1999). Quadkeep. {uri}?version=1\n"


def test_a_models_own_mapping_gives_the_citation(server):
    elements = "<http://purl.org/dc/elements/1.1/creator> 'Mapped' ; <http://purl.org/dc/terms/date> '1987'"
    model = server.admin.model(
        f'qk:primaryType qk:Item ; qk:dcMapping "CONSTRUCT {{ $this {elements} }} {{ $this a ?t }}"'
    )
    uri = server.admin.modelled(model, 'rdfs:label "Its name" ; dcterms:creator "Not mapped"')
    assert cite(server.admin, uri).startswith("Mapped (1987). Its name.")


def test_a_papers_page_has_its_citation_and_its_authors_in_order_for_search_engines(server, paper):
    public = server.anonymous
    head = Head(public, paper.uri)
    assert cite(public, paper.uri).strip() in head.page
    assert head.tags["citation_author"] == AUTHORS
    assert [(author["@id"], author["name"]) for author in head.json_ld["author"]] == list(
        zip(paper.authors, AUTHORS, strict=True)
    )
    assert (head.json_ld["@type"], head.json_ld["name"]) == ("ScholarlyArticle", "On zebrafish")
    assert (head.tags["description"], head.tags["canonical"], head.tags["robots"]) == (["They swim."], [paper.uri], [])
    assert (head.tags["citation_journal_title"], head.tags["citation_doi"]) == (["Fins"], ["10.5555/fish_1"])
    assert "quokka" not in head.page
    assert "a-review.pdf" not in head.page


def test_the_pdf_for_search_engines_is_a_public_one_whoever_reads_the_page(server, paper):
    for client in (server.anonymous, server.admin):
        (address,) = Head(client, paper.uri).tags["citation_pdf_url"]
        assert ok(server.anonymous.get(address)).content == pdf("open")


def test_a_page_that_the_public_cannot_read_is_not_for_indexing(server):
    terms = 'dcterms:title "Public" ; dcterms:creator "Ann"'
    edited, private = publish(server, terms), publish(server, terms, workspace=server.workspace(public=False))
    ok(server.admin.update(edited, insert='<> dcterms:creator "Drafted" .'))
    for uri in (edited, private):
        head = Head(server.admin, uri)
        assert (head.tags["robots"], head.tags["citation_title"], head.json_ld) == (["noindex"], [], None)
    assert Head(server.anonymous, edited).tags["citation_author"] == ["Ann"]


def test_markup_in_a_title_stays_text_and_a_thing_without_creators_has_no_citation_tags(server):
    title = '</script><!-- "><script>alert(1)</script>'
    head = Head(server.anonymous, publish(server, f"dcterms:title '{title}'"))
    assert (head.json_ld["name"], head.json_ld["@type"], head.tags["citation_title"]) == (title, "Thing", [])
    assert head.tags["description"][0].startswith(title)
    assert "<script>alert" not in head.page


@pytest.mark.parametrize(
    "identifier",
    [
        'schema:identifier [ a schema:PropertyValue ; schema:name "DOI" ; schema:value "10.5555/tide" ]',
        '<http://www.w3.org/ns/adms#identifier> [ skos:notation "10.5555/tide" ]',
    ],
)
def test_a_node_that_stands_for_an_identifier_gives_its_text(server, identifier):
    uri = publish(server, f'schema:name "Tides" ; {identifier}')
    assert bibtex_fields(cite(server.anonymous, uri, "bibtex"))["doi"] == "10.5555/tide"
    assert "10.5555/tide" in oai_dc(server, uri)["identifier"]


def test_the_journal_is_found_past_a_nameless_issue_by_those_who_may_read_it(server):
    journal = server.admin.create(f'{VOCABULARIES} <> a schema:Periodical ; schema:name "Coasts" .')
    volume = publish(server, f"schema:isPartOf [ schema:isPartOf <{journal}> ]", "schema:PublicationVolume")
    uri = publish(server, f'schema:name "Tides" ; schema:isPartOf [ sdo:isPartOf <{volume}> ]', "schema:Article")
    assert "Coasts" not in cite(server.anonymous, uri)
    server.admin.release(journal)
    assert bibtex_fields(cite(server.anonymous, uri, "bibtex"))["journal"] == "Coasts"

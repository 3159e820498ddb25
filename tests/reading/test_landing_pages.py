"""What a resource's page shows, and what it never does."""

import re

import pytest

from harness import fresh_iri, ok, refused
from harness.pages import Page
from harness.sites import load_eagle_i, load_geology, load_vivo

SKOS = "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> "
ONTOLOGY = """
ex:Microscope rdfs:subClassOf ex:Instrument ; rdfs:label "microscope"@en, "Mikroskop"@de ;
    rdfs:comment "It magnifies." .
ex:heldBy rdfs:label "held by" ; owl:inverseOf ex:holds . ex:holds rdfs:label "holds" .
ex:zoom rdfs:label "zoom" ; app:inPropertyGroup app:PropertyGroup_PrimaryProperty .
ex:Confocal rdfs:label "confocal microscopy" .
"""
BODY = "//div[@class='body']"
BREADCRUMB = "//nav[@aria-label='Breadcrumb']"
TREE = "//section[@aria-labelledby='tree']"
INCOMING = "//section[@aria-labelledby='incoming']"
PROPERTIES = "//section[@aria-labelledby='properties']//dl[@class='rows']/div"


@pytest.fixture(scope="module")
def site(server):
    ok(server.admin.put_rdf("/ontologies/landing", ONTOLOGY))
    return server


def load(server, text, status="released", **arguments):
    """Imports Turtle in which `:` is a namespace of its own, which it returns unless it is given as `under`."""
    namespace = arguments.pop("under", None) or f"{fresh_iri()}/"
    ok(server.admin.import_(f"{SKOS} PREFIX : <{namespace}> {text}", status=status, **arguments))
    server.admin.search()  # A page does not wait long for the index, and this does.
    return namespace


def rows(page):
    return dict(zip(page.texts(f"{PROPERTIES}/dt"), page.texts(f"{PROPERTIES}/dd"), strict=True))


def test_a_page_leads_with_name_type_and_description_and_goes_on_in_the_ontologys_order(site):
    ns = load(
        site,
        """:it a ex:Microscope, ex:Instrument, owl:NamedIndividual ; rdfs:label "Big one"@en, "Das Große"@de ;
            skos:altLabel "Bertha" ; rdfs:comment "In the cellar." ; ex:zoom 40 ; ex:technique ex:Confocal ;
            ex:bought "2021-03-05"^^xsd:date ; ex:working true ; ex:mail <mailto:desk@example.org> ;
            ex:manual "https://example.org/manual/"^^xsd:anyURI .""",
    )
    page = Page.of(site.anonymous, ns + "it")
    assert page.texts("//main//header/*") == ["Microscope", "Big one", "Also called Bertha", "In the cellar."]
    assert list(rows(page).items()) == [
        ("Zoom", "40"),
        ("Bought", "5 March 2021"),
        ("Mail", "desk@example.org"),
        ("Manual", "example.org/manual"),
        ("Technique", "confocal microscopy"),
        ("Working", "Yes"),
    ]
    assert {
        "mailto:desk@example.org",
        "https://example.org/manual/",
        "/ui/term?uri=http%3A%2F%2Fexample.org%2FConfocal",
        "/ui/term?uri=http%3A%2F%2Fexample.org%2FMicroscope",
    } <= set(page.all("//main//a/@href"))
    assert page.texts("//details[@class='lesser']//dd") == ["Das Große de", "Instrument Named individual"]


def test_a_resource_with_only_a_name_shows_what_the_ontology_says_of_its_type(site):
    page = Page.of(site.anonymous, load(site, ':it a ex:Microscope ; rdfs:label "Spare" .') + "it")
    assert page.texts(f"{BODY}//dd") == ["Microscope", "It magnifies.", "Instrument"]


def test_the_chosen_language_names_the_page_and_stays_in_its_links(site):
    ns = load(
        site,
        """:lab a ex:Lab ; rdfs:label "Cellar"@en, "Keller"@de .
        :it a ex:Microscope ; rdfs:label "Big one"@en, "Das Große"@de ; ex:heldBy :lab .""",
    )
    page = Page.of(site.anonymous, ns + "it", lang="de")
    assert page.texts("//main//*[@lang='de']") == ["Mikroskop", "Das Große", "Keller"]
    assert page.follow("Keller").texts("//h1") == ["Keller"]


def test_a_list_of_linked_authors_is_by_name_and_in_order(site):
    ns = load(
        site,
        """:z a ex:Person ; rdfs:label "Zhou" . :a a ex:Person ; <http://xmlns.com/foaf/0.1/name> "Abara" .
        :paper a ex:Paper ; dcterms:title "On order" ; dcterms:creator ( :z "The consortium" :a ) .""",
    )
    page = Page.of(site.anonymous, ns + "paper")
    assert page.texts(f"{PROPERTIES}//ol/li") == ["Zhou", "The consortium", "Abara"]
    assert page.follow("Abara").texts(f"{INCOMING}//li") == ["On order"]


def test_connecting_resources_show_in_place_by_type_without_the_way_back(site):
    ns = load(
        site,
        """:person a ex:Person ; rdfs:label "Abara" ; ex:linkedBy :post, :credit .
        :post a ex:Post ; rdfs:label "Keeper" ; ex:links :person, :museum ; ex:during :term .
        :term a ex:Term ; ex:from :start ; ex:ceased :end .
        :start a ex:Date ; ex:at "1999-01-01T00:00:00"^^xsd:dateTime . :end a ex:Date ; ex:at "2004-06-30"^^xsd:date .
        :credit a ex:Credit ; ex:links :person, :book .
        :museum a ex:Museum ; rdfs:label "The museum" . :book a ex:Book ; rdfs:label "The book" .""",
    )
    page = Page.of(site.anonymous, ns + "person")
    assert rows(page) == {
        "Linked by": "Credit The book details of this Credit Post Keeper · The museum From 1999 Ceased 30 June 2004"
    }
    assert page.follow("details of this Credit").texts("//h1") == ["Credit of Abara"]


def test_no_value_is_lost_to_cycles_depth_or_odd_lists(site):
    chain = "".join(f'[ ex:says "depth {number}" ; ex:next ' for number in range(12)) + '"bottom"' + " ]" * 12
    ns = load(
        site,
        f""":it a ex:Thing ; ex:next {chain} ; ex:loop _:a ; ex:ring _:cell ; ex:other :one ; skos:hiddenLabel "typo" ;
            ex:noted [ rdf:first "item" ; rdf:rest () ; rdfs:comment "on a cell" ] ; ex:when "-0044"^^xsd:gYear .
        _:a ex:says "in a loop" ; ex:loop _:a . _:cell rdf:first "in a ring" ; rdf:rest _:cell .
        :one a ex:Link ; ex:other :two . :two a ex:Knot ; ex:other :one ; ex:says "far off" .""",
    )
    (text,) = Page.of(site.anonymous, ns + "it").texts(BODY)
    said = [f"depth {number}" for number in range(12)]
    for value in (*said, "bottom", "in a loop", "in a ring", "item", "on a cell", "typo", "-0044", "far off"):
        assert value in text


def test_incoming_links_are_counted_paged_and_named_by_the_inverse(site):
    things = "".join(f':t{n} a ex:Microscope ; rdfs:label "Thing {n:02}" ; ex:heldBy :lab . ' for n in range(53))
    ns = load(site, f':lab a ex:Lab ; rdfs:label "Cellar" ; ex:holds :t0 . {things}')
    page = Page.of(site.anonymous, ns + "lab")
    assert page.texts(f"{INCOMING}//h3") == ["Holds 53"]
    first = page.follow("Show all 53")
    names = first.texts(f"{INCOMING}//li") + first.follow("Next").texts(f"{INCOMING}//li")
    assert names == [f"Thing {number:02}" for number in range(53)]
    assert Page.of(site.anonymous, ns + "t0").all(INCOMING) == [], "Its own statement says that the lab holds it."
    assert "`offset`" in refused(site.anonymous.fetch(ns + "lab", format="text/html", offset="x"), 400)["detail"]


def test_a_tag_leads_to_what_has_it_and_a_picture_has_a_preview(site):
    uri, other = (site.curator.publish(f'<> a ex:Thing ; rdfs:label "{name}" .') for name in ("Slide", "Stain"))
    for tagged in (uri, other):
        site.curator.publish(
            f"""<> a qk:Relation ; rdf:subject <{tagged}> ; rdf:predicate qk:taggedWith ; rdf:object "to keep" ;
                qk:visibility "public" ."""
        )
    ok(site.curator.upload(uri, "slide.png", b"pixels", "image/png"))
    page = Page.of(site.curator, uri)
    assert {"Slide", "Stain"} <= set(page.follow("to keep").texts("//main//a"))
    assert [site.curator.get(address).content for address in page.all("//main//img/@src")] == [b"pixels"]


@pytest.mark.parametrize("kept_back", ["draft", "private"])
def test_what_may_not_be_read_shows_neither_name_nor_content_nor_count(site, kept_back):
    ns = load(
        site,
        """:lab a ex:Lab ; rdfs:label "Open lab" ; ex:contact :card ; ex:staff ( :person ) ; ex:linkedBy :credit .
        :credit a ex:Credit ; ex:links :lab, :person . :open a ex:Thing ; rdfs:label "Open thing" ; ex:heldBy :lab .
        :scheme a skos:ConceptScheme ; skos:prefLabel "Open scheme" .
        :leaf a skos:Concept ; skos:prefLabel "Open leaf" ; skos:broader :branch ; skos:inScheme :scheme .
        :date a ex:Date ; ex:at 7 .""",
    )
    pages = ("lab", "credit", "scheme", "leaf", "date")
    before = [Page.of(site.anonymous, ns + name).source for name in pages]
    where = {"status": "pending"} if kept_back == "draft" else {"workspace": site.workspace(public=False)}
    load(
        site,
        """:card a ex:Card ; ex:phone "Secret number" .
        :person a ex:Person ; rdfs:label "Secret person" ; ex:born :date .
        :thing a ex:Thing ; rdfs:label "Secret thing" ; ex:heldBy :lab .
        :branch a skos:Concept ; skos:prefLabel "Secret branch" ; skos:topConceptOf :scheme .""",
        under=ns,
        **where,
    )
    assert [Page.of(site.anonymous, ns + name).source for name in pages] == before
    lab = Page.of(site.admin, ns + "lab")
    assert set(re.findall(r"Secret \w+", lab.source)) == {"Secret number", "Secret person", "Secret thing"}
    assert lab.texts(f"{INCOMING}//h3")[0] == "Holds 2"
    assert Page.of(site.admin, ns + "leaf").texts(f"{BREADCRUMB}//a") == ["Open scheme", "Secret branch"]
    assert Page.of(site.admin, ns + "date").texts("//h1") == ["Date of Secret person"]


def test_a_hidden_property_shows_neither_in_place_nor_as_an_incoming_link(site):
    ns = load(
        site,
        """:lab a ex:Lab ; rdfs:label "Open lab" ; ex:contact :card . :card a ex:Card ; ex:room 12 ; ex:secret "Code" .
        :donor a ex:Person ; rdfs:label "Donor" ; ex:secret :lab .""",
    )
    for client, expected in ((site.anonymous, []), (site.reader, ["Code", "Donor"])):
        assert re.findall("Code|Donor", Page.of(client, ns + "lab").texts(BODY)[0]) == expected


@pytest.mark.slow
def test_a_vivo_persons_page_has_positions_publications_and_contact_details_in_words(start, real_data):
    server = load_vivo(start(), real_data)
    server.admin.search()

    def words_of(number):
        (text,) = Page.of(server.anonymous, f"http://vivo.mydomain.edu/individual/n{number}").texts(BODY)
        return text

    roberts = words_of(1736)
    for said in (
        "Faculty Position Professor · English Start 1997",
        "Derrida's influence on political rhetoric",
        "Associate Editor Contributes to Journal of Political Rhetoric Start 1999 End 2010",
        "Has title Professor and Chair",
    ):
        assert said in roberts
    for person in (1736, 128, 733, 6870, 725, 1158, 476):
        assert re.findall(r"\bn\d+\b|://|\w+\.\w+/|[A-Z]+_\d+", words_of(person)) == []
    assert re.search("sample@sample.edu.*555 555 1212.*Home Page: sample.edu", words_of(6810))
    assert re.search("Bogart.*Roberts.*Stevens", words_of(3954))


@pytest.mark.slow
def test_a_geological_scheme_is_walked_down_and_back_and_its_links_are_paged(start, real_data):
    server = load_geology(start(), real_data)
    server.admin.search()
    page = Page.of(server.anonymous, "http://linked.data.gov.au/def/lithotype")
    path = ["Rock", "Igneous rock", "Normal crystalline igneous rock", "Intrusive igneous rock", "Granitoid"]
    for name in (*path, "A-type granite"):
        page = page.follow(name, within=TREE)
    assert page.texts(f"{BREADCRUMB}//li") == ["Lithotype", *path, "A-type granite"]

    page = page.follow("Lithotype", within=BREADCRUMB)
    assert "In scheme: Lithotype 2,968" in page.texts(f"{INCOMING}//h3")
    page, concepts = page.follow("Show all 2,968"), []
    while True:
        concepts += page.all("//*[@id='links']//li//a/@href")
        if not page.all("//a[@rel='next']"):
            break
        page = page.follow("Next")
    assert len(concepts) == len(set(concepts)) == 2968


@pytest.mark.slow
def test_an_eagle_i_labs_page_lists_what_it_holds(start, real_data):
    server = load_eagle_i(start(), real_data)
    ns = load(
        server,
        """:lab a obo:ERO_0000001 ; rdfs:label "Vector core" .
        :plasmid a obo:OBI_0000410 ; rdfs:label "pUC19" ; obo:RO_0001025 :lab .
        :instrument a obo:ERO_0000004 ; rdfs:label "Plate reader" ; obo:RO_0001025 :lab .""",
    )
    page = Page.of(server.anonymous, ns + "lab")
    assert page.texts(f"{INCOMING}//li") == ["Plate reader Instrument", "pUC19 Plasmid"]
    assert "Vector core" in rows(page.follow("pUC19")).values()


def test_skos_xl_labels_read_as_texts_and_a_page_keeps_to_one_foreign_language(site):
    ns = load(
        site,
        """PREFIX xl: <http://www.w3.org/2008/05/skos-xl#>
        :bowl a skos:Concept ; xl:prefLabel :de, [ xl:literalForm "Bol"@fr ; ex:source "Larousse" ] ;
            xl:altLabel [ xl:literalForm "Napf"@de ] ; skos:definition "Zum Trinken."@de, "À boire."@fr, "Bois."@fr ;
            skos:related :jug, :pot .
        :de a xl:Label ; xl:literalForm "Schale"@de .
        :jug a skos:Concept ; skos:prefLabel "Ölkrug"@de ; skos:broader :bowl ; skos:notation "2" .
        :pot a skos:Concept ; skos:prefLabel "Topf"@de .""",
    )
    page = Page.of(site.anonymous, ns + "bowl")
    assert page.texts("//main//header/*") == ["Concept", "Schale", "Also called Napf", "Zum Trinken."]
    assert rows(page) == {"Related": "Ölkrug Topf"}
    translations, technical = page.texts("//details[@class='lesser']")
    assert "Bol fr" in translations
    assert "Larousse" in technical


def test_numbered_terms_read_as_words_and_a_doi_stays_whole(site):
    ns = load(
        site,
        """:it a ex:E22_Human-Made_Object ; rdfs:label "Jug" ; ex:P3_has_note "Mended." ; ex:P0012 1 ;
            ex:cites <https://doi.org/10.5555/pottery> .""",
    )
    page = Page.of(site.anonymous, ns + "it")
    assert page.texts("//main//header/p") == ["E22 Human-Made Object"]
    assert rows(page) == {"Cites": "doi.org/10.5555/pottery", "P3 has note": "Mended.", "P0012": "1"}


def test_an_incoming_link_from_a_thing_with_parts_is_only_its_name(site):
    ns = load(
        site,
        """:potter a ex:Person ; rdfs:label "Potter" .
        :jug a ex:Jug ; rdfs:label "Jug" ; ex:by :potter ; ex:height [ ex:cm 8 ] ; ex:mark [ ex:text "X" ] .""",
    )
    assert Page.of(site.anonymous, ns + "potter").texts(f"{INCOMING}//li") == ["Jug"]

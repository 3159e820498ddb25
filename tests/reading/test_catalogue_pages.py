"""Home, search, the ontology's tree and the pages of terms."""

from urllib.parse import parse_qs, urlsplit

import pytest
from lxml import html

from harness import Server, ok, sites
from harness.rdf import term

HTML = {"Accept": "text/html"}
MARKUP = "<b onclick='x'>bold</b>"
SKOS = "PREFIX skos: <http://www.w3.org/2004/02/skos/core#> "

ONTOLOGY = f"""
ex:Entity rdfs:label "Entity" .
ex:Object rdfs:label "Object" ; rdfs:subClassOf ex:Entity .
ex:Tool rdfs:label "Tool", "Werkzeug"@de ; rdfs:subClassOf ex:Object ; skos:altLabel "Implement" ;
    skos:definition "Something to work with." ; app:inClassGroup app:ClassGroup_PrimaryResourceType .
ex:Saw rdfs:label "Saw" ; rdfs:subClassOf ex:Tool .
ex:Drill rdfs:label "Drill" ; rdfs:subClassOf ex:Tool .
ex:Shop rdfs:label "Shop" ; rdfs:subClassOf ex:Object ; app:inClassGroup app:ClassGroup_PrimaryResourceType .
ex:Vault rdfs:label "Vault" ; rdfs:subClassOf ex:Object ; app:inClassGroup app:ClassGroup_PrimaryResourceType .
ex:Gadget a owl:Class ; rdfs:label "Gadget" ; owl:deprecated true ; dcterms:isReplacedBy ex:Tool .
ex:Craft rdfs:label "Craft" .
ex:Joinery rdfs:label "Joinery" ; rdfs:subClassOf ex:Craft .
ex:Carving rdfs:label "Carving" ; rdfs:subClassOf ex:Craft .
ex:craft rdfs:label "Used in" ; rdfs:domain ex:Tool ; rdfs:range ex:Craft ; owl:inverseOf ex:needs ;
    app:inPropertyGroup app:PropertyGroup_SearchFacet .
ex:needs rdfs:label "Needs" .
ex:keptIn rdfs:label "Kept in" ; app:inPropertyGroup app:PropertyGroup_SearchFacet .
ex:Woods a skos:ConceptScheme ; skos:prefLabel "Woods" .
ex:Oak a skos:Concept ; skos:prefLabel "Oak" ; skos:inScheme ex:Woods .
ex:Marked rdfs:label "{MARKUP}" ; skos:definition "{MARKUP}" ; skos:altLabel "{MARKUP}!" ; rdfs:subClassOf ex:Shop ;
    rdfs:seeAlso <javascript:alert(1)> .
ex:Bolt a owl:Class .
""" + "".join(f'ex:Bolt{size} rdfs:label "Bolt {size:03}" ; rdfs:subClassOf ex:Bolt .' for size in range(150))

RESOURCES = f"""
ex:north a ex:Shop ; rdfs:label "North shop" .
ex:south a ex:Marked ; rdfs:label "{MARKUP}" ; dcterms:description "So {MARKUP}" .
ex:east a ex:Shop ; rdfs:label "East shop" .
ex:west a ex:Shop ; rdfs:label "West shop" .
ex:hill a ex:Shop ; rdfs:label "Hill shop" .
ex:auger a ex:Drill ; rdfs:label "Auger" ; dcterms:description "Bores deep holes." ; ex:craft ex:Carving ;
    ex:keptIn ex:south ; ex:bought ex:date .
ex:date a ex:Moment ; ex:year 1990 .
ex:apron a ex:WorkWear ; rdfs:label "Apron" .
ex:metals a skos:ConceptScheme ; skos:prefLabel "Metals" .
ex:iron a skos:Concept ; skos:prefLabel "Iron" ; skos:inScheme ex:metals .
""" + "".join(
    f'ex:saw{number} a ex:Saw ; rdfs:label "Ripper {number:02}" ; ex:craft ex:Joinery ; ex:keptIn ex:north .'
    for number in range(22)
)


def visit(client, address, **arguments):
    page = html.fromstring(ok(client.get(address, params=arguments or None, headers=HTML)).text)
    return page.find(".//main")


def texts(within, path):
    return [" ".join(element.text_content().split()) for element in within.xpath(path)]


def follow(client, within, text):
    link = next(link for link in within.iter("a") if texts(link, ".")[0].startswith(text))
    return visit(client, link.get("href"))


def section(page, name):
    return page.xpath(f".//section[@aria-labelledby='{name}']")[0]


def shelves(page, name):
    counted = section(page, name).xpath(".//li")
    return {texts(shelf, "h3")[0]: texts(shelf, "p")[0] for shelf in counted}


def hits(page):
    return texts(page, ".//ol/li/h3")


def facet(page, name):
    return texts(page, f".//nav[@aria-label='Filters']//section[h2='{name}']//div[@class='choice']")


def chips(page):
    links = texts(page, ".//a[@class='chip']")
    return [text.removeprefix("Remove the filter ").removesuffix(" \N{MULTIPLICATION SIGN}") for text in links]


@pytest.fixture(scope="module")
def public(server):
    ok(server.admin.put_rdf("/ontologies/tools", SKOS + ONTOLOGY))
    ok(server.admin.import_(SKOS + RESOURCES, status="released"))
    tag = "<> a qk:Relation ; rdf:subject ex:auger ; rdf:predicate qk:taggedWith ; rdf:object ex:Oak ."
    server.admin.publish(tag)
    return server.anonymous


def test_home_leads_with_the_primary_types_in_use_and_counts_their_subclasses(public):
    home = visit(public, "/")
    assert shelves(home, "main-type") == {"Saw": "22", "Drill": "1"}
    assert texts(section(home, "main-type"), ".//h2") == ["Tool 23"]
    assert shelves(home, "types") == {"Shop": "5"}
    assert shelves(home, "schemes") == {"Metals": "1 concept", "Woods": "1 concept"}
    assert hits(follow(public, section(home, "main-type"), "Drill")) == ["Auger"]


@pytest.mark.slow
def test_home_of_a_site_without_primary_types_passes_over_upper_classes_and_codes(start):
    server = start()
    assert "Nothing has been published" in visit(server.anonymous, "/").text_content()
    assert "No ontology has been loaded" in visit(server.anonymous, "/ui/ontology").text_content()
    parents = {"Being": "Entity", "Work": "Entity", "Person": "Being", "Pupil": "Person", "Book": "Work"}
    ontology = "".join(f"ex:{child} rdfs:subClassOf ex:{parent} ." for child, parent in parents.items())
    ok(server.admin.put_rdf("/ontologies/upper", ontology))
    types = ["Person", "Pupil", "Pupil", "Book", "Book", "C_0042", "C_0042"]
    resources = "".join(f'ex:r{number} a ex:{type_} ; rdfs:label "R{number}" .' for number, type_ in enumerate(types))
    ok(server.admin.import_(resources, status="released"))
    server.admin.publish('<> a ex:Book ; rdfs:label "Last" .')
    server.admin.model()
    home = visit(server.anonymous, "/")
    assert shelves(home, "types") == {"Person": "3", "Book": "3"}
    assert hits(home)[0] == "Last"


def test_relations_and_connecting_nodes_are_listed_only_when_asked_for_by_type(public):
    assert texts(visit(public, "/ui/search"), ".//*[@role='status']/strong") == ["31 results"]
    assert hits(visit(public, "/ui/search", type=term("ex:Moment"))) == ["Moment of Auger"]


def test_a_hit_marks_the_match_and_has_no_snippet_that_repeats_its_name_or_type(public):
    page = visit(public, "/ui/search", q="auger holes")
    assert texts(page, ".//mark") == ["Auger", "holes"]
    assert "example.org" not in page.text_content()
    for words in ("ripper 07", "saw 07"):
        assert texts(visit(public, "/ui/search", q=words), ".//ol/li") == ["Ripper 07 Saw"]


def test_a_search_without_hits_offers_a_near_spelling(public):
    page = visit(public, "/ui/search", q="augre")
    assert "Nothing matches" in page.text_content()
    assert hits(follow(public, page, "auger")) == ["Auger"]


def test_the_facet_of_types_skips_upper_classes_and_leads_down_and_back_up(public):
    page = visit(public, "/ui/search")
    assert facet(page, "Type")[:4] == ["Tool 23", "Saw 22", "Drill 1", "Shop 5"]
    assert not {"Entity 28", "Object 28"} & set(facet(page, "Type"))
    assert facet(page, "Workspace") == facet(page, "Status") == []
    drills = follow(public, page.find(".//nav[@id='filters']"), "Drill")
    assert chips(drills) == ["Type: Drill"]
    assert texts(drills, ".//ul[@class='broader']/li") == ["Any type", "Tool"]


def test_each_where_and_the_language_survive_paging_sorting_and_a_new_search(public):
    where = [f"{term('ex:craft')} {term('ex:Joinery')}", f"{term('ex:keptIn')} {term('ex:north')}"]
    page = visit(public, "/ui/search", where=where, lang="de")
    assert chips(page) == ["Used in: Joinery", "Kept in: North shop"]
    for address in page.xpath(".//a[@rel='next' or text()='Newest']/@href"):
        arguments = parse_qs(urlsplit(address).query)
        assert (arguments["where"], arguments["lang"]) == (where, ["de"])
    assert hits(follow(public, page, "Next")) == ["Ripper 20", "Ripper 21"]
    assert page.find(".//form").form_values() == [("q", ""), ("where", where[0]), ("where", where[1]), ("lang", "de")]
    assert chips(follow(public, page, "Remove the filter Used in")) == ["Kept in: North shop"]


def test_a_filter_that_no_facet_lists_has_a_chip_with_its_name(public):
    page = visit(public, "/ui/search", where=f"{term('qk:taggedWith')} {term('ex:Oak')}")
    assert (chips(page), hits(page)) == (["Tag: Oak"], ["Auger"])


def test_a_class_has_its_definition_place_properties_and_resources(public):
    page = visit(public, "/ui/term", uri=term("ex:Tool"))
    assert texts(page, ".//header/p")[1:] == ["Also called Implement", "Something to work with."]
    assert texts(page, ".//nav[@aria-label='Breadcrumb']//li") == ["Entity", "Object", "Tool"]
    assert texts(section(page, "children"), ".//li") == ["Drill 1 of type Drill", "Saw 22 of type Saw"]
    assert texts(section(page, "fields"), ".//dl/div") == ["Used in Takes Craft"]
    assert texts(follow(public, page, "See all 23"), ".//*[@role='status']/strong") == ["23 results"]
    assert texts(visit(public, "/ui/term", uri=term("ex:Tool"), lang="de"), ".//h1") == ["Werkzeug"]


def test_a_term_lists_what_links_to_it_or_to_a_term_under_it(public):
    page = visit(public, "/ui/term", uri=term("ex:Craft"))
    assert texts(section(page, "links"), ".//h3") == ["Used in 23"]
    assert hits(follow(public, section(page, "links"), "Carving")) == ["Auger"]
    assert texts(section(visit(public, "/ui/term", uri=term("ex:Oak")), "links"), ".//h3") == ["Tag 1"]


def test_a_property_has_its_domain_range_inverse_and_users(public):
    page = visit(public, "/ui/term", uri=term("ex:craft"))
    assert texts(page, ".//aside/*")[:6] == ["Domain", "Tool", "Range", "Craft", "Inverse", "Needs"]
    assert texts(section(page, "uses"), "h2") == ["Resources that have it 23"]


def test_a_deprecated_term_says_so_and_is_not_offered(public):
    assert "deprecated. Use Tool instead" in visit(public, "/ui/term", uri=term("ex:Gadget")).text_content()
    assert "Gadget" not in visit(public, "/ui/ontology").text_content()
    assert hits(visit(public, "/ui/ontology", q="gadget")) == []


def test_a_type_that_no_ontology_describes_has_a_page(public):
    page = visit(public, "/ui/term", uri=term("ex:WorkWear"))
    assert texts(page, ".//h1") == ["Work wear"]
    assert texts(section(page, "instances"), ".//li/a") == ["Apron"]


@pytest.mark.parametrize("path", ["/ui/term", "/ui/ontology"])
def test_a_resource_leads_to_its_page_and_an_unreadable_one_is_as_unknown(server, public, path):
    def answer(client):
        return client.get(path, params={"uri": iri}, headers=HTML)

    iri = f"http://example.org{path}/draft"
    unknown = ok(answer(public), 404).text
    server.editor.create(f'<{iri}> a ex:Unlisted ; rdfs:label "Draft" .')
    assert ok(answer(public), 404).text == unknown
    assert texts(visit(server.editor, ok(answer(server.editor), 303).headers["Location"]), ".//h1") == ["Draft"]


def test_the_tree_has_the_primary_types_first_and_opens_at_a_term(public):
    page = visit(public, "/ui/ontology", uri=term("ex:Saw"))
    assert texts(page, ".//h2") == ["Primary types", "All classes", "Vocabularies"]
    assert texts(section(page, "leading"), "ul/li/a[1]") == ["Shop", "Tool", "Vault"]
    assert texts(page, ".//details[@open]/ul/li[@id='current']") == ["Saw 22 of type Saw"]
    assert texts(section(page, "schemes"), ".//li/a | .//h3") == ["Woods", "Oak", "Metals"]


def test_a_large_branch_opens_by_a_link_and_is_paged(public):
    closed = visit(public, "/ui/ontology")
    assert "Bolt 000" not in closed.text_content()
    first = visit(public, closed.xpath(".//a[@aria-label='Open Bolt']/@href")[0])
    listed = [name for page in (first, follow(public, first, "Next")) for name in texts(page, ".//li/a")]
    assert [name for name in listed if name.startswith("Bolt ")] == [f"Bolt {size:03}" for size in range(150)]
    assert texts(visit(public, "/ui/ontology", uri=term("ex:Bolt140")), ".//*[@id='current']") == ["Bolt 140"]


@pytest.mark.parametrize(("typed", "found"), [("implem", "Tool"), ("kept", "Kept in"), ("oak", "Oak"), ("iro", "Iron")])
def test_a_term_is_found_by_the_start_of_a_name(public, typed, found):
    assert texts(visit(public, "/ui/ontology", q=typed), ".//h3/a[1]") == [found]


def test_nothing_on_these_pages_changes_for_the_public_with_a_draft_or_a_private_release(server, public):
    hidden_iri = term("ex:hidden")
    asked = [("/", {}), ("/ui/ontology", {}), ("/ui/ontology", {"q": "secret"}), ("/ui/search", {})]
    asked += [("/ui/search", {"q": "secrte"}), ("/ui/search", {"where": f"{term('ex:keptIn')} {hidden_iri}"})]
    asked += [("/ui/search", {"type": hidden_iri}), ("/ui/ontology", {"uri": term("ex:Bolt")})]
    names = ("Tool", "Vault", "Craft", "Bolt149", "craft", "Oak", "Unheard", "unheard")
    asked += [("/ui/term", {"uri": term(f"ex:{name}")}) for name in names]

    def pages(client):
        return [client.get(path, params=arguments, headers=HTML).text for path, arguments in asked]

    before = pages(public)
    secret = """a ex:Vault, ex:Saw, ex:Unheard, skos:ConceptScheme ; rdfs:label "Secret" ; ex:unheard 1 ;
        ex:craft ex:Carving, ex:Bolt149, ex:Oak ."""
    server.editor.create(f"{SKOS} <{hidden_iri}> {secret}")
    server.admin.publish(f"{SKOS} <> {secret}", workspace=server.workspace(public=False))
    assert pages(public) == before
    assert shelves(visit(server.admin, "/"), "types")["Vault"] == "2"
    everything = visit(server.admin, "/ui/search")
    assert len(facet(everything, "Workspace")) == len(facet(everything, "Status")) == 2


def test_markup_in_a_name_stays_text(public):
    marked = term("ex:Marked")
    for page in (
        visit(public, "/"),
        visit(public, "/ui/search", q=MARKUP, type=marked),
        visit(public, "/ui/search", where=f"{term('ex:keptIn')} {term('ex:south')}"),
        visit(public, "/ui/ontology", uri=marked),
        visit(public, "/ui/ontology", q=MARKUP),
        visit(public, "/ui/term", uri=marked),
    ):
        assert MARKUP in page.text_content()
        assert page.xpath(".//b | .//*[@onclick] | .//a[starts-with(@href, 'javascript')]") == []


@pytest.mark.slow
def test_a_page_is_in_the_sites_language_and_its_own_words_in_english(start):
    home = visit(start(language="de").anonymous, "/")
    assert [element.get("lang") for element in (home, *home.iterancestors())] == ["de", "en", "de"]


@pytest.mark.slow
def test_the_demos_home_shows_research_resources(demo):
    home = visit(demo.anonymous, "/")
    assert list(shelves(home, "types"))[:3] == ["Reagent", "Instrument", "Laboratory"]
    assert "pTol2-sox10:EGFP" in hits(home)


@pytest.fixture(scope="module")
def eagle_i(tmp_path_factory, real_data):
    server = Server(tmp_path_factory.mktemp("eagle-i"))
    yield sites.load_eagle_i(server, real_data)
    server.close()


@pytest.mark.slow
def test_eagle_i_leads_with_the_large_groups_of_its_one_type_and_stays_small(eagle_i):
    public = eagle_i.anonymous
    ok(public.get("/search"))  # Unlike a page, it waits for the index however long that takes.
    groups = shelves(visit(public, "/"), "main-type")
    assert (groups["Viridiplantae"], groups["Virus"]) == ("644", "40")
    assert "1" not in groups.values()
    assert 5 < len(facet(visit(public, "/ui/search"), "Type")) < 30
    tree = visit(public, "/ui/ontology", uri=term("obo:NCBITaxon_10090"))
    assert texts(tree, ".//*[@id='current']/a[1]") == ["Mus musculus"]
    assert len(tree.xpath(".//li")) < 400
    plasmid = visit(public, "/ui/term", uri=term("obo:OBI_0000410"))
    assert "Reagent" in texts(plasmid, ".//nav[@aria-label='Breadcrumb']//li")


@pytest.mark.slow
def test_vivo_leads_with_people_and_organisations_and_not_with_upper_classes(start, real_data):
    public = sites.load_vivo(start(), real_data).anonymous
    types = shelves(visit(public, "/"), "types")
    assert (types["Person"], types["Organization"]) == ("7", "13")
    assert not types.keys() & {"Entity", "Continuant", "Agent", "Date/Time Value", "Authorship"}
    professors = texts(visit(public, "/ui/search", q='"associate professor"'), ".//ol/li[h3='Associate Professor']")
    assert len(set(professors)) == len(professors) == 3


@pytest.mark.slow
def test_geology_leads_with_its_vocabularies(start, real_data):
    public = sites.load_geology(start(), real_data).anonymous
    ok(public.get("/search"))
    home = visit(public, "/")
    assert texts(home, ".//h2")[0] == "Vocabularies"
    assert shelves(home, "schemes")["Lithotype"] == "2,968 concepts"
    assert len(shelves(visit(public, "/ui/ontology"), "schemes")) == 8
    assert texts(visit(public, "/ui/search", q="granite"), ".//ol/li[1]/*")[:2] == ["Granite", "Concept in Lithotype"]


@pytest.mark.slow
def test_one_class_stands_for_its_namesakes_and_for_schema_orgs_other_scheme(start):
    server = start()
    prefixes = "PREFIX new: <https://schema.org/> PREFIX old: <http://schema.org/> "
    ontology = """old:Work rdfs:label "Work" . old:Book rdfs:label "Printed book" ; rdfs:subClassOf old:Work .
    old:Dataset rdfs:label "Dataset" ; rdfs:subClassOf old:Work ; owl:equivalentClass dcat:Dataset, ex:C0150098 .
    dcat:Dataset rdfs:label "dataset" .
    old:isbn rdfs:label "Book number" ; old:domainIncludes old:Book ; old:rangeIncludes old:Text ."""
    data = """ex:a a new:Book ; new:name "A" ; new:isbn "1" . ex:b a old:Book ; old:name "B" .
    ex:c a dcat:Dataset ; rdfs:label "C" . ex:d a <http://xmlns.com/foaf/0.1/Group>, ex:Group ; rdfs:label "D" ."""
    ok(server.admin.put_rdf("/ontologies/schema", prefixes + ontology))
    ok(server.admin.import_(prefixes + data, status="released"))
    public = server.anonymous
    for scheme in ("http", "https"):
        assert len(public.found(type=f"{scheme}://schema.org/Work")) == 3
        page = visit(public, "/ui/term", uri=f"{scheme}://schema.org/Book")
        assert texts(page, ".//h1 | .//dt") == ["Printed book", "Book number"]
    assert texts(visit(public, "/"), ".//*[contains(@class, 'shelf')]/h3 | .//*[@class='parts']//a") == [
        *("Work", "Printed book", "Dataset"),
        *("Group (http://example.org/)", "Group (foaf)"),
    ]
    tree = texts(visit(public, "/ui/ontology"), ".//li/a[starts-with(@href, '/ui/term')]")
    assert [name for name in tree if name != "Group"] == ["Work", "Dataset", "Printed book"]
    assert "Book number" in visit(public, "/resource", uri=term("ex:a")).text_content()
    form = ok(server.admin.get("/forms", params={"type": "https://schema.org/Book", "format": "ntriples"})).text
    assert "<https://schema.org/isbn>" in form
    assert "<http://schema.org/isbn>" not in form

"""Dublin Core has the names that the rest of the site has."""

import pytest

from harness import fresh_iri, ok, term, values
from harvesting.records import VOCABULARIES, oai_dc, person, publish


@pytest.fixture(scope="module", autouse=True)
def ontology(server):
    text = """ex:called rdfs:subPropertyOf rdfs:label . ex:summary rdfs:subPropertyOf dcterms:abstract .
              ex:writer rdfs:subPropertyOf dcterms:contributor, dcterms:creator .
              ex:basalt skos:prefLabel "basalt"@en, "Basalt"@de ; rdfs:label "a lesser name"@en ."""
    ok(server.admin.put_rdf("/ontologies/names", VOCABULARIES + text))


@pytest.mark.parametrize(
    "naming",
    [
        'foaf:name "A name"',
        'sdo:name "A name"',
        'schema:name "A name" ; rdfs:label "A name"',
        'ex:called "A name" ; skos:altLabel "No title"',
        'xl:prefLabel [ xl:literalForm "A name" ]',
        'foaf:givenName "A" ; foaf:familyName "name"',
    ],
)
def test_whatever_names_a_resource_gives_its_title(server, naming):
    uri = server.admin.create(f"{VOCABULARIES} <> a ex:Thing ; {naming} .")
    assert values(server.admin.read_part(uri, "dc"), "dc:title") == ["A name"]


def test_schema_org_keywords_themes_and_declared_subproperties_fill_their_elements(server):
    unknown, licence = fresh_iri(), publish(server, 'rdfs:label "A licence"')
    uri = publish(
        server,
        f"""dcterms:alternative "Also" ; sdo:name "Rocks" ; ex:summary "Of rocks." ; ex:writer "Ann" ;
            sdo:publisher [ sdo:name "A survey" ] ; sdo:datePublished "2020" ; sdo:license <{licence}> ;
            sdo:keywords "lava" ; dcat:keyword "lava", "magma" ; dcat:theme ex:basalt ; schema:about <{unknown}>""",
    )
    assert oai_dc(server, uri) == {
        "identifier": [uri],
        "title": ["Rocks", "Also"],
        "description": ["Of rocks."],
        "creator": ["Ann"],
        "publisher": ["A survey"],
        "date": ["2020"],
        "rights": [licence],
        "subject": [unknown, "lava", "Basalt", "basalt", "magma"],
        "type": [term("ex:Thing")],
    }


def test_an_author_who_is_given_in_several_ways_comes_once_and_where_the_list_has_them(server):
    zoe, ann = person(server, "Zoe"), publish(server, 'foaf:name "Anne"@fr, "Ann"@en')
    uri = publish(server, f'dcterms:creator <{ann}>, <{zoe}> ; dc:creator "Ann" ; bibo:authorList (<{zoe}> <{ann}>)')
    assert oai_dc(server, uri)["creator"] == ["Zoe", "Ann"]


def test_a_list_that_loops_or_is_empty_ends(server):
    loop = 'dcterms:creator _:a . _:a rdf:first "B" ; rdf:rest [ rdf:first "A" ; rdf:rest _:a ]'
    record = oai_dc(server, publish(server, f"dcterms:contributor () ; {loop}"))
    assert (record["creator"], record["contributor"]) == (["B", "A"], [])


def test_a_linked_creator_is_named_only_for_those_who_may_read_the_name(server):
    draft = server.admin.create('<> a ex:Thing ; rdfs:label "Drafted" .')
    uri = publish(server, f"dcterms:creator <{draft}>")
    for client, shown in ((server.anonymous, draft), (server.reader, "Drafted")):
        assert values(client.read_part(uri, "dc"), "dc:creator") == [shown]
        assert ok(client.get("/cite", params={"uri": uri})).text.startswith(shown)
    assert oai_dc(server, uri)["creator"] == [draft]

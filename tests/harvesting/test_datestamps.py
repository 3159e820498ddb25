"""A record's datestamp moves when a name that its Dublin Core gives does, and at no other time."""

import time
from contextlib import contextmanager
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest
from pyoxigraph import Store

from harness import PREFIXES, column, fresh_iri, ok
from harvesting.records import VOCABULARIES, oai_dc, person, publish


@contextmanager
def moving(server, *uris):
    """Holds the block to put just these into the public feed, which OAI-PMH reads."""
    mark = server.anonymous.mark()
    yield
    assert server.anonymous.changes(mark).keys() == set(uris)


def edit(server, uri, terms):
    ok(server.admin.write("replace", uri, insert=f"{VOCABULARIES} <> a ex:Thing ; {terms} ."))
    return uri


def release_anew(server, uri, terms):
    server.admin.release(edit(server, uri, terms))


def load(server, name, text):
    ok(server.admin.put_rdf(f"/ontologies/{name}", VOCABULARIES + text))


def test_a_harvester_is_sent_the_record_of_a_paper_whose_author_was_renamed(server):
    author = person(server, "Old")
    paper = publish(server, f'dcterms:creator ("First" <{author}>)')
    time.sleep(1.001 - time.time() % 1)
    since = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    modified = server.anonymous.fetch(paper).headers["Last-Modified"]
    release_anew(server, author, 'foaf:name "New"')
    assert server.anonymous.fetch(paper).headers["Last-Modified"] == modified
    answer = server.anonymous.get("/oai", params={"verb": "ListRecords", "metadataPrefix": "oai_dc", "from": since})
    records = {
        record.findtext(".//{*}identifier"): record
        for record in ElementTree.fromstring(answer.content).findall(".//{*}record")
    }
    assert [creator.text for creator in records[paper].findall(".//{*}creator")] == ["First", "New"]
    assert records[paper].findtext(".//{*}datestamp") >= since


def test_only_the_public_records_that_give_a_name_follow_it_through_its_life(server):
    admin = server.admin
    lab = admin.create('<> a ex:Thing ; rdfs:label "Lab" .')
    paper = publish(server, f"sdo:publisher <{lab}>")
    surrogate = publish(server, f"qk:origin <{paper}>")
    publish(server, f"ex:heldBy <{lab}> ; dcterms:relation <{lab}> ; ex:secret [ dcterms:creator <{lab}> ]")
    edit(server, publish(server, "ex:n 1"), f"dcterms:creator <{lab}>")
    admin.withdraw(publish(server, f"dcterms:creator <{lab}>"))
    mapped = admin.model('qk:primaryType qk:Item ; qk:dcMapping "CONSTRUCT WHERE { ?s ?p ?o }"')
    admin.release(admin.modelled(mapped, f"dcterms:creator <{lab}>"))

    with moving(server, lab, paper, surrogate):
        admin.release(lab)
    assert oai_dc(server, surrogate)["publisher"] == ["Lab"]
    with moving(server):
        edit(server, lab, 'rdfs:label "Renamed"')
    members_mark = server.reader.mark()
    with moving(server, lab, paper, surrogate):
        admin.release(lab)
    assert list(server.reader.changes(members_mark)) == [lab]
    with moving(server, lab):
        release_anew(server, lab, 'rdfs:label "Renamed" ; rdfs:comment "New" ; foaf:name "A lesser name"')
    with moving(server, lab, paper, surrogate):
        admin.withdraw(lab)
    assert oai_dc(server, paper)["publisher"] == [lab]


def test_a_name_in_a_private_workspace_moves_nothing_until_that_opens(server):
    workspace = server.workspace(public=False)
    author = person(server, "Private", workspace=workspace)
    paper = publish(server, f"dcterms:creator <{author}>")
    with moving(server):
        release_anew(server, author, 'foaf:name "Renamed"')
    for public, shown in ((True, "Renamed"), (False, author)):
        with moving(server, author, paper):
            server.workspace(workspace, public=public)
        assert oai_dc(server, paper)["creator"] == [shown]


def test_a_label_that_is_a_resource_moves_its_concept_and_what_has_that_as_a_subject(server):
    label = publish(server, 'xl:literalForm "Old"')
    concept = publish(server, f"xl:prefLabel <{label}>")
    paper = publish(server, f"dcat:theme <{concept}>")
    inline = publish(server, f"dcterms:subject [ xl:prefLabel <{label}> ]")
    publish(server, f"xl:altLabel <{label}>")
    with moving(server, label, concept, paper, inline):
        release_anew(server, label, 'xl:literalForm "New"')
    assert oai_dc(server, concept)["title"] == oai_dc(server, paper)["subject"] == ["New"]
    with moving(server, label, concept, paper, inline):
        server.admin.withdraw(label)
    assert oai_dc(server, paper)["subject"] == [concept]


def test_declaring_or_hiding_a_naming_property_moves_what_it_names_and_what_gives_those_names(server):
    author, titled = publish(server, 'ex:alias "Alias"'), publish(server, 'rdfs:label "Same" ; ex:alias "Same"')
    paper = publish(server, f"dcterms:contributor <{author}>")
    publish(server, f"dcterms:contributor <{titled}>")
    with moving(server, author, paper):
        load(server, "alias", "ex:alias rdfs:subPropertyOf rdfs:label .")
    assert oai_dc(server, paper)["contributor"] == ["Alias"]
    with moving(server, author, titled, paper):
        load(server, "hiding", "ex:alias app:inPropertyGroup app:PropertyGroup_AdminData .")
    assert oai_dc(server, paper)["contributor"] == [author]


def test_a_property_that_becomes_a_kind_of_creator_follows_names_from_then_on(server):
    author = person(server, "Old")
    paper = publish(server, f"ex:wroteBy <{author}>")
    with moving(server, paper):
        load(server, "writing", "ex:wroteBy rdfs:subPropertyOf dcterms:creator .")
    with moving(server, author, paper):
        release_anew(server, author, 'foaf:name "New"')
    with moving(server, paper):
        ok(server.admin.delete("/ontologies/writing"))
    with moving(server, author):
        release_anew(server, author, 'foaf:name "Newer"')


def test_an_ontology_moves_the_records_whose_subjects_it_names_otherwise(server):
    plain, labelled, label = fresh_iri(), fresh_iri(), fresh_iri()
    first, second = (publish(server, f"dcterms:subject <{term}>") for term in (plain, labelled))
    publish(server, "ex:n 1", f"<{plain}>")
    terms = f'<{plain}> rdfs:label "Plain" . <{labelled}> xl:prefLabel <{label}> .'
    with moving(server, first):
        load(server, "terms", terms)
    with moving(server, second):
        load(server, "labels", f'<{label}> xl:literalForm "Labelled" .')
    with moving(server):
        load(server, "terms", f'{terms} <{plain}> rdfs:comment "More" . ex:Other rdfs:label "Other" .')
    with moving(server, first, second):
        ok(server.admin.delete("/ontologies/terms"))


def test_a_record_comes_once_in_a_harvest_however_often_it_has_moved(server):
    mark, author = server.anonymous.mark(), person(server, "First")
    paper = publish(server, f"dcterms:creator <{author}>")
    for change in ((author, 'foaf:name "Second"'), (paper, f"dc:creator <{author}>"), (author, 'foaf:name "Third"')):
        release_anew(server, *change)
        listed = column(server.anonymous.get("/harvest", params={"after": mark, "detail": "identifier"}), "subject")
        assert sorted(listed) == sorted([author, paper])


@pytest.mark.embedded
def test_the_upgrade_indexes_names_and_moves_the_records_that_the_first_release_mapped_otherwise(start):
    server = start()
    author = person(server, "Old")
    paper = publish(server, f"dcterms:creator <{author}>")
    publish(server, 'dcterms:title "Same" ; dcterms:creator [ foaf:name "Same" ], <http://example.org/unknown>')
    server.stop()
    store = Store(str(server.data / "store"))
    store.update(
        PREFIXES
        + """DELETE { ?key qk:lists ?s }
             WHERE { ?key qk:lists ?s FILTER CONTAINS(STR(?key), ":key:name:") } ;
             WITH repo:NG_Metadata DELETE { ?s qk:formatVersion 2 } INSERT { ?s qk:formatVersion 1 }
             WHERE { ?s qk:formatVersion 2 }"""
    )
    del store
    before = datetime.now(UTC).isoformat()
    server.start()
    assert server.anonymous.changes(before).keys() == {author, paper}
    assert server.problems() == []
    with moving(server, author, paper):
        release_anew(server, author, 'foaf:name "New"')

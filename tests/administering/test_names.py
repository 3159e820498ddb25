"""No name is taken over or held for good: not an IRI, a user's, a workspace's, or an identifier."""

from xml.etree import ElementTree

import pytest

from harness import column, fresh_iri, ok, refused, term, values


def tag(subject, name="", more=""):
    return f'<{name}> a qk:Relation ; rdf:subject <{subject}> ; rdf:predicate qk:taggedWith ; rdf:object "t" ; {more} .'


@pytest.fixture(scope="module")
def stranger(server):
    return server.user()


@pytest.fixture(scope="module")
def thing(server):
    return server.admin.publish()


@pytest.fixture(scope="module")
def box_model(server):
    return server.admin.model('qk:primaryType qk:Container ; qk:submitRule "members-required"')


def test_whoever_takes_the_iri_of_an_outside_member_leaves_the_container_as_it_is(server, stranger, thing, box_model):
    outside, public, curator = fresh_iri(), server.anonymous, server.curator
    elsewhere = server.workspace(public=False)
    box = curator.modelled(box_model)
    ok(curator.add(box, outside))
    released, mark = public.read(curator.release(box)), public.mark()

    for squatter, text, arguments in (
        (stranger, tag(thing, outside), {}),
        (server.user(**{elsewhere: "editor"}), f"<{outside}> a ex:Thing .", {"workspace": elsewhere}),
    ):
        squatter.create(text, **arguments)
        assert public.read(box) == released
        assert public.ask(f"<{box}> qk:member <{outside}>")
        other = curator.modelled(box_model)
        ok(curator.add(other, outside))
        ok(curator.push(other, "submit"))
        ok(squatter.write("delete", outside))
        assert (public.read(box), curator.members(other)) == (released, [outside])
    assert public.changes(mark) == {}
    ok(curator.remove(box, outside))
    ok(curator.add(box, outside))


def test_an_outside_member_that_is_deposited_in_the_same_workspace_joins_the_cascade(server, box_model):
    outside, box = fresh_iri(), server.editor.modelled(box_model)
    ok(server.editor.add(box, outside))
    server.editor.create(f"<{outside}> a ex:Thing .")
    ok(server.editor.push(box, "submit"))
    assert server.editor.status(outside) == "Curation"


def test_a_deleted_draft_frees_its_iri_its_parts_and_its_identifier_and_leaves_no_history(server):
    uri, part, pid = fresh_iri(), fresh_iri(), "doi:10.5555/free"
    curator, elsewhere = server.curator, server.workspace(public=False)
    newcomer = server.user(**{elsewhere: "editor"})
    curator.create(f"<{uri}> a ex:Thing ; ex:p <{part}> . <{part}> a ex:Part .")
    ok(curator.post("/pid", data={"uri": uri, "pid": pid}))
    for transition in ("submit", "revise"):
        ok(curator.push(uri, transition, comment="confidential"))
    marks = {client: client.mark() for client in (curator, newcomer, server.admin, server.anonymous)}
    ok(curator.write("delete", uri))

    newcomer.create(f"<{uri}> a ex:Other .", workspace=elsewhere)
    newcomer.create(f"<{part}> a ex:Other .", workspace=elsewhere)
    ok(newcomer.post("/pid", data={"uri": part, "pid": pid}), 201)
    assert column(newcomer.get("/versions", params={"uri": uri}), "event") == ["version"]
    refused(curator.fetch(uri), 410)
    assert [client.changes(mark).get(uri, "unnamed") for client, mark in marks.items()] == [
        None,
        newcomer.read(uri),
        newcomer.read(uri),
        "unnamed",
    ]
    assert server.admin.changes(marks[server.admin], workspace="default") == {uri: None}


def test_an_import_takes_the_iri_of_a_deleted_draft(server):
    uri = server.editor.create(f"<{fresh_iri()}> a ex:Thing .")
    ok(server.editor.write("delete", uri))
    assert ok(server.editor.import_(f"<{uri}> a ex:Other .")).json()["created"] == 1


def test_a_deleted_public_relation_gives_way_to_a_resource_and_stays_deleted_for_the_public(server, stranger, thing):
    uri, public = fresh_iri(), server.anonymous
    stranger.publish(tag(thing, uri))
    mark = public.mark()
    ok(server.admin.write("delete", uri))
    refused(server.reader.deposit(tag(thing, uri)), 409)

    server.editor.create(f"<{uri}> a ex:Thing .")
    refused(public.fetch(uri), 410)
    assert (public.changes(mark), stranger.changes(mark)[uri]) == ({uri: None}, None)
    record = public.get("/oai", params={"verb": "GetRecord", "metadataPrefix": "oai_dc", "identifier": uri})
    header = ElementTree.fromstring(record.content).find(".//{*}header")
    assert (header.get("status"), header.find("{*}setSpec")) == ("deleted", None)
    server.curator.release(uri)
    assert public.changes(mark) == {uri: public.read(uri)}


def test_a_relation_cannot_take_a_term_or_keep_others_from_linking_to_an_iri(server, stranger, thing):
    refused(stranger.deposit(tag(thing, term("ex:SubThing"))), 422, "term of an ontology")
    record = f'<{fresh_iri()}> a qk:MetadataRecord ; qk:name "r"'
    text = tag(thing, more=f"qk:record {record.split()[0]}") + record + " ."
    refused(stranger.deposit(text), 422, "blank node")
    stranger.create(tag(thing, more='qk:record [ a qk:MetadataRecord ; qk:name "r" ]'))


def test_a_new_user_gets_nothing_of_a_deleted_one_of_the_same_name(server, thing):
    old = server.user("ana")
    private, shown = old.publish(tag(thing, more='qk:visibility "private" ; ex:n "echidna"')), old.publish(tag(thing))
    first = old.get("/whoami").json()["uri"]
    ok(server.admin.delete("/admin/users/ana"))

    new = server.user("ana")
    refused(new.fetch(private), 404)
    assert (new.found("echidna"), private in new.harvest()[0]) == ([], False)
    refused(new.post("/update", data={"action": "delete", "uri": shown}, headers={"If-Match": "*"}), 403)
    own = new.publish(tag(thing))
    assert values(new.read(own), "qk:createdBy") == [new.get("/whoami").json()["uri"]] != [first]
    assert column(new.get("/relations", params={"creator": "ana"}), "relation") == [own]
    assert values(server.admin.read(private), "qk:createdBy") == [first]


def test_a_new_workspace_gets_nothing_of_a_deleted_one_of_the_same_name(server, thing):
    name = server.workspace(public=False)
    old = server.user(**{name: "editor"})
    visibility = f"qk:visibility <{server.admin.get(f'/admin/workspaces/{name}').json()['uri']}>"
    relation, gone = (server.admin.publish(tag(thing, more=visibility)) for _ in range(2))
    draft, mark = old.create(workspace=name), old.mark()
    ok(old.write("delete", draft))
    ok(server.admin.write("delete", gone))
    ok(server.admin.delete(f"/admin/workspaces/{name}"))

    new = server.user(**{server.workspace(name, public=False): "editor"})
    for uri in (relation, gone, draft):
        refused(new.fetch(uri), 404)
    assert not {draft, gone} & new.harvest(**{"from": "2000-01-01"})[0].keys()
    assert not new.ask(f"<{relation}> ?p ?o")
    assert values(server.admin.read(relation), "qk:visibility") == ["private"]
    assert old.changes(mark).items() >= {draft: None, gone: None, relation: None}.items()

    ok(server.admin.delete(f"/admin/workspaces/{name}"))
    server.user(new.name, **{server.workspace(name, public=False): "editor"})
    refused(new.fetch(draft), 404)


def test_an_administrator_corrects_and_frees_an_identifier(server, thing):
    admin, public, squatter = server.admin, server.anonymous, server.user()
    uri, squat = admin.publish(), squatter.publish(tag(thing))
    ok(admin.post("/pid", data={"uri": uri, "pid": "doi:10.5555/typo"}), 201)
    ok(squatter.post("/pid", data={"uri": squat, "pid": "doi:10.5555/right"}), 201)
    ok(squatter.write("delete", squat))
    refused(admin.post("/pid", data={"uri": uri, "pid": "doi:10.5555/right"}), 409, "administrator")
    refused(server.curator.delete("/pid", params={"pid": "doi:10.5555/right"}), 403)
    ok(admin.delete("/pid", params={"pid": "doi:10.5555/right"}), 204)

    mark = public.mark()
    ok(admin.post("/pid", data={"uri": uri, "pid": "doi:10.5555/right"}), 200)
    assert values(public.changes(mark)[uri], "qk:pid") == ["doi:10.5555/right"]
    refused(public.get("/pid", params={"pid": "doi:10.5555/typo"}), 404)
    ok(admin.delete("/pid", params={"uri": uri}), 204)
    assert values(public.read(uri), "qk:pid") == []


def test_a_public_relations_iri_goes_to_no_other_relation_even_after_a_draft_has_had_it(server):
    admin, iri = server.admin, fresh_iri()
    tag = f'<> a qk:Relation ; rdf:subject <{admin.publish()}> ; rdf:predicate qk:taggedWith ; rdf:object "t" .'
    ok(admin.write("delete", admin.publish(tag, uri=iri)))
    ok(admin.write("delete", admin.create(uri=iri)))
    refused(admin.deposit(tag, uri=iri), 409)

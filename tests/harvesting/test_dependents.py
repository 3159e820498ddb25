"""Whatever changes what a reader gets reaches every way out, and what is dated stays as it was."""

import re
import time
from datetime import UTC, datetime
from xml.etree import ElementTree

import pytest

from harness import column, fresh_iri, ok, refused, term, triples, values


def relation(subject, object_, more=""):
    ends = f"rdf:subject <{subject}> ; rdf:predicate dcterms:references ; rdf:object <{object_}>"
    return f"<> a qk:Relation ; {ends} ; {more} ."


def hide(server, name, hidden=True):
    group = "app:PropertyGroup_AdminData" if hidden else "ex:None"
    return ok(server.admin.put_rdf(f"/ontologies/{name}", f"ex:{name} app:inPropertyGroup {group} ."))


def new_release(admin, uri, text):
    ok(admin.write("replace", uri, insert=text))
    admin.release(uri)


@pytest.fixture(scope="module")
def thing(server):
    return server.admin.publish()


def test_hiding_a_property_reaches_a_relation_that_one_workspace_sees(server, thing):
    member, more = server.reader, f'qk:visibility <{server.url}/workspaces/default> ; ex:phone "quokka"'
    uri = server.admin.publish(relation(thing, thing, more))
    for hidden in (True, False):
        mark = member.mark()
        warnings = hide(server, "phone", hidden).json()["warnings"]
        assert member.changes(mark) == {uri: member.read(uri)}
        assert (member.found("quokka"), member.ask('?s ex:phone "quokka"')) == ([uri] * (not hidden), not hidden)
        assert ("no longer hidden" in str(warnings)) is not hidden


def test_showing_a_property_reaches_what_a_fixed_surrogate_inherits_from_an_old_version(server):
    admin, public = server.admin, server.anonymous
    hide(server, "fax")
    origin = admin.publish('<> a ex:Thing ; ex:fax "numbat" .')
    new_release(admin, origin, "<> a ex:Thing .")
    surrogate = admin.publish(f"<> a ex:Thing ; qk:origin <{origin}> ; qk:originVersion 1 .")
    for hidden in (False, True):
        mark = public.mark()
        hide(server, "fax", hidden)
        assert public.changes(mark) == {surrogate: public.read(surrogate)}
        assert (public.found("numbat"), public.ask('?s ex:fax "numbat"')) == ([surrogate] * (not hidden), not hidden)


def test_a_new_mapping_to_dublin_core_is_reported_from_its_release(server):
    admin = server.admin

    def model(source, more=""):
        mapping = f"CONSTRUCT {{ $this <{term('dc:title')}> ?o }} {{ $this <{term('ex:' + source)}> ?o }}"
        return f'<> a qk:ContentModel, sh:NodeShape ; qk:primaryType qk:Item ; qk:dcMapping "{mapping}" ; {more} .'

    def titles_since(moment):
        arguments = {"verb": "ListRecords", "metadataPrefix": "oai_dc", "from": moment}
        records = ElementTree.fromstring(server.anonymous.get("/oai", params=arguments).content).findall(".//{*}record")
        return {record.findtext(".//{*}identifier"): record.findtext(".//{*}title") for record in records}

    uri = admin.publish(model("a"))
    item = admin.release(admin.modelled(uri, 'ex:a "old" ; ex:b "new"'))
    surrogate = admin.publish(f"<> a ex:Thing ; qk:origin <{item}> .")
    time.sleep(1.001 - time.time() % 1)
    since = datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ")
    ok(admin.write("replace", uri, insert=model("b")))
    assert titles_since(since) == {}
    admin.release(uri)
    assert titles_since(since).items() >= {item: "new", surrogate: "new"}.items()

    mark = server.anonymous.mark()
    new_release(admin, uri, model("b", 'rdfs:label "Only a label"'))
    assert list(server.anonymous.changes(mark)) == [uri]
    new_release(admin, uri, model("b", "sh:property [ sh:path ex:b ]"))
    assert server.anonymous.changes(mark).keys() == {uri, item, surrogate}


def test_a_new_link_to_a_removed_instance_is_refused(server):
    editor, part = server.editor, fresh_iri()
    uri = editor.create(f"<> a ex:Thing ; ex:p <{part}> . <{part}> a ex:Part .")
    ok(editor.write("replace", uri, insert="<> a ex:Thing ."))
    refused(editor.update(uri, insert=f"<> ex:p <{part}> ."), 422, part, "removed")
    refused(editor.deposit(f"<> a ex:Thing ; ex:p <{part}> ."), 422, part, "removed")
    elsewhere = server.workspace()
    stranger = server.user(**{elsewhere: "editor"})
    refused(stranger.deposit(f"<> a ex:Thing ; ex:p <{part}> .", workspace=elsewhere), 422, part, "removed")
    ok(editor.update(uri, insert=f"<> ex:p <{part}> . <{part}> a ex:Part ."))


def test_a_link_from_a_private_relation_counts_as_a_parent(server, thing):
    part = fresh_iri()
    server.reader.create(relation(thing, thing, f"ex:p <{part}>"))
    refused(server.editor.deposit(f"<> a ex:Thing ; ex:p <{part}> . <{part}> a ex:Part ."), 422, "second parent")


def test_a_relation_is_deleted_with_an_end_and_so_is_one_that_ends_at_it(server, thing):
    editor, draft = server.editor, server.editor.create()
    first = server.reader.publish(relation(thing, draft))
    second, mark = server.reader.publish(relation(first, thing)), editor.mark()
    ok(editor.write("delete", draft))
    assert editor.changes(mark) == dict.fromkeys((draft, first, second))
    assert not {first, second} & set(column(server.admin.get("/relations", params={"limit": 1000}), "relation"))
    refused(server.reader.fetch(second), 410)


def test_closing_a_workspace_hides_the_relations_to_what_was_withdrawn_in_it(server, thing):
    workspace = server.workspace()
    end = server.admin.publish(workspace=workspace)
    uri = server.admin.publish(relation(thing, end))
    server.admin.withdraw(end)
    ok(server.anonymous.fetch(uri))
    server.workspace(workspace, public=False)
    refused(server.anonymous.fetch(uri), 404)


def test_opening_a_workspace_tells_nobody_of_what_was_withdrawn_in_private(server, thing):
    admin, public, workspace = server.admin, server.anonymous, server.workspace(public=False)
    withdrawn, kept = (admin.publish(workspace=workspace) for _ in range(2))
    to_withdrawn, withdrawn_relation = (admin.publish(relation(thing, end)) for end in (withdrawn, kept))
    admin.withdraw(withdrawn)
    admin.withdraw(withdrawn_relation)
    mark = public.mark()
    server.workspace(workspace, public=True)
    for uri in (withdrawn, to_withdrawn, withdrawn_relation):
        refused(public.fetch(uri), 404)
    assert list(public.changes(mark)) == [kept]


def test_harvests_follow_a_user_who_becomes_an_administrator_and_stops_being_one(server, thing):
    user, private = server.user(**{"*": "reader"}), server.reader.create(relation(thing, thing))
    for administrator in (True, False):
        mark = user.mark()
        ok(server.admin.put(f"/admin/users/{user.name}", json={"administrator": administrator}))
        assert bool(user.changes(mark)[private]) is administrator


def test_a_harvest_does_not_name_a_relation_that_left_a_workspace_before_the_caller_joined_it(server, thing):
    workspace, user = server.workspace(public=False), server.user()
    uri = server.admin.publish(relation(thing, thing, f"qk:visibility <{server.url}/workspaces/{workspace}>"))
    mark = user.mark()
    ok(server.admin.write("replace", uri, insert=relation(thing, thing, 'qk:visibility "private"')))
    server.user(user.name, **{workspace: "reader"})
    ok(server.admin.write("delete", uri))
    assert uri not in user.changes(mark)


def mementos(client, uri):
    addresses = re.findall(r'<([^>]*)>; rel="[\w ]*memento"', ok(client.get("/timemap", params={"uri": uri})).text)
    answers = map(client.get, addresses)
    return {str(answer.url): (answer.headers["Memento-Datetime"], answer.text) for answer in answers}


def test_a_memento_stays_as_it_was_when_the_origin_moves_on_or_an_identifier_is_minted(server):
    admin, public = server.admin, server.anonymous
    origin = admin.publish("<> a ex:Thing ; ex:n 1 .")
    surrogate = admin.publish(f"<> a ex:Thing ; qk:origin <{origin}> .")
    first = mementos(public, surrogate)
    ok(admin.post("/pid", data={"uri": surrogate}))
    new_release(admin, origin, "<> a ex:Thing ; ex:n 2 .")
    later = mementos(public, surrogate)
    assert later.items() > first.items()
    assert [values(triples(text), "ex:n") for _, text in later.values()] == [["1"], ["2"]]
    now = public.get(surrogate, headers={"Accept-Datetime": "Fri, 01 Jan 2100 00:00:00 GMT"})
    assert now.text == later[now.headers["Content-Location"]][1] == list(later.values())[-1][1]
    assert values(public.read(surrogate), "ex:n") == ["2"]
    refused(public.fetch(surrogate, version=1, originVersion=3), 404)

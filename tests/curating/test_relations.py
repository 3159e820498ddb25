"""Content relations and persistent identifiers."""

import re

import pytest

from harness import column, fresh_iri, ok, refused, rows, term, values


def link(subject, object_, more="", predicate="dcterms:references"):
    object_ = object_ if object_.startswith('"') else f"<{object_}>"
    return f"<> a qk:Relation ; rdf:subject <{subject}> ; rdf:predicate {predicate} ; rdf:object {object_} ; {more} ."


def find(client, **filters):
    return sorted(column(client.get("/relations", params=filters), "relation"))


@pytest.fixture
def ends(server):
    """Two resources in different workspaces, each released as version 1 and 2, and pending as version 3."""
    made = [server.admin.publish(workspace=name) for name in ("default", server.workspace())]
    for uri in made:
        ok(server.admin.update(uri, insert="<> ex:n 2 ."))
        server.admin.release(uri)
        ok(server.admin.update(uri, insert="<> ex:n 3 ."))
    return made


@pytest.fixture(scope="module")
def stranger(server):
    return server.user()


def test_anyone_logged_in_relates_what_they_read_by_fixed_or_floating_references(server, stranger, ends):
    a, b = ends
    public, before = server.anonymous, [server.admin.fetch(uri).text for uri in ends]
    references = ["", "qk:subjectVersion 1", "qk:objectVersion 1", "qk:subjectVersion 2 ; qk:objectVersion 2"]
    floating, from_first, to_first, fixed = made = [stranger.publish(link(a, b, more)) for more in references]
    assert [server.admin.fetch(uri).text for uri in ends] == before
    assert find(public, object=b, predicate=term("dcterms:references")) == find(public, subject=a) == sorted(made)
    assert find(public, subject=b) == find(public, object=b, predicate=term("dcterms:hasPart")) == []
    assert find(public, object=b, objectVersion=1) == [to_first]
    assert find(public, subject=a, subjectVersion=2) == sorted([floating, to_first, fixed])
    assert find(server.reader, subject=a, subjectVersion=3) == sorted([floating, to_first])
    assert find(public, subject=a, creator=stranger.name, status="released") == sorted(made)
    (row,) = rows(public.get("/relations", params={"subject": a, "subjectVersion": 1}))
    assert (row["relation"], row["object"], row["subjectVersion"], "objectVersion" in row) == (
        from_first,
        b,
        "1",
        False,
    )
    assert len(values(public.read_part(b, "relations"), "rdf:subject")) == 4
    assert values(public.read(floating), "qk:workspace") == []
    page = public.get("/relations", params={"subject": a, "limit": 3})
    assert sorted(column(page, "relation") + column(public.get(page.links["next"]["url"]), "relation")) == sorted(made)


def test_an_unknown_predicate_end_or_version_is_refused_by_name(server, stranger, ends):
    a, b = ends
    missing, draft = fresh_iri(), server.admin.create()
    unversioned = server.admin.release(
        server.admin.modelled(server.admin.model("qk:primaryType qk:Item ; qk:versioned false"))
    )
    for text, words in (
        (link(a, b, predicate="ex:unknown"), [term("ex:unknown"), "/relations/predicates"]),
        (link(missing, b), [missing, "no such resource"]),
        (link(a, draft), [draft, "no such resource"]),
        (link(a, b, "qk:objectVersion 3"), [b, "no version 3"]),
        (link(a, b, "qk:subjectVersion 9"), [a, "no version 9"]),
        (link(a, unversioned, "qk:objectVersion 1"), ["not versioned"]),
        (link(a, '"text"'), ["Only a tag"]),
        (link(a, b, "qk:visibility ex:nowhere"), ["no workspace"]),
        (f"<> a qk:Relation ; rdf:subject <{a}> .", ["rdf:predicate"]),
    ):
        refused(stranger.deposit(text), 422, *words)


def test_its_ends_and_predicate_stay_and_its_record_changes_at_once_without_versions(server, stranger, ends):
    a, b = ends
    uri = stranger.publish(link(a, b))
    for text in (
        link(b, a),
        link(a, b, "qk:objectVersion 1"),
        link(a, b, predicate="qk:taggedWith"),
        "<> a ex:Thing .",
    ):
        refused(stranger.write("replace", uri, insert=text), 422)
    ok(stranger.update(uri, insert='<> dcterms:description "Why." ; ex:secret "note" .'))
    assert values(server.anonymous.read_part(uri, "dc"), "dc:description") == ["Why."]
    assert (values(server.curator.read(uri), "ex:secret"), values(stranger.read(uri), "ex:secret")) == ([], ["note"])
    refused(stranger.fetch(uri, version=1), 404, "not versioned")
    refused(server.curator.push(uri, "withdraw", comment="Not mine."), 403, "creator")


def test_a_tag_is_a_literal_or_a_resource(server, stranger, ends):
    word, resource = (
        stranger.publish(link(ends[0], each, predicate="qk:taggedWith")) for each in ('"böse"@de', ends[1])
    )
    stranger.publish(link(ends[0], ends[1]))
    assert (find(server.anonymous, tag="böse"), find(server.anonymous, tag=ends[1])) == ([word], [resource])


def sees(client, uri, subject):
    """Whether the relation shows, on which all routes must agree."""
    answers = {
        client.fetch(uri).is_success,
        uri in find(client, subject=subject),
        uri in client.harvest()[0],
        uri in client.found("", limit=1000),
    }
    (answer,) = answers
    assert answer or not client.ask(f"<{uri}> ?p ?o")
    return answer


def test_visibility_and_its_ends_decide_who_sees_a_relation(server, stranger, ends):
    a, b = ends
    clients = (server.anonymous, server.reader, stranger, server.admin)
    cases = {
        stranger.create(link(a, b, 'qk:visibility "public"')): [False, False, True, True],
        stranger.publish(link(a, b, 'qk:visibility "private"')): [False, False, True, True],
        (unit := stranger.publish(link(a, b, f"qk:visibility <{server.url}/workspaces/default>"))): [
            False,
            True,
            True,
            True,
        ],
        (open_ := stranger.publish(link(a, b, 'qk:visibility "public"'))): [True, True, True, True],
        server.reader.publish(link(a, server.admin.create())): [False, True, False, True],
    }
    for uri, expected in cases.items():
        assert [sees(client, uri, a) for client in clients] == expected
    assert server.reader.ask(f"<{unit}> rdf:subject <{a}>")
    assert server.anonymous.ask(f"<{open_}> rdf:subject <{a}>")


def test_a_relation_comes_and_goes_with_its_ends_in_harvests_too(server, stranger):
    workspace = server.workspace(public=False)
    a, b, onlooker = server.admin.publish(), server.admin.publish(workspace=workspace), server.user()
    uri = server.admin.publish(link(a, b))
    about = server.admin.publish(link(a, uri))
    clients = (server.anonymous, onlooker)
    for public in (True, False):
        marks = [client.mark() for client in clients]
        stranger.create(link(a, a))
        server.workspace(workspace, public=public)
        for client, mark in zip(clients, marks, strict=True):
            assert {iri: bool(each) for iri, each in client.changes(mark).items()} == dict.fromkeys(
                (b, uri, about), public
            )
            assert sees(client, uri, a) is sees(client, about, a) is public


def test_deleting_a_relation_marks_it_as_deleted(server, stranger, ends):
    uri = stranger.publish(link(*ends))
    marks = {client: client.mark() for client in (server.anonymous, server.reader, stranger)}
    ok(stranger.write("delete", uri))
    for client, mark in marks.items():
        refused(client.fetch(uri), 410)
        assert client.changes(mark) == {uri: None}
        assert not sees(client, uri, ends[0])


def test_administrators_manage_predicates_and_one_in_use_stays(server, stranger, ends):
    admin, text = server.admin, 'ex:translates a owl:ObjectProperty ; rdfs:label "is a rendering of" .'
    ok(admin.put_rdf("/ontologies/links", text))
    refused(stranger.deposit(link(*ends, predicate="ex:translates")), 422)
    ok(admin.put_rdf("/ontologies/links", text, relations="true"))
    ok(admin.put_rdf("/ontologies/links", text + "ex:more a rdf:Property ."))
    assert column(server.anonymous.get("/relations/predicates", params={"q": "RENDERING"}), "predicate") == [
        term("ex:translates")
    ]
    uri = stranger.create(link(*ends, predicate="ex:translates"))
    refused(admin.put_rdf("/ontologies/links", "ex:more a rdf:Property ."), 409, term("ex:translates"))
    refused(admin.delete("/ontologies/links"), 409, term("ex:translates"))
    ok(stranger.write("delete", uri))
    ok(admin.delete("/ontologies/links"))


def test_a_minted_ark_resolves_and_is_the_only_identifier(server):
    uri = server.editor.create()
    pid = ok(server.editor.post("/pid", data={"uri": uri}), 201).json()["pid"]
    assert re.fullmatch(r"ark:/99999/\w{12}", pid)
    refused(server.anonymous.get(f"/{pid}"), 404)
    server.curator.release(uri)
    for spelling in (pid, pid.replace(":/", ":"), f"{pid[:-4]}-{pid[-4:]}"):
        assert ok(server.anonymous.get(f"/{spelling}"), 303).headers["Location"] == uri
    assert ok(server.editor.post("/pid", data={"uri": uri}), 200).json()["pid"] == pid
    refused(server.editor.post("/pid", data={"uri": uri, "pid": "doi:10.5555/other"}), 409, pid)
    assert not ok(server.editor.write("replace", uri, insert=server.editor.fetch(uri).text)).json()["changed"]


def test_a_supplied_identifier_is_unique_and_is_published(server, stranger, ends):
    uri, mark = stranger.publish(link(*ends)), server.anonymous.mark()
    ok(stranger.post("/pid", data={"uri": uri, "pid": "doi:10.5555/1"}), 201)
    assert values(server.anonymous.changes(mark)[uri], "qk:pid") == ["doi:10.5555/1"]
    refused(server.admin.post("/pid", data={"uri": ends[0], "pid": "doi:10.5555/1"}), 409, "Another resource")


def test_a_withdrawn_relation_can_be_deleted_but_not_changed(server, stranger, ends):
    uri = stranger.publish(link(*ends))
    stranger.withdraw(uri)
    refused(stranger.update(uri, insert="<> ex:n 1 ."), 409, "withdrawn")
    ok(stranger.write("delete", uri))


def test_only_a_relation_or_a_file_has_a_visibility(server):
    refused(server.editor.deposit('<> a ex:Thing ; qk:visibility "private" .'), 422, "as public as its workspace")


def test_a_range_of_versions_matches_each_version_that_it_holds(server, stranger, ends):
    a, b = ends
    admin = server.admin
    ranges = ("qk:objectFromVersion 2", "qk:objectToVersion 2", "qk:objectFromVersion 2 ; qk:objectToVersion 2")
    since, until, between = (stranger.publish(link(a, b, more)) for more in ranges)
    of_subject = admin.publish(link(b, a, "qk:subjectFromVersion 1 ; qk:subjectToVersion 3"))
    assert [find(admin, object=b, objectVersion=number) for number in (1, 2, 3)] == [
        [until],
        sorted([since, until, between]),
        [since],
    ]
    assert [find(admin, subject=b, subjectVersion=number) for number in (3, 4)] == [[of_subject], []]
    (row,) = rows(admin.get("/relations", params={"subject": b}))
    assert (row["subjectFromVersion"], row["subjectToVersion"], "objectFromVersion" in row) == ("1", "3", False)
    assert "(versions 2 and later)" in server.anonymous.fetch(b, format="html").text
    refused(stranger.write("replace", since, insert=link(a, b, "qk:objectFromVersion 1")), 422, "cannot be changed")
    for more, words in (
        ("qk:objectFromVersion 2 ; qk:objectToVersion 1", "is empty"),
        ("qk:objectVersion 1 ; qk:objectToVersion 2", "not both"),
        ("qk:subjectToVersion 3", "no version 3"),
        ('qk:subjectFromVersion "one"', "whole number"),
    ):
        refused(stranger.deposit(link(a, b, more)), 422, words)


def test_an_end_can_be_a_workspace_or_a_user_and_goes_with_it(server, stranger, ends):
    name, user, public = server.workspace(public=False), server.user(), server.anonymous
    workspace, person = f"{server.url}/workspaces/{name}", f"{server.url}/users/{user.name}"
    for unknown in (workspace, f"{server.url}/users/nobody", f"{person}/2"):
        refused(stranger.deposit(link(ends[0], unknown)), 422, "no such resource")
    refused(stranger.deposit(link(ends[0], person, "qk:objectVersion 1")), 422, "Only a resource has versions")
    of_workspace, to_person = server.admin.publish(link(workspace, ends[0])), stranger.publish(link(ends[0], person))
    assert (sees(public, of_workspace, workspace), sees(public, to_person, ends[0])) == (False, True)
    server.workspace(name, public=True)
    assert sees(public, of_workspace, workspace)
    ok(server.admin.delete(f"/admin/workspaces/{name}"))
    ok(server.admin.delete(f"/admin/users/{user.name}"))
    for uri in (of_workspace, to_person):
        refused(public.fetch(uri), 410)


def test_an_end_can_be_a_file_or_an_instance_and_shows_only_with_it(server, stranger, ends):
    admin, public, (shown, hidden) = server.admin, server.anonymous, (fresh_iri(), fresh_iri())
    uri = admin.create(
        f"<> a ex:Thing ; ex:p <{shown}> ; ex:secret <{hidden}> . <{shown}> a ex:Part . <{hidden}> a ex:Part ."
    )
    ok(admin.upload(uri, "f", b"bytes"))
    (file,) = values(admin.read(admin.release(uri)), "qk:component")
    refused(stranger.deposit(link(hidden, ends[0])), 422, "no such resource")
    refused(stranger.deposit(link(shown, ends[0], f"ex:p <{shown}>")), 422, "second parent")
    made = {end: admin.publish(link(end, ends[0])) for end in (shown, hidden, file)}

    def seen(client):
        return [end for end, relation in made.items() if sees(client, relation, end)]

    assert (seen(public), seen(server.reader)) == ([shown, file], [shown, hidden, file])
    ok(admin.upload(uri, "f", b"bytes", visibility="private"))
    ok(admin.update(uri, delete=f"<> ex:p <{shown}> . <{shown}> a ex:Part ."))
    assert seen(public) == [shown, file]
    admin.release(uri)
    assert (seen(public), seen(server.reader)) == ([], [hidden, file])
    refused(public.fetch(made[shown]), 410)


def test_a_tag_can_be_a_term_of_a_loaded_ontology_which_then_stays(server, stranger, ends):
    mouse = term("ex:Mouse")
    refused(stranger.deposit(link(ends[0], mouse, predicate="qk:taggedWith")), 422)
    ok(server.admin.put_rdf("/ontologies/animals", 'ex:Mouse a owl:Class ; rdfs:label "House mouse" .'))
    refused(stranger.deposit(link(ends[0], mouse)), 422)
    uri = stranger.publish(link(ends[0], mouse, predicate="qk:taggedWith"))
    ok(server.editor.write("delete", server.editor.create("ex:Mouse a ex:Thing .")))
    assert find(server.anonymous, tag=mouse) == [uri]
    assert "House mouse" in server.anonymous.fetch(ends[0], format="html").text
    refused(server.admin.delete("/ontologies/animals"), 409, mouse)
    ok(stranger.write("delete", uri))
    ok(server.admin.delete("/ontologies/animals"))


def test_a_tag_on_a_draft_stays_hidden_when_an_ontology_takes_up_the_drafts_iri(server):
    admin, draft = server.admin, server.admin.create(uri=fresh_iri())
    tag = admin.publish(link(admin.publish(), draft, predicate="qk:taggedWith"))
    ok(admin.put_rdf("/ontologies/namesake", f"<{draft}> a owl:Class ."))
    refused(server.anonymous.fetch(tag), 404)
    ok(admin.delete("/ontologies/namesake"))


def test_an_end_keeps_the_versions_that_a_relation_names(server):
    admin, draft = server.admin, server.admin.create()
    admin.create(link(draft, admin.publish(), "qk:subjectVersion 1"))
    unversioned = admin.model("qk:primaryType qk:Item ; qk:versioned false")
    refused(admin.update(draft, insert=f"<> qk:contentModel <{unversioned}> ."), 422, "names its versions")

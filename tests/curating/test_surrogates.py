"""Surrogate items."""

from types import SimpleNamespace
from uuid import uuid4

import pytest

from harness import content, fresh_iri, ok, refused, term, triples, turtle, values

RECORD = 'qk:record [ a qk:MetadataRecord ; qk:name "{}" ; ex:n "{}" ]'


@pytest.fixture
def world(server):
    """An origin in a workspace of its own, and a word that only it has."""
    home, word = server.workspace(), f"w{uuid4().hex}"
    text = f'<> a ex:Origin ; dcterms:title "{word}" ; ex:secret "{word}hidden" ; ex:p [ ex:n 1 ] ; '
    text += RECORD.format("extra", f"{word}record") + " ."
    origin = server.admin.create(text, workspace=home)
    ok(server.admin.upload(origin, "open.txt", f"{word}file".encode()))
    ok(server.admin.upload(origin, "closed.txt", f"{word}private".encode(), visibility="private"))
    server.admin.release(origin)
    insider = server.user(**{home: "reader", "default": "curator"})
    return SimpleNamespace(home=home, word=word, origin=origin, insider=insider)


def surrogate(client, origin, more=""):
    return client.publish(f"<> a ex:Thing ; qk:origin <{origin}> ; {more} .")


def retitle(server, origin, title):
    ok(
        server.admin.update(
            origin, delete="<> dcterms:title repo:MatchAnything .", insert=f'<> dcterms:title "{title}" .'
        )
    )


def test_the_origin_is_a_readable_released_regular_item_and_stays(server, world):
    admin, withdrawn = server.admin, server.admin.publish()
    admin.withdraw(withdrawn)
    unversioned = admin.release(admin.modelled(admin.model("qk:primaryType qk:Item ; qk:versioned false")))
    uri = surrogate(server.curator, world.origin)
    unfit = {
        f"<{fresh_iri()}>": "no such resource",
        f"<{admin.publish(workspace=server.workspace(public=False))}>": "no such resource",
        f"<{admin.create()}>": "this is pending",
        f"<{withdrawn}>": "this is withdrawn",
        f"<{uri}>": "this is a surrogate",
        f"<{admin.release(admin.modelled(admin.model('qk:primaryType qk:Container')))}>": "this is a container",
        f"<{world.origin}> ; qk:originVersion 1": "no released version 1",
        f"<{unversioned}> ; qk:originVersion 1": "not versioned",
    }
    for reference, words in unfit.items():
        refused(server.editor.deposit(f"<> a ex:Thing ; qk:origin {reference} ."), 422, words)
    for text in (f"<> a ex:Thing ; qk:origin <{unversioned}> .", "<> a ex:Thing ."):
        refused(server.editor.write("replace", uri, insert=text), 422, "cannot be changed")
    refused(server.editor.upload(uri, "own.txt", b"own"), 422, "Only a regular item")


def test_it_shows_the_origins_records_and_files_marked_with_its_own_properties(server, world):
    uri, public = surrogate(server.curator, world.origin), server.anonymous
    got = public.read(uri)
    assert (values(got, "dcterms:title"), values(got, "qk:name")) == ([world.word], ["extra", "open.txt"])
    assert term("ex:Origin") not in values(got, "rdf:type")
    assert (values(got, "qk:version"), values(got, "qk:workspace")) == (["1"], [f"{server.url}/workspaces/default"])
    assert (values(got, "qk:inherited"), values(got, "qk:inheritsDefaultRecord")) == (["true", "true"], ["true"])
    assert public.download(uri, "open.txt").text == f"{world.word}file"
    assert got == public.read(uri)
    assert not {each.subject for each in got} & {each.subject for each in public.read(world.origin)}
    (part,) = values(got, "qk:record")
    assert part.startswith(uri)
    assert ok(public.fetch(part), 303).headers["Location"] == uri
    refused(server.editor.deposit(f"<> a ex:Thing ; ex:p <{part}> ."), 422, "second parent")


def test_a_floating_surrogate_follows_the_next_release_and_a_fixed_one_does_not(server, world):
    floating = surrogate(server.curator, world.origin)
    fixed = surrogate(server.curator, world.origin, "qk:originVersion 3")
    new = f"{world.word}new"
    clients = (server.anonymous, server.reader, world.insider)
    marks = [client.mark() for client in clients]
    before = [client.fetch(fixed).headers["ETag"] for client in clients]
    retitle(server, world.origin, new)
    for client, mark in zip(clients, marks, strict=True):
        assert values(client.read(floating), "dcterms:title") == [world.word]
        assert floating not in client.changes(mark)
    server.admin.release(world.origin)
    for client, mark, etag in zip(clients, marks, before, strict=True):
        assert [values(client.read(each), "dcterms:title") for each in (floating, fixed)] == [[new], [world.word]]
        assert client.select(f"SELECT ?t {{ <{floating}> dcterms:title ?t }}") == [{"t": new}]
        assert client.select(f"SELECT ?t {{ <{fixed}> dcterms:title ?t }}") == [{"t": world.word}]
        assert (set(client.found(new)), client.found(world.word)) == ({floating, world.origin}, [fixed])
        assert client.changes(mark) == {each: client.read(each) for each in (floating, world.origin)}
        assert client.fetch(fixed).headers["ETag"] == etag


def test_own_records_add_to_and_hide_the_inherited_ones_until_they_are_deleted(server, world):
    editor = server.editor
    records = RECORD.format("extra", "mine") + ', [ a qk:MetadataRecord ; qk:name "more" ]'
    uri = editor.create(f"<> a ex:Thing ; qk:origin <{world.origin}> ; ex:own 1 ; {records} .")
    got = editor.read(uri)
    assert (values(got, "dcterms:title"), values(got, "ex:n"), values(got, "qk:inheritsDefaultRecord")) == (
        [],
        ["mine"],
        [],
    )
    assert values(got, "qk:name") == ["extra", "more", "open.txt"]
    for name in ("default", "extra"):
        ok(editor.delete(f"/resource/records/{name}", params={"uri": uri}))
        refused(editor.delete(f"/resource/records/{name}", params={"uri": uri}), 404, "of its own")
    got = editor.read(uri)
    assert (values(got, "dcterms:title"), values(got, "ex:n")) == ([world.word], ["1", f"{world.word}record"])


def test_marked_parts_are_ignored_and_a_record_without_the_mark_becomes_its_own(server, world):
    editor = server.editor
    uri = editor.create(f"<> a ex:Thing ; qk:origin <{world.origin}> .")
    text = editor.fetch(uri, format="ntriples").text
    receipt = ok(editor.write("replace", uri, insert=text)).json()
    assert (receipt["changed"], receipt["warnings"]) == (False, [])
    altered = ok(editor.write("replace", uri, insert=text.replace(f'"{world.word}"', '"edited"'))).json()
    assert (altered["changed"], altered["warnings"][0]["value"]) == (False, "edited")
    unmarked = "".join(line for line in text.splitlines(True) if "ns#inherit" not in line)
    ok(editor.write("replace", uri, insert=unmarked))
    retitle(server, world.origin, "moved on")
    server.admin.release(world.origin)
    got = editor.read(uri)
    assert (values(got, "dcterms:title"), values(got, "qk:inheritsDefaultRecord")) == ([world.word], [])
    assert [each.subject.value for each in got if each.predicate.value == term("qk:inherited")] == values(
        got, "qk:component"
    )
    copy = editor.create(text.replace(uri, fresh_iri()))
    assert values(editor.read(copy), "dcterms:title") == ["moved on"]


def test_dublin_core_is_its_own_or_else_the_origins(server):
    mapping = f"CONSTRUCT {{ ?s <{term('dc:title')}> 'by the origin' }} WHERE {{ ?s a ?type }}"
    origin = server.admin.release(
        server.admin.modelled(server.admin.model(f'qk:primaryType qk:Item ; qk:dcMapping "{mapping}"'), "ex:n 1")
    )
    inheriting, overriding = (surrogate(server.curator, origin, more) for more in ("", 'dcterms:title "own"'))
    assert server.anonymous.read_part(inheriting, "dc") == turtle(f'<{inheriting}> dc:title "by the origin" .')
    assert values(server.anonymous.read_part(overriding, "dc"), "dc:title") == ["own"]


def test_its_model_is_met_by_what_it_inherits(server, world):
    terms = "qk:primaryType qk:Item ; qk:defaultProfile [ sh:property [ sh:path dcterms:title ; sh:minCount 1 ] ]"
    model = f"qk:contentModel <{server.admin.model(terms)}>"
    surrogate(server.curator, world.origin, model)
    refused(server.editor.deposit(f"<> a ex:Thing ; qk:origin <{world.origin}> ; {model} ; ex:own 1 ."), 422, "title")


def test_the_origins_hidden_properties_and_private_files_follow_the_origins_rules(server, world):
    uri = surrogate(server.curator, world.origin)
    for client, sees in ((server.anonymous, False), (server.curator, False), (world.insider, True)):
        assert bool(values(client.read(uri), "ex:secret")) is sees
        assert client.download(uri, "closed.txt").is_success is sees
        assert (uri in client.found(f"{world.word}hidden")) is (uri in client.found(f"{world.word}private")) is sees
        assert not client.ask(f"<{uri}> ex:secret ?any")


@pytest.mark.parametrize("how", ["withdrawn", "private"])
def test_without_the_origin_nothing_inherited_shows_and_the_own_parts_work(server, world, how):
    uri = surrogate(server.curator, world.origin, RECORD.format("mine", f"own{world.word[1:]}"))
    whole, marks = content(world.insider.read(uri)), [client.mark() for client in (server.anonymous, server.curator)]
    server.admin.withdraw(world.origin) if how == "withdrawn" else server.workspace(world.home, public=False)
    assert content(world.insider.read(uri)) == whole
    assert uri in world.insider.found(world.word)
    for client, mark in zip((server.anonymous, server.curator), marks, strict=True):
        links = refused(client.fetch(uri), 403, "origin")["links"]
        answers = [ok(client.get(link)) for link in links.values()]
        assert (list(links), values(triples(answers[1].content), "qk:name")) == (
            ["properties", "records", "relations", "resources"],
            ["mine"],
        )
        for response in (
            client.download(uri, "open.txt"),
            client.part(uri, "dc"),
            client.part(uri, "records/extra"),
            client.fetch(uri, version=1),
        ):
            refused(response, 403)
        answers += [client.get("/harvest"), client.get("/search?limit=1000"), client.sparql("SELECT * { ?s ?p ?o }")]
        answers.append(client.sparql(f"SELECT * FROM <{uri}> {{ ?s ?p ?o }}"))
        assert not [each.url for each in answers if world.word in each.text]
        assert values(client.changes(mark)[uri], "qk:name") == ["mine"]
        assert (client.found(world.word), client.found(f"own{world.word[1:]}")) == ([], [uri])
    curator = server.curator
    refused(curator.update(uri, insert="<> ex:n 1 ."), 403, "origin")
    ok(curator.put_rdf("/resource/records/mine", "<> ex:n 2 .", uri=uri))
    ok(curator.put_rdf("/resource/properties", f"<> a ex:Other ; qk:origin <{world.origin}> .", uri=uri))
    curator.release(uri)
    assert values(server.anonymous.read_part(uri, "records"), "ex:n") == ["2"]


def test_the_two_life_cycles_are_independent(server, world):
    uri = surrogate(server.curator, world.origin)
    server.curator.withdraw(uri)
    ok(server.editor.write("delete", server.editor.create(f"<> a ex:Thing ; qk:origin <{world.origin}> .")))
    assert server.anonymous.status(world.origin) == "Published"
    assert server.anonymous.found(world.word) == [world.origin]


def test_joining_the_origins_workspace_brings_the_surrogate_into_the_next_harvest(server, world):
    uri, user = surrogate(server.curator, world.origin), server.user()
    mark = user.mark()
    server.user(user.name, **{world.home: "reader"})
    assert values(user.changes(mark)[uri], "ex:secret") == [f"{world.word}hidden"]


def test_hiding_a_property_of_the_origin_reports_a_draft_surrogate(server):
    origin = server.admin.publish('<> a ex:Thing ; ex:soon "hidden" .', workspace=server.workspace())
    uri = server.editor.create(f"<> a ex:Thing ; qk:origin <{origin}> .")
    mark = server.editor.mark()
    ok(server.admin.put_rdf("/ontologies/soon", "ex:soon app:inPropertyGroup app:PropertyGroup_AdminData ."))
    assert values(server.editor.changes(mark)[uri], "ex:soon") == []


def test_a_marked_part_that_is_put_back_leaves_the_own_record_alone(server, world):
    editor = server.editor
    uri = editor.create(f"<> a ex:Thing ; qk:origin <{world.origin}> .")
    inherited = {name: editor.part(uri, f"records/{name}").text for name in ("default", "extra")}
    for name, text in inherited.items():
        ok(editor.put_rdf(f"/resource/records/{name}", '<> ex:own "kept" .', uri=uri))
        ok(editor.put_rdf(f"/resource/records/{name}", text, uri=uri))
    ok(
        editor.put_rdf(
            "/resource/properties",
            f"<> a ex:Other ; qk:origin <{world.origin}> ; qk:inheritsDefaultRecord true .",
            uri=uri,
        )
    )
    assert values(editor.read(uri), "ex:own") == ["kept", "kept"]


def test_a_memento_shows_what_was_inherited_under_the_models_of_its_time(server):
    admin, public = server.admin, server.anonymous
    model = admin.model()
    uri = surrogate(admin, admin.release(admin.modelled(model, 'ex:shelf "A"')))
    then = content(public.read(uri, version=1))
    ok(admin.update(model, insert="<> sh:property [ sh:path ex:shelf ] ."))
    admin.release(model)
    assert (values(then, "ex:shelf"), values(public.read(uri), "ex:shelf")) == (["A"], [])
    assert content(public.read(uri, version=1)) == then

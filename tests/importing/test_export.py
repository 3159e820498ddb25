"""An export comes back: each reader gets the same resources, or the report names what was left out."""

from types import SimpleNamespace

import pyoxigraph
import pytest
from pyoxigraph import NamedNode, RdfFormat

from harness import ONTOLOGY, PREFIXES, Server, canonical, fresh_iri, ok, refused, term, triples, values

NOTES = term("qk:NG_Export")
ROLES = {"reader": {"default": "reader"}, "ana": {"lab": "editor"}, "bob": {"lab": "reader"}, "outsider": {}}
CONTAINER = "qk:primaryType qk:Container ; qk:ordered true"


def export(client, **arguments):
    return ok(client.get("/export", params={"format": "application/n-quads", **arguments})).text


def migrate(server, text, **arguments):
    return server.admin.post("/import", params={"migrate": True, **arguments}, content=text)


def graphs_in(text):
    graphs = {}
    for line in text.splitlines(keepends=True):
        graphs.setdefault(line.split()[-2][1:-1], []).append(line)
    return graphs


def without_notes(text):
    """The export as the first release wrote it."""
    return "".join(line for name, lines in graphs_in(text).items() if name != NOTES for line in lines)


def messages(report):
    return " ".join(warning["message"] for warning in report["warnings"])


def edit(client, uri, statements='<> ex:n "pending" .'):
    ok(client.update(uri, insert=statements))
    return uri


def relation(subject, object_, more=""):
    ends = f"rdf:subject <{subject}> ; rdf:predicate dcterms:references ; rdf:object <{object_}>"
    return f"<> a qk:Relation ; {ends} ; {more} ."


def add_readers(server):
    return {"anonymous": server.anonymous, "admin": server.admin} | {
        name: server.user(name, **roles) for name, roles in ROLES.items()
    }


def fill_with_items(admin, made):
    made.public = admin.publish('<> a ex:Thing ; ex:n 1.50 ; ex:secret [ ex:n "hidden" ] ; ex:p [ a ex:Part ] .')
    ok(admin.post("/pid", data={"uri": made.public}))
    made.private = admin.publish('<> a ex:Thing ; ex:n "quokka" .', workspace="lab")
    made.draft = admin.create('<> a ex:Thing ; ex:n "wombat" .')
    made.edited = admin.publish("<> a ex:Thing ; ex:p <#old> . <#old> a ex:Part ; ex:secret 1 .")
    admin.withdraw(admin.publish(workspace="open"))
    ok(admin.write("replace", made.edited, insert='<> a ex:Thing ; ex:n "numbat" .'))
    made.submitted = edit(admin, admin.publish(workspace="open"))
    ok(admin.push(made.submitted, "submit"))
    made.revised = admin.publish('<> a ex:Thing ; ex:n "first" .')
    for text in ("second", "third"):
        ok(admin.write("replace", made.revised, insert=f'<> a ex:Thing ; ex:n "{text}" .'))
        admin.release(made.revised)
    made.withdrawn = admin.publish('<> a ex:Thing ; ex:n "released" .')
    for name in ("public", "edited", "revised", "withdrawn", "private"):
        admin.publish(f"<> a ex:Thing ; qk:origin <{getattr(made, name)}> .")
    made.fixed_early = admin.publish(f"<> a ex:Thing ; qk:origin <{made.revised}> ; qk:originVersion 1 .")
    admin.publish(f"<> a ex:Thing ; qk:origin <{made.edited}> ; qk:originVersion 1 .")


def fill_with_models_and_containers(admin, made):
    model = admin.model()
    made.outgrown = admin.release(admin.modelled(model))
    admin.release(edit(admin, model, "<> sh:property [ sh:path ex:needed ; sh:minCount 1 ] ."))
    edit(admin, model, '<> rdfs:comment "pending" .')
    edit(admin, admin.release(admin.modelled(admin.model("qk:primaryType qk:Item ; qk:versioned false"))))
    made.box = box = admin.modelled(admin.model(CONTAINER))
    ok(admin.add(box, made.withdrawn, "x:outside", made.private, made.draft, made.public, made.fixed_early))
    entry = f"qk:entry [ a qk:Entry ; qk:position 1 ; qk:pointsTo <{made.draft}> ]"
    contents = admin.modelled(admin.model("qk:primaryType qk:TableOfContents"), f"qk:contentsOf <{box}> ; {entry}")
    ok(admin.add(box, admin.release(contents)))
    ok(admin.remove(box, made.draft))
    admin.release(box)
    ok(admin.remove(box, made.public))
    ok(admin.add(box, made.edited, made.draft, position="first"))


def fill_with_relations(server, ana, made):
    made.tag = ana.publish(relation(made.public, made.edited, 'qk:visibility "private"'))
    ana.publish(relation(made.public, made.edited, f"qk:visibility <{server.url}/workspaces/lab>"))
    ana.publish(relation(made.private, made.withdrawn))
    ana.create(relation(made.public, made.tag))
    ana.publish(relation(made.revised, made.public, "qk:subjectVersion 2"))
    ana.publish(relation(made.revised, made.public, "qk:subjectFromVersion 1 ; qk:subjectToVersion 2"))
    made.about_bob = ana.publish(relation(f"{server.url}/workspaces/lab", f"{server.url}/users/bob"))
    ana.publish(relation(made.public, values(ana.read(made.public), "ex:p")[0]))
    ana.publish(relation(made.public, f"{made.edited}#old"))
    ana.withdraw(ana.publish(relation(made.public, made.edited)))
    made.about_fixed = ana.publish(relation(made.fixed_early, made.public))


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A site in as many states as it can reach."""
    server, made = Server(tmp_path_factory.mktemp("source") / "data"), SimpleNamespace()
    admin = server.admin
    ok(admin.put_rdf("/ontologies/test", ONTOLOGY))
    for name, public in (("lab", False), ("open", False), ("unused", True)):
        ok(admin.put(f"/admin/workspaces/{name}", json={"public": public, "label": f"The {name} one"}))
    server.readers, server.made = add_readers(server), made
    fill_with_items(admin, made)
    server.workspace("open", public=True)
    fill_with_models_and_containers(admin, made)
    admin.create(uri="x:outside", workspace="lab")
    fill_with_relations(server, server.readers["ana"], made)
    ok(admin.push(edit(admin, made.withdrawn), "withdraw", comment='The "owner" asked.\nTwice.'))
    yield server
    server.close()


@pytest.fixture(scope="module")
def copy(source, tmp_path_factory):
    """A new site under another base URL, with the source's export, read from its last graph to its first."""
    server = Server(tmp_path_factory.mktemp("copy") / "data")
    ok(server.admin.put_rdf("/ontologies/test", ONTOLOGY))
    server.user("bob")
    ok(migrate(server, export(source.admin, workspace="open")))  # As if a first run had stopped here.
    graphs = graphs_in(export(source.admin, earlier=True))
    server.input = "".join(line for lines in reversed(graphs.values()) for line in reversed(lines))
    server.report = ok(migrate(server, server.input)).json()
    server.readers = add_readers(server)
    yield server
    server.close()


def as_on_any_site(server_urls, statements):
    text = pyoxigraph.serialize(statements, format=RdfFormat.N_TRIPLES).decode()
    for url in server_urls:
        for path in ("/workspaces/", "/users/"):
            text = text.replace(url + path, "http://site.example" + path)
    return canonical(triples(text))


@pytest.mark.parametrize("reader", ["anonymous", "admin", *ROLES])
def test_each_reader_gets_the_same_resources_from_the_new_site(source, copy, reader):
    before, after = (server.readers[reader] for server in (source, copy))
    theirs, ours, urls = before.harvest()[0], after.harvest()[0], (source.url, copy.url)
    assert ours.keys() == theirs.keys()
    for uri in theirs:
        assert as_on_any_site(urls, ours[uri]) == as_on_any_site(urls, theirs[uri])
    assert after.members(source.made.box) == before.members(source.made.box)
    for uri in source.admin.harvest()[0].keys() - theirs.keys():
        assert after.fetch(uri).json() == before.fetch(uri).json()


def test_the_new_site_is_whole_and_has_the_workspaces(source, copy):
    assert (copy.report["skipped"], copy.report["left_out"], copy.problems()) == ([], [], [])
    assert "no accounts" in messages(copy.report)
    assert source.made.outgrown in [warning["node"] for warning in copy.report["warnings"]]
    for name in ("default", "lab", "open", "unused"):
        theirs, ours = (ok(server.admin.get(f"/admin/workspaces/{name}")).json() for server in (source, copy))
        assert (ours["label"], ours["public"]) == (theirs["label"], theirs["public"])


def test_importing_an_export_again_changes_nothing(copy):
    before = copy.snapshot()
    report = ok(migrate(copy, copy.input)).json()
    assert (report["created"], report["replaced"], report["skipped"], copy.snapshot()) == (0, 0, [], before)


def test_an_export_has_a_harvests_graphs_and_notes_that_describe_no_resource(source):
    text = export(source.admin, earlier=True)
    assert without_notes(text) == ok(source.admin.get("/harvest", params={"format": "application/n-quads"})).text
    notes = triples("".join(graphs_in(text)[NOTES]), RdfFormat.N_QUADS)
    assert {note.subject for note in notes} == {NamedNode(NOTES)}
    assert values(notes, "rdf:type") == [term("owl:Ontology")]
    as_trig = source.admin.get("/export", params={"earlier": True}).content
    assert triples(as_trig, RdfFormat.TRIG) == triples(text, RdfFormat.N_QUADS)


def test_an_export_carries_nothing_that_its_caller_may_not_read(source):
    made = source.made
    of_default = ("numbat", "wombat", term("ex:secret"), "owner")
    for client, arguments, secrets in (
        (source.anonymous, {}, (*of_default, "quokka", "lab", made.tag)),
        (source.admin, {"view": "published"}, (*of_default, "quokka", "lab", "unused")),
        (source.readers["bob"], {}, (*of_default, made.tag)),
        (source.readers["reader"], {}, ("quokka", "/lab", "lab one")),
        (source.admin, {"workspace": "open"}, (*of_default, "quokka", "/lab", "unused")),
    ):
        text = export(client, earlier=True, **arguments).replace("label", "")
        assert [secret for secret in secrets if secret in text] == []


def test_what_needs_a_version_that_the_export_lacks_is_named_and_the_rest_comes_back(source, start):
    target, made = start().furnish(), source.made
    report = ok(migrate(target, export(source.admin))).json()
    assert {skip["uri"] for skip in report["skipped"]} == {made.fixed_early, made.about_fixed, made.about_bob}
    assert [(loss["uri"], made.fixed_early in loss["reason"]) for loss in report["left_out"]] == [(made.box, True)]
    assert made.fixed_early not in target.admin.members(made.box)
    refused(target.admin.fetch(made.revised, version=1), 404)
    target.admin.release(edit(target.admin, made.revised))
    assert (values(target.anonymous.read(made.revised), "qk:version"), target.problems()) == (["4"], [])


@pytest.mark.slow
def test_an_export_without_notes_still_imports_and_tells_what_it_lacks(source, start):
    target, made = start().furnish(), source.made
    report = ok(migrate(target, without_notes(export(source.admin)), assume_public="true")).json()
    assert "does not say whether this workspace was public" in messages(report)
    named = {entry["uri"] for entry in report["skipped"] + report["left_out"]}
    assert {made.edited, made.withdrawn, made.outgrown, made.fixed_early} <= named
    theirs, ours = source.anonymous.harvest()[0], target.anonymous.harvest()[0]
    assert made.public in ours
    assert ours.keys() <= theirs.keys()
    assert target.problems() == []


@pytest.mark.slow
def test_an_export_without_notes_is_taken_to_be_private(start):
    old, new = start(), start()
    old.workspace("default", public=False)
    uri = old.admin.publish()
    text = without_notes(export(old.admin))
    draft = new.admin.create()
    refused(migrate(new, text), 422, "assume_public=true")
    ok(new.admin.write("delete", draft))
    assert "made private" in messages(ok(migrate(new, text)).json())
    refused(new.anonymous.fetch(uri), 404)


@pytest.mark.slow
def test_old_versions_and_tags_come_back_as_they_were_under_another_ontology(start):
    old, new = start().furnish(), start().furnish()
    origin = old.admin.publish("<> a ex:Thing ; ex:p <#loose> . <#loose> a ex:Part .")
    fixed = old.admin.publish(f"<> a ex:Thing ; qk:origin <{origin}> ; qk:originVersion 1 .")
    ok(old.admin.write("replace", origin, insert="<> a ex:Thing ."))
    old.admin.release(origin)
    secret = old.admin.create(uri=fresh_iri())
    tag = old.admin.publish(
        f"<> a qk:Relation ; rdf:subject <{origin}> ; rdf:predicate qk:taggedWith ; rdf:object <{secret}> ."
    )
    ok(new.admin.put_rdf("/ontologies/test", f"<{secret}> a owl:Class ."))
    assert ok(migrate(new, export(old.admin, earlier="true"))).json()["skipped"] == []
    assert values(new.anonymous.read(origin, version=1), "ex:p") == values(old.admin.read(origin, version=1), "ex:p")
    assert values(new.anonymous.read(fixed), "qk:originVersion") == ["1"]
    refused(new.anonymous.fetch(tag), 404)
    assert new.problems() == []


@pytest.mark.slow
def test_a_private_default_workspace_stays_private_and_a_hidden_property_hidden(start):
    old, new = start().furnish(), start()
    old.workspace("default", public=False)
    uri = old.admin.publish("<> a ex:Thing ; ex:subSecret 1 .")
    text, empty = export(old.admin), new.snapshot()
    refused(migrate(new, text), 422, term("ex:subSecret"), "not hidden here")
    refused(new.admin.post("/import?status=released", content=text), 422, term("ex:subSecret"))
    assert new.snapshot() == empty
    ok(new.admin.put_rdf("/ontologies/test", ONTOLOGY))
    assert "made private" in messages(ok(migrate(new, text)).json())
    refused(new.anonymous.fetch(uri), 404)
    assert new.admin.status(uri) == "Published"


def renamed(text, **names):
    """The export of other resources than those that the site holds."""
    for old, new in names.items():
        text = text.replace(old, new)
    return text


def test_a_workspace_that_serves_others_is_neither_closed_nor_opened(server):
    private, public = server.workspace(public=False), server.workspace()
    secret, shown = (server.admin.publish(workspace=name) for name in (private, public))
    other = fresh_iri()
    into_public = renamed(export(server.admin, workspace=private), **{private: public, secret: other})
    refused(migrate(server, into_public), 422, "is private in the input")
    ok(server.anonymous.fetch(shown))
    into_private = renamed(export(server.admin, workspace=public), **{public: private, shown: other})
    assert "private here, and stays so" in messages(ok(migrate(server, into_private)).json())
    for uri in (secret, other):
        refused(server.anonymous.fetch(uri), 404)


def test_a_private_resource_does_not_replace_one_in_another_workspace(server):
    private = server.workspace(public=False)
    secret, shown = server.admin.publish('<> a ex:Thing ; ex:n "quokka" .', workspace=private), server.admin.publish()
    text = renamed(export(server.admin, workspace=private), **{secret: shown})
    refused(migrate(server, text, duplicate="replace"), 409, "another workspace")
    assert values(server.admin.read(shown), "ex:n") == []


def test_a_deleted_users_relation_does_not_go_to_a_namesake(server):
    end, user, other = server.admin.publish(), server.user(), fresh_iri()
    uri = user.publish(relation(end, end, 'qk:visibility "private"'))
    ok(server.admin.delete(f"/admin/users/{user.name}"))
    namesake, graphs = server.user(user.name), graphs_in(export(server.admin))
    text = "".join(graphs[uri] + [note for note in graphs[NOTES] if uri in note])
    assert ok(migrate(server, text.replace(uri, other))).json()["created"] == 1
    refused(namesake.fetch(other), 404)
    assert values(server.admin.read(other), "qk:createdBy") == [f"{server.url}/users/{user.name}#deleted"]


def test_a_relation_to_a_file_is_named_and_the_files_item_comes_back(server):
    admin, other, about = server.admin, fresh_iri(), fresh_iri()
    item = admin.create()
    ok(admin.upload(item, "scan.txt", b"bytes"))
    file = values(admin.read(item), "qk:component")[0]
    uri = admin.create(relation(item, file))
    graphs = graphs_in(export(admin))
    notes = [note for note in graphs[NOTES] if any(iri in note for iri in (uri, item, "/workspaces/default "))]
    text = "".join(graphs[uri] + graphs[item] + notes)
    report = ok(migrate(server, renamed(text, **{file: fresh_iri(), item: other, uri: about}))).json()
    assert (report["created"], [skip["uri"] for skip in report["skipped"]]) == (1, [about])


def test_files_and_claims_are_named_as_left_out(server):
    admin, workspace = server.admin, server.workspace()
    item = admin.create(workspace=workspace)
    ok(admin.upload(item, "scan.txt", b"bytes", visibility="private"))
    surrogate = admin.create(f"<> a ex:Thing ; qk:origin <{admin.release(item)}> .", workspace=workspace)
    ok(admin.post("/workflow/claim", data={"uri": surrogate}))
    names = {item: fresh_iri(), surrogate: fresh_iri()}
    report = ok(migrate(server, renamed(export(admin, workspace=workspace), **names))).json()
    losses = [(loss["uri"], "scan.txt" in loss["reason"], "claim" in loss["reason"]) for loss in report["left_out"]]
    assert losses == [(names[item], True, False), (names[surrogate], False, True), (names[surrogate], True, False)]
    assert values(admin.read(names[item]), "qk:component") == []


def test_a_plain_import_warns_of_each_unpublished_resource_that_it_releases(server):
    admin, private, public = server.admin, server.workspace(public=False), server.workspace()
    draft, withdrawn = admin.create(workspace=public), admin.publish(workspace=public)
    admin.publish(workspace=public)
    admin.withdraw(withdrawn)
    secret = admin.publish(workspace=private)
    text = export(admin, workspace=public) + export(admin, workspace=private)
    report = ok(admin.post("/import?status=released&transform=yes", content=text)).json()
    warned = {warning["node"] for warning in report["warnings"] if "status=released" in warning["message"]}
    assert (report["created"], report["skipped"], warned) == (4, [], {draft, withdrawn, secret})


@pytest.mark.parametrize(
    ("good", "bad", "status"),
    [
        (" resource 0 {", " resource x {", 400),
        (" resource 0 {", ' resource 0 {\\"embargo\\":true,', 400),
        (" version-1 0 {", " other 0 {", 422),
        ('#version> "2"', '#version> "99999999999"', 422),
    ],
)
def test_a_damaged_export_is_refused(server, good, bad, status):
    workspace, other = server.workspace(), fresh_iri()
    uri = edit(server.admin, server.admin.publish(workspace=workspace))
    refused(migrate(server, renamed(export(server.admin, workspace=workspace), **{uri: other, good: bad})), status)
    refused(server.admin.fetch(other), 404)


def test_an_exported_resource_of_a_class_that_is_embedded_here_moves_no_further_than_its_readers(server):
    admin, private, public = server.admin, server.workspace(public=False), server.workspace()
    shown = admin.publish('<> a ex:Later ; ex:n "shown" .', workspace=public)
    draft = admin.create('<> a ex:Later ; ex:n "draft" .', workspace=public)
    secret = admin.publish('<> a ex:Later ; ex:n "secret" .', workspace=private)
    parent = admin.publish(f"<> a ex:Thing ; ex:p <{shown}>, <{draft}>, <{secret}> .", workspace=public)
    names = {uri: fresh_iri() for uri in (shown, draft, secret, parent)}
    text = export(admin, workspace=public) + export(admin, workspace=private)
    report = ok(migrate(server, renamed(text, **names, **{term("ex:Later"): term("ex:Part")}))).json()
    assert [skip["uri"] for skip in report["skipped"]] == [names[secret]]
    assert values(server.anonymous.read(names[parent]), "ex:n") == ["shown"]
    assert values(admin.read(names[parent]), "ex:n") == ["draft", "shown"]


def test_a_dumps_private_instance_does_not_move_into_another_workspace(server):
    dump = f"""{PREFIXES}
        repo:NG_Published {{ ex:host a ex:Thing ; ex:p ex:guest . ex:common a ex:Part ; ex:n "common" .
                             ex:contact a ex:Part ; ex:secret "wombat" . }}
        <http://old.example/Vault> {{ ex:guest a ex:Part ; ex:n "quokka" .
                                      ex:kept a ex:Thing ; ex:p ex:common, ex:contact . }}"""
    report = ok(migrate(server, dump)).json()
    assert {skip["uri"] for skip in report["skipped"]} == {term("ex:guest"), term("ex:contact")}
    assert "quokka" not in ok(server.reader.fetch(term("ex:host"))).text
    kept = server.admin.read(term("ex:kept"))
    assert (values(kept, "ex:n"), values(kept, "ex:secret")) == (["common"], [])


def test_a_dumps_graphs_of_one_name_get_a_workspace_each(server):
    dump = f"""{PREFIXES}
        <http://old.example/a/Lab> {{ ex:inA a ex:Thing . }} <http://old.example/b/Lab> {{ ex:inB a ex:Thing . }}
        <http://old.example/default> {{ ex:inC a ex:Thing . }} repo:NG_Published {{ ex:inMain a ex:Thing . }}
        repo:NG_Metadata {{ <http://old.example/a/Lab> a repo:NGType_Published . }}"""
    ok(migrate(server, dump, status="released"))
    statuses = [server.anonymous.fetch(term(f"ex:in{name}")).status_code for name in ("A", "B", "C", "Main")]
    assert statuses == [200, 404, 404, 200]
    assert ok(migrate(server, dump, status="released")).json()["unchanged"] == 4


@pytest.mark.parametrize(
    ("graphs", "cause"),
    [
        ("<http://old.example/{public}> {{ <{uri}> a ex:Thing . }}", "is private in the input"),
        ("repo:NG_Published {{ <{uri}> a ex:Thing . }} ex:Vault {{ <{uri}> ex:n 1 . }}", "several graphs"),
        ("repo:NG_Published {{ <{uri}> a ex:Thing ; ex:p _:b . }} ex:Vault {{ _:b ex:n 1 . }}", "another graph"),
    ],
)
def test_a_dumps_private_statements_are_refused_where_they_would_be_public(server, graphs, cause):
    public, uri = server.workspace(), fresh_iri()
    server.admin.publish(workspace=public)
    refused(migrate(server, PREFIXES + graphs.format(public=public, uri=uri), status="released"), 422, cause)


@pytest.mark.parametrize("states", ["repo:WFS_Embargo", '"Draft"', "repo:WFS_Draft, repo:WFS_Published"])
def test_a_dumps_unclear_state_releases_nothing(server, states):
    uri = fresh_iri()
    dump = f"repo:NG_Published {{ <{uri}> a ex:Thing . }} repo:NG_Metadata {{ <{uri}> repo:hasWorkflowState {states} }}"
    assert "names no one status" in messages(ok(migrate(server, PREFIXES + dump)).json())
    assert server.admin.status(uri) == "Draft"

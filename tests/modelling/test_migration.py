"""Migrating data from before a class became embedded, under the real eagle-i ontology."""

import json
from pathlib import Path

import pytest

from harness import PREFIXES, column, ok, quadkeep, refused, term, values

HAS, PLASMID, INSERT = "app:has_part_construct_insert", "obo:OBI_0000410", "obo:ERO_0000404"
RESOURCES = {
    "p1": f"a {PLASMID} ; {HAS} ex:own, ex:shared, ex:gone, ex:unreleased",
    "p2": f"a {PLASMID} ; {HAS} ex:shared",
    "own": f'a {INSERT} ; rdfs:label "own" ; ex:size "01"^^xsd:int',
    "shared": f'a {INSERT} ; rdfs:label "shared" ; {HAS} ex:nested ; ex:note [ ex:n "blank" ]',
    "nested": f'a {INSERT} ; rdfs:label "nested" ; {HAS} ex:shared',
    "orphan": f'a {INSERT} ; rdfs:label "orphan" ; {HAS} ex:below',
    "below": f'a {INSERT} ; rdfs:label "below the orphan"',
}
UNRELEASED = {"unreleased": f'a {INSERT} ; rdfs:label "unreleased"', "draft": f"a {PLASMID} ; {HAS} ex:own"}
P1, P2, DRAFT = term("ex:p1"), term("ex:p2"), term("ex:draft")


def as_turtle(resources):
    return "\n".join(f"ex:{name} {text} ." for name, text in resources.items())


DUMP = f"""{PREFIXES}
repo:NG_Published {{ {as_turtle(RESOURCES)} }}
repo:NG_DefaultWorkspace {{ {as_turtle(UNRELEASED)} }}
<http://old.example.org/ws/Genetics> {{ ex:curated a {PLASMID} . }}
repo:NG_Withdrawn {{ ex:retired a {PLASMID} . }}
repo:NG_Users {{ ex:ann rdfs:label "an account" . }}
repo:NG_Metadata {{
    ex:p1 dcterms:created "2010-03-04T05:06:07Z"^^xsd:dateTime ; dcterms:creator ex:ann ; dcterms:contributor ex:bob ;
        dcterms:modified "2011-01-01T00:00:00-05:00"^^xsd:dateTime ; dcterms:source ex:sheet ;
        repo:hasWorkflowState repo:WFS_Published .
    ex:own repo:hasWorkflowState repo:WFS_Published ; dcterms:creator ex:ann ; repo:hasWorkflowOwner ex:bob .
    ex:unreleased repo:hasWorkflowState repo:WFS_Draft .
    ex:curated repo:hasWorkflowState repo:WFS_Curation .
}}"""


@pytest.fixture
def embed(real_data):
    def embed(server):
        for name in ("ero-original", "ero-app"):
            ok(
                server.admin.put(
                    f"/ontologies/{name}", content=(real_data / f"eagle-i/ontology/{name}.owl").read_bytes()
                )
            )

    return embed


def assert_migrated(server, actions):
    public, admin = server.anonymous, server.admin
    first, second = public.read(P1), public.read(P2)
    assert values(first, "rdfs:label") == ["nested", "own", "shared"]
    assert (values(first, "ex:size"), values(first, "ex:n")) == (["01"], ["blank"])
    assert values(first, HAS) == [term(f"ex:{name}") for name in ("nested", "own", "shared")]
    assert (values(second, "rdfs:label"), values(second, "ex:n")) == (["nested", "shared"], ["blank"])
    assert all(iri.startswith(f"{server.url}/i/") for iri in values(second, HAS))
    assert "unreleased" in values(admin.read(P1), "rdfs:label")
    assert (admin.status(P1), admin.status(P2), admin.status(DRAFT)) == ("Draft", "Published", "Draft")
    assert values(admin.read(DRAFT), "rdfs:label") == ["own"]
    assert "unreleased" not in public.get("/harvest").text + public.sparql("SELECT * { ?s ?p ?o }").text.replace(
        "nreleased ", ""
    )
    assert not admin.ask(
        "{ ex:orphan ?p ?o } UNION { ex:below ?p ?o } UNION { ex:own qk:version ?o } UNION { ?s ?p ex:gone }"
    )
    ok(public.fetch(term("ex:own")), 303)
    assert (public.found("nested shared own"), public.found("orphan")) == ([P1], [])
    done = {(each["action"], each["uri"].rpartition("/")[2]): each["deleted"] for each in actions}
    assert {
        ("copied", "shared"),
        ("copied", "nested"),
        ("held back", "unreleased"),
        ("deleted", "below"),
    } <= done.keys()
    assert '"orphan"' in str(done["deleted", "orphan"])
    assert term("ex:gone") in done["unlinked", "gone"][0]
    assert "hasWorkflowState" in str(done["embedded", "own"])
    assert server.problems() == []
    ok(admin.update(P2, insert="<> ex:n 1 ."))


@pytest.mark.slow
def test_a_legacy_dump_is_mended_and_keeps_its_workspaces_states_and_provenance(start, embed, tmp_path):
    server, file = start(), tmp_path / "dump.trig"
    embed(server)
    file.write_text(DUMP)
    refused(server.admin.post("/import", content=DUMP), 400, "migrate=true")
    command, empty = ("import", file, "--migrate", "--data", server.data, "--json"), server.snapshot()
    rehearsal = json.loads(quadkeep(*command, "--dry-run").stdout)
    assert server.snapshot() == empty
    report = json.loads(quadkeep(*command).stdout)
    assert (report["created"], len(report["actions"])) == (5, len(rehearsal["actions"]))
    assert [each["uri"] for each in report["skipped"]] == [term("repo:NG_Users")]
    assert term("ex:sheet") in str(report["actions"])
    got = server.anonymous.read(P1)
    assert [values(got, f"qk:{name}")[0][:19] for name in ("created", "modified")] == [
        "2010-03-04T05:06:07",
        "2011-01-01T05:00:00",
    ]
    assert values(got, "qk:createdBy") + values(got, "qk:modifiedBy") == [term("ex:ann"), term("ex:bob")]
    assert values(server.admin.read(term("ex:curated")), "qk:workspace") == [f"{server.url}/workspaces/Genetics"]
    assert server.admin.status(term("ex:curated")) == "Curation"
    refused(server.anonymous.fetch(term("ex:retired")), 410)
    before = server.snapshot()
    assert ok(server.admin.post("/import?migrate=true", content=DUMP)).json()["unchanged"] == 5
    assert server.snapshot() == before
    assert_migrated(server, report["actions"])


@pytest.mark.slow
def test_a_live_store_is_mended_after_a_class_becomes_embedded(start, embed):
    server = start()
    admin, public = server.admin, server.anonymous
    ok(admin.import_(as_turtle(RESOURCES), status="released"))
    ok(admin.import_(as_turtle(UNRELEASED)))
    copies = {client: client.harvest() for client in (public, admin)}
    embed(server)
    for uri in (P2, term("ex:own")):
        refused(admin.update(uri, insert="<> ex:n 1 ."), 422, "quadkeep migrate")
    orphans = (Path(__file__).parents[2] / "queries/orphans.rq").read_text()
    assert column(admin.post("/sparql", data={"query": orphans}), "orphan") == [term("ex:orphan")]
    before = server.snapshot()
    assert "deleted: http://example.org/orphan" in quadkeep("migrate", "--data", server.data, "--dry-run").stdout
    assert server.snapshot() == before

    report = ok(admin.post("/admin/migrate")).json()

    after = server.snapshot()
    assert (ok(admin.post("/admin/migrate")).json()["actions"], server.snapshot()) == ([], after)
    for client, (copy, mark) in copies.items():
        changes = client.changes(mark)
        assert (changes[term("ex:own")], bool(changes[P1])) == (None, True)
        assert {uri: each for uri, each in (copy | changes).items() if each} == client.harvest()[0]
    assert_migrated(server, report["actions"])


def test_what_cannot_be_an_instance_is_left_alone_and_named(start):
    server = start()
    admin = server.admin
    ok(
        admin.import_(
            "ex:p a ex:T ; ex:has ex:twice, ex:fine, [ a ex:Part ] . ex:twice a ex:Part, ex:T . ex:fine a ex:Part ."
        )
    )
    filed = admin.create("<> a ex:Part .")
    ok(admin.upload(filed, "f", b"bytes"))
    ok(admin.put_rdf("/ontologies/o", "ex:Part app:inClassGroup app:ClassGroup_embedded_class ."))
    report = ok(admin.post("/admin/migrate")).json()
    assert {each["uri"] for each in report["skipped"]} == {term("ex:twice"), filed}
    assert [each["action"] for each in report["actions"]] == ["embedded", "embedded"]
    assert (admin.download(filed, "f").content, admin.status(term("ex:twice"))) == (b"bytes", "Draft")


def migrate_class(server, name):
    ok(server.admin.put_rdf(f"/ontologies/{name}", f"ex:{name} app:inClassGroup app:ClassGroup_embedded_class ."))
    report = ok(server.admin.post("/admin/migrate")).json()
    return {skipped["uri"]: skipped["reason"] for skipped in report["skipped"]}


@pytest.mark.parametrize("secret", ["draft", "private_release", "pending_edit", "hidden_value", "withdrawn"])
def test_a_migration_shows_nothing_to_the_readers_of_another_workspace(server, secret):
    admin, elsewhere = server.admin, server.workspace(public=secret != "private_release")
    word = f"zz{secret.replace('_', '')}"
    statement = f'{"ex:secret" if secret == "hidden_value" else "ex:n"} "{word}"'
    inner = admin.create(f"<> a ex:{secret} ; {statement * (secret != 'pending_edit')} .", workspace=elsewhere)
    if secret != "draft":
        admin.release(inner)
    if secret == "pending_edit":
        ok(admin.update(inner, insert=f"<> {statement} ."))
    if secret == "withdrawn":
        admin.withdraw(inner)
    # The way to the parent leads through an instance that may move, where the workspace is public.
    between = admin.publish(f"<> a ex:{secret} ; ex:has <{inner}> .", workspace=elsewhere)
    parent, before = admin.publish(f"<> a ex:Thing ; ex:has <{between}> ."), admin.read(inner)

    assert inner in migrate_class(server, secret)
    assert admin.read(inner) == before
    assert word not in server.reader.fetch(parent).text + server.reader.get("/harvest").text
    ok(admin.delete(f"/ontologies/{secret}"))
    ok(admin.post("/admin/migrate"))


def test_a_migration_does_not_hand_a_draft_to_whoever_links_to_it_from_a_relation(server):
    draft, stranger = server.admin.create('<> a ex:Coveted ; ex:n "wombat" .'), server.user()
    tag = f'rdf:subject <{server.admin.publish()}> ; rdf:predicate qk:taggedWith ; rdf:object "t"'
    relation = stranger.create(f"<> a qk:Relation ; {tag} ; ex:has <{draft}> .")
    assert relation in migrate_class(server, "Coveted")[draft]
    assert "wombat" not in stranger.fetch(relation).text
    ok(server.admin.delete("/ontologies/Coveted"))


def test_a_migration_releases_no_pending_member_and_no_pending_edit(server):
    admin, public = server.admin, server.anonymous
    instance, edited = (admin.publish("<> a ex:Inner .") for _ in range(2))
    ok(admin.update(edited, insert='<> ex:n "pending" .'))
    box = admin.modelled(admin.model("qk:primaryType qk:Container"), f"ex:has <{instance}>")
    ok(admin.add(box, "x:released"))
    admin.release(box)
    ok(admin.add(box, "x:pending"))
    ok(admin.remove(box, "x:released"))
    unversioned = admin.model("qk:primaryType qk:Item ; qk:versioned false")
    admin.release(admin.modelled(unversioned, f"ex:has <{edited}>"))

    assert list(migrate_class(server, "Inner")) == [edited]
    ok(public.fetch(instance), 303)
    assert (public.members(box), admin.members(box), admin.status(box)) == (["x:released"], ["x:pending"], "Draft")
    ok(admin.delete("/ontologies/Inner"))
    ok(admin.post("/admin/migrate"))


def restore_class(server, name):
    ok(server.admin.delete(f"/ontologies/{name}"))
    return ok(server.admin.post("/admin/migrate")).json()


def tag_on(subject, more=""):
    return f'<> a qk:Relation ; rdf:subject <{subject}> ; rdf:predicate qk:taggedWith ; rdf:object "t" ; {more} .'


def test_a_file_that_only_the_release_has_is_not_lost(server):
    admin, inner = server.admin, server.admin.create("<> a ex:Filed .")
    ok(admin.upload(inner, "f", b"bytes"), 201)
    admin.release(inner)
    ok(admin.delete("/files/f", params={"uri": inner}, headers={"If-Match": "*"}))
    admin.publish(f"<> a ex:Thing ; ex:has <{inner}> .")
    assert "files" in migrate_class(server, "Filed")[inner]
    assert server.anonymous.download(inner, "f").content == b"bytes"
    restore_class(server, "Filed")


def test_a_withdrawn_parent_in_another_workspace_loses_its_link_and_blocks_nothing(server):
    admin, private = server.admin, server.workspace(public=False)
    kept, stranded = (admin.create('<> a ex:Cited ; ex:n "numbat" .', workspace=private) for _ in range(2))
    admin.create(f"<> a ex:Thing ; ex:has <{kept}> .", workspace=private)
    withdrawn = admin.publish(f"<> a ex:Thing ; ex:has <{kept}>, <{stranded}> .")
    admin.withdraw(withdrawn)
    skipped = migrate_class(server, "Cited")
    assert (list(skipped), withdrawn in skipped[stranded]) == ([stranded], True)
    assert values(server.reader.read(withdrawn), "ex:has") == [stranded]
    assert "numbat" not in server.reader.fetch(withdrawn).text
    restore_class(server, "Cited")


def test_a_tag_neither_blocks_a_migration_nor_is_lost_in_it(server):
    admin, stranger = server.admin, server.user()
    tagged, fixed, orphan = (admin.publish("<> a ex:Tagged .") for _ in range(3))
    admin.publish(f"<> a ex:Thing ; ex:has <{tagged}>, <{fixed}> .")
    tags = {
        tagged: stranger.publish(tag_on(tagged, f"ex:has <{tagged}>")),
        fixed: stranger.create(tag_on(fixed, "qk:subjectVersion 1")),
        orphan: stranger.create(tag_on(orphan)),
    }
    skipped = migrate_class(server, "Tagged")
    assert {iri: tags[iri] in reason for iri, reason in skipped.items()} == {fixed: True, orphan: True}
    ok(server.anonymous.fetch(tagged), 303)
    tag = server.anonymous.read(tags[tagged])
    assert values(tag, "rdf:subject") == [tagged] != values(tag, "ex:has")

    (copy,) = values(tag, "ex:has")
    on_the_copy = stranger.create(tag_on(copy))
    deleted = [action["uri"] for action in restore_class(server, "Tagged")["actions"] if action["action"] == "deleted"]
    assert deleted == [on_the_copy]
    assert values(server.anonymous.read(tags[tagged]), "rdf:subject") == [tagged]


def test_an_instances_iri_stays_in_its_own_workspace(server):
    admin, shared = server.admin, server.admin.publish("<> a ex:Homely .")
    admin.publish(f"<> a ex:Thing ; ex:has <{shared}> .", workspace=server.workspace())
    at_home = admin.create(f"<> a ex:Thing ; ex:has <{shared}> .")
    assert migrate_class(server, "Homely") == {}
    assert values(admin.read(at_home), "ex:has") == [shared]
    restore_class(server, "Homely")

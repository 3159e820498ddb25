"""There is a way out of each state."""

import pytest

from harness import column, fresh_iri, ok, refused, term, values


@pytest.fixture(scope="module")
def box_model(server):
    return server.admin.model('qk:primaryType qk:Container ; qk:submitRule "members-required"')


@pytest.mark.parametrize("fate", ["withdrawn", "made private"])
def test_a_member_that_another_workspace_has_taken_away_can_be_removed(server, box_model, fate):
    admin, editor, elsewhere = server.admin, server.editor, server.workspace()
    member, box = admin.publish(workspace=elsewhere), editor.modelled(box_model)
    ok(editor.add(box, member))
    if fate == "withdrawn":
        admin.withdraw(member)
    else:
        ok(admin.update(member, insert="<> ex:n 1 ."))
        server.workspace(elsewhere, public=False)
    refused(editor.push(box, "submit"), 409)
    ok(editor.remove(box, member))
    ok(editor.push(box, "submit"))


def test_a_curator_removes_the_members_that_they_cannot_read_or_name(server, box_model):
    curator, box, own = server.curator, server.curator.modelled(box_model), server.curator.create()
    ok(server.admin.add(box, own, server.admin.create(workspace=server.workspace(public=False))))
    refused(curator.push(box, "submit"), 409, "unreadable=true")
    refused(server.editor.delete("/members", params={"uri": box, "unreadable": "true"}), 403)
    ok(curator.delete("/members", params={"uri": box, "unreadable": "true"}))
    assert server.admin.members(box) == [own]
    assert not ok(curator.delete("/members", params={"uri": box, "unreadable": "true"})).json()["changed"]
    ok(curator.push(box, "submit"))


@pytest.mark.parametrize("roles", [None, {}, {"default": "reader"}])
def test_a_claim_ends_when_its_holder_is_deleted_or_may_no_longer_edit(server, roles):
    holder = server.user(default="editor")
    uri = holder.create()
    ok(holder.post("/workflow/claim", data={"uri": uri}))
    ok(server.admin.put(f"/admin/users/{holder.name}", json={"roles": {"default": "curator"}}))
    refused(server.editor.update(uri, insert="<> ex:n 1 ."), 409, "claimed")
    address = f"/admin/users/{holder.name}"
    ok(server.admin.delete(address) if roles is None else server.admin.put(address, json={"roles": roles}))
    assert uri in column(server.editor.get("/workflow/resources", params={"unclaimed": "true"}), "subject")
    ok(server.editor.update(uri, insert="<> ex:n 1 ."))


def embed(server, embedded):
    group = "app:ClassGroup_embedded_class" if embedded else "ex:None"
    return ok(server.admin.put_rdf("/ontologies/k", f"ex:K app:inClassGroup {group} .")).json()["warnings"]


def test_after_a_class_leaves_the_embedded_group_migration_makes_resources_of_its_instances(server):
    admin, public = server.admin, server.anonymous
    shown, inner, hidden, unreleased, withdrawn = (fresh_iri() for _ in range(5))
    assert embed(server, True) == []
    text = f"""<> a ex:Thing ; ex:has <{shown}> ; ex:secret <{hidden}> . <{hidden}> a ex:K ; ex:n "bilby" .
        <{shown}> a ex:K ; ex:n 1.50 ; ex:has <{inner}> ; ex:p [ a ex:Part ; ex:m [ ex:n 3 ] ] . <{inner}> a ex:K ."""
    parent = admin.publish(text)
    ok(admin.update(parent, insert=f"<{shown}> ex:n 2 . <> ex:has <{unreleased}> . <{unreleased}> a ex:K ."))
    admin.withdraw(admin.publish(f"<> a ex:Thing ; ex:has <{withdrawn}> . <{withdrawn}> a ex:K ."))
    tag = (
        f'<> a qk:Relation ; rdf:subject <{shown}> ; rdf:predicate qk:taggedWith ; rdf:object "t" ; ex:has [ a ex:K ] .'
    )
    relation = admin.publish(tag)
    copy, mark = public.harvest()

    (warning,) = embed(server, False)
    assert (warning["node"], "quadkeep migrate" in warning["message"]) == (term("ex:K"), True)
    refused(admin.update(parent, insert="<> ex:n 1 ."), 422, "quadkeep migrate")
    before = server.snapshot()
    rehearsal = ok(admin.post("/admin/migrate?dry_run=true")).json()
    assert server.snapshot() == before
    report = ok(admin.post("/admin/migrate")).json()
    assert (report["actions"], report["skipped"]) == (rehearsal["actions"], [])
    assert sorted(action["action"] for action in report["actions"]) == ["extracted"] * 5 + ["unnamed"]

    assert (values(public.read(shown), "ex:n"), values(admin.read(shown), "ex:n")) == (
        ["1.50", "3"],
        ["1.50", "2", "3"],
    )
    assert (values(public.read(parent), "ex:has"), public.status(inner)) == ([shown], "Published")
    assert values(admin.read(parent), "ex:has") == sorted([shown, unreleased])
    for uri in (hidden, unreleased, withdrawn):
        refused(public.fetch(uri), 404)
        assert admin.status(uri) == "Draft"
    assert column(public.get("/relations", params={"subject": shown}), "relation") == [relation]
    assert {uri: said for uri, said in (copy | public.changes(mark)).items() if said} == public.harvest()[0]
    assert (ok(admin.post("/admin/migrate")).json()["actions"], server.problems()) == ([], [])
    ok(admin.update(parent, insert="<> ex:n 1 ."))

    # There and back again: the IRIs that the first migration buries are needed by the second.
    for embedded in (True, False):
        assert "quadkeep migrate" in str(embed(server, embedded))
        assert ok(admin.post("/admin/migrate")).json()["actions"]
    assert values(public.read(inner), "rdf:type") == [term("ex:K")]
    embed(server, True)
    assert "no longer embedded" in ok(admin.delete("/ontologies/k"), 204).headers["Quadkeep-Warning"]


def test_a_claim_ends_when_its_holder_may_no_longer_change_the_resource(server):
    holder, uri = server.user(default="curator"), server.editor.create()
    ok(server.editor.push(uri, "submit"))
    ok(holder.post("/workflow/claim", data={"uri": uri}))
    ok(server.admin.put(f"/admin/users/{holder.name}", json={"roles": {"default": "editor"}}))
    ok(server.curator.push(uri, "release"))


def test_a_table_of_contents_can_be_edited_after_its_container_is_gone(server, box_model):
    editor, box = server.editor, server.editor.modelled(box_model)
    table = editor.modelled(server.admin.model("qk:primaryType qk:TableOfContents"), f"qk:contentsOf <{box}>")
    ok(editor.write("delete", box))
    ok(editor.update(table, insert='<> dcterms:title "Left over" .'))
    refused(editor.update(table, insert=f"<> qk:entry [ qk:position 1 ; qk:pointsTo <{table}> ] ."), 422, "container")

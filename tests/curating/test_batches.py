"""/workflow/push with many resources at once."""

import pytest

from harness import fresh_iri, ok, refused, values

CONTAINER = "qk:primaryType qk:Container"


def statuses(client, uris):
    return [client.status(uri) for uri in uris]


def test_many_move_at_once_with_a_receipt_for_each_in_the_order_given(server):
    uris = sorted((server.editor.create() for _ in range(3)), reverse=True)
    receipts = ok(server.editor.push([*uris, uris[0]], "submit")).json()["resources"]
    assert [(receipt["uri"], receipt["status"]) for receipt in receipts] == [(uri, "submitted") for uri in uris]
    mark = server.anonymous.mark()
    ok(server.curator.push(uris, "release"))
    assert set(server.anonymous.changes(mark)) == set(uris)


def test_one_resource_is_answered_with_its_receipt_alone_however_often_it_is_named(server):
    uri = server.editor.create()
    answer = ok(server.editor.push([uri, uri], "submit"))
    receipt = {"uri": uri, "version": 1, "status": "submitted", "changed": True, "dry_run": False, "warnings": []}
    assert (answer.json(), answer.headers["ETag"]) == (receipt, server.editor.fetch(uri).headers["ETag"])
    assert "refused" not in refused(server.editor.push(uri, "submit"), 409)


def test_one_refusal_stops_all_and_each_refused_resource_is_named(server):
    good, released, unknown = server.editor.create(), server.curator.publish(), fresh_iri()
    before = server.snapshot()
    problem = refused(server.editor.push([good, released, unknown], "submit"), 409, "Nothing was changed")
    assert problem["uri"] == released
    assert released in problem["detail"]
    assert [reason["uri"] for reason in problem["refused"]] == [released, unknown]
    assert server.snapshot() == before


def test_a_private_resource_is_refused_as_an_unknown_one_is(server):
    private = server.admin.create(workspace=server.workspace(public=False))
    own, unknown = server.editor.create(), fresh_iri()
    answers = [server.editor.push([own, uri], "submit").text.replace(uri, "") for uri in (private, unknown)]
    assert answers[0] == answers[1]


def test_a_batch_has_at_most_1000(server):
    refused(server.editor.push([f"x:{number}" for number in range(1001)], "submit"), 413, "1,000")


def test_etags_or_tokens_guard_each_resource(server):
    editor = server.editor
    uris = [editor.create(), editor.create()]

    def submit_as_seen(tags):
        form = {"uri": uris, "transition": "submit"}
        return editor.post("/workflow/push", data=form, headers={"If-Match": ", ".join(tags)})

    seen = [editor.fetch(uri).headers["ETag"] for uri in uris]
    changed = ok(editor.update(uris[1], insert="<> ex:n 1 .")).headers["ETag"]
    assert refused(submit_as_seen(seen), 412)["uri"] == uris[1]
    ok(submit_as_seen([seen[0], changed]))
    tokens = [editor.token(uri) for uri in uris]
    refused(server.curator.push(uris, "release", token=tokens[:1]), 400, "token")
    refused(server.curator.push(uris, "release", token=tokens[::-1]), 409, "token")
    ok(server.curator.push(uris, "release", token=tokens))


@pytest.mark.parametrize("rule", ["members-required", "members-first", "members-tried"])
@pytest.mark.parametrize("direction", [1, -1])
def test_containers_move_with_their_members_in_any_order(server, rule, direction):
    admin = server.admin
    model = admin.model(f'{CONTAINER} ; qk:submitRule "{rule}" ; qk:releaseRule "{rule}"')
    outer, inner, item = admin.modelled(model), admin.modelled(model), admin.create()
    ok(admin.add(outer, inner))
    ok(admin.add(inner, item))
    uris = [outer, inner, item][::direction]
    for transition in ("submit", "release"):
        ok(admin.push(uris, transition))
    assert statuses(server.anonymous, uris) == ["Published"] * 3


def test_a_cascade_reaches_members_outside_the_batch_and_is_undone_with_it(server):
    admin = server.admin
    box = admin.modelled(admin.model(f'{CONTAINER} ; qk:submitRule "members-required"'))
    member, other = admin.create(), admin.create()
    ok(admin.add(box, member))
    refused(admin.push([box, admin.publish()], "submit"), 409)
    assert statuses(admin, [box, member]) == ["Draft"] * 2
    receipts = ok(admin.push([box, other], "submit")).json()["resources"]
    assert receipts[0]["members"] == [{"uri": member, "outcome": "moved", "reason": None}]


@pytest.mark.parametrize("direction", [1, -1])
def test_a_surrogate_and_a_relation_move_with_what_they_refer_to_in_any_order(server, direction):
    admin = server.admin
    origin, end = admin.publish('<> a ex:Thing ; ex:n "old" .'), admin.create()
    ok(admin.write("replace", origin, insert='<> a ex:Thing ; ex:n "new" .'))
    surrogate = admin.create(f"<> a ex:Thing ; qk:origin <{origin}> .")
    relation = admin.create(
        f"<> a qk:Relation ; rdf:subject <{surrogate}> ; rdf:predicate dcterms:references ; rdf:object <{end}> ."
    )
    uris = [relation, surrogate, origin, end][::direction]
    for transition in ("submit", "release"):
        ok(admin.push(uris, transition))
    assert values(server.anonymous.read(surrogate), "ex:n") == ["new"]
    assert server.anonymous.ask(f'<{surrogate}> ex:n "new" . <{relation}> rdf:object <{end}>')
    ok(admin.push(uris, "withdraw", comment="All gone."))
    assert [server.anonymous.fetch(uri).status_code for uri in uris] == [410] * 4

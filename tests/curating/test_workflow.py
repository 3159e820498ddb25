"""The life cycle, claims and work lists."""

import pytest

from harness import column, ok, refused, rows, term, values

PATHS = {
    "pending": [],
    "submitted": ["submit"],
    "released": ["submit", "release"],
    "withdrawn": ["submit", "release", "withdraw"],
}
MOVES = {
    ("pending", "submit"): "submitted",
    ("submitted", "revise"): "pending",
    ("submitted", "release"): "released",
    ("released", "withdraw"): "withdrawn",
}


def resource_in(client, status, text="<> a ex:Thing .", **arguments):
    uri = client.create(text, **arguments)
    for transition in PATHS[status]:
        ok(client.push(uri, transition, comment="On its way."))
    return uri


@pytest.mark.parametrize("status", PATHS)
@pytest.mark.parametrize("transition", ["submit", "revise", "release", "withdraw"])
def test_only_the_four_moves_are_open_and_none_makes_a_version(server, status, transition):
    response = server.curator.push(resource_in(server.curator, status), transition, comment="Because.")
    if (status, transition) in MOVES:
        assert (ok(response).json()["status"], response.json()["version"]) == (MOVES[status, transition], 1)
    else:
        refused(response, 409, status)


def test_a_transition_is_named_by_name_or_iri_and_checks_a_token(server):
    uri = server.editor.create()
    refused(server.editor.push(uri, "publish"), 400, "submit, revise")
    token = server.editor.token(uri)
    ok(server.editor.update(uri, insert="<> ex:n 1 .", token=token))
    refused(server.editor.push(uri, "submit", token=token), 409, "token")
    ok(server.editor.push(uri, term("qk:submit"), token=server.editor.token(uri)))


def test_withdrawing_needs_a_comment_and_is_final(server):
    uri = server.curator.publish()
    refused(server.curator.push(uri, "withdraw"), 400, "comment")
    server.curator.withdraw(uri)
    assert refused(server.anonymous.fetch(uri), 410)["date"].endswith("Z")
    refused(server.anonymous.fetch(uri, version=1), 410)
    refused(server.curator.update(uri, insert="<> ex:n 1 ."), 409, "withdrawn")
    assert values(server.reader.read(uri), "repo:hasWorkflowState") == [term("repo:WFS_Withdrawn")]


def test_only_a_curator_changes_what_is_submitted_and_it_stays_submitted(server):
    uri = resource_in(server.editor, "submitted")
    refused(server.editor.update(uri, insert="<> ex:n 1 ."), 403, "curator")
    assert ok(server.curator.update(uri, insert="<> ex:n 1 .")).json()["status"] == "submitted"


def test_only_a_pending_resource_that_was_never_released_is_deleted(server):
    refused(server.curator.write("delete", resource_in(server.curator, "submitted")), 409, "revise")
    uri = server.curator.publish()
    ok(server.curator.update(uri, insert="<> ex:n 1 ."))
    refused(server.curator.write("delete", uri), 409, "withdraw")
    refused(server.curator.update(uri, delete="<> repo:MatchAnything repo:MatchAnything ."), 409, "withdraw")


def test_a_claim_keeps_others_out_until_it_is_given_up_or_a_transition_ends_it(server):
    uri = {"uri": server.editor.create()}
    ok(server.editor.post("/workflow/claim", data=uri))
    refused(server.curator.update(uri["uri"], insert="<> ex:n 1 ."), 409, "claimed")
    refused(server.curator.push(uri["uri"], "submit"), 409, "claimed")
    refused(server.curator.post("/workflow/claim", data=uri), 409, "claimed")
    refused(server.curator.post("/workflow/release", data=uri), 403)
    assert ok(server.editor.update(uri["uri"], insert="<> ex:n 1 .")).json()["version"] == 2
    ok(server.admin.post("/workflow/release", data=uri))
    refused(server.editor.post("/workflow/release", data=uri), 409, "not claimed")
    ok(server.editor.post("/workflow/claim", data=uri))
    ok(server.editor.push(uri["uri"], "submit"))
    ok(server.curator.push(uri["uri"], "release"))


def test_the_transitions_table_says_what_the_caller_may_do(server):
    def allowed(client, **arguments):
        table = rows(client.get("/workflow/transitions", params=arguments))
        return [row["label"] for row in table if row["allowed"] == "true"]

    assert allowed(server.editor) == ["submit"]
    assert allowed(server.curator, uri=resource_in(server.editor, "submitted")) == ["revise", "release"]


def test_the_work_list_filters_and_pages(server):
    workspace = server.workspace()
    curator = server.user(**{workspace: "curator"})
    made = {status: resource_in(curator, status, workspace=workspace) for status in PATHS}
    special = curator.create('<> a ex:SubThing ; rdfs:label "Special" .', workspace=workspace)
    other = curator.create("<> a ex:Other .", workspace=workspace)
    ok(curator.post("/workflow/claim", data={"uri": special}))
    ok(curator.write("delete", curator.create(workspace=workspace)))

    def listed(**arguments):
        return set(column(curator.get("/workflow/resources", params=arguments), "subject"))

    assert listed() == {*made.values(), special, other}
    assert listed(state="submitted") == listed(state=term("repo:WFS_Curation")) == {made["submitted"]}
    assert listed(state="pending", type=term("ex:Thing")) == {made["pending"], special}
    assert listed(owner="self") == listed(owner=curator.name) == listed(unclaimed="false") == {special}
    assert listed(state="pending", unclaimed="true", workspace=workspace) == {made["pending"], other}
    first = curator.get("/workflow/resources", params={"limit": 4})
    second = curator.get(first.links["next"]["url"])
    assert sorted(column(first, "subject") + column(second, "subject")) == sorted(listed())
    assert "next" not in second.links

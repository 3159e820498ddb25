"""Members, tables of contents and cascades."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import column, fresh_iri, ok, refused, slow_cases, values

CONTAINER = "qk:primaryType qk:Container"


@pytest.fixture(scope="module")
def box(server):
    """Makes a container with some members, under a model with further terms."""
    models = {}

    def box(*members, terms="", **arguments):
        if terms not in models:
            models[terms] = server.admin.model(f"{CONTAINER} ; {terms}")
        uri = server.admin.modelled(models[terms], **arguments)
        if members:
            ok(server.admin.add(uri, *members))
        return uri

    return box


def everywhere(client, uri):
    """The members as the listing, the RDF, a harvest and SPARQL give them, which must agree."""
    listed = sorted(client.members(uri))
    assert values(client.read(uri), "qk:member") == values(client.harvest()[0][uri], "qk:member") == listed
    assert sorted(row["m"] for row in client.select(f"SELECT ?m {{ <{uri}> qk:member ?m }}")) == listed
    return listed


def test_a_change_of_members_makes_a_version_and_old_versions_keep_theirs(server, box):
    editor, uri = server.editor, box()
    first, second = sorted([editor.create(), fresh_iri()])
    assert ok(editor.add(uri, first, second)).json()["version"] == 2
    assert not ok(editor.add(uri, first)).json()["changed"]
    ok(editor.remove(uri, first))
    refused(editor.remove(uri, first), 404, "not a member")
    ok(editor.add(uri, first))
    assert [editor.members(uri, version=n) for n in (1, 2, 3, 4)] == [[], [first, second], [second], [second, first]]
    assert values(editor.read(uri, version=3), "qk:member") == [second]
    assert everywhere(editor, uri) == [first, second]
    assert values(editor.read_part(second if second.startswith(server.url) else first, "resources"), "qk:parent") == [
        uri
    ]


def test_what_get_gives_can_be_sent_back_but_members_cannot_be_written_as_rdf(server, box):
    uri = box(fresh_iri())
    got = server.editor.fetch(uri)
    sent = server.editor.post("/update?action=replace", content=got.text, headers={"If-Match": got.headers["ETag"]})
    assert not ok(sent).json()["changed"]
    refused(server.editor.update(uri, insert="<> qk:member ex:new ."), 422, "POST /members")
    refused(server.editor.update(uri, delete="<> qk:member repo:MatchAnything ."), 422, "DELETE /members")


def test_an_ordered_container_takes_positions_and_pages_in_order(server, box):
    uri = box("x:c", terms="qk:ordered true")
    for members, position in (
        (["x:a", "x:b"], "first"),
        (["x:f"], "last"),
        (["x:d", "x:e"], 4),
        (["x:g"], 99),
        (["x:g"], 1),
    ):
        ok(server.editor.add(uri, *members, position=position))
    page = server.editor.get("/members", params={"uri": uri, "limit": 4})
    assert column(page, "member") + column(server.editor.get(page.links["next"]["url"]), "member") == [
        f"x:{each}" for each in "gabcdef"
    ]
    assert server.editor.members(uri, version=6)[-1] == "x:g"
    refused(server.editor.add(box(), "x:a", position="first"), 422, "qk:ordered")


def test_member_models_limit_the_members(server, box):
    allowed, other = server.admin.model(), server.admin.model()
    member = server.editor.modelled(allowed)
    uri = box(member, terms=f"qk:memberModel <{allowed}>")
    for unfit in (server.editor.modelled(other), server.editor.create(), fresh_iri()):
        refused(server.editor.add(uri, unfit), 422, unfit, allowed)
    refused(server.editor.write("replace", member, insert=f"<> a ex:Thing ; qk:contentModel <{other}> ."), 422, uri)


def test_a_member_that_the_caller_may_not_read_is_refused_like_one_that_does_not_exist(server, box):
    uri, hidden = box(), server.admin.create(workspace=server.workspace(public=False))
    missing = f"{server.url}/i/missing"
    assert (
        refused(server.editor.add(uri, hidden), 422)["detail"].replace(hidden, missing)
        == server.editor.add(uri, missing).json()["detail"]
    )


def test_callers_see_only_the_members_that_they_may_read(server, box):
    admin, public, workspace = server.admin, server.anonymous, server.workspace(public=False)
    insider = server.user(**{workspace: "reader"})
    released, draft, private = admin.publish(), admin.create(), admin.publish(workspace=workspace)
    uri = admin.release(box(released, draft, private))
    assert everywhere(public, uri) == [released]
    assert everywhere(server.reader, uri) == sorted([released, draft])
    assert everywhere(insider, uri) == sorted([released, private])
    assert private not in server.reader.sparql(f"SELECT * FROM <{uri}> {{ ?s ?p ?o }}").text
    mark, etag = public.mark(), public.fetch(uri).headers["ETag"]
    ok(admin.add(uri, admin.publish()))
    assert uri not in public.changes(mark)
    admin.release(draft)
    admin.withdraw(released)
    assert values(public.changes(mark)[uri], "qk:member") == everywhere(public, uri) == [draft]
    assert public.fetch(uri).headers["ETag"] != etag


def test_a_container_with_members_stays_and_a_deleted_member_leaves_it(server, box):
    member = server.editor.create()
    uri = box(member)
    refused(server.editor.write("delete", uri), 409, "has members")
    mark = server.editor.mark()
    ok(server.editor.write("delete", member))
    assert everywhere(server.editor, uri) == []
    assert uri in server.editor.changes(mark)
    ok(server.editor.write("delete", uri))


@pytest.mark.parametrize("length", [1, 2, 3, 30])
def test_a_cycle_of_any_length_is_refused(server, box, length):
    chain = [box()]
    for _ in range(length - 1):
        chain.append(box(chain[-1]))
    refused(server.editor.add(chain[0], chain[-1]), 422, "hold itself")


def race(*requests):
    with ThreadPoolExecutor(len(requests)) as pool:
        return sorted(response.status_code for response in pool.map(lambda request: request(), requests))


def test_of_two_requests_that_race_to_close_a_cycle_or_give_a_second_parent_one_wins(server, box):
    for _ in range(8):
        one, two, member = box(terms="qk:parentUnique true"), box(terms="qk:parentUnique true"), server.editor.create()
        for pairs in (((one, two), (two, one)), ((one, member), (two, member))):
            assert race(*(lambda pair=pair: server.editor.add(*pair) for pair in pairs)) == [200, 422]


def test_a_sole_parent_lets_go_only_with_its_release_and_other_models_do_not_count(server, box):
    member = server.curator.publish()
    first, second = server.curator.release(box(member, terms="qk:parentUnique true")), box(terms="qk:parentUnique true")
    box(member)
    ok(server.editor.remove(first, member))
    refused(server.editor.add(second, member), 422, "only one parent", first)
    server.curator.release(first)
    ok(server.editor.add(second, member))


def test_a_table_of_contents_has_its_own_order_and_points_to_members(server, box):
    deep = server.editor.create()
    uri, model = box(box(deep)), server.admin.model("qk:primaryType qk:TableOfContents")
    entries = f"qk:contentsOf <{uri}> ; qk:entry [ qk:position 1 ; qk:entry [ qk:position 1 ; qk:pointsTo <{{}}> ] ]"
    contents = server.editor.modelled(model, entries.format(deep))
    assert values(server.editor.read_part(uri, "resources"), "qk:tableOfContents") == [contents]
    for more, words in (
        (f"qk:contentModel <{model}> ; {entries.format(server.editor.create())}", "not a member"),
        (f"qk:contentModel <{model}> ; qk:contentsOf <{uri}> ; qk:entry [ ex:n 1 ]", "qk:position"),
        (entries.format(deep), "qk:TableOfContents"),
    ):
        refused(server.editor.deposit(f"<> a ex:Thing ; {more} ."), 422, words)


STEPS = ["submit", "release", "withdraw"]
BEFORE, AFTER = (
    dict(zip(STEPS, ["Draft", "Curation", "Published"], strict=True)),
    dict(zip(STEPS, ["Curation", "Published", "Withdrawn"], strict=True)),
)
RULES = [
    (rule, step)
    for rule in ("container", "members-required", "members-tried", "members-first")
    for step in STEPS
    if (rule, step) != ("members-tried", "withdraw")
]


@pytest.mark.parametrize("obstacle", ["none", "claimed", *slow_cases("no right", "unseen")])
@pytest.mark.parametrize(("rule", "step"), RULES)
def test_each_cascade_rule_works_for_each_transition(server, box, rule, step, obstacle):
    admin, terms = server.admin, f'qk:{step}Rule "{rule}"'
    foreign = {"no right": "elsewhere", "unseen": "closed"}.get(obstacle)
    if foreign:
        server.workspace(foreign, public=obstacle == "no right")
    caller = server.user("mixed", default="curator", elsewhere="reader") if obstacle == "no right" else server.curator
    plain, there, awkward = admin.create(), admin.create(), admin.create(workspace=foreign or "default")
    inner = box(awkward, terms=terms)
    outer = box(plain, there, inner, fresh_iri(), terms=terms)
    for earlier in STEPS[: STEPS.index(step)]:
        for uri in (plain, there, awkward, inner, outer):
            ok(admin.push(uri, earlier))
    ok(admin.push(there, step, comment="Ahead."))
    if obstacle == "claimed":
        ok(admin.post("/workflow/claim", data={"uri": awkward}))
    before = server.snapshot() if rule == "members-required" and obstacle != "none" else None

    response = caller.push(outer, step, comment="Together.")

    blocked = obstacle != "none"
    moved = {
        "container": {outer},
        "members-required": set() if blocked else {outer, plain, inner, awkward},
        "members-tried": {outer, plain, inner, *([] if blocked else [awkward])},
        "members-first": set(),
    }[rule]
    assert response.status_code == (200 if moved else 409), response.text
    for uri in (outer, plain, inner, awkward):
        assert admin.status(uri) == (AFTER if uri in moved else BEFORE)[step]
    assert before is None or server.snapshot() == before
    report = {each["uri"]: each["outcome"] for each in response.json()["members"]}
    if rule in ("members-required", "members-tried"):
        assert (report[there], report[plain]) == ("already there", "moved" if moved else "undone")
        assert report.get(awkward) == {"none": "moved", "unseen": None}.get(obstacle, "failed")
    assert obstacle != "unseen" or awkward not in response.text
    if rule == "members-first":
        assert report == {plain: "failed", there: "already there", inner: "failed"}
        for uri in (plain, awkward, inner):
            ok(admin.push(uri, step, comment="First."))
        ok(caller.push(outer, step, comment="Last."))


def test_a_nested_container_applies_its_own_rule_and_fails_as_a_whole(server, box):
    free, stuck, beside, untouched = (server.editor.create() for _ in range(4))
    ok(server.admin.post("/workflow/claim", data={"uri": stuck}))
    strict, aloof = box(free, stuck, terms='qk:submitRule "members-required"'), box(untouched)
    ok(server.editor.push(box(strict, aloof, beside, terms='qk:submitRule "members-tried"'), "submit"))
    assert [server.editor.status(uri) for uri in (strict, free, untouched)] == ["Draft"] * 3
    assert [server.editor.status(uri) for uri in (aloof, beside)] == ["Curation"] * 2


def test_a_member_of_another_workspace_is_hidden_from_removal_and_its_deletion_reaches_its_own_members(server, box):
    workspace = server.workspace(public=False)
    insider, member = server.user(**{workspace: "editor"}), server.admin.create(workspace=workspace)
    uri = server.admin.release(box(member))
    refused(server.editor.remove(uri, member), 404, "not a member")
    mark = insider.mark()
    ok(insider.write("delete", member))
    assert values(insider.changes(mark)[uri], "qk:member") == []


def test_an_import_sets_the_order_of_the_members(server, box):
    uri = box("x:a", "x:b", terms="qk:ordered true")
    (model,) = values(server.editor.read(uri), "qk:contentModel")
    ok(
        server.editor.import_(
            f"<{uri}> a ex:Thing ; qk:contentModel <{model}> ; qk:member <x:b>, <x:a> .", duplicate="replace"
        )
    )
    assert server.editor.members(uri) == ["x:b", "x:a"]

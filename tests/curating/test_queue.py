"""The queue, the comments that go with a resource, and what changed in words."""

from types import SimpleNamespace

import pytest

from curating.tab import Tab
from harness import fresh_iri, ok, values


@pytest.fixture(scope="module")
def people(server):
    return SimpleNamespace(editor=server.user(), colleague=server.user(), curator=server.user())


@pytest.fixture
def team(server, people):
    """An editor, a colleague and a curator, who have roles in a new workspace and nowhere else."""
    workspace = server.workspace()
    for client, role in ((people.editor, "editor"), (people.colleague, "editor"), (people.curator, "curator")):
        ok(server.admin.put(f"/admin/users/{client.name}", json={"roles": {workspace: role}}))

    def draft(name, more=""):
        return people.editor.create(f'<> a ex:Thing ; rdfs:label "{name}" ; {more} .', workspace=workspace)

    def submitted(name, more="", comment=""):
        uri = draft(name, more)
        ok(people.editor.push(uri, "submit", comment=comment))
        return uri

    return SimpleNamespace(**vars(people), workspace=workspace, draft=draft, submitted=submitted)


def changes(tab):
    """Each property with its lines."""
    rows = tab.all("//dl[@class='changes']/div")
    lines = [[" ".join(part.text_content().split()) for part in row.xpath("dt | dd//li | dd[not(ul)]")] for row in rows]
    return {name: rest for name, *rest in lines}


def changed(server, before, after, **arguments):
    uri = server.admin.create(f"<> a ex:Thing ; {before} .", **arguments)
    ok(server.admin.write("replace", uri, insert=f"<> a ex:Thing ; {after} ."))
    return changes(Tab(server.admin, "/ui/history", uri=uri))


def test_all_on_a_page_are_submitted_claimed_sent_back_or_released_at_once(team):
    uris = [team.draft(f"Thing {number}") for number in range(3)]

    def on_all(client, button, **typed):
        return Tab(client, "/ui/queue").follow("Select all 3").press(button, **typed).notice

    assert on_all(team.editor, "Submit selected") == "Submitted 3 resources to the curators."
    assert on_all(team.curator, "Send selected back", comment="More.") == "Sent 3 resources back for revision."
    on_all(team.editor, "Submit selected")
    assert on_all(team.curator, "Claim selected") == "Claimed 3 resources."
    assert on_all(team.curator, "Give up claims") == "Gave up the claim on 3 resources."
    assert on_all(team.curator, "Release selected") == "Released 3 resources."
    assert {team.editor.status(uri) for uri in uris} == {"Published"}


def test_what_changed_after_the_curator_looked_stops_the_batch_and_loses_its_tick(server, team):
    same, altered = team.submitted("Same"), team.submitted("Altered")
    tab = Tab(team.curator, "/ui/queue", all="true")
    ok(server.admin.update(altered, insert='<> ex:note "slipped in" .'))
    tab.press("Release selected", comment="Fine work.")
    assert (tab.status, team.curator.status(same)) == (412, "Curation")
    assert "slipped in" in tab.text
    assert tab.all("//input[@name='selected'][@checked]/@aria-label") == ["Select Same"]
    assert tab.texts("//form[@id='batch']/textarea") == ["Fine work."]
    assert tab.press("Release selected").notice == "Released 1 resource."
    assert team.curator.status(altered) == "Curation"


def test_a_refusal_is_given_in_names_beside_its_resource(team):
    claimed, _ = team.draft("Taken"), team.draft("Free")
    tab = Tab(team.editor, "/ui/queue", all="true")
    ok(team.colleague.post("/workflow/claim", data={"uri": claimed}))
    [reason] = tab.press("Submit selected").classed("reason")
    assert reason.startswith(f"“Taken” is claimed by “{team.colleague.name}”")
    assert "Select at least one" in Tab(team.editor, "/ui/queue").press("Submit selected").alert


def test_a_refused_step_on_one_resource_keeps_the_comment(server, team):
    uri = team.submitted("Moving target")
    tab = Tab(team.curator, "/resource", uri=uri)
    ok(server.admin.update(uri, insert="<> ex:n 1 ."))
    tab.press("Send back", comment="Typed with care.")
    assert (tab.status, tab.texts("//details[@open]//textarea")) == (412, ["Typed with care."])
    assert "Typed with care." in tab.press("Send back").classed("handover")[0]


def test_a_curators_comment_follows_the_editor_until_they_submit_again(server, team):
    uri = team.submitted("Confocal", comment="Please hurry.")
    assert "Please hurry." in Tab(team.curator, "/ui/queue").text
    assert "Please hurry." in Tab(team.curator, "/resource", uri=uri).text
    Tab(team.curator, "/ui/queue").press("Send back", comment="Which <b>lab</b>?")
    ok(team.editor.update(uri, insert="<> ex:n 1 ."))
    pages = ["/", "/ui/search", "/ui/queue", "/ui/queue?state=sent-back", f"/resource?uri={uri}", f"/ui/edit?uri={uri}"]
    for path in pages:
        assert "Which <b>lab</b>?" in Tab(team.editor, path).text, path
    assert Tab(team.colleague, "/").classed("sent-back") == Tab(team.curator, "/").classed("sent-back") == []
    assert "Confocal" in Tab(team.colleague, "/ui/queue", state="sent-back").text
    assert "Confocal" not in Tab(team.colleague, "/ui/queue", state="sent-back", mine="true").text

    Tab(team.editor, "/resource", uri=uri).press("Submit with comment", comment="The imaging core.")
    assert Tab(team.editor, "/").classed("sent-back") == []
    asked, answered = Tab(team.curator, "/ui/queue").classed("handover")
    assert (asked[-17:], answered[-17:]) == ("Which <b>lab</b>?", "The imaging core.")


def test_the_banner_counts_for_the_submitter_and_the_author_while_they_have_a_role(server, team):
    uris = [team.draft("First"), team.draft("Second"), team.draft("Third")]
    ok(team.colleague.push(uris, "submit"))
    ok(team.curator.push(uris, "revise", comment="Not yet."))
    ok(team.editor.write("delete", uris[2]))
    for client in (team.editor, team.colleague):
        assert Tab(client, "/").classed("sent-back")[0].startswith("2 resources were sent back to you.")
    ok(server.admin.put(f"/admin/users/{team.colleague.name}", json={"roles": {}}))
    assert Tab(team.colleague, "/").classed("sent-back") == []


def test_comments_and_pending_changes_never_reach_the_public_or_an_outsider(server, team):
    uri = team.submitted("Open", comment="hush")
    ok(team.curator.push(uri, "release", comment="hush"))
    ok(team.editor.update(uri, insert='<> ex:n "hush" .'))
    for transition in ("submit", "revise"):
        ok(team.curator.push(uri, transition, comment="hush"))
        for client in (server.anonymous, server.curator):
            for path in ("/resource", "/ui/history", "/ui/manage"):
                assert "hush" not in Tab(client, path, uri=uri).source


def test_the_queue_shows_a_new_resources_values_and_anothers_changes_since_its_release(server, team):
    lab = server.admin.publish('<> a ex:Thing ; rdfs:label "Imaging lab" .')
    old = team.submitted("Old", 'ex:colour "red"')
    ok(team.curator.push(old, "release"))
    for colour in ("green", "blue"):
        ok(team.editor.write("replace", old, insert=f'<> a ex:Thing ; rdfs:label "Old" ; ex:colour "{colour}" .'))
    team.draft("Young", f"ex:heldBy <{lab}>")
    tab = Tab(team.editor, "/ui/queue")
    assert changes(tab) == {"Colour": ["Before red", "After blue"], "Held by": ["Imaging lab"]}
    assert tab.texts("//ul[@class='queue']//*[contains(@class, 'badge')]") == ["changed", "new"]


def test_a_link_is_named_only_for_those_who_may_read_its_target(server, team):
    private = server.admin.create('<> a ex:Thing ; rdfs:label "Secret lab" .', workspace=server.workspace(public=False))
    team.draft("Curious", f"ex:heldBy <{private}>")
    assert "Secret lab" not in Tab(team.editor, "/ui/queue").source


def test_changes_to_parts_and_lists_are_told_by_name(server):
    def plasmid(size, steps, more=""):
        part = f'[ a ex:Part ; rdfs:label "Kaede" ; ex:size {size} ]'
        return f'ex:insert {part} {more} ; ex:steps ({steps}) ; ex:same [ ex:n ("a" "b") ]'

    before = plasmid(678, '"cut" "mix" "heat" "wash"')
    after = plasmid(679, '"heat" "cut" "mix" "dry"', ', [ a ex:Part ; rdfs:label "polyA" ; ex:size 240 ]')
    assert changed(server, before, after) == {
        "Insert": ["Added polyA (Size: 240)"],
        "Steps": ["Removed wash", "Added dry", "Moved heat to place 1"],
        "Insert “Kaede” \u203a Size": ["Before 678", "After 679"],
    }


def test_a_long_text_shows_the_words_that_differ(server):
    uri = server.admin.create(f'<> a ex:Thing ; ex:text "{"same " * 500}cold water" .')
    ok(server.admin.write("replace", uri, insert=f'<> a ex:Thing ; ex:text "{"same " * 500}warm water" .'))
    assert Tab(server.admin, "/ui/history", uri=uri).texts("//mark") == ["cold", "warm"]


def test_changes_to_files_and_members_are_told_by_name(server):
    admin = server.admin
    item, other = (admin.create(f'<> a ex:Thing ; rdfs:label "{name}" .') for name in ("Item", "Other"))
    for content in (b"one", b"two"):
        ok(admin.upload(item, "notes.txt", content))
    file = "notes.txt text/plain · 3 Bytes"
    assert changes(Tab(admin, "/ui/history", uri=item)) == {"File": [f"Before {file}", f"After {file} · other content"]}
    box = admin.modelled(
        admin.model("qk:primaryType qk:Container ; qk:ordered true"), workspace=server.workspace("box")
    )
    ok(admin.add(box, item, "x:stays", "x:goes"))
    admin.release(box)
    ok(admin.remove(box, "x:goes"))
    ok(admin.add(box, other, "x:stays", position="first"))
    [lines] = changes(Tab(admin, "/ui/queue", state="pending", workspace="box")).values()
    assert lines == ["Removed x:goes", "Added Other", "Moved x:stays to place 2"]


def test_cycles_chains_and_thousands_of_values_give_a_short_page(server):
    def tangle(end):
        chain = "".join(f"_:n{number} ex:next _:n{number + 1} . " for number in range(1200))
        many = ", ".join(f'"{end} {number}"' for number in range(2000))
        return f'ex:many {many} ; ex:next _:n0 . {chain} _:n1200 ex:next _:n0 ; ex:end "{end}"'

    found = changed(server, tangle("old"), tangle("new"), uri=fresh_iri())
    assert found["Many"][-1] == "and 3,800 more"
    assert found["Next \u203a Next \u203a Next \u203a End"] == ["Before old", "After new"]


def test_going_back_makes_one_new_version_with_the_values_parts_and_files_of_the_old(server):
    editor = server.editor
    uri = editor.create('<> a ex:Thing ; ex:n "first" ; ex:p <#part> . <#part> a ex:Part ; ex:n 1 .')
    ok(editor.upload(uri, "kept.txt", b"old bytes"))
    ok(editor.write("replace", uri, insert='<> a ex:Thing ; ex:n "second" .'))
    ok(editor.upload(uri, "later.txt", b"new bytes"))
    tab = Tab(editor, "/ui/history", uri=uri).follow("Go back to version 2…")
    assert changes(tab)["N"] == ["Before second", "After first"]
    assert "new version" in tab.press("Go back to version 2").notice
    assert values(editor.read(uri), "qk:version") == ["5"]
    assert changes(Tab(editor, "/ui/history", uri=uri, old=2, new=5)) == {}
    assert (editor.download(uri, "kept.txt").content, editor.download(uri, "later.txt").status_code) == (
        b"old bytes",
        404,
    )
    assert "nothing was changed" in tab.follow("Go back to version 2…").press("Go back to version 2").notice
    assert "Go back" not in Tab(server.reader, "/ui/history", uri=uri, restore=2).text


def test_going_back_restores_members_in_their_order_and_is_guarded(server):
    admin = server.admin
    box = admin.modelled(admin.model("qk:primaryType qk:Container ; qk:ordered true"))
    ok(admin.add(box, "x:a", "x:b", "x:c"))
    ok(admin.remove(box, "x:a"))
    tab = Tab(admin, "/ui/history", uri=box, restore=2)
    ok(admin.add(box, "x:d", "x:c", position="first"))
    assert tab.press("Go back to version 2").status == 412
    tab.press("Go back to version 2")
    listed = [admin.members(box, version=number) for number in (4, 5)]
    assert listed == [["x:d", "x:c", "x:b"], ["x:a", "x:b", "x:c"]]
    assert admin.members(box) == listed[1]

"""The pages under /ui/manage, used without JavaScript."""

from uuid import uuid4

import pytest

from curating.tab import Tab
from harness import column, ok, rows, term, values


@pytest.fixture(scope="module")
def ordered(server):
    server.admin.model("qk:primaryType qk:TableOfContents")
    return server.admin.model("qk:primaryType qk:Container ; qk:ordered true")


def named(client, name, **arguments):
    return client.create(f'<> a ex:Thing ; rdfs:label "{name}" .', **arguments)


def listed(tab):
    return tab.classed("what")


def test_the_action_bar_offers_only_what_the_caller_may_do(server, ordered):
    def offered(client, uri):
        return Tab(client, "/resource", uri=uri).texts("//nav[@aria-label='Manage']/a")

    item, box = server.curator.publish(), server.editor.modelled(ordered)
    assert offered(server.anonymous, item) == []
    assert offered(server.reader, item) == ["Tags and relations"]
    assert offered(server.editor, item) == ["Files", "Tags and relations", "Surrogates", "Identifier", "Copy"]
    assert offered(server.editor, box) == ["Members", "Table of contents", "Tags and relations", "Identifier", "Copy"]
    ok(server.editor.push(box, "submit"))
    assert offered(server.editor, box) == ["Table of contents", "Tags and relations", "Copy"]
    assert Tab.managing(server.editor, "members", box).status == 403


def test_members_are_added_by_name_moved_and_removed(server, ordered):
    editor, box = server.editor, server.editor.modelled(ordered)
    alder, birch, cedar = (named(editor, name) for name in ("Alder", "Birch tree", "Cedar"))
    tab = Tab.managing(editor, "members", box)
    tab.press("Add member", new="alder").press("Add member", new="Cedar", place=1)
    tab.press("Add member", new="Birch")
    assert (tab.status, tab.all("//input[@name='new']/@value")) == (400, ["Birch"])
    tab.press("Add member", **{"new.choice": tab.all("//input[@type='radio']/@value")[0]})
    assert editor.members(box) == [cedar, alder, birch]
    tab.press("Move Birch tree up").press("Move Cedar down")
    assert editor.members(box) == [birch, cedar, alder]
    ok(editor.remove(box, alder))
    assert tab.press("Remove Cedar").status == 412
    tab.press("Remove Cedar")
    assert editor.members(box) == [birch]
    assert "would hold itself" in tab.press("Add member", new=box).alert


def test_a_curator_removes_the_members_that_they_may_not_read(server, ordered):
    box, private = (
        server.curator.modelled(ordered),
        named(server.admin, "Unseen", workspace=server.workspace(public=False)),
    )
    ok(server.admin.add(box, private, "x:seen"))
    tab = Tab.managing(server.curator, "members", box)
    assert "Unseen" not in tab.source
    tab.press("Remove all such members")
    assert server.admin.members(box) == ["x:seen"]


def test_a_table_of_contents_is_made_and_its_entries_are_added_nested_labelled_moved_and_removed(server, ordered):
    editor, box = server.editor, server.editor.modelled(ordered)
    one, two = named(editor, "One"), named(editor, "Two")
    ok(editor.add(box, one, two))
    tab = Tab.managing(editor, "contents", box).press("Make it", name="Contents")
    assert listed(tab) == ["Level 1: One", "Level 1: Two"]
    assert "needs a label" in tab.press("Add entry").alert
    tab.press("Add entry", label="Part A").press("Move Part A up").press("Put Two under the entry above")
    tab.follow("Change Two").press("Save entry", label="Second")
    tab.press("Add entry", target=one, under=tab.all("//select[@name='under']/option/@value")[2])
    assert listed(tab) == ["Level 1: One", "Level 1: Part A", "Level 2: SecondTwo", "Level 2: One"]
    [table] = values(editor.read_part(box, "resources"), "qk:tableOfContents")
    assert editor.ask(f'<{table}> qk:entry [ qk:position 2 ; qk:entry [ rdfs:label "Second" ; qk:pointsTo <{two}> ] ]')
    tab.press("Move Second out a level").press("Remove Part A").press("Move One down")
    assert listed(tab) == ["Level 1: One", "Level 1: One", "Level 1: SecondTwo"]
    assert "not a member" in tab.press("Add entry", label="Kept", target=named(editor, "Stray")).alert
    assert tab.all("//input[@name='label']/@value") == ["Kept"]


def test_rearranging_entries_keeps_what_else_is_said_of_them(server, ordered):
    admin, box = server.admin, server.admin.modelled(ordered)
    entries = '[ qk:position 5 ; rdfs:label "Eins"@de ; ex:page [ ex:n 7 ] ], [ qk:position 10 ; rdfs:label "Two" ]'
    table = admin.modelled(
        admin.model("qk:primaryType qk:TableOfContents"), f"qk:contentsOf <{box}> ; qk:entry {entries}"
    )
    Tab.managing(admin, "contents", table).press("Move Two up").follow("Change Eins").press("Save entry", label="Erst")
    assert admin.ask(f'<{table}> qk:entry [ qk:position 2 ; rdfs:label "Erst"@de ; ex:page [ ex:n 7 ] ]')


def test_a_surrogate_is_made_in_another_workspace_and_a_successor_shows_another_version(server):
    admin, elsewhere = server.admin, server.workspace()
    origin = admin.publish('<> a ex:Thing ; ex:n "first" .')
    ok(admin.write("replace", origin, insert='<> a ex:SubThing ; ex:n "second" .'))
    admin.release(origin)
    fixed = Tab.managing(admin, "surrogates", origin).press("Make surrogate", into=elsewhere, fixed=1).address
    fixed = fixed.partition("?")[0]
    assert [values(admin.read(fixed), name) for name in ("ex:n", "rdf:type")] == [["first"], [term("ex:Thing")]]
    ok(admin.put_rdf("/resource/records/course", '<> ex:note "Week 2" .', uri=fixed))
    floating = Tab.managing(admin, "surrogates", fixed).press("Make its successor").address.partition("?")[0]
    got = admin.read(floating)
    assert [values(got, name) for name in ("ex:n", "qk:workspace")] == [
        ["second"],
        [f"{server.url}/workspaces/{elsewhere}"],
    ]
    assert "Week 2" in {statement.object.value for statement in got}
    assert admin.fetch(fixed).status_code == 410
    assert Tab.managing(server.editor, "surrogates", origin).all("//select[@name='into']/option/@value") == ["default"]


def test_a_tag_shows_at_once_to_its_audience_and_only_its_creator_changes_it(server):
    uri = server.curator.publish()

    def tags(client):
        return column(client.get("/relations", params={"subject": uri}), "object")

    tab = Tab.managing(server.reader, "relations", uri).press("Add tag", tag="live imaging")
    assert tags(server.anonymous) == ["live imaging"]
    assert "already" in tab.press("Add tag", tag="live imaging").alert
    assert "Remove" not in Tab.managing(server.curator, "relations", uri).text
    tab.press("Save the tag live imaging", visibility=f"{server.url}/workspaces/default")
    assert (tags(server.anonymous), tags(server.editor)) == ([], ["live imaging"])
    tab.press("Save the tag live imaging", visibility="private")
    assert "live imaging" not in Tab.managing(server.editor, "relations", uri).source
    tab.press("Remove the tag live imaging")
    tab.press("Add tag", tag="Sub thing", **{"tag.picked": f"{term('ex:SubThing')} Sub thing"})
    assert tags(server.anonymous) == [term("ex:SubThing")]


def test_a_relation_has_a_predicate_from_the_list_a_target_by_name_and_versions(server):
    uri = server.curator.publish('<> a ex:Thing ; ex:p <#part> . <#part> a ex:Part ; rdfs:label "Lens" .')
    target = server.curator.release(named(server.curator, "Light sheet"))
    tab = Tab.managing(server.reader, "relations", uri)
    assert "references" in tab.texts("//select[@name='predicate']/option")
    wanted = {"predicate": term("dcterms:references"), "target": "light sheet", "note": "See there."}
    assert "no version 7" in tab.press("Add relation", **wanted, **{"object.from": 7}).alert
    tab.press("Add relation", **{"object.from": 1, "object.to": 1, "subject.from": 1})
    [found] = rows(server.anonymous.get("/relations", params={"subject": uri}))
    assert (found["object"], found["objectVersion"], found["subjectFromVersion"]) == (target, "1", "1")
    tab.press("Add relation", **wanted, part=f"{uri}#part")
    assert [line.partition(" See there.")[0] for line in listed(tab)] == [
        "This versions 1 and later references Light sheet version 1",
        "Lens references Light sheet",
    ]


def test_an_identifier_is_minted_or_given_and_only_an_administrator_corrects_or_removes_it(server):
    def pid(uri):
        return values(server.admin.read(uri), "qk:pid")

    minted, given, doi = server.editor.create(), server.editor.create(), f"10.5555/{uuid4().hex}"
    tab = Tab.managing(server.editor, "identifier", minted).press("Mint an identifier")
    assert pid(minted)[0].startswith("ark:/")
    assert tab.all("//main//button") == []
    Tab.managing(server.editor, "identifier", given).press("Give identifier", pid=f"https://doi.org/{doi}")
    assert pid(given) == [f"doi:{doi}"]
    tab = Tab.managing(server.admin, "identifier", minted)
    assert "Another resource" in tab.press("Correct identifier", pid=doi).alert
    tab.press("Correct identifier", pid=f"{doi}.2")
    assert pid(minted) == [f"doi:{doi}.2"]
    tab.press("Remove identifier")
    assert pid(minted) == []


def test_files_get_a_category_and_a_visibility_and_streams_are_uploaded_and_removed(server):
    curator, uri = server.curator, server.curator.create()
    tab = Tab.managing(curator, "files", uri).press("Upload", files={"content": ("notes.txt", b"hello")})
    tab.press("Save notes.txt", category="protocol", visibility="private")
    tab.press("Upload", files={"content": ("notes.txt", b"hello again")})
    tab.press("Upload", files={"content": ("raw.csv", b"1,2")}, kind="stream")
    curator.release(uri)
    assert server.anonymous.download(uri, "notes.txt").status_code == 404
    assert curator.ask(f'<{uri}> qk:component [ qk:category "protocol" ; qk:mediaType "text/plain" ]')
    assert server.anonymous.download(uri, "raw.csv", "streams").content == b"1,2"
    Tab.managing(curator, "files", uri).press("Remove raw.csv")
    assert curator.download(uri, "raw.csv", "streams").status_code == 404


def test_an_uploaded_file_has_the_media_type_of_its_content(server):
    editor, uri, content = server.editor, server.editor.create(), b"GIF89a\x01\x00\x01\x00\x00\x00\x00;"
    tab = Tab.managing(editor, "files", uri).press("Upload", files={"content": ("scan.txt", content, "text/html")})
    assert "image/gif" in tab.text
    assert editor.download(uri, "scan.txt").content == content


def test_a_stream_that_was_meant_to_be_private_is_refused(server):
    tab = Tab.managing(server.editor, "files", server.editor.create())
    tab.press("Upload", files={"content": ("raw.csv", b"1,2")}, kind="stream", visibility="private")
    assert ("cannot be private" in tab.alert, "It has no files yet." in tab.text) == (True, True)


def test_a_page_that_has_closed_meanwhile_says_why_in_names(server):
    uri = server.editor.create('<> a ex:Thing ; rdfs:label "Rowan" .')
    tab = Tab.managing(server.editor, "records", uri)
    ok(server.editor.push(uri, "submit"))
    assert "To change “Rowan” while it is submitted" in tab.press("Add record", name="funding").alert
    assert tab.status == 403


def test_named_records_and_attributes_are_added_and_removed(server):
    editor, uri = server.editor, server.editor.create()
    tab = Tab.managing(editor, "records", uri).press("Add record", name="funding", text="Grant 42.")
    assert "Grant 42." in ok(editor.part(uri, "records/funding")).text
    assert "already" in tab.press("Add record", name="funding").alert
    tab.press("Remove funding")
    assert editor.part(uri, "records/funding").status_code == 404
    tab = Tab.managing(editor, "attributes", uri).press("Set attribute", scope="review", name="step", value="two")
    assert editor.get("/attributes/review", params={"uri": uri}).json() == {"step": "two"}
    tab.press("Remove step from review")
    assert editor.get("/attributes/review", params={"uri": uri}).json() == {}

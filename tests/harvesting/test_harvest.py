"""/harvest."""

import csv
import io
import random
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime, timedelta
from email.utils import format_datetime
from itertools import groupby

import httpx
import pyoxigraph
import pytest
from pyoxigraph import QueryResultsFormat, RdfFormat

from harness import column, fresh_iri, ok, refused, rows, triples

NESTED = """<> a ex:Thing ; ex:z [ a ex:Part ; ex:a [ a ex:Part ; ex:n "é,\\"\\r\\n<&>"@fr ; ex:a [ ex:n 1.50 ] ] ] ;
            ex:secret <#both> ; ex:visible <#both> . <#both> a ex:Part ."""


@pytest.fixture
def workspace(server):
    return server.workspace()


def test_each_resource_is_what_dissemination_gives_that_caller(server, workspace):
    released, draft = (
        server.admin.publish(NESTED, workspace=workspace),
        server.admin.create(NESTED, workspace=workspace),
    )
    ok(server.admin.update(released, insert="<> ex:n 2 ."))
    assert server.anonymous.harvest(workspace=workspace)[0] == {released: server.anonymous.read(released)}
    assert server.admin.harvest(workspace=workspace)[0] == {uri: server.admin.read(uri) for uri in (released, draft)}
    assert server.admin.harvest(view="published") == server.anonymous.harvest()
    assert (
        column(server.admin.post("/harvest", data={"detail": "identifier", "workspace": workspace}), "subject")
        == [released, draft][::-1]
    )


def test_statements_are_adjacent_and_a_link_comes_before_the_part_it_leads_to(server, workspace):
    uris = [server.admin.publish(NESTED, workspace=workspace) for _ in range(3)]
    owner, owners = {uri: uri for uri in uris}, []
    for row in rows(server.anonymous.get("/harvest", params={"workspace": workspace})):
        owners.append(owner[row["subject"]])
        owner[row["object"]] = owners[-1]
    assert [uri for uri, _ in groupby(owners)] == uris


@pytest.mark.parametrize(
    "format",
    [
        RdfFormat.N_TRIPLES,
        RdfFormat.TRIG,
        RdfFormat.TURTLE,
        QueryResultsFormat.JSON,
        QueryResultsFormat.XML,
        QueryResultsFormat.TSV,
    ],
    ids=str,
)
def test_each_format_holds_the_same_statements(server, workspace, format):
    expected = {each for _ in range(2) for each in server.admin.read(server.admin.create(NESTED, workspace=workspace))}
    body = ok(server.admin.get("/harvest", params={"workspace": workspace, "format": format.media_type})).content
    if isinstance(format, RdfFormat):
        assert triples(body, format) == expected
    else:
        assert {pyoxigraph.Triple(*row) for row in pyoxigraph.parse_query_results(body, format)} == expected


def test_csv_keeps_text_from_running_in_a_spreadsheet(server, workspace):
    uri = server.admin.create('<> a ex:Thing ; ex:n "=1+1", -80, "a,\\"b\\"\\nc" .', workspace=workspace)
    answers = [
        server.admin.get("/harvest", params={"workspace": workspace, "format": "text/csv"}),
        server.admin.sparql(f"SELECT ?object {{ <{uri}> ex:n ?object }}", format="text/csv"),
    ]
    for answer in answers:
        assert {"'=1+1", "-80", 'a,"b"\nc'} <= {row["object"] for row in csv.DictReader(io.StringIO(answer.text))}


def test_from_is_inclusive_and_after_is_exclusive(server):
    uri = server.curator.publish()
    mark = server.anonymous.mark()
    assert list(server.anonymous.harvest(**{"from": mark})[0]) == [uri]
    assert server.anonymous.harvest(after=mark) == ({}, mark)
    moment = datetime.fromisoformat(mark)
    for spelling in (format_datetime(moment, usegmt=True), mark[:10], mark[:10] + "Z", mark.replace("Z", " 00:00")):
        assert uri in server.anonymous.harvest(**{"from": spelling})[0]
    assert server.anonymous.harvest(**{"from": format_datetime(moment + timedelta(seconds=1), usegmt=True)})[0] == {}
    refused(server.anonymous.get("/harvest", params={"from": "yesterday"}), 400, "yesterday")
    refused(server.anonymous.get("/harvest", params={"from": mark, "after": mark}), 400, "not both")


def test_removals_are_reported_only_with_a_bound_and_only_to_those_who_could_see(server):
    withdrawn, deleted = server.curator.publish(), server.curator.create()
    mark = server.admin.mark()
    server.curator.withdraw(withdrawn)
    ok(server.curator.write("delete", deleted))
    assert server.anonymous.changes(mark) == {withdrawn: None}
    assert server.reader.changes(mark) == {withdrawn: server.reader.read(withdrawn), deleted: None}
    listing = server.anonymous.get("/harvest", params={"detail": "identifier", "after": mark})
    assert column(listing, "subject") == [f"info:/deleted#{withdrawn}"]
    assert withdrawn not in server.anonymous.harvest()[0]
    assert deleted not in server.reader.harvest()[0]


def test_a_removed_instance_shows_only_as_a_change_of_its_parent(server):
    uri = server.editor.create("<> a ex:Thing ; ex:p [ a ex:Part ] .")
    mark = server.editor.mark()
    ok(server.editor.write("replace", uri, insert="<> a ex:Thing ."))
    assert server.editor.changes(mark) == {uri: server.editor.read(uri)}


def test_joining_or_leaving_a_workspace_is_a_change_of_the_callers_view(server, workspace):
    user = server.user()
    released = server.admin.publish("<> a ex:Thing ; ex:secret 1 .", workspace=workspace)
    draft, mark = server.admin.create(workspace=workspace), user.mark()
    server.user(user.name, **{workspace: "reader"})
    changes, mark = user.harvest(after=mark)
    assert changes == {uri: server.admin.read(uri) for uri in (released, draft)}
    server.user(user.name)
    server.admin.create(workspace=workspace)
    ok(server.admin.update(released, insert="<> ex:n 1 ."))
    server.admin.release(released)
    changes, mark = user.harvest(after=mark, limit=1)
    assert changes == {released: server.anonymous.read(released), draft: None}
    assert user.changes(mark) == {}


def test_pages_hold_each_resource_once_while_writes_go_on(server, workspace):
    uris = sorted(fresh_iri() for _ in range(7))
    ok(server.admin.import_("".join(f"<{uri}> a ex:Thing ." for uri in uris), workspace=workspace))
    ok(server.admin.update(uris[0], insert="<> ex:n 0 ."))
    response = server.admin.post("/harvest", data={"workspace": workspace, "detail": "identifier", "limit": 3})
    pages = [column(response, "subject")]
    while "next" in response.links:
        for uri in uris:
            ok(server.admin.update(uri, insert=f"<> ex:n {len(pages)} ."))
        response = server.admin.get(response.links["next"]["url"])
        pages.append(column(response, "subject"))
    assert pages == [uris[1:4], uris[4:], uris[:1]]
    refused(server.admin.get("/harvest", params={"resume": "made up"}), 400, "Link")


@pytest.mark.parametrize(
    "steps",
    ["leave delete create delete join", "delete create leave", "delete create delete leave", "delete leave create"],
)
def test_a_removal_is_told_once_to_one_who_left_while_its_iri_was_used_again(server, steps):
    admin, private, uri = server.admin, server.workspace(public=False), fresh_iri()
    member = server.user(**{private: "reader"})
    actions = {
        "create": lambda: admin.deposit(f"<{uri}> a ex:Thing .", workspace=private),
        "delete": lambda: admin.write("delete", uri),
        "leave": lambda: admin.put(f"/admin/users/{member.name}", json={"roles": {}}),
        "join": lambda: admin.put(f"/admin/users/{member.name}", json={"roles": {private: "reader"}}),
    }
    ok(actions["create"]())
    mark = member.mark()
    for step in steps.split():
        ok(actions[step]())
    told = member.get("/harvest", params={"after": mark, "detail": "identifier"})
    assert column(told, "subject") == [f"info:/deleted#{uri}"]


def test_a_later_harvest_takes_nothing_from_the_pages_of_an_earlier_one(server, workspace):
    admin, asked = server.admin, {"workspace": workspace, "detail": "identifier"}
    uris = [admin.create(workspace=workspace) for _ in range(4)]
    for number, uri in enumerate(uris * 3):
        ok(admin.update(uri, insert=f"<> ex:n {number} ."))
    first_page = admin.get("/harvest", params={**asked, "limit": 2})
    for uri in reversed(uris):
        ok(admin.update(uri, insert="<> ex:later 1 ."))
    # The first of these learns which entries are superseded, and the second passes over them.
    assert [column(admin.get("/harvest", params=asked), "subject") for _ in range(2)] == [uris[::-1]] * 2
    assert column(admin.get(first_page.links["next"]["url"]), "subject") == uris[2:]


def test_it_streams_and_is_gzipped_on_request(server):
    plain, zipped = (server.admin.get("/harvest", headers={"Accept-Encoding": each}) for each in ("identity", "gzip"))
    assert (plain.headers["Transfer-Encoding"], zipped.headers["Content-Encoding"]) == ("chunked", "gzip")
    assert "Content-Encoding" not in plain.headers
    assert plain.content == zipped.content


def test_a_failure_midway_cannot_pass_for_a_whole_answer(server, workspace):
    first = server.admin.create(f'<> a ex:Thing ; ex:n "{"long " * 300_000}" .', workspace=workspace)
    server.admin.create('<> a ex:Thing ; ex:n "XML cannot hold \\u0001" .', workspace=workspace)
    received = []
    with (
        server.admin.stream(
            "GET", "/harvest", params={"workspace": workspace, "format": "xml"}, headers={"Accept-Encoding": "identity"}
        ) as response,
        pytest.raises(httpx.RemoteProtocolError),
    ):
        received.extend(response.iter_bytes())
    assert b"INCOMPLETE ANSWER. XML cannot hold" in b"".join(received)
    ok(server.admin.write("delete", first))
    refused(server.admin.get("/harvest", params={"workspace": workspace, "format": "xml"}), 406, "XML cannot hold")


def work(server, workspaces, seed):
    """Random edits, transitions and changes to what is public. Some are refused, as the life cycle demands."""
    chance, client, mine = random.Random(seed), server.client("admin", "admin-secret"), []
    for step in range(90):
        roll = chance.random()
        if roll < 0.25 or not mine:
            mine.append(client.create(NESTED, workspace=chance.choice(workspaces)))
            continue
        uri = chance.choice(mine)
        if roll < 0.5:
            response = client.update(uri, insert=f"<> ex:n {step} ; ex:moody {step} .")
        elif roll < 0.8:
            client.push(uri, "submit")
            response = client.push(uri, "release")
        elif roll < 0.86:
            response = client.push(uri, "withdraw", comment="Gone.")
        elif roll < 0.94:
            response = client.write("delete", uri)
            mine = [each for each in mine if each != uri or not response.is_success]
        elif roll < 0.97:
            response = client.put(f"/admin/workspaces/{workspaces[1]}", json={"public": chance.random() < 0.5})
        else:
            group = chance.choice(["app:PropertyGroup_AdminData", "ex:NoGroup"])
            response = client.put_rdf("/ontologies/moody", f"ex:moody app:inPropertyGroup {group} .")
        assert response.status_code in (200, 201, 409), response.text


@pytest.mark.slow
def test_a_harvester_that_follows_the_header_ends_with_what_a_full_harvest_gives(start):
    server = start().furnish()
    workspaces = ["default", server.workspace(), server.workspace(public=False)]
    followers = [
        (server.anonymous, {}),
        (server.anonymous, {"limit": 3}),
        (server.reader, {"limit": 5}),
        (server.admin, {}),
    ]

    def follow(client, paging):
        copy, mark = client.harvest(**paging)
        for rounds in range(5000):
            last_round = all(writer.done() for writer in writers)
            changes, mark = client.harvest(after=mark, **paging)
            copy = {uri: statements for uri, statements in (copy | changes).items() if statements}
            if last_round:
                return copy, rounds
        raise AssertionError("The writers did not finish.")

    with ThreadPoolExecutor(8) as pool:
        writers = [pool.submit(work, server, workspaces, seed) for seed in range(4)]
        copies = [pool.submit(follow, *follower) for follower in followers]
    for writer in writers:
        writer.result()
    for (client, _), future in zip(followers, copies, strict=True):
        copy, rounds = future.result()
        assert rounds > 1
        assert copy
        assert copy == client.harvest()[0]


def test_json_rows_spell_every_character_as_n_triples_do(server):
    text = "".join(map(chr, [*range(1, 0x100), 0x2028, 0xFFFE, 0xFFFF, 0x1F600])) + '" .\n\\u0041 > "@en'
    workspace, awkward = server.workspace(), pyoxigraph.Literal(text)
    values = f"{awkward}, {awkward}@de-ch, {awkward}^^<x:é>, <x:é>, [ ex:q '' ]"
    ok(server.admin.deposit(f"<> a ex:Thing ; ex:p {values} .", workspace=workspace))
    rows, lines = (
        ok(server.admin.get("/harvest", params={"workspace": workspace, "format": format})).content
        for format in ("json", "nquads")
    )
    statements = [tuple(quad.triple) for quad in pyoxigraph.parse(lines, pyoxigraph.RdfFormat.N_QUADS)]
    assert [
        tuple(row) for row in pyoxigraph.parse_query_results(rows, pyoxigraph.QueryResultsFormat.JSON)
    ] == statements
    assert awkward in [value for _, _, value in statements]

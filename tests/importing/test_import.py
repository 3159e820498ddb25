"""/import and `quadkeep import`."""

import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import ADMIN_PASSWORD, PREFIXES, Server, content, fresh_iri, ok, quadkeep, refused, term, turtle, values

SHAPE = "ex:S sh:targetSubjectsOf ex:lab ; sh:property [ sh:path ex:lab ; sh:class ex:Lab ] ."


def counts(response):
    report = ok(response).json()
    return report["created"], report["replaced"], report["unchanged"], [each["uri"] for each in report["skipped"]]


def many(count, base):
    return "".join(f"<{base}/{number}> a ex:Thing ; ex:n {number} .\n" for number in range(count))


@pytest.fixture(scope="module", autouse=True)
def shapes(server):
    ok(server.admin.put_rdf("/shapes/labs", SHAPE))


def test_a_document_splits_into_resources_whose_links_resolve_in_any_order(server):
    thing, lab, part = fresh_iri(), fresh_iri(), fresh_iri()
    own = f"<{part}> a ex:Part . <{thing}> a ex:Thing ; ex:lab <{lab}> ; ex:p <{part}> ."
    assert counts(server.editor.import_(own + many(250, thing) + f"<{lab}> a ex:Lab .")) == (252, 0, 0, [])
    assert content(server.editor.read(thing)) == turtle(own)
    refused(server.anonymous.fetch(thing), 404)


def test_releasing_needs_a_curator_and_leaves_events(server):
    uri = fresh_iri()
    refused(server.editor.import_(f"<{uri}> a ex:Thing .", status="released"), 403, "curator")
    ok(server.curator.import_(f"<{uri}> a ex:Thing .", status="released"))
    assert "release" in ok(server.anonymous.get("/versions", params={"uri": uri})).text


def test_the_same_content_is_no_conflict_and_other_content_follows_duplicate(server):
    uri, other = fresh_iri(), fresh_iri()
    text = f"<{uri}> a ex:Thing ; ex:p [ a ex:Part ; ex:n 1 ], [ ex:n 1 ] ."
    assert counts(server.editor.import_(text)) == (1, 0, 0, [])
    assert counts(server.editor.import_(text)) == (0, 0, 1, [])
    changed, before = f"<{other}> a ex:Thing . <{uri}> a ex:Other .", server.snapshot()
    refused(server.editor.import_(changed), 409, uri, "duplicate=replace")
    assert server.snapshot() == before
    assert counts(server.editor.import_(changed, duplicate="ignore")) == (1, 0, 0, [uri])
    assert counts(server.editor.import_(changed, duplicate="replace")) == (0, 1, 1, [])
    assert values(server.editor.read(uri), "qk:version") == ["2"]


def test_an_import_can_neither_replace_nor_guess_what_the_caller_may_not_read(server):
    uri = server.admin.publish("<> a ex:Thing ; ex:secret 7 .", workspace=server.workspace())
    guesses = [server.editor.import_(f"<{uri}> a ex:Thing ; ex:secret {guess} .").text for guess in (7, 8)]
    assert guesses[0] == guesses[1]
    refused(server.editor.import_(f"<{uri}> a ex:Other .", duplicate="replace"), 409, "role editor")


def test_an_abort_changes_nothing_even_where_the_fault_comes_last(server):
    base, before = fresh_iri(), server.snapshot()
    refused(server.editor.import_(many(450, base) + f"<{base}> ex:n 1 ."), 422, base, "invalid=skip")
    refused(server.editor.import_(many(450, base) + "broken"), 400, "line 451")
    assert counts(server.editor.import_(many(450, base), dry_run="true")) == (450, 0, 0, [])
    assert server.snapshot() == before


def test_nothing_is_skipped_in_silence(server):
    good, header, untyped, orphan, shared, one, two = (fresh_iri() for _ in range(7))
    text = f"""<{good}> a ex:Thing, owl:Ontology . <{header}> a owl:Ontology ; ex:p [ ex:n 1 ] . <{untyped}> ex:n 1 .
        <{orphan}> a ex:Part . [] ex:n 1 .
        <{one}> a ex:Thing ; ex:p <{shared}> . <{two}> a ex:Thing ; ex:p <{shared}> . <{shared}> a ex:Part ."""
    report = ok(server.editor.import_(text, invalid="skip")).json()
    reasons = {
        each["uri"][:2] if each["uri"].startswith("_:") else each["uri"]: each["reason"] for each in report["skipped"]
    }
    expected = {
        header: "header",
        untyped: "rdf:type",
        orphan: "no parent",
        "_:": "blank node",
        one: shared,
        two: shared,
    }
    assert (report["created"], reasons.keys()) == (1, expected.keys())
    assert all(words in reasons[uri] for uri, words in expected.items())


def test_what_relied_on_a_skipped_resource_is_skipped_too(server):
    thing, lab = fresh_iri(), fresh_iri()
    text = f"<{thing}> a ex:Thing ; ex:lab <{lab}> . <{lab}> a ex:Lab ; ex:lab ex:nowhere ."
    assert counts(server.editor.import_(text, invalid="skip")) == (0, 0, 0, [lab, thing])


def test_a_shared_blank_node_is_copied_with_a_warning(server):
    one, two = fresh_iri(), fresh_iri()
    report = ok(server.editor.import_(f"<{one}> a ex:T ; ex:p _:b . <{two}> a ex:T ; ex:p _:b . _:b ex:n 1 .")).json()
    assert "own copy" in report["warnings"][0]["message"]
    assert values(server.editor.read(one), "ex:n") == values(server.editor.read(two), "ex:n") == ["1"]


def test_transform_mints_local_iris_rewrites_links_and_can_be_run_again(server):
    workspace = server.workspace()
    text = "ex:t a ex:Thing ; ex:lab ex:l ; ex:p ex:part ; ex:see ex:outside . ex:part a ex:Part . ex:l a ex:Lab ."
    assert counts(server.admin.import_(text, transform="yes", workspace=workspace)) == (2, 0, 0, [])
    assert counts(server.admin.import_(text, transform="yes", workspace=workspace)) == (0, 0, 2, [])
    query = "SELECT * { ?t ex:lab ?l ; ex:p ?part ; ex:see ?see . ?l a ex:Lab . ?part a ex:Part }"
    (row,) = server.admin.select(query, workspace=workspace)
    assert row.pop("see") == term("ex:outside")
    assert all(iri.startswith(f"{server.url}/i/") for iri in row.values())


def test_a_harvest_can_be_imported_elsewhere(server, start):
    workspace, copy = server.workspace(), start().furnish()
    uri = server.admin.create("<> a ex:Thing ; ex:n 1.50 ; ex:p [ a ex:Part ] .", workspace=workspace)
    dump = server.admin.get("/harvest", params={"workspace": workspace, "format": "nquads"}).content
    ok(copy.admin.post("/import", content=dump))
    assert content(copy.admin.read(uri)) == content(server.admin.read(uri))


def writing_has_begun(client, text):
    """Starts an import, and yields once its first batch is committed."""
    with client.stream(
        "POST", "/import", content=PREFIXES + text, headers={"Accept": "application/x-ndjson"}
    ) as response:
        lines = response.iter_lines()
        assert any("Writing" in line for line in lines)
        yield
        yield json.loads(list(lines)[-1])


@pytest.mark.slow
def test_other_writers_get_their_turn_during_an_import(server):
    base, mark = fresh_iri(), server.editor.mark()
    job = writing_has_begun(server.editor, many(3000, base))
    next(job)
    with ThreadPoolExecutor(1) as pool:
        between = pool.submit(server.curator.create)
        assert next(job)["report"]["created"] == 3000
    order = list(server.editor.changes(mark))
    assert 0 < order.index(between.result()) < 3000


@pytest.mark.slow
def test_an_import_that_loses_its_role_says_how_much_it_wrote(server):
    editor, mark = server.user(default="editor"), server.admin.mark()
    job = writing_has_begun(editor, many(2000, fresh_iri()))
    next(job)
    ok(server.admin.put(f"/admin/users/{editor.name}", json={"roles": {}}))
    problem = next(job)["problem"]
    assert f"after {len(server.admin.changes(mark)):,} resources were written" in problem["detail"]


@pytest.mark.slow
def test_after_a_crash_running_it_again_finishes_it(start):
    server, text = start(), many(2000, fresh_iri())
    job = writing_has_begun(server.admin, text)
    next(job)
    server.restart(kill=True)
    created, _, unchanged, _ = counts(server.admin.import_(text))
    assert (created > 0, unchanged > 0, created + unchanged) == (True, True, 2000)


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "things.ttl"
    path.write_text(PREFIXES + many(3, fresh_iri()))
    return path


@pytest.mark.embedded
def test_the_command_works_without_a_server(file, tmp_path):
    result = quadkeep("import", file, "--data", tmp_path / "data", "--status", "released")
    assert (result.returncode, result.stdout) == (0, "3 created, 0 replaced, 0 unchanged, 0 skipped.\n")
    server = Server(tmp_path / "data")
    try:
        assert len(server.anonymous.harvest()[0]) == 3
        ok(server.admin.get("/admin/users"))
    finally:
        server.stop()


def test_the_command_works_by_url_and_fails_with_a_reason(server, file):
    remote = ("import", file, "--url", server.url, "--user", "admin", "--password")
    assert json.loads(quadkeep(*remote, ADMIN_PASSWORD, "--json").stdout)["created"] == 3
    wrong = quadkeep(*remote, "wrong")
    assert (wrong.returncode, "password is wrong" in wrong.stderr) == (1, True)
    file.write_text("<x:a> <x:b> .")
    broken = quadkeep(*remote, ADMIN_PASSWORD)
    assert (broken.returncode, "things.ttl" in broken.stderr, "line 1" in broken.stderr) == (1, True, True)


def warnings_of(client, **files):
    parts = [("file", (f"{name}.ttl", PREFIXES + text)) for name, text in files.items()]
    report = ok(client.post("/import", files=parts, params={"invalid": "skip"})).json()
    return [(warning["node"], warning["message"]) for warning in report["warnings"]]


def test_a_shared_blank_node_that_nothing_describes_is_warned_of_by_its_label(server):
    one, two = fresh_iri(), fresh_iri()
    ((node, message),) = warnings_of(server.editor, only=f"<{one}> a ex:T ; ex:p _:b . <{two}> a ex:T ; ex:p _:b .")
    assert (node, "own copy" in message) == ("_:b", True)


def test_a_list_that_runs_from_one_file_into_another_is_warned_of(server):
    head = f"<{fresh_iri()}> a ex:T ; ex:p _:one . _:one rdf:first 1 ; rdf:rest _:two ."
    ((node, message),) = warnings_of(server.editor, head=head, tail="_:two rdf:first 2 ; rdf:rest rdf:nil .")
    assert (node, "head.ttl, tail.ttl" in message) == ("_:two", True)


def test_files_that_each_have_a_whole_blank_node_of_one_label_keep_them_apart(server):
    one, two = fresh_iri(), fresh_iri()
    first, second = f"<{one}> a ex:T ; ex:p _:b . _:b ex:n 1 .", f"<{two}> a ex:T ; ex:p _:b . _:b ex:n 2 ."
    assert warnings_of(server.editor, first=first, second=second) == []
    assert (values(server.editor.read(one), "ex:n"), values(server.editor.read(two), "ex:n")) == (["1"], ["2"])


def test_a_subject_of_several_files_and_a_file_without_statements_are_warned_of(server):
    uri = fresh_iri()
    empty, joined = warnings_of(server.editor, first=f"<{uri}> a ex:T .", second=f"<{uri}> ex:n 1 .", third="")
    assert empty == (None, "third.ttl has no statements.")
    assert (joined[0], "first.ttl, second.ttl" in joined[1]) == (uri, True)
    assert values(server.editor.read(uri), "ex:n") == ["1"]


def test_graphs_that_are_merged_are_warned_of(server):
    uri = fresh_iri()
    names, joined = warnings_of(server.editor, only=f"<x:old> {{ <{uri}> a ex:T }} <x:new> {{ <{uri}> ex:n 1 }}")
    assert "<x:old>, <x:new> were read as one graph" in names[1]
    assert (joined[0], "several graphs" in joined[1]) == (uri, True)


def test_an_import_warns_of_what_xml_cannot_hold(server):
    (warning,) = ok(server.editor.import_(f'<{fresh_iri()}> a ex:Thing ; ex:n "\\u000C" .')).json()["warnings"]
    assert "U+000C" in warning["message"]

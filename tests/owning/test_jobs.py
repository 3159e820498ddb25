"""Imports and maintenance as jobs, with their reports."""

import pytest

from harness import fresh_iri, ok, wait_until
from owning.pages import files, job_of, press, report, words

SHAPES = """ex:FreezerShape sh:targetClass ex:Freezer ;
  sh:property [ sh:path ex:shelfCount ; sh:minCount 1 ; sh:datatype xsd:integer ] ."""


def start_import(client, text, **form):
    return client.post("/ui/import", data=form, files=files(("things.ttl", text)))


def imported(client, text, **form):
    return report(client, start_import(client, text, **form))


def many(count):
    prefix = fresh_iri()
    return "".join(f"<{prefix}/{number}> a ex:Thing ." for number in range(count))


def test_a_refused_import_names_each_bad_resource_and_one_button_imports_the_rest(server):
    ok(server.admin.put_rdf("/shapes/freezers", SHAPES))
    good, bare, wrong, untyped, misspelt = (fresh_iri() for _ in range(5))
    here = server.editor.create('<> a ex:Thing ; rdfs:label "Old bench" .')
    page = imported(
        server.editor,
        f"""<{good}> a ex:Freezer ; ex:shelfCount 4 .
        <{bare}> a ex:Freezer ; rdfs:label "Cold <b>room</b>" .
        <{wrong}> a ex:Freezer ; dcterms:title "Chest" ; ex:shelfCount "four" .
        <{untyped}> rdfs:label "Mystery" .
        <{misspelt}> a ex:Thing ; rdfs:label "Spaced" ; ex:link <http://example.org/a b> .
        <{here}> a ex:Thing ; rdfs:label "New bench" .""",
    )
    for said in (
        "5 resources cannot be imported. Nothing was written.",
        "Cold <b>room</b> Shelf count: It needs a value, and has none.",
        "Chest Shelf count: “four” is not a valid integer.",
        "Mystery Type: Nothing says what kind of thing it is.",
        "Spaced things.ttl: ",
        "Here already, with other content (1) New bench",
    ):
        assert said in words(page)
    ok(server.editor.fetch(good), 404)
    followed = press(server.editor, page, "Import the rest")
    assert "Imported 1 resource as a draft. Left out 5" in words(report(server.editor, followed))
    assert [server.editor.fetch(iri).status_code for iri in (good, bare, misspelt)] == [200, 404, 404]
    assert "Old bench" in server.editor.fetch(here).text
    assert job_of(press(server.editor, page, "Import the rest")) == job_of(followed)


def test_what_is_here_already_can_be_replaced_from_the_report(server):
    here = server.editor.create('<> a ex:Thing ; rdfs:label "Old" .')
    page = imported(server.editor, f'<{here}> a ex:Thing ; rdfs:label "New" .')
    report(server.editor, press(server.editor, page, "Replace those that are here"))
    assert '"New"' in server.editor.fetch(here).text


def test_a_report_tells_nothing_of_a_resource_that_the_user_may_not_read(server):
    private = server.admin.create('<> a ex:Thing ; rdfs:label "Hush" .', workspace=server.workspace(public=False))
    page = imported(server.editor, f"<{private}> a ex:Other .")
    assert "is or was in use" in words(page)
    assert "Hush" not in page.text


def test_a_check_writes_nothing_and_offers_the_import(server):
    iri = fresh_iri()
    page = imported(server.curator, f"<{iri}> a ex:Thing .", status="released", dry_run="true")
    ok(server.curator.fetch(iri), 404)
    report(server.curator, press(server.curator, page, "Import"))
    ok(server.anonymous.fetch(iri))


def test_the_page_takes_from_one_to_200_files(server):
    assert "Choose one or more files." in words(ok(server.editor.post("/ui/import"), 400))
    assert "at most 200" in words(ok(server.editor.post("/ui/import", files=files(*[("a.ttl", many(1))] * 201)), 413))


@pytest.mark.slow
def test_an_administrator_brings_an_export_back(server, empty_server):
    workspace = server.workspace(public=False)
    uri = server.admin.publish(workspace=workspace)
    export = {"file": ("all.trig", server.admin.get("/export", params={"workspace": workspace}).content)}
    page = report(empty_server.admin, empty_server.admin.post("/ui/import", data={"migrate": "on"}, files=export))
    assert f"{workspace} is made as a workspace." in words(page)
    assert empty_server.admin.status(uri) == "Published"


def test_a_file_that_cannot_be_read_is_named_with_the_line(server):
    page = words(imported(server.editor, "ex:a ex:b"))
    assert ("things.ttl" in page, "line" in page, "Import the rest" in page) == (True, True, False)


@pytest.mark.parametrize(("role", "form"), [("editor", {"status": "released"}), ("curator", {"migrate": "on"})])
def test_the_page_offers_and_allows_no_more_than_the_api(server, role, form):
    client, (name,) = getattr(server, role), form
    assert f'name="{name}"' in server.admin.get("/ui/import").text
    assert f'name="{name}"' not in client.get("/ui/import").text
    ok(start_import(client, many(1), **form), 403)


def test_a_job_is_known_only_to_the_user_who_started_it(server):
    user = server.user(default="editor")
    job = imported(user, many(1)).url.path
    assert job in user.get("/ui/import").text
    ok(server.admin.delete(f"/admin/users/{user.name}"))
    for other in (server.admin, server.user(user.name, default="editor")):
        assert job not in other.get("/ui/import").text
        for method, path in [("GET", job), ("POST", f"{job}/stop"), ("POST", job.replace("jobs", "import"))]:
            ok(other.request(method, path), 404)


def test_a_former_administrator_loses_the_reports_on_the_whole_site(server):
    user = server.user()
    ok(server.admin.put(f"/admin/users/{user.name}", json={"administrator": True}))
    job = report(user, user.post("/ui/admin/maintenance", data={"do": "validate"})).url
    ok(server.admin.put(f"/admin/users/{user.name}", json={"administrator": False}))
    ok(user.get(job), 404)


def test_a_users_last_ten_jobs_are_kept(server):
    user = server.user(default="editor")
    jobs = [imported(user, "").url for _ in range(11)]
    assert [user.get(job).status_code for job in jobs] == [404] + [200] * 10


def test_a_migration_is_previewed_before_it_is_offered(server):
    admin = server.admin
    shelf = admin.create('<> a ex:Shelf ; rdfs:label "Top shelf" .')
    admin.create(f'<> a ex:Thing ; rdfs:label "Cupboard" ; ex:shelf <{shelf}> .')
    ok(admin.put_rdf("/ontologies/shelves", "ex:Shelf app:inClassGroup app:ClassGroup_embedded_class ."))
    start = admin.get("/ui/admin/maintenance")
    assert 'value="migrate"' not in start.text
    preview = report(admin, press(admin, start, "Preview a migration"))
    assert "Top shelf becomes a part of Cupboard." in words(preview)
    assert admin.status(shelf) == "Draft"
    done = words(report(admin, press(admin, preview, "Migrate")))
    assert ("The migration made 1 change." in done, "Top shelf becomes" in done) == (True, True)
    assert "nothing to migrate" in words(report(admin, press(admin, start, "Preview a migration")))


def test_verifying_names_a_damaged_resource_and_repairing_removes_unused_files(server):
    admin = server.admin
    uri = admin.create('<> a ex:Thing ; rdfs:label "Manual" .')
    ok(admin.upload(uri, "manual.txt", b"How to"))
    (stored,) = (server.data / "files").glob("??/*")
    stored.chmod(0o600)
    stored.write_bytes(b"Damage")
    start = admin.get("/ui/admin/maintenance")
    found = report(admin, press(admin, start, "Verify"))
    assert "Manual A file is damaged or missing." in words(found)
    ok(admin.write("delete", uri))
    repaired = words(report(admin, press(admin, found, "Repair")))
    assert ("No damage was found." in repaired, "Removed 1 stored file" in repaired) == (True, True)
    assert not stored.exists()


def test_checking_names_the_resources_that_break_new_shapes(server):
    server.admin.create('<> a ex:Oven ; rdfs:label "Kiln" .')
    ok(server.admin.put_rdf("/shapes/ovens", SHAPES.replace("Freezer", "Oven")))
    page = report(server.admin, server.admin.post("/ui/admin/maintenance", data={"do": "validate"}))
    assert "Kiln Shelf count: It needs a value" in words(page)


@pytest.mark.slow
def test_running_jobs_are_limited_show_progress_and_can_be_stopped(start):
    server, large = start(), many(30_000)
    first, second, third = (server.user(default="editor") for _ in range(3))
    jobs = [(user, job_of(start_import(user, large))) for user in (first, first, second, second)]
    assert "You have 2 jobs running." in words(ok(start_import(first, large), 409))
    assert "is running 4 jobs" in words(ok(start_import(third, large), 503))
    _, job = jobs[0]
    page = first.get(job)
    assert ('<noscript><meta http-equiv="refresh"' in page.text, "<progress" in page.text) == (True, True)
    assert f'href="{job}?refresh=false">Stop updating' in page.text
    assert "http-equiv" not in first.get(f"{job}?refresh=false").text
    stopped = [(user, user.post(f"{job}/stop")) for user, job in jobs]
    for user, response in stopped:
        assert "The job was stopped." in words(report(user, response))
    assert "Imported 1 resource" in words(imported(first, many(1)))


@pytest.mark.slow
def test_a_shutdown_ends_a_job_between_two_commits_and_the_same_import_finishes_it(start):
    server, large = start(), many(2000)
    job = job_of(start_import(server.admin, large))
    wait_until(lambda: "Writing resources" in server.admin.get(job).text, 120)
    server.stop()
    assert server.process.returncode == 0
    assert not (server.data / "scratch").exists()
    server.start()
    assert "until the server restarts" in ok(server.admin.get(job), 404).text
    assert server.problems() == []
    again = ok(server.admin.import_(large)).json()
    assert 0 < again["unchanged"] == 2000 - again["created"] < 2000

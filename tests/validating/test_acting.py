"""Refusals, warnings and reports that people can act on."""

import pytest

from harness import PREFIXES, fresh_iri, ok, quadkeep, refused
from harness.browsing import barriers, field, press

pytestmark = pytest.mark.slow

TERMS = """ex:modelNumber a owl:DatatypeProperty ; rdfs:label "model number" .
    ex:Doc a owl:Class ; rdfs:label "document" .
    ex:Device a owl:Class . ex:manual a owl:ObjectProperty ; rdfs:label "handbook" . ex:T_0001 a owl:Class ."""
NEEDS_A_NUMBER = "ex:S sh:targetClass ex:Device ; sh:property [ sh:path ex:modelNumber ; sh:minCount 1 ] ."
MESSAGES = {
    "Model number is required.": ("sh:minCount 1", ""),
    "Type code is required.": ('sh:minCount 1 ; sh:name "Typenummer"@de, "type code"@en', ""),
    "More than 1 value is given for model number. Keep one.": ("sh:maxCount 1", "1, 2"),
    "Model number must be a valid xsd:date (such as 2026-01-31). “soon” does not fit.": (
        "sh:datatype xsd:date",
        '"soon"',
    ),
    "Model number must be at least 5. “five” cannot be compared with that. Give a number.": (
        "sh:minInclusive 5",
        '"five"',
    ),
    "Model number must be one of “a”, “document”. “b” does not fit.": ('sh:in ("a" ex:Doc)', '"b"'),
    "Model number must be of the type document or have handbook. “1” does not fit.": (
        "sh:or ([ sh:class ex:Doc ] [ sh:path ex:manual ; sh:minCount 1 ])",
        "1",
    ),
    "Handbook is required.": ("sh:node [ sh:property [ sh:path ex:manual ; sh:minCount 1 ] ]", "[]"),
    "Too few.": ('sh:minCount 1 ; sh:message "Too few.", "Too few."@en, "Zu wenige."@de', ""),
}


@pytest.fixture(scope="module", autouse=True)
def terms(server):
    ok(server.admin.put_rdf("/ontologies/terms", TERMS))


@pytest.mark.parametrize("message", MESSAGES)
def test_a_message_uses_names_says_what_would_work_and_is_said_once(server, shapes, message):
    constraint, values = MESSAGES[message]
    shapes(
        "".join(
            f"ex:{name} sh:targetClass ex:Device ; sh:property [ sh:path ex:modelNumber ; {constraint} ] ."
            for name in "ST"
        )
    )
    problem = refused(server.editor.deposit(f"<> a ex:Device ; {values and 'ex:modelNumber ' + values} ."), 422)
    assert [violation["message"] for violation in problem["violations"]] == [message]


@pytest.mark.parametrize("padding", [0, 210])
@pytest.mark.parametrize("link", ["sh:class ex:Device", "sh:node ex:S"])
def test_an_import_blames_the_wrong_resource_wherever_it_stands(server, shapes, link, padding):
    shapes(f"{NEEDS_A_NUMBER} ex:T sh:targetSubjectsOf ex:uses ; sh:property [ sh:path ex:uses ; {link} ] .")
    before, wrong, after = fresh_iri(), fresh_iri(), fresh_iri()
    text = f"<{before}> a ex:Thing ; ex:uses <{wrong}> ."
    text += "".join(f"<{fresh_iri()}> a ex:Thing ." for _ in range(padding))
    text += f"<{wrong}> a ex:Device . <{after}> a ex:Thing ; ex:uses <{wrong}> ."
    problem = refused(server.editor.import_(text), 422)
    assert [violation["node"] for violation in problem["violations"]] == [wrong]
    for report in (problem, ok(server.editor.import_(text, invalid="skip")).json()):
        assert {each["uri"]: each.get("follows") for each in report["skipped"]} == {
            wrong: None,
            before: wrong,
            after: wrong,
        }


def test_a_dry_run_of_shapes_counts_what_would_fail_and_keeps_nothing(start, tmp_path):
    server = start().furnish()
    failing = {server.editor.create("<> a ex:Device .") for _ in range(22)}
    server.editor.create("<> a ex:Device ; ex:modelNumber 1 .")
    report = ok(server.admin.put_rdf("/shapes/tried", NEEDS_A_NUMBER, dry_run="true"), 200).json()
    assert (report["checked"], report["failing"], len(report["examples"])) == (23, 22, 20)
    assert report["failing_already"] == 0
    assert all(each["uri"] in failing and "is required" in str(each["violations"]) for each in report["examples"])
    refused(server.curator.put_rdf("/shapes/tried", NEEDS_A_NUMBER, dry_run="true"), 403)
    (tmp_path / "tried.ttl").write_text(PREFIXES + NEEDS_A_NUMBER)
    command = quadkeep("shapes", "load", tmp_path / "tried.ttl", "--dry-run", "--data", server.data)
    assert "22 of 23 resources would fail. Nothing was loaded." in command.stdout
    refused(server.admin.get("/shapes/tried"), 404)
    server.editor.create("<> a ex:Device .")
    ok(server.admin.put_rdf("/shapes/loaded", NEEDS_A_NUMBER))
    command = quadkeep("shapes", "load", tmp_path / "tried.ttl", "--dry-run", "--data", server.data)
    assert "23 of 24 resources would fail, of which 23 fail already." in command.stdout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<http://example.org/rules> owl:imports <http://example.org/base> .", "imports <http://example.org/base>"),
        *(
            (
                f"ex:S sh:targetClass ex:Device ; sh:property [ sh:path ex:p ; {use} ] .",
                "Missing> is used and not defined",
            )
            for use in ("sh:node ex:Missing", "sh:or (ex:Missing [])", "sh:property ex:Missing")
        ),
        ("ex:S sh:targetClass ex:Device ; sh:path ex:p ; sh:qualifiedMinCount 1 .", "no effect without"),
        ('ex:S sh:targetClass ex:Device ; sh:pattern "a" ; sh:flags "g" .', "no flag"),
        (
            'ex:S sh:targetNode ex:a ; sh:sparql [ sh:select "SELECT $this { FILTER (<x:own>($this)) }" ] .',
            "no function of SPARQL",
        ),
        ('ex:S sh:targetClass ex:Device ; sh:pattern "(a{1000}){1000}" .', "at most 100,000 times"),
        (
            "ex:S sh:targetClass ex:Device ; sh:path _:p ; sh:minCount 1 . _:p sh:inversePath _:p .",
            "cannot hold itself",
        ),
        (
            'ex:S sh:targetClass ex:Device ; sh:or ([ sh:datatype "date" ] [ sh:minLength 1 ]) .',
            "sh:datatype must be an IRI",
        ),
    ],
)
def test_what_cannot_be_enforced_is_named_once_when_it_is_loaded(server, text, words):
    refused(server.admin.put_rdf("/shapes/faulty", text, strict="true"), 422, words)
    warnings = ok(server.admin.put_rdf("/shapes/faulty", text, dry_run="true")).json()["warnings"]
    assert sum(words in warning["message"] for warning in warnings) == 1


def test_a_target_that_no_write_has_is_noted_and_does_not_stop_a_strict_load(server):
    text = "ex:S sh:targetNode ex:Device ; sh:property [ sh:path [ sh:inversePath rdf:type ] ; sh:maxCount 1 ] ."
    (note,) = ok(server.admin.put_rdf("/shapes/noted", text, strict="true", dry_run="true")).json()["warnings"]
    assert (note["severity"], "only when it is itself written" in note["message"]) == ("Info", True)


def test_an_import_that_is_loaded_is_not_warned_of(server, shapes):
    asking = "<http://example.org/rules> owl:imports <http://example.org/base#>, sh: ."
    (warning,) = ok(server.admin.put_rdf("/ontologies/asking", asking)).json()["warnings"]
    assert warning["value"] == "http://example.org/base#"
    ok(server.admin.put_rdf("/ontologies/base", "<http://example.org/base> a owl:Ontology ."))
    shapes(asking + "ex:Device a sh:NodeShape ; sh:property [ sh:path ex:modelNumber ; sh:minCount 1 ] .")
    refused(server.editor.deposit("<> a ex:Device ."), 422)


@pytest.mark.parametrize(
    ("statements", "meant"),
    [
        ("a ex:Dok", "Doc"),
        ("a ex:device", "Device"),
        ("a ex:T_001", "T_0001"),
        ("a ex:Doc ; ex:p [ ex:modleNumber 1 ]", "modelNumber"),
        ("a ex:Doc ; ex:model_number 1", "modelNumber"),
        ("a ex:Doc, ex:Dictionary, ex:T_0002, <http://example.net/Dok> ; ex:doc 1 ; ex:manual ex:Dok", None),
    ],
)
def test_a_near_miss_of_a_loaded_term_is_warned_of(server, statements, meant):
    warnings = ok(server.editor.deposit(f"<> {statements} .")).json()["warnings"]
    assert [f"Did you mean “{meant}”" in warning["message"] for warning in warnings] == [True] * bool(meant)
    report = ok(server.editor.import_("".join(f"<{fresh_iri()}> {statements} ." for _ in range(3)))).json()
    assert report["warning_count"] == bool(meant)


def test_the_quality_page_has_only_the_curators_workspaces(start):
    server = start().furnish()
    other = server.workspace()
    server.admin.publish('<> a ex:Device ; rdfs:label "Far scope" .', workspace=other)
    for number in range(12):
        server.editor.create(f'<> a ex:Device ; rdfs:label "<i>Scope</i> {number}" .')
    ok(server.admin.put_rdf("/shapes/rules", NEEDS_A_NUMBER))
    page = ok(server.curator.get("/ui/quality")).text
    assert ("12 resources break a rule" in page, "Far scope" in page, "<i>" in page) == (True, False, False)
    assert page.count("/ui/edit?uri=") == 10
    assert (
        ok(server.curator.get("/ui/quality", params={"rule": "Model number is required."})).text.count("/ui/edit?uri=")
        == 12
    )
    assert "Far scope" in ok(server.admin.get("/ui/quality", params={"workspace": other})).text
    refused(server.curator.get("/ui/quality", params={"workspace": other}), 403)
    refused(server.editor.get("/ui/quality"), 403)


def test_a_curator_mends_a_resource_from_the_quality_page(start, open_page):
    server = start().furnish()
    ok(server.admin.put_rdf("/ontologies/terms", TERMS))
    for name in ("Confocal", "Centrifuge"):
        server.curator.publish(f'<> a ex:Device ; rdfs:label "{name}" .')
    ok(server.admin.put_rdf("/shapes/rules", NEEDS_A_NUMBER))
    page = open_page(server, "/", "curator")
    page.get_by_role("link", name="Quality").click()
    assert "Model number is required. 2 resources" in page.get_by_role("heading", level=2).inner_text()
    assert barriers(page) == {}
    page.get_by_role("link", name="Edit Confocal").click()
    assert "Fill this in." in page.locator("main").inner_text()
    field(page, "Model number").fill("LSM 880")
    press(page, "Save")
    page.get_by_role("link", name="Quality").click()
    listed = page.locator("main").inner_text()
    assert ("1 resource breaks a rule" in listed, "Centrifuge" in listed, "Confocal" in listed) == (True, True, False)

"""A row is a resource: its headings, its links, its parts, its faults, and a second import of it."""

from datetime import date

import pytest
from click.testing import CliRunner

from harness import ok, refused, term, turtle, values
from quadkeep.cli import main
from spreadsheets.desk import Desk, messages
from spreadsheets.files import FORMATS, saved, sheet_of, workbook_of

slow = pytest.mark.slow


@pytest.mark.parametrize("format", FORMATS)
def test_each_format_gives_the_same_resource_and_a_second_import_no_twin(site, desk, format):
    rows = [
        ["Name", "Held by", "Method", "Hourly rate", "Lasers", "In service since", "Shared", "Code"],
        ["Axio", "crest  lab", "Time-lapse | Imaging", 12.5, "405 | 488", date(2024, 1, 2), True, "007"],
    ]
    assert desk.counts(rows, name=f"lab.{format}") == (1, 0, 0)
    assert desk.read("Axio") == turtle(
        f"""<> a ex:Device ; rdfs:label "Axio" ; ex:heldBy <{site.lab}> ; ex:method ex:Live, ex:Imaging ; ex:rate 12.5 ;
            ex:lasers 405, 488 ; ex:since "2024-01-02"^^xsd:date ; ex:shared true ; ex:code "007" .""",
        base=desk.uris("Axio")[0],
    )
    assert desk.counts(rows, name="again.csv") == (0, 0, 1)


@slow
@pytest.mark.parametrize(
    "heading", ["Held by", " HELD_BY *", "heldby", "ex:heldBy", "EX:heldby", term("ex:heldBy"), "Gehört zu"]
)
def test_a_heading_is_a_label_a_prefixed_name_or_an_iri_in_any_case_and_spacing(site, desk, heading):
    desk.take([["name", heading], ["Axio", "Crest Lab"]])
    assert desk.values("Axio", "ex:heldBy") == [site.lab]


def test_an_unknown_heading_is_refused_with_the_nearest_and_can_be_mapped_or_ignored(site, desk):
    rows = [["Name", "Hold by", "Colour", "", "Spare"], ["Axio", "Crest Lab", "grey", "stray"]]
    problem = refused(desk.send(rows), 400, "lab.csv, row 1, column B (Hold by)", "map=HEADING=FIELD")
    assert [(found["column"], found["nearest"][:1]) for found in problem["headings"]][::2] == [
        ("B", ["Held by"]),
        ("D", []),
    ]
    refused(desk.send(rows, map="Hold by=Holder"), 400, "“Holder”, which names no field")
    refused(desk.send(rows, ignore="Color"), 400, "No column has the heading “Color”")
    report = desk.take(rows, map=["hold by=Held by", "column D=Code"], ignore="Colour")
    assert "column E (Spare): This empty column names no field." in messages(report)
    assert (desk.values("Axio", "ex:heldBy"), desk.values("Axio", "ex:code")) == ([site.lab], ["stray"])


@slow
def test_any_property_can_be_named_by_its_address_but_not_a_slip_or_one_of_the_repositorys(desk):
    desk.take([["Name", "dcterms:source", "Description@de"], ["Axio", "https://example.org/a", "Grau"]])
    assert turtle('<> dcterms:source <https://example.org/a> ; rdfs:comment "Grau"@de .', desk.uris("Axio")[0]) < (
        desk.read("Axio")
    )
    refused(desk.send([["Name", "ex:laser"], ["a", "1"]]), 400, "“Lasers”")
    refused(desk.send([["Name", "qk:workspace"], ["a", "x:a"]]), 400, "column B")


def test_parts_have_numbered_columns_and_keep_them(desk):
    rows = [
        ["Name", "Insert 1: Name", "Insert 1: Size", "insert2:label", "Insert 2: Size (bp)", "Resistance"],
        ["pOne", "EGFP", "720", "sox10", "4900", "Kanamycin"],
        ["pTwo", "", "", "mCherry", "708", ""],
    ]
    assert desk.counts(rows, "ex:Plasmid") == (2, 0, 0)
    assert desk.counts(rows, "ex:Plasmid") == (0, 0, 2)
    assert desk.values("pOne", "ex:resistance") == ["kanamycin"]
    sizes = [(row["Insert 1: Size (bp)"], row["Insert 2: Size (bp)"]) for row in desk.downloaded_rows()]
    assert sizes == [("720", "4900"), ("", "708")]


@slow
def test_a_row_may_name_a_narrower_type_and_have_its_fields(desk):
    desk.take([["Name", "Type", "Zoom"], ["Axio", "microscope", "40"], ["Spinner", "", ""]])
    assert [desk.values(name, "rdf:type") for name in ("Axio", "Spinner")] == [[term("ex:Scope")], [term("ex:Device")]]
    assert desk.counts([["Name", "type"], ["pOne", "Plasmid"]], None) == (1, 0, 0)
    refused(desk.send([["Name"], ["a"]], None), 400, "Pass type=CLASS")
    refused(desk.send([["Name"], ["a"]], "ex:Item"), 422, "row 2", "No resource has the type “Item” itself")
    refused(desk.send([["Name", "type"], ["a", "Microscop"]]), 422, "column B (type)", "“Microscope”")


@slow
def test_a_name_with_no_match_or_several_lists_the_candidates(desk):
    twins = [desk.create('<> a ex:Lab ; rdfs:label "Twin Lab" .') for _ in range(2)]
    problem = refused(desk.send([["Name", "Held by"], ["a", "Crest Lap"], ["b", "twin lab"], ["c", "Imaging"]]), 422)
    none, several, wrong_kind = (violation["message"] for violation in problem["violations"])
    assert none.startswith("lab.csv, row 2, column B (Held by): Nothing that fits here is called “Crest Lap”.")
    assert "The nearest are “Crest Lab”" in none
    assert all(twin in several for twin in twins)
    assert "Nothing that fits" in wrong_kind
    desk.take([["Name", "Held by"], ["b", twins[1]]])
    assert desk.values("b", "ex:heldBy") == [twins[1]]


def test_a_name_finds_and_suggests_only_what_the_caller_may_read(site, desk):
    Desk(site).create('<> a ex:Lab ; rdfs:label "Skunk Works" .')
    desk.client = site.user(**{desk.workspace: "editor"})
    problem = refused(desk.send([["Name", "Held by"], ["a", "skunk works"], ["b", "skunk work"]]), 422, "Nothing that")
    assert len(problem["violations"]) == 2
    assert "Skunk" not in str(problem)
    assert b"Skunk" not in ok(desk.client.get("/search", params={"format": "csv"})).content


@slow
def test_rows_link_to_each_other_by_name_and_fall_with_the_row_that_they_link_to(desk):
    rows = [
        ["Name", "Derived from", "Code"],
        ["pChild", "pBase", ""],
        ["pBase", "", ""],
        ["pOrphan", "pBad", ""],
        ["pBad", "", "no P"],
    ]
    report = desk.take(rows, "ex:Plasmid", invalid="skip")
    assert desk.values("pChild", "ex:parent") == desk.uris("pBase")
    assert [entry["cells"][0]["row"] for entry in report["skipped"]] == [5, 4]
    assert "only because lab.csv, row 5 is invalid" in report["skipped"][1]["reason"]
    rows[-1][-1] = "P-1"
    assert desk.counts(rows, "ex:Plasmid") == (2, 0, 2)


def test_a_shapes_refusal_names_the_sheet_the_row_and_the_column(desk):
    rows = [
        ["Plasmids of the lab"],
        ["Name", "Code", "Insert 1: Name", "Insert 1: Size", "Insert 2: Name", "Insert 2: Size"],
        ["pGood", "P-1"],
        ["pCode", "X-2"],
        ["pSize", "", "a", 5, "b", 0],
        ["pBare", "", "", 5],
    ]
    before = desk.server.snapshot()
    problem = refused(desk.send(rows, "ex:Plasmid", "lab.xlsx"), 422, "Nothing was imported.")
    assert [violation["message"] for violation in problem["violations"]] == [
        "lab.xlsx, sheet “Sheet”, row 4, column B (Code): “X-2” does not have the form ^P",
        "lab.xlsx, sheet “Sheet”, row 5, column F (Insert 2: Size): “0” must be 1 or more.",
        "lab.xlsx, sheet “Sheet”, row 6, column C (Insert 1: Name): Fill this in.",
    ]
    assert problem["skipped"][0]["cells"] == [
        {"sheet": "lab.xlsx, sheet “Sheet”", "row": 4, "column": "B", "heading": "Code"}
    ]
    assert desk.server.snapshot() == before
    refused(desk.send([["Name", "Insert 1: Size"], ["p", 5]], "ex:Plasmid"), 422, "row 2: Label:", "has no column")


@slow
def test_a_row_without_a_uri_is_known_by_its_name_so_an_edit_makes_no_twin(desk):
    desk.take([["Name", "Lasers"], ["Axio", 1]])
    refused(desk.send([["Name", "Lasers"], ["Axio", 2]]), 409, "lab.csv, row 2", "duplicate=replace")
    assert desk.counts([["Code", "Name"], ["A-1", "Axio"]], duplicate="replace") == (0, 1, 0)
    assert (desk.values("Axio", "ex:lasers"), desk.values("Axio", "ex:code")) == (["1"], ["A-1"])


@slow
def test_rows_that_share_a_name_are_known_by_their_cells_or_by_a_key(desk):
    rows = [["Name", "Code", "Shelf"], ["Pipette", "1", "a"], ["Pipette", "2", "b"], ["Pipette", "2", "b"]]
    report = desk.take(rows)
    assert report["created"] == 3
    assert "row 4 is the same as row 3" in messages(report)
    assert desk.counts([rows[0], *reversed(rows[1:])]) == (0, 0, 3)
    assert "though one is called “Pipette” already" in messages(desk.take([rows[0], ["Pipette", "3", "c"]]))

    assert desk.counts([["Name", "Code"], ["Old name", "S-9"]], key_column="Code") == (1, 0, 0)
    assert desk.counts([["Name", "Code"], ["New name", "S-9"]], key_column="Code", duplicate="replace") == (0, 1, 0)
    refused(desk.send(rows, key_column="Shelf"), 400, "not public")


@slow
def test_a_row_that_gains_or_loses_a_namesake_gets_no_twin(site, desk):
    headings, first, second = ["Name", "Code", "Held by"], ["Pump", "1", "Crest Lab"], ["Pump", "2", "Crest Lab"]
    assert desk.counts([headings, first]) == (1, 0, 0)
    assert desk.counts([headings, second, first]) == (1, 0, 1)
    assert desk.counts([headings, second, first]) == (0, 0, 2)
    assert desk.counts([headings, ["Valve", *first[1:]], ["Valve", *second[1:]]]) == (2, 0, 0)
    assert desk.counts([headings, ["Valve", *second[1:]]]) == (0, 0, 1)
    assert (len(desk.uris("Pump")), len(desk.uris("Valve"))) == (2, 2)


@slow
def test_a_new_row_needs_a_name_as_in_the_form(desk):
    rows = [["Name", "Held by"], ["Axio", "Crest Lab"], ["", "Crest Lab"]]
    refused(desk.send(rows), 422, "row 3, column A (Name): A new resource needs a name.")
    refused(desk.send([["Code"], ["A-1"]]), 422, "row 2", "Add a column “Name”")


@slow
def test_a_row_whose_type_has_changed_is_warned_of_as_a_twin(desk):
    name = f"Axio {desk.workspace}"
    desk.take([["Name", "type"], [name, ""]])
    assert "is called" in messages(desk.take([["Name", "type"], [name, "Microscope"]], dry_run="true"))
    assert desk.take([["Name"], [name]], "ex:Lab", dry_run="true")["warnings"] == []


@slow
def test_a_name_that_is_like_none_is_told_what_the_field_takes(desk):
    refused(desk.send([["Name", "Held by"], ["a", "Zeiss"]]), 422, "Add it first, with the type “Laboratory”")


@slow
def test_a_uri_names_the_resource_and_takes_one_row(desk):
    uri = f"https://example.org/{desk.workspace}"
    desk.take([["URI", "Name"], [uri, "Axio"]])
    assert desk.uris("Axio") == [uri]
    problem = refused(desk.send([["uri", "Name"], [uri, "Axio"], [uri, "b"], ["P 12", "c"]]), 422)
    assert [violation["message"][:57] for violation in problem["violations"]] == [
        "lab.csv, row 3, column A (uri): lab.csv, row 2 has the sa",
        "lab.csv, row 4, column A (uri): “P 12” is no address. Lea",
    ]


@slow
def test_of_several_worksheets_the_one_with_the_forms_headings_is_read_or_the_caller_chooses(desk):
    workbook = workbook_of([["Read me first"]])
    workbook.create_sheet("2025").append(["Name"])
    workbook["2025"].append(["Old"])
    assert "sheet “Sheet” was passed over" in messages(desk.take(saved(workbook), name="lab.xlsx"))
    workbook.copy_worksheet(workbook["2025"]).title = "2026"
    workbook["2026"]["A2"] = "New"
    refused(desk.send(saved(workbook), name="lab.xlsx"), 400, "“2025”, “2026”", "sheet=NAME")
    refused(desk.send(saved(workbook), name="lab.xlsx", sheet="2027"), 400, "lacks a sheet")
    assert desk.counts(saved(workbook), name="lab.xlsx", sheet=["2025", "2026"]) == (1, 0, 1)


@slow
def test_the_options_and_the_rights_of_an_import_hold_for_sheets(site, desk):
    rows = [["Name"], ["Axio"]]
    assert desk.counts(rows, dry_run="true") == (1, 0, 0)
    assert desk.uris("Axio") == []
    refused(desk.send(rows, transform="true"), 400, "Only RDF")
    both = [("file", ("a.csv", "Name\na")), ("file", ("b.ttl", "<x:a> a <x:T> ."))]
    refused(site.admin.post("/import", files=both), 400, "on their own")
    model = site.admin.model()
    desk.take(rows, status="released", model=model)
    assert site.admin.status(desk.uris("Axio")[0]) == "Published"
    assert desk.values("Axio", "qk:contentModel") == [model]
    desk.client = site.user(**{desk.workspace: "reader"})
    refused(desk.send([["Name"], ["Other"]]), 403)


@slow
def test_a_sheet_of_several_transactions_is_checked_whole_before_any_row_is_written(desk):
    rows = [["Name", "Insert 1: Name", "Code"], *([f"p{number}", "EGFP", "P"] for number in range(450))]
    refused(desk.send([*rows, ["pLast", "", "X"]], "ex:Plasmid"), 422, "row 452, column C")
    assert desk.counts(rows, "ex:Plasmid") == (450, 0, 0)
    assert desk.counts(rows, "ex:Plasmid") == (0, 0, 450)


@slow
def test_the_command_takes_sheets_and_gives_advice_in_its_own_spelling(site, desk, tmp_path):
    (file := tmp_path / "lab.ods").write_bytes(sheet_of([["Name", "Since", "Who"], ["Axio", "1/2/2024", "me"]], "ods"))

    def run(*options):
        arguments = ["import", str(file), "--data", str(site.data), "--workspace", desk.workspace, *options]
        return CliRunner().invoke(main, arguments).output

    assert "Pass --type CLASS" in run()
    assert "--map HEADING=FIELD or --ignore HEADING" in run("--type", "Device")
    known = ("--type", "Device", "--ignore", "Who")
    assert "column B (Since): “1/2/2024” could be 2024-02-01 or 2024-01-02. Pass --dates dmy" in run(*known)
    assert "1 created" in run(*known, "--dates", "mdy")
    assert values(desk.read("Axio"), "ex:since") == ["2024-01-02"]

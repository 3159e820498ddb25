"""The empty sheet, and search results that go out as a sheet and come back edited."""

import io
import json
import re

import odfdo
import openpyxl
import pytest

from harness import content, ok, refused, term, turtle
from harness.pages import Page
from spreadsheets.desk import Desk
from spreadsheets.files import FORMATS, ods_cell, ods_row, parts_of, rows_of, saved, zipped

slow = pytest.mark.slow

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
FORMULAS = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "'=kept", "+49", "a;=1+1", "a\n-b", "<r><f>1</f></r>", "_x003D_1"]
AWKWARD = r"""
<> a ex:Device, owl:NamedIndividual ; rdfs:label "Axio", "Achse"@de-AT ; ex:shelf "B 2" ;
    rdfs:comment " padded ", "two\r\nlines", "a | b", "back\\", "a\\|b", "bell\u0007", "", "a  b\tc" ;
    ex:rate 1.50 ; ex:lasers "007"^^xsd:int, "seven" ; ex:since "2024-01-02+01:00"^^xsd:date ;
    ex:shared "1"^^xsd:boolean ; ex:code "007", 7, "7", "x"^^ex:own ; ex:method ex:Live, <x:odd> ;
    ex:steps ( "b" "a" ) ; ex:none () ;
    ex:address [ ex:street "High St" ; ex:point [ ex:in [ ex:deep "very" ] ] ], [] ; ex:essay "%s" .
""" % ("long " * 8000)


def changed(desk, uri, before):
    after = content(desk.client.read(uri))
    return before - after, after - before


def empty_sheet(client, type_, format):
    return ok(client.get("/forms", params={"type": term(type_), "format": format}))


@pytest.mark.parametrize("format", FORMATS)
def test_the_empty_sheet_has_the_forms_columns(site, format):
    assert rows_of(empty_sheet(site.anonymous, "ex:Plasmid", format).content, format) == [
        [
            *("Name", "Description", "Code", "Insert 1: Label", "Insert 1: Size (bp)"),
            *("Resistance", "Derived from", "Held by", "Shelf"),
        ]
    ]


@slow
def test_an_empty_workbook_remembers_its_type(desk):
    answer = ok(desk.client.get("/forms", params={"type": "ex:Device", "format": "xlsx"}))
    workbook = openpyxl.load_workbook(io.BytesIO(answer.content))
    workbook["Device"].append(["Axio"])
    desk.take(saved(workbook), None, "lab.xlsx")
    assert desk.values("Axio", "rdf:type") == [term("ex:Device")]
    workbook.copy_worksheet(workbook["Device"]).title = "Others"
    refused(desk.send(saved(workbook), None, "lab.xlsx", sheet="Others"), 422, "Pass type=CLASS")

    parts = parts_of(empty_sheet(desk.client, "ex:Plasmid", "ods").content)
    filled = parts["content.xml"].decode().replace("</table:table>", f"{ods_row(ods_cell('pOne'))}</table:table>", 1)
    desk.take(zipped({**parts, "content.xml": filled}), None, "lab.ods")
    assert desk.values("pOne", "rdf:type") == [term("ex:Plasmid")]


@slow
def test_the_empty_workbook_has_help_and_the_choices_that_the_caller_may_read_and_can_be_filled_in(site, desk):
    desk.create('<> a ex:Lab ; rdfs:label "Unlisted Lab" .')
    answer = empty_sheet(site.anonymous, "ex:Device", XLSX)
    assert answer.headers["Content-Type"] == XLSX
    assert answer.headers["Content-Disposition"].endswith("Device.xlsx")
    workbook = openpyxl.load_workbook(io.BytesIO(answer.content))
    sheet = workbook["Device"]
    headings = [cell.value for cell in sheet[1]]
    guidance = {headings[rule.sqref.ranges.pop().min_col - 1]: rule for rule in sheet.data_validations.dataValidation}

    def choices(heading):
        return [cell.value for (cell,) in workbook["Choices"][guidance[heading].formula1.partition("!")[2]]]

    assert (choices("Method"), choices("type")) == (["Imaging", "Live imaging"], ["Device", "Microscope"])
    assert "Crest Lab" in choices("Held by")
    assert "Unlisted Lab" not in choices("Held by")
    assert "The laboratory to ask for it." in guidance["Held by"].prompt
    assert ("Name", "yes") in [row[:2] for row in workbook["Help"].values]
    sheet.append(["From the empty sheet", "Microscope"])
    assert desk.take(saved(workbook), name="Device.xlsx")["warnings"] == []
    assert desk.values("From the empty sheet", "rdf:type") == [term("ex:Scope")]

    document = odfdo.Document(io.BytesIO(empty_sheet(site.anonymous, "ex:Device", "ods").content))
    help_, lists = (str(document.body.get_table(name=name).get_values()) for name in ("Help", "Choices"))
    assert "The laboratory to ask for it." in help_
    assert "Live imaging" in lists


@pytest.mark.parametrize("format", ["csv", *(pytest.param(format, marks=slow) for format in FORMATS[1:])])
def test_an_untouched_download_changes_nothing_and_one_changed_cell_changes_only_its_value(desk, format):
    uri, other = desk.create(AWKWARD), desk.create('<> a ex:Plasmid ; rdfs:label "pOne" .')
    ok(desk.client.upload(uri, "manual.txt", b"Press start."))
    before = content(desk.client.read(uri))
    assert desk.counts(desk.download(format), None, f"lab.{format}") == (0, 0, 2)

    axio, plasmid = desk.downloaded_rows()
    assert (axio["uri"], axio["version"], axio["Essay <ex:essay>"]) == (uri, "2", "(not shown)")
    axio["Lasers"] = axio["Lasers"].replace("seven", "eight")
    report = ok(desk.send_back([axio, plasmid], f"lab.{format}")).json()
    assert (report["replaced"], report["unchanged"], desk.version(uri), desk.version(other)) == (1, 1, 3, 1)
    gone, new = changed(desk, uri, before)
    assert (gone, new) == (turtle('<> ex:lasers "seven" .', uri), turtle('<> ex:lasers "eight" .', uri))
    assert ok(desk.client.download(uri, "manual.txt")).content == b"Press start."


@slow
def test_a_changed_value_keeps_its_language_and_datatype_and_an_empty_cell_removes(site, desk):
    uri = desk.create(
        f"""<> a ex:Device ; rdfs:label "Axio", "Achse"@de ; ex:lasers "1"^^xsd:short ; ex:code "a" ; ex:rate 1.50 ;
            ex:since "2024-01-31"^^xsd:date ; ex:shared true ; ex:heldBy <{site.lab}> ; ex:method ex:Imaging ."""
    )
    before = content(desk.client.read(uri))
    (row,) = desk.downloaded_rows(lang="de")
    assert (row["Gehört zu"], row["Method"]) == ("Crest Lab", "Bildgebung")
    as_excel_saves = {"Hourly rate": "1.5", "In service since": "1/31/2024", "Shared": "TRUE"}
    edits = {"Name@de": "Rad", "Lasers": "2", "Code": "", "type": "Microscope"}
    refused(desk.send_back([{**row, "In service since": "1/2/2024"}]), 422, "Pass dates=")
    ok(desk.send_back([{**row, **as_excel_saves, **edits}]))
    assert changed(desk, uri, before) == (
        turtle('<> a ex:Device ; rdfs:label "Achse"@de ; ex:lasers "1"^^xsd:short ; ex:code "a" .', uri),
        turtle('<> a ex:Scope ; rdfs:label "Rad"@de ; ex:lasers "2"^^xsd:short .', uri),
    )


@slow
@pytest.mark.parametrize(
    ("stored", "mangled", "edited"),
    [
        ("007", "7", "008"),
        ("1.10", "1,1", "1.100"),
        ("123456789012", "1.23457E+11", "123456789013"),
        ("3.141592653589793238", "3.141592654", "3.14"),
        ("SEPT2", "2-Sep", "SEPT3"),
        ("1/2", "2-Jan", "1/3"),
        ("true", "TRUE", "false"),
        ("2026-01-31", "1/31/2026", "1/30/2026"),
    ],
)
def test_what_a_spreadsheet_makes_of_a_text_is_not_taken_for_an_edit(desk, stored, mangled, edited):
    uri = desk.create(f'<> a ex:Device ; rdfs:label "Axio" ; ex:code "{stored}" .')
    refused(desk.send_back([{"uri": uri, "Code": mangled}]), 422, f"“{stored}” has become “{mangled}”")
    ok(desk.send_back([{"uri": uri, "Code": edited}]))
    assert desk.values("Axio", "ex:code") == [edited]


@slow
def test_a_part_is_changed_in_place_added_and_removed(desk):
    parts = '[ a ex:Insert ; rdfs:label "EGFP" ; ex:size 720 ; ex:note "kept" ]'
    uri = desk.create(f'<> a ex:Plasmid ; rdfs:label "pOne" ; ex:insert {parts} .')
    (first,) = desk.values("pOne", "ex:insert")
    row = {"uri": uri, "Insert 1: Size": "721", "Insert 2: Name": "sox10"}
    ok(desk.send_back([row]))
    assert turtle(f'<{first}> rdfs:label "EGFP" ; ex:size 721 ; ex:note "kept" .') < desk.read("pOne")
    assert ok(desk.send_back([row])).json()["unchanged"] == 1
    ok(desk.send_back([{"uri": uri, "Insert 2: Name": ""}]))
    assert desk.values("pOne", "ex:insert") == [first]
    ok(desk.send_back([row]))
    assert desk.values("pOne", "rdfs:label") == ["EGFP", "pOne", "sox10"]
    refused(desk.send_back([row, {"uri": first, "type": "Device", "Name": "A part"}]), 409, "row 3, column A (uri)")


@slow
def test_a_blank_node_is_changed_in_place(desk):
    uri = desk.create('<> a ex:Device ; rdfs:label "Axio" ; ex:address [ ex:street "High St" ; ex:floors ( 1 2 ) ] .')
    before = content(desk.client.read(uri))
    (row,) = desk.downloaded_rows()
    ok(desk.send_back([{heading: text.replace("High", "Low") for heading, text in row.items()}]))
    assert [[statement.object.value for statement in side] for side in changed(desk, uri, before)] == [
        ["High St"],
        ["Low St"],
    ]


@slow
@pytest.mark.parametrize("edited", ["ex:home 1: ex:street", "ex:work 1: ex:street"])
def test_a_node_that_two_columns_show_takes_the_change_of_either(desk, edited):
    uri = desk.create('<> a ex:Device ; rdfs:label "Axio" ; ex:home _:a ; ex:work _:a . _:a ex:street "High St" .')
    row = {"uri": uri, "ex:home 1: ex:street": "High St", "ex:work 1: ex:street": "High St"}
    ok(desk.send_back([{**row, edited: "Low St"}]))
    assert desk.values("Axio", "ex:street") == ["Low St"]


@slow
def test_a_value_beside_those_that_are_not_shown_is_added(desk):
    essay = "long" * 8000
    desk.create(f'<> a ex:Device ; rdfs:label "Axio" ; ex:code "{essay}" .')
    (row,) = desk.downloaded_rows()
    ok(desk.send_back([{**row, "Code": f"{row['Code']} | new"}]))
    assert desk.values("Axio", "ex:code") == [essay, "new"]


@slow
def test_a_container_keeps_its_members(desk):
    box = desk.client.modelled(
        desk.client.model("qk:primaryType qk:Container"), 'rdfs:label "Box"', workspace=desk.workspace
    )
    member = desk.create('<> a ex:Device ; rdfs:label "Axio" .')
    ok(desk.client.add(box, member))
    rows = desk.downloaded_rows()
    assert ok(desk.send_back(rows)).json()["unchanged"] == 2
    assert ok(desk.send_back([rows[0], {**rows[1], "Name": "Crate"}])).json()["replaced"] == 1
    assert desk.client.members(box) == [member]


def test_a_row_whose_resource_has_moved_on_is_refused(desk):
    uri = desk.create('<> a ex:Device ; rdfs:label "Axio" .')
    (row,) = desk.downloaded_rows()
    ok(desk.client.update(uri, insert=f'<{uri}> ex:code "theirs" .'))
    stale = [{**row, "Lasers": "2"}, {"Name": "New", "type": "Device"}]
    refused(desk.send_back(stale), 409, "row 2, column B (version)", "now at version 2", "Nothing was imported")
    assert ok(desk.send_back(stale, invalid="skip")).json()["created"] == 1
    assert (desk.version(uri), desk.values("Axio", "ex:code")) == (2, ["theirs"])


@slow
def test_a_download_shows_no_hidden_value_to_an_outsider_and_its_import_loses_none(site):
    theirs, ours = Desk(site, public=True), Desk(site)
    code = theirs.workspace
    uri = site.admin.release(theirs.create(f'<> a ex:Device ; rdfs:label "A" ; ex:code "{code}" ; ex:shelf "B 2" .'))
    ours.create(f'<> a ex:Device ; rdfs:label "B" ; ex:code "{code}" ; ex:shelf "C 3" .')
    assert "Shelf" not in theirs.downloaded_rows(client=site.anonymous)[0]
    outsider = site.user(**{ours.workspace: "editor"})
    rows = theirs.downloaded_rows(client=outsider, workspace="", q=code, sort="name")
    assert [row["Shelf"] for row in rows] == ["(not shown)", "C 3"]
    rows[0]["Lasers"] = "2"
    ours.client = outsider
    refused(ours.send_back(rows), 409, "row 2", "you need the role editor")
    ok(theirs.send_back(rows))
    assert (theirs.version(uri), theirs.values("A", "ex:shelf")) == (2, ["B 2"])


@slow
def test_a_row_tells_nothing_of_a_resource_that_the_caller_may_not_read(site, desk):
    secret = Desk(site).create('<> a ex:Device ; rdfs:label "Secret" .')
    desk.client = site.user(**{desk.workspace: "editor"})
    told = [
        str(refused(desk.send_back([{"uri": uri, "version": "1", "Name": "Secret"}]), 422)).replace(uri, "")
        for uri in (secret, f"{secret}0")
    ]
    assert told[0] == told[1]


@slow
def test_removing_rows_does_not_make_a_heading_mean_another_property(desk):
    desk.create('<> a ex:Device ; rdfs:label "A" ; rdfs:comment "Grey" .')
    desk.create('<> a ex:Report ; rdfs:label "B" ; dcterms:description "Long" .')
    _, row = desk.downloaded_rows()
    kept = {heading: text for heading, text in row.items() if text != "Long"}
    assert ok(desk.send_back([kept])).json()["unchanged"] == 1


@pytest.mark.parametrize("format", ["csv", *(pytest.param(format, marks=slow) for format in FORMATS[1:])])
def test_no_cell_can_run_as_a_formula_and_each_comes_back_as_it_was(site, desk, format):
    for number, text in enumerate(FORMULAS):
        desk.create(f'<> a ex:Device ; rdfs:label "row {number}" ; ex:code {json.dumps(text)} .')
    sheet = desk.download(format)
    if format in ("csv", "tsv"):
        pieces = [piece for row in rows_of(sheet, format) for cell in row for piece in re.split("[;\n]", cell)]
        assert [piece for piece in pieces if piece.startswith(("=", "+", "-", "@"))] == []
    else:
        assert not re.search(rb"<f>|table:formula", b"".join(parts_of(sheet).values()))
    assert desk.counts(sheet, None, f"lab.{format}") == (0, 0, len(FORMULAS))
    copy = Desk(site)
    copy.take(sheet, name=f"lab.{format}", ignore=["uri", "version"])
    assert [copy.values(f"row {number}", "ex:code")[0] for number in range(len(FORMULAS))] == FORMULAS


@slow
def test_the_search_page_links_to_all_its_results_and_the_route_takes_a_page(desk):
    desk.take([["Name"], *([f"Device {number}"] for number in range(25))])
    (address,) = Page(desk.client, "/ui/search", workspace=desk.workspace, offset=20).all("//a[. = 'CSV']/@href")
    assert len(rows_of(ok(desk.client.get(address, headers={"Accept": "text/html"})).content, "csv")) == 26
    assert [row["Name"] for row in desk.downloaded_rows(offset=3, limit=2)] == ["Device 3", "Device 4"]
    nothing = ok(desk.client.get("/search", params={"q": "xyzzy"}, headers={"Accept": "text/csv"}))
    assert rows_of(nothing.content, "csv")[0][:3] == ["uri", "version", "Name"]

"""On eagle-i's ontology, an editor brings in a sheet of instruments, and later changes one of them in a sheet."""

import openpyxl
import pytest
from playwright.sync_api import expect

from harness import content, term, values
from harness.browsing import barriers, field, press
from harness.sites import load_ontologies

pytestmark = pytest.mark.slow

PATIENT = {"timeout": 120_000}
LABORATORY = "http://vivoweb.org/ontology/core#Laboratory"
LOCATION, TECHNIQUE = "obo:RO_0001025", "obo:ERO_0000543"


def pick(page, name, typed, option):
    field(page, name).fill(typed)
    page.get_by_role("option").filter(has=page.get_by_text(option, exact=True)).first.click(**PATIENT)


def downloaded(page, control, folder):
    with page.expect_download(**PATIENT) as download:
        control.click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path, openpyxl.load_workbook(path)


def cell(sheet, row, heading):
    return sheet.cell(row, [cell.value for cell in sheet[1]].index(heading) + 1)


def test_an_editor_fills_in_a_sheet_mends_it_and_changes_one_cell_of_a_download(start, real_data, open_page, tmp_path):
    server = start()
    load_ontologies(server, sorted((real_data / "eagle-i/ontology").iterdir()))
    lab = server.admin.publish(f'<> a <{LABORATORY}> ; rdfs:label "Neural Crest Lab" .')
    editor = server.user("ed", default="editor")
    page = open_page(server, "/ui/new", "ed")
    page.get_by_role("link", name="Fill in a spreadsheet").click()
    pick(page, "A sheet for", "instrument", "Instrument")
    assert barriers(page) == {}
    path, workbook = downloaded(page, page.get_by_role("button", name="Excel"), tmp_path)

    sheet = workbook["Instrument"]
    headings = ("Name", "type", "Location", "Related Technique")
    typed = [
        ("LSM 900", "Confocal microscope", "Neural Crest Lab", "Confocal microscopy"),
        ("Aria III", "", "neural crest lab", "Flow cytometri"),
    ]
    for row, texts in enumerate(typed, 2):
        for heading, text in zip(headings, texts, strict=True):
            cell(sheet, row, heading).value = text
    sheet.cell(1, sheet.max_column + 1).value = "Remarks"
    cell(sheet, 2, "Remarks").value = "Four lasers."

    def upload():
        workbook.save(path)
        field(page, "Files").set_input_files(path)
        press(page, "Import")
        expect(page.get_by_role("alert")).to_contain_text("1 column has no field.", **PATIENT)
        assert barriers(page) == {}
        field(page, "Remarks").select_option("Resource Description")
        press(page, "Import with these choices")

    upload()
    expect(page.get_by_role("alert")).to_contain_text("1 resource cannot be imported. Nothing was written.", **PATIENT)
    mistake = cell(sheet, 3, "Related Technique")
    told = page.get_by_role("listitem").filter(has_text="Aria III")
    expect(told).to_contain_text(f"row 3, column {mistake.column_letter} (Related Technique)")
    expect(told).to_contain_text("The nearest are “Flow cytometry")
    assert barriers(page) == {}

    mistake.value = "Flow cytometry assay"
    page.get_by_role("link", name="Choose other files").click()
    upload()
    expect(page.get_by_role("status")).to_contain_text("Imported 2 resources as drafts.", **PATIENT)
    (microscope,), (sorter,) = editor.found("LSM"), editor.found("Aria")
    before = editor.read(microscope)
    assert values(before, LOCATION) == [lab]
    assert values(before, TECHNIQUE) == [editor.terms("Confocal microscopy")[0]["uri"]]
    assert values(editor.read(sorter), "rdf:type") == [term("obo:ERO_0000004")]

    page.get_by_role("link", name="See the resources").click()
    assert barriers(page) == {}
    path, workbook = downloaded(page, page.get_by_role("link", name="Excel"), tmp_path)
    sheet = workbook.worksheets[0]
    row = [uri.value for uri in sheet["A"]].index(microscope) + 1
    cell(sheet, row, "Resource Description").value = "Five lasers."
    workbook.save(path)
    page.goto("/ui/import")
    field(page, "Files").set_input_files(path)
    field(page, "If a resource is here already, with other content").select_option("replace")
    press(page, "Import")
    expect(page.get_by_role("status")).to_contain_text("Imported 1 resource as a draft.", **PATIENT)
    assert [values(editor.read(uri), "qk:version") for uri in (microscope, sorter, lab)] == [["2"], ["1"], ["1"]]
    gone = content(before) - content(editor.read(microscope))
    assert [statement.object.value for statement in gone] == ["Four lasers."]

"""The import page asks what a sheet leaves open, without JavaScript too, and keeps the file meanwhile."""

import pytest
from lxml import html

from harness import ok, term
from owning.pages import report, words
from spreadsheets.files import rows_of, saved, workbook_of

pytestmark = pytest.mark.slow


def upload(desk, name, content, **fields):
    fields = {"workspace": desk.workspace, "row_type": "device", **fields}
    return desk.client.post("/ui/import", data=fields, files={"file": (name, content)})


def answer(client, page, answers):
    (form,) = html.fromstring(page.text).xpath("//form[.//button[@value = 'answered']]")
    assert set(answers) == set(form.xpath(".//select/@name"))
    return report(client, client.post(form.action, data={**answers, "how": "answered"}))


def test_the_page_asks_for_the_sheet_then_the_columns_then_the_dates(desk):
    workbook = workbook_of([["Name", "<b>Bought</b>", "Colour"], ["Axio", "1/2/2024", "grey"]])
    workbook.copy_worksheet(workbook.active).title = "<i>Copy"
    page = report(desk.client, upload(desk, "lab.xlsx", saved(workbook)))
    assert "The workbook has several sheets." in words(page)
    page = answer(desk.client, page, {"sheet": "<i>Copy"})
    assert "2 columns have no field." in words(page)
    assert "<b>Bought</b>" in words(page)
    page = answer(desk.client, page, {"column-1": "In service since", "column-2": "-"})
    assert "sheet “<i>Copy”, row 2, column B (<b>Bought</b>): “1/2/2024” could be" in words(page)
    assert "dates=" not in words(page)
    page = answer(desk.client, page, {"dates": "dmy"})
    assert "Imported 1 resource as a draft." in words(page)
    assert desk.values("Axio", "ex:since") == ["2024-02-01"]


def test_the_page_says_which_row_and_columns_differ_before_it_offers_to_replace(desk):
    desk.take([["Name", "Code", "Lasers"], ["Centrifuge", "M1", 2]])
    page = words(report(desk.client, upload(desk, "lab.csv", b"Name,Code,Lasers\nCentrifuge,T9,2")))
    for said in (
        "1 resource is here already",
        "lab.csv, row 2",
        "It differs in “Code”.",
        "If this row is another thing",
    ):
        assert said in page


def test_a_type_that_is_missing_or_unclear_is_asked_for(desk):
    unclear = upload(desk, "lab.csv", b"Name\nAxio", row_type="micro")
    assert unclear.status_code == 400
    assert html.fromstring(unclear.text).xpath("//input[@name = 'row_type.choice']/@value") == [
        f"{term('ex:Scope')} micro"
    ]
    missing = report(desk.client, upload(desk, "lab.csv", b"Name\nAxio", row_type=""))
    assert "Choose the type of the rows" in words(missing)


def test_the_page_leads_to_the_empty_sheet_of_a_type(desk):
    sheet = desk.client.get("/ui/import", params={"sheet_for": "plasmid", "format": "csv"}, follow_redirects=True)
    assert "Insert 1: Label" in rows_of(ok(sheet).content, "csv")[0]
    assert "Choose a type." in words(ok(desk.client.get("/ui/import", params={"format": "csv"}), 400))


def test_the_mended_file_is_offered_the_choices_of_the_refused_one(desk):
    chosen = {"status": "released", "duplicate": "replace", "key_column": "Code", "dates": "dmy"}
    page = report(desk.client, upload(desk, "lab.csv", b"Name,Code,Lasers\nUnheard-of,1,many", **chosen))
    assert "/i/" not in words(page)
    (again,) = html.fromstring(page.text).xpath("//a[. = 'Choose other files']/@href")
    (form,) = html.fromstring(ok(desk.client.get(again)).text).xpath("//form[@enctype]")
    expected = {**chosen, "workspace": desk.workspace, "row_type": "Device"}
    assert {name: form.fields[name] for name in expected} == expected

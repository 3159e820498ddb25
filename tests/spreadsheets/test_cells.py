"""Cells as people save them give the clean file's result, or a message that names the cause."""

import gzip
from datetime import date, datetime

import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from harness import ok, refused, term
from spreadsheets.desk import messages
from spreadsheets.files import ods_cell, ods_row, ods_with, saved, workbook_of, xlsx_with

pytestmark = pytest.mark.slow

CLEAN = 'Name,Hourly rate,Code\nKühler,12.5,"a, ""b""\nc"\n'
SAVED_AS = {
    "windows line ends": CLEAN.replace("\n", "\r\n").encode(),
    "old mac line ends": CLEAN.replace("\n", "\r").encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": 'Name\tHourly rate\tCode\r\nKühler\t12.5\t"a, ""b""\nc"\r\n'.encode("utf-16"),
    "semicolons": 'Name;Hourly rate;Code\nKühler;12,5;"a, ""b""\nc"\n'.encode(),
    "bars": 'Name|Hourly rate|Code\nKühler|12.5|"a, ""b""\nc"\n'.encode(),
    "declared separator": f"sep=,\n{CLEAN}".encode(),
    "title": f"Devices, by room; 2026\n\n{CLEAN}".encode(),
    "empty rows and columns": ',,,,\n,Name,Hourly rate,Code,\n\n,Kühler,12.5,"a, ""b""\nc",\n,,,,\n'.encode(),
    "spaces": 'Name , Hourly rate , Code\n Kühler\u00a0, 12.5 , "a, ""b""\nc"'.encode(),
    "repeated headings": f"{CLEAN}Name,Hourly rate,Code\n".encode(),
    "gzip": gzip.compress(CLEAN.encode()),
}


@pytest.mark.parametrize("saved_as", SAVED_AS)
def test_a_file_as_people_save_it_gives_the_clean_files_result(desk, saved_as):
    desk.take(CLEAN.encode())
    assert desk.values("Kühler", "ex:code") == ['a, "b"\nc']
    assert desk.counts(SAVED_AS[saved_as]) == (0, 0, 1)


def test_a_legacy_encoding_is_named_by_the_caller(desk):
    refused(desk.send(CLEAN.encode("cp1252")), 400, "lab.csv: Line 2", "encoding=windows-1252")
    desk.take(CLEAN.encode("cp1252"), encoding="windows-1252")
    assert desk.values("Kühler", "ex:rate") == ["12.5"]


def test_a_bare_body_is_a_sheet_if_it_has_a_type_or_says_so(desk):
    arguments = {"workspace": desk.workspace}
    ok(desk.client.post("/import", params={**arguments, "type": term("ex:Device")}, content="Name\nSmith; J.\n"))
    ok(
        desk.client.post(
            "/import", params=arguments, content="Name,type\nb,Device", headers={"Content-Type": "text/csv"}
        )
    )
    assert ok(desk.client.post("/import", content=desk.download())).json()["unchanged"] == 2
    assert len(desk.uris("Smith; J.")) == 1


@pytest.mark.parametrize(
    ("heading", "property_", "readings"),
    [
        (
            "Hourly rate",
            "ex:rate",
            {"1,5": "1.5", "1 234,50": "1234.50", "1.234,5": "1234.5", "1,234.5": "1234.5", "1'234.5": "1234.5"}
            | {",5": "0.5", "0,123": "0.123", "1.5E-3": "0.0015"},
        ),
        (
            "Lasers",
            "ex:lasers",
            {"12.0": "12", "\u22123": "-3", "1,234,567": "1234567", "1\u202f234": "1234", "\uff11\uff12": "12"},
        ),
        (
            "In service since",
            "ex:since",
            dict.fromkeys(("2024/1/2", "2.1.2024", "2 Jan 2024", "January 2nd, 2024", "02-JAN-2024"), "2024-01-02")
            | dict.fromkeys(("20240102", "2024-01-02 00:00:00", "Tue, 2 January 2024"), "2024-01-02")
            | {"31/1/2024": "2024-01-31", "1/31/2024": "2024-01-31", "3/3/2024": "2024-03-03"},
        ),
        (
            "Last checked",
            "ex:checked",
            {"2024-01-02 12:05 AM": "2024-01-02T00:05:00", "2.1.2024 14:30:15 UTC": "2024-01-02T14:30:15Z"},
        ),
        ("Shared", "ex:shared", {"YES": "true", "no": "false", "WAHR": "true", "0": "false"}),
        ("Code", "ex:code", {text: text for text in ("007", "SEPT2", "1e5", "1,5", "N/A", "1/2/2024", "#N/A", "'a")}),
    ],
    ids=lambda parameter: parameter if isinstance(parameter, str) else "",
)
def test_a_cell_is_read_by_its_fields_datatype(desk, heading, property_, readings):
    desk.take([["Name", heading], *([f"row {number}", text] for number, text in enumerate(readings))])
    assert [desk.values(f"row {number}", property_) for number in range(len(readings))] == [
        [reading] for reading in readings.values()
    ]


@pytest.mark.parametrize(
    ("heading", "property_", "text", "option", "meant", "telling"),
    [
        ("In service since", "ex:since", "1/2/2024", {"dates": "dmy"}, "2024-02-01", "13/2/2024"),
        ("In service since", "ex:since", "1/2/2024", {"dates": "mdy"}, "2024-01-02", "2/13/2024"),
        ("Hourly rate", "ex:rate", "1.234", {"decimal": "comma"}, "1234", "0,5"),
        ("Hourly rate", "ex:rate", "1,234", {"decimal": "point"}, "1234", "0.5"),
        ("Lasers", "ex:lasers", "1.000", {"decimal": "comma"}, "1000", "1.000.000"),
    ],
)
def test_two_readings_are_settled_by_an_option_or_by_the_column_and_never_guessed(
    desk, heading, property_, text, option, meant, telling
):
    refused(desk.send([["Name", heading], ["a", text]], name="lab.tsv"), 422, "row 2, column B", *option)
    desk.take([["Name", heading], ["a", text]], name="lab.tsv", **option)
    desk.take([["Name", heading], ["b", text], ["c", telling]], name="lab.tsv")
    assert desk.values("a", property_) == desk.values("b", property_) == [meant]


@pytest.mark.parametrize(
    ("heading", "text", "cause"),
    [
        ("Lasers", "2.5", "does not fit here. Write it like 12."),
        ("Lasers", "1.23457E+11", "does not fit"),
        ("Hourly rate", "12 EUR", "does not fit"),
        ("Hourly rate", "1 | 2", "Give only one value"),
        ("In service since", "13/2/24", "four digits"),
        ("In service since", "2024-02-30", "does not fit"),
        ("In service since", "45293", "Write it like 2026-01-31"),
        ("In service since", "2024-01-02 09:30", "does not fit"),
        ("Hourly rate", "NaN", "does not fit"),
        ("Hourly rate", "n/a", "does not fit"),
        ("Shared", "maybe", "does not fit"),
    ],
)
def test_a_cell_that_does_not_fit_is_refused_with_its_place(desk, heading, text, cause):
    refused(desk.send([["Name", heading], [], ["a", text]]), 422, f"lab.csv, row 3, column B ({heading})", cause)


@pytest.mark.parametrize(
    ("heading", "text", "doubt"),
    [
        ("Name", "On P(A|B)", "read as “On P(A”, “B)”"),
        ("Description", "|x|", "read as “x”"),
        ("Lasers", "405 488", "one number. Part several with a bar, as in 405 | 488"),
    ],
)
def test_a_cell_that_may_be_meant_otherwise_is_warned_of_once(desk, heading, text, doubt):
    cells = {"Name": desk.workspace, "Description": "a \\| b", "Lasers": "1 | 2", "Hourly rate": "1 000", heading: text}
    (warning,) = desk.take([list(cells), list(cells.values())])["warnings"]
    assert f"({heading}): " in warning["message"]
    assert doubt in warning["message"]
    assert desk.take(desk.download(), None)["warnings"] == []


def test_a_broken_row_is_named(desk):
    refused(desk.send(b'Name,Code\na,"\nb,"\nc,d\n'), 422, "row 2, column B", "lone quotation mark")
    refused(desk.send(b'Name,Code\na,b\n"c,d\ne,f\n'), 400, "lab.csv: Row 3", "quotation mark")
    refused(desk.send(b"Name,Code\nSmith, J.,b\n"), 400, "column C", "no heading")
    refused(desk.send(b"Name,Lasers\na,1\nb,2\nTotal,3\n"), 422, "row 4", "end of the table")
    refused(desk.send(b"```csv\nName,Lasers\na,1\n```\n"), 422, "row 4", "end of the table")
    refused(desk.send(b"Name,Lasers\n-,count\na,1\n"), 422, "row 2, column B")
    refused(desk.send(b"Name\nKept\0\n"), 422, "row 2, column A", "NUL")
    refused(desk.send(b"Name,Code\n"), 400, "no rows")
    refused(desk.send(b"\n,,\n"), 400, "empty")
    refused(desk.send(b"\xd0\xcf\x11\xe0" + bytes(600), name="lab.xls"), 400, "Save it as xlsx")


def test_a_separator_in_a_text_does_not_shift_the_cells_unnoticed(desk):
    refused(desk.send(b"Name,Code,Description\na,1,b\nSmith, J.,2,\n"), 422, "row 3: This row has 4 cells")
    assert desk.counts(b"Name,Code\na,1,\nb,2,\n") == (2, 0, 0)
    assert desk.counts(b"Name,Code\na,1\nb\n", ignore="Code") == (0, 0, 2)


def test_totals_and_the_headings_of_a_second_table_are_no_resources(desk):
    refused(desk.send(b"Name,Lasers\na,1\nSubtotal,1\nb,2\n"), 422, "row 3", "row of totals")
    for second in (b"Name,Description", b"Name,Description,Code"):
        refused(desk.send(b"Name,Code\na,1\n\n%s\nb,c\n" % second), 400, "headings in row 1, and others in row 4")
    assert desk.counts(b"Name,Code\na,1\nNAME,CODE\nTotal,T-1\nMethod,2\n") == (3, 0, 0)


@pytest.mark.parametrize(
    ("number", "number_format", "shown"),
    [
        (7, '"INV-"0000', "INV-0007"),
        (12345, r"000\-000", "012-345"),
        (2.5, 'General" ml"', "2.5 ml"),
        (12.5, "#,##0.00\\ [$€-407];[Red]-0", "12.5 €"),
        (1234, "#,##0_);(#,##0)", "1234"),
        (1234, "0.00E+00", "1234"),
    ],
)
def test_a_text_keeps_what_its_format_adds_to_a_number(desk, number, number_format, shown):
    workbook = workbook_of([["Name", "Code", "Hourly rate"], ["a", number, number]])
    workbook.active["B2"].number_format = workbook.active["C2"].number_format = number_format
    desk.take(saved(workbook), name="lab.xlsx")
    cell = ods_cell(shown, f'office:value-type="float" office:value="{number}"')
    desk.take(ods_with(ods_row(ods_cell("b"), cell, cell), ["Name", "Code", "Hourly rate"]), name="lab.ods")
    for name in "ab":
        assert (desk.values(name, "ex:code"), desk.values(name, "ex:rate")) == ([shown], [str(number)])


def test_a_merged_cell_reaches_past_an_empty_row(site, desk):
    workbook = workbook_of([["Name", "Held by"], ["a", "Crest Lab"], [], ["b"], ["c"]])
    workbook.active.merge_cells("B2:B4")
    assert desk.counts(saved(workbook), name="lab.xlsx") == (3, 0, 0)
    assert [desk.values(name, "ex:heldBy") for name in "abc"] == [[site.lab], [site.lab], []]


@pytest.mark.parametrize("epoch", [None, CALENDAR_MAC_1904])
def test_a_workbooks_dates_and_numbers_are_read_as_they_show(desk, epoch):
    workbook = workbook_of(
        [
            ["Name", "In service since", "Last checked", "Hourly rate", "Lasers", "Code"],
            ["a", date(2024, 1, 2), datetime.fromisoformat("2024-01-02T09:30"), 0.1 + 0.2, 1234, 7],
        ]
    )
    workbook.epoch = epoch or workbook.epoch
    workbook.active["E2"].number_format = '#,##0 "days"'
    workbook.active["F2"].number_format = "000"
    desk.take(saved(workbook), name="lab.xlsx")
    read = [desk.values("a", f"ex:{name}")[0] for name in ("since", "checked", "rate", "lasers", "code")]
    assert read == ["2024-01-02", "2024-01-02T09:30:00", "0.3", "1234", "007"]


@pytest.mark.parametrize(
    ("value", "number_format", "cause"),
    [
        (date(2024, 9, 2), "d-mmm", "has made the date 2024-09-02"),
        (2.310009e19, "0.00E+00", "only 15 digits"),
        ("=1+1", "General", "saved without its result"),
        ("#REF!", "General", "the error #REF!"),
    ],
)
def test_what_a_spreadsheet_has_spoilt_is_refused(desk, value, number_format, cause):
    workbook = workbook_of([["Name", "Code"], ["a", value]])
    workbook.active["B2"].number_format = number_format
    refused(desk.send(saved(workbook), name="lab.xlsx"), 422, "row 2, column B", cause)


def test_a_merged_cell_speaks_for_each_of_its_rows_and_a_hidden_sheet_for_none(site, desk):
    workbook = workbook_of([["Inventory"], ["Name", "Held by"], ["a", "Crest Lab"], ["b"], ["c"]])
    workbook.active.merge_cells("A1:B1")
    workbook.active.merge_cells("B3:B4")
    workbook.copy_worksheet(workbook.active).sheet_state = "hidden"
    assert "headings in row 2" in messages(desk.take(saved(workbook), name="lab.xlsx"))
    assert [desk.values(name, "ex:heldBy") for name in "abc"] == [[site.lab], [site.lab], []]


def test_a_formula_gives_its_result_and_rich_text_its_words(desk):
    rows = """<row><c t="str"><f>"a"&amp;"b"</f><v>ab</v></c></row>
              <row><c t="inlineStr"><is><r><t>c_x005F_x0041_</t></r><r><t>d</t></r><rPh><t>e</t></rPh></is></c></row>"""
    desk.take(xlsx_with(rows), name="lab.xlsx")
    assert [row["Name"] for row in desk.downloaded_rows()] == ["ab", "c_x0041_d"]


def test_the_cells_of_an_ods_file_are_read_as_they_show(desk):
    comment = "<office:annotation><text:p>Ask Bo</text:p></office:annotation>"
    name = (
        f'<table:table-cell>{comment}<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p></table:table-cell>'
    )
    padded = ods_cell("007", 'office:value-type="float" office:value="7" table:number-columns-repeated="2"')
    desk.take(ods_with(ods_row(name, padded), ["Name", "Code", "Lasers"]), name="lab.ods")
    assert (desk.values("a  b", "ex:code"), desk.values("a  b", "ex:lasers")) == (["007"], ["7"])
    error = ods_cell("#DIV/0!", 'office:value-type="string" office:string-value="" calc:value-type="error"')
    gene = ods_cell("2-Sep", 'office:value-type="date" office:date-value="2024-09-02"')
    refused(desk.send(ods_with(ods_row(error) + ods_row(gene)), name="lab.ods"), 422, "#DIV/0!", "has made the date")

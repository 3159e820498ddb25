"""A sheet over a limit is refused in little memory and time, and no mangled sheet makes the server fail."""

import gzip
import io
import math
import resource
from datetime import date
from zipfile import ZIP_BZIP2, ZIP_DEFLATED, ZipFile

import psutil
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from harness import Server, ok, refused
from spreadsheets.desk import Desk
from spreadsheets.files import ods_cell, ods_row, ods_with, parts_of, saved, sheet_of, workbook_of, xlsx_with, zipped

pytestmark = pytest.mark.slow

SHEET = "xl/worksheets/sheet1.xml"
MORE_MEMORY = 400 * 2**20
MORE_CPU_SECONDS = 30
HUGE = 10**15


def bomb(name, seed, compression=ZIP_DEFLATED, megabytes=1024):
    content = io.BytesIO()
    with ZipFile(content, "w", compression, compresslevel=1) as archive:
        for other, text in parts_of(seed).items():
            if other != name:
                archive.writestr(other, text, ZIP_DEFLATED)
        with archive.open(name, "w") as part:
            part.writelines(b" " * 2**20 for _ in range(megabytes))
    return content.getvalue()


def understated(content, size):
    return content.replace(size.to_bytes(4, "little"), (1000).to_bytes(4, "little"))


def repeated(rows=1, columns=1, text="a"):
    cell = ods_cell(text, f'table:number-columns-repeated="{columns}"')
    return ods_with(ods_row(cell, attributes=f'table:number-rows-repeated="{rows}"'))


def with_entities():
    entities = "".join(f'<!ENTITY e{depth + 1} "{f"&e{depth};" * 10}">' for depth in range(12))
    text = f'<!DOCTYPE w [<!ENTITY e0 "ha">{entities}]><w>&e12;</w>'
    return zipped({**parts_of(xlsx_with("")), SHEET: text})


def full_of_colons():
    return [[f"{row} {column}{'a:' * 490}" for column in range(300)] for row in range(30)]


OVER_A_LIMIT = {
    "bomb.xlsx": (lambda: bomb(SHEET, xlsx_with("")), 413, "100 MB"),
    "bomb.ods": (lambda: bomb("content.xml", ods_with(""), megabytes=200), 413, "100 MB"),
    "understated.xlsx": (lambda: understated(bomb(SHEET, xlsx_with(""), megabytes=600), 600 * 2**20), 400, "damaged"),
    "bzip2.xlsx": (lambda: bomb(SHEET, xlsx_with(""), ZIP_BZIP2, 1), 400, "unusual way"),
    "parts.xlsx": (lambda: zipped({str(number): "" for number in range(11_000)}), 413, "10,000 parts"),
    "entities.xlsx": (with_entities, 413, "entities"),
    "deep.xlsx": (lambda: xlsx_with("<a>" * 100_000), 413, "nested"),
    "wide.xlsx": (lambda: xlsx_with('<row r="9"><c r="XFD9"><v>1</v></c></row>'), 413, "500 columns"),
    "long.xlsx": (lambda: xlsx_with("<row><c><v>1</v></c></row>" * 60_000), 413, "50,000 rows"),
    "empty-cells.xlsx": (lambda: xlsx_with(f"<row>{'<c/>' * 24_000_000}</row>"), 413, "5,000,000 XML elements"),
    "colons.csv": (lambda: sheet_of(full_of_colons(), "csv"), 400, "names no field"),
    "rows.ods": (lambda: repeated(rows=HUGE), 413, "50,000 rows"),
    "columns.ods": (lambda: repeated(columns=HUGE), 413, "500 columns"),
    "cells.ods": (lambda: repeated(rows=40_000, columns=500), 413, "1,000,000 values"),
    "values.ods": (lambda: repeated(rows=40_000, text="a|" * 10_000), 413, "1,000,000 values"),
    "characters.ods": (lambda: repeated(rows=40_000, text="a" * 30_000), 413, "100 MB"),
    "spaces.ods": (lambda: repeated(text=f'a<text:s text:c="{HUGE}"/>'), 413, "32,767 characters"),
    "bomb.csv.gz": (lambda: gzip.compress(b"a\n" * 2**27, 1), 413, "100 MB"),
    "long.csv": (lambda: b"Name\n" + b"a\n" * 60_000, 413, "50,000 rows"),
    "wide.csv": (lambda: b"Name\n" + b"," * 600 + b"a", 413, "500 columns"),
    "line.csv": (lambda: b"Name\n" + b"," * 2**25, 413, "Line 2"),
    "lines.csv": (lambda: b"Name" + b"\n" * 2**25, 413, "lines"),
    "cell.csv": (lambda: b"Name\n" + b"a" * 40_000, 413, "32,767 characters"),
}


@pytest.fixture(scope="module")
def capped(tmp_path_factory):
    """A desk on a server that the system ends if one request takes much memory or time."""
    server = Server(tmp_path_factory.mktemp("capped") / "data")
    desk = Desk(server)
    desk.take([["Name"], ["Warm-up"]])
    process = psutil.Process(server.process.pid)
    memory = process.memory_info().data + MORE_MEMORY
    process.rlimit(resource.RLIMIT_DATA, (memory, memory))

    def with_fresh_time():
        seconds = math.ceil(sum(process.cpu_times()[:2])) + MORE_CPU_SECONDS
        process.rlimit(resource.RLIMIT_CPU, (seconds, resource.RLIM_INFINITY))
        return desk

    yield with_fresh_time
    server.close()


@pytest.mark.parametrize("name", OVER_A_LIMIT)
def test_a_sheet_over_a_limit_is_refused_under_a_cap_on_memory_and_time(capped, name):
    make, status, cause = OVER_A_LIMIT[name]
    refused(capped().send(make(), name=name), status, name, cause)


def test_empty_space_counts_against_no_limit(capped):
    empty = ods_row(
        f'<table:table-cell table:number-columns-repeated="{HUGE}"/>', attributes=f'table:number-rows-repeated="{HUGE}"'
    )
    assert capped().counts(ods_with(empty + ods_row(ods_cell("Far")) + empty), name="far.ods") == (1, 0, 0)
    parts = parts_of(xlsx_with('<row r="999999999"><c t="str"><v>Far</v></c><c r="XFD999999999" s="0"/></row>'))
    merge = b'</sheetData><mergeCells><mergeCell ref="A1:XFD999999998"/></mergeCells>'
    parts[SHEET] = parts[SHEET].replace(b'ref="A1:A1"', b'ref="A1:XFD1048576"').replace(b"</sheetData>", merge)
    assert capped().counts(zipped(parts), name="far.xlsx") == (0, 0, 1)


ROWS = [
    ["uri", "version", "Name@en", "type", "Held by", "Hourly rate", "In service since", "Shared", "ex:a 1: <x:b>"],
    ["", "", 'a | "b"', "Microscope", "Crest Lab", 1.5, date(2024, 1, 2), True, "c"],
]
NOISE = st.binary(max_size=3) | st.sampled_from(
    [text.encode() for text in (*"<>\"'\\|&=:@/.,;-9eE \t\r\n\0", "9" * 5000, "1e999", "nan", "_xD800_", "&#0;", "²")]
)
SPLICES = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), NOISE), min_size=1, max_size=3)


def spliced(content, splices):
    for where, length, put in splices:
        start = int(where * len(content))
        content = content[:start] + put + content[start + length :]
    return content


@pytest.mark.parametrize(
    ("format", "part"),
    [
        *((format, None) for format in ("csv", "tsv", "xlsx", "ods")),
        *(("xlsx", part) for part in (SHEET, "xl/workbook.xml", "xl/styles.xml", "xl/_rels/workbook.xml.rels")),
        ("ods", "content.xml"),
    ],
)
def test_a_mangled_file_is_refused_or_taken_but_never_fails(desk, long, format, part):
    seed = sheet_of(ROWS, format)
    ok(desk.send(seed, name=f"lab.{format}", dry_run="true"))

    @settings(max_examples=1500 if long else 60)
    @given(SPLICES)
    def mangle(splices):
        content = spliced(seed, splices)
        if part:
            content = zipped({**parts_of(seed), part: spliced(parts_of(seed)[part], splices)})
        assert desk.send(content, name=f"lab.{format}", dry_run="true").status_code < 500

    mangle()


PIECES = st.sampled_from(
    [*"0123456789.,/-+: eET|@<>\\²٣", "Jan", "pm", "2024", "31", "Insert", "Name", "type", "ex:", "x:y", "http://a/"]
)
TEXTS = st.lists(PIECES, max_size=10).map("".join) | st.text(st.characters(codec="utf-8"), max_size=8)


def test_generated_headings_and_cells_are_refused_or_taken_but_never_fail(desk, long):
    known = [*ROWS[0], "Lasers", "Last checked", "Method", "Code"]

    @settings(max_examples=3000 if long else 150)
    @given(st.sampled_from(known) | TEXTS, st.lists(TEXTS, min_size=1, max_size=20))
    def send(heading, cells):
        rows = [["Description", heading], *(["a", cell] for cell in cells)]
        assert desk.send(rows, dry_run="true", invalid="skip").status_code < 500

    send()


def test_generated_number_formats_are_refused_or_taken_but_never_fail(desk, long):
    codes = st.sampled_from([*'0#?.,;"\\[]$-_*@%eE /<d', "General", '"a"', "[$€-407]", "000"])

    @settings(max_examples=1000 if long else 40)
    @given(
        st.lists(st.tuples(st.lists(codes, min_size=1, max_size=8), st.floats() | st.integers(0, 10**9)), max_size=20)
    )
    def send(cells):
        workbook = workbook_of([["Name", "Code"], *([f"row {row}", number] for row, (_, number) in enumerate(cells))])
        for row, (number_format, _) in enumerate(cells, 2):
            workbook.active.cell(row, 2).number_format = "".join(number_format)
        assert desk.send(saved(workbook), name="lab.xlsx", dry_run="true", invalid="skip").status_code < 500

    send()


def test_generated_text_comes_back_from_each_format_as_no_change(site, long):
    @settings(max_examples=300 if long else 15)
    @given(st.lists(TEXTS | st.text("'=;\n\r\t |\\-a", max_size=6), min_size=1, max_size=12))
    def round_trip(texts):
        desk = Desk(site)
        spelt = ('"' + "".join(f"\\U{ord(character):08X}" for character in text) + '"' for text in texts)
        desk.create(f"<> a ex:Device ; ex:code {', '.join(spelt)} .")
        for format in ("csv", "tsv", "xlsx", "ods"):
            assert desk.counts(desk.download(format), None, f"lab.{format}") == (0, 0, 1)

    round_trip()


def test_an_empty_file_is_refused_by_its_name(server):
    refused(Desk(server).send(b""), 400, "lab.csv is empty")

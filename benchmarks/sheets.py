"""What a row of a sheet costs beside a single create of the same resource, and how that grows with the sheet."""

import io
import json
import statistics
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from random import Random
from urllib.parse import urlencode

from xlsxwriter import Workbook

from benchmarks import catalogue, data, servers
from benchmarks.rivals import TURTLE
from benchmarks.timing import Figure, repeated, timed

_LABS = 20
_TURNS = 3
_ONTOLOGY = f"""{data.PREFIXES} PREFIX owl: <http://www.w3.org/2002/07/owl#>
ex:Plasmid a owl:Class . ex:Lab a owl:Class . ex:Insert app:inClassGroup app:ClassGroup_embedded_class .
ex:heldBy rdfs:domain ex:Plasmid ; rdfs:range ex:Lab . ex:insert rdfs:domain ex:Plasmid ; rdfs:range ex:Insert .
ex:size rdfs:domain ex:Insert ; rdfs:range xsd:integer .
"""
_SHAPES = f"""{data.PREFIXES}
ex:PlasmidShape sh:targetClass ex:Plasmid ; sh:property
    [ sh:path rdfs:label ; sh:minCount 1 ; sh:maxCount 1 ] ,
    [ sh:path ex:heldBy ; sh:minCount 1 ; sh:class ex:Lab ] ,
    [ sh:path ex:code ; sh:pattern "^P-[0-9]+$" ; sh:datatype xsd:string ] ,
    [ sh:path ex:purity ; sh:datatype xsd:decimal ; sh:maxInclusive 1 ] ,
    [ sh:path ex:made ; sh:datatype xsd:date ] ,
    [ sh:path ex:resistance ; sh:in ( "ampicillin" "kanamycin" ) ] .
"""
_HEADINGS = ("Name", "Held by", "Code", "Purity", "Made", "Resistance", "Insert 1: Name", "Insert 1: Size")
_MEDIA_TYPES = {"CSV": "text/csv", "xlsx": "application/octet-stream"}


def measure(folder: Path) -> Iterator[Figure]:
    for format in _MEDIA_TYPES:
        with servers.quadkeep(folder / f"sheets-{format}") as server:
            yield from _figures(server, format)


def _figures(server: servers.Server, format: str) -> Iterator[Figure]:
    """Sheets and creates take turns, so that a slow spell of the machine falls on both. The first turn warms up."""
    client = server.client("admin")
    client.send("PUT", "/ontologies/sheets", _ONTOLOGY.encode(), TURTLE)
    client.send("PUT", "/shapes/sheets?strict=true", _SHAPES.encode(), TURTLE)
    labs = "".join(f'<{data.iri(number)}> a ex:Lab ; rdfs:label "Lab {number}" .\n' for number in range(_LABS))
    client.send("POST", "/import", (data.PREFIXES + labs).encode(), TURTLE)

    def create(number: int) -> None:
        client.send("POST", "/update", _as_turtle(number), TURTLE)

    def seconds_to_import(numbers: range) -> float:
        sheet = _sheet(numbers, format)
        catalogue.wait_until_quiet(server)
        return timed(partial(_import, client, sheet, format, len(numbers))).elapsed

    sheets, creates = [], []
    for first in range(0, (_TURNS + 1) * 2000, 2000):
        sheets.append(seconds_to_import(range(first, first + 1000)))
        catalogue.wait_until_quiet(server)
        creates.append(1 / repeated([create], range(first + 1000, first + 1500)).rate)
    thousand, single = statistics.median(sheets[1:]), statistics.median(creates[1:])
    many = seconds_to_import(range(100_000, 110_000))
    yield Figure(f"A sheet of 1,000 rows in {format}, seconds", thousand)
    yield Figure(f"A row of it in {format} against a single create, time", thousand / 1000 / single, ("≤", 0.5))
    yield Figure(f"10,000 rows in {format} against 1,000, time", many / thousand, ("≤", 12))


def _import(client: servers.Client, sheet: bytes, format: str, rows: int) -> None:
    path = f"/import?{urlencode({'type': f'{data.EX}Plasmid'})}"
    report = json.loads(client.send("POST", path, sheet, {"Content-Type": _MEDIA_TYPES[format]}))
    if report["created"] != rows:
        raise RuntimeError(f"Only {report['created']} of {rows} rows were new, so the figures would mean nothing.")


def _row(number: int) -> Sequence[str]:
    random = Random(number)
    return (
        f"Plasmid {number}",
        f"Lab {random.randrange(_LABS)}",
        f"P-{number}",
        f"0.{random.randrange(1, 10)}",
        f"20{random.randrange(10, 26)}-0{random.randrange(1, 10)}-1{random.randrange(10)}",
        random.choice(["ampicillin", "kanamycin"]),
        f"gene {random.randrange(2000)}",
        str(random.randrange(100, 2000)),
    )


def _as_turtle(number: int) -> bytes:
    name, lab, code, purity, made, resistance, gene, size = _row(number)
    return f"""{data.PREFIXES} <> a ex:Plasmid ; rdfs:label "{name}" ; ex:heldBy <{data.iri(int(lab.split()[1]))}> ;
        ex:code "{code}" ; ex:purity {purity} ; ex:made "{made}"^^xsd:date ; ex:resistance "{resistance}" ;
        ex:insert [ a ex:Insert ; rdfs:label "{gene}" ; ex:size {size} ] .""".encode()


def _sheet(numbers: range, format: str) -> bytes:
    rows = [_HEADINGS, *map(_row, numbers)]
    if format == "CSV":
        return "".join(",".join(row) + "\n" for row in rows).encode()
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True, "strings_to_numbers": True}) as workbook:
        worksheet = workbook.add_worksheet()
        for place, row in enumerate(rows):
            worksheet.write_row(place, 0, row)
    return content.getvalue()

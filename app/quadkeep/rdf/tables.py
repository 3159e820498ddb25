"""Writes tables as SPARQL results, row by row. pyoxigraph can write only the results of its own queries."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.errors import Unspellable
from quadkeep.rdf.formats import TableFormat
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import XSD
from quadkeep.rdf.writing import exact_in_xml

Row = Sequence[Term | None]

_FORMULA = re.compile(r"(?![+-]?\d+(\.\d+)?([eE][+-]?\d+)?\Z)[=+\-@\t\r]")
_to_json = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode


@dataclass(frozen=True)
class Table:
    columns: Sequence[str]
    rows: Iterable[Row]


def write_table(table: Table, format: TableFormat) -> Iterator[str]:
    writers = {TableFormat.JSON: _json, TableFormat.XML: _xml, TableFormat.CSV: _csv, TableFormat.TSV: _tsv}
    return writers[format](table)


def write_statements(documents: Iterable[str], format: TableFormat) -> Iterator[str]:
    """A row for each statement of some documents that `n_triples` wrote."""
    columns = ["subject", "predicate", "object"]
    if format is TableFormat.JSON:
        return _json_around(columns, map(_json_rows, documents))
    return write_table(Table(columns, _statement_rows(documents)), format)


def _statement_rows(documents: Iterable[str]) -> Iterator[Row]:
    for document in documents:
        for statement in read_stored(document):
            yield statement.subject, statement.predicate, statement.object


def _json_rows(document: str) -> str:
    """The statements of an N-Triples document as JSON bindings.

    Each escape in such a document is also one of JSON, so its terms need not be parsed and spelt again.
    """
    rows = []
    last_subject = row_start = ""
    for line in document.split(" .\n")[:-1]:
        subject, predicate, value = line.split(" ", 2)
        if subject != last_subject:
            last_subject = subject
            row_start = f'{{"subject":{_json_node(subject)},"predicate":{{"type":"uri","value":"'
        rows.append(f'{row_start}{predicate[1:-1]}"}},"object":{_json_term(value)}}}')
    return ",\n".join(rows)


def _json_node(spelt: str) -> str:
    if spelt[0] == "<":
        return f'{{"type":"uri","value":"{spelt[1:-1]}"}}'
    return f'{{"type":"bnode","value":"{spelt[2:]}"}}'


def _json_term(spelt: str) -> str:
    if spelt[0] != '"':
        return _json_node(spelt)
    text, _, rest = spelt.rpartition('"')
    if not rest:
        return f'{{"type":"literal","value":{spelt}}}'
    if rest[0] == "@":
        return f'{{"type":"literal","value":{text}","xml:lang":"{rest[1:]}"}}'
    return f'{{"type":"literal","value":{text}","datatype":"{rest[3:-1]}"}}'


def _cells(table: Table, row: Row) -> Iterator[tuple[str, dict[str, str]]]:
    for column, term in zip(table.columns, row, strict=True):
        if term is not None:
            yield column, _fields(term)


def _fields(term: Term) -> dict[str, str]:
    if isinstance(term, NamedNode):
        return {"type": "uri", "value": term.value}
    if isinstance(term, BlankNode):
        return {"type": "bnode", "value": term.value}
    if not isinstance(term, Literal):
        raise Unspellable("Triple terms cannot be written in this format. Ask for JSON or TSV.")
    fields = {"type": "literal", "value": term.value}
    if term.language:
        fields["xml:lang"] = term.language
    elif term.datatype != XSD.string:
        fields["datatype"] = term.datatype.value
    return fields


def _json(table: Table) -> Iterator[str]:
    return _json_around(table.columns, (_to_json(dict(_cells(table, row))) for row in table.rows))


def _json_around(columns: Sequence[str], rows: Iterable[str]) -> Iterator[str]:
    yield f'{{"head":{{"vars":{_to_json(list(columns))}}},"results":{{"bindings":['
    separator = "\n"
    for row in rows:
        yield separator + row
        separator = ",\n"
    yield "\n]}}\n"


def _xml(table: Table) -> Iterator[str]:
    variables = "".join(f"<variable name={quoteattr(column)}/>" for column in table.columns)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n'
    yield f"<head>{variables}</head>\n<results>\n"
    for row in table.rows:
        bindings = "".join(_xml_binding(column, fields) for column, fields in _cells(table, row))
        yield f"<result>{exact_in_xml(bindings)}</result>\n"
    yield "</results>\n</sparql>\n"


def _xml_binding(column: str, fields: dict[str, str]) -> str:
    element, value = fields.pop("type"), fields.pop("value")
    attributes = "".join(f" {name}={quoteattr(text)}" for name, text in fields.items())
    return f"<binding name={quoteattr(column)}><{element}{attributes}>{escape(value)}</{element}></binding>"


def _csv(table: Table) -> Iterator[str]:
    yield ",".join(table.columns) + "\r\n"
    for row in table.rows:
        yield ",".join("" if term is None else _csv_cell(text_of(term)) for term in row) + "\r\n"


def _csv_cell(text: str) -> str:
    # CSV is the format that spreadsheets open, and they would run such a cell as a formula.
    if _FORMULA.match(text):
        text = "'" + text
    if re.search(r'[",\r\n]', text):
        return '"' + text.replace('"', '""') + '"'
    return text


def _tsv(table: Table) -> Iterator[str]:
    yield "\t".join(f"?{column}" for column in table.columns) + "\n"
    for row in table.rows:
        yield "\t".join("" if term is None else str(term) for term in row) + "\n"

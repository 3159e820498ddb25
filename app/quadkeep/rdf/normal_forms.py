"""Spells statements as the store holds them. Two spellings of a value are one quad there: `"05"^^xsd:int` and `5`."""

import re
from functools import lru_cache

from pyoxigraph import Quad, Store

from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.vocabulary import RDF, XSD

_XSD = re.escape(str(XSD))
_TYPED = f'"^^<{XSD}'
# Asking Oxigraph costs a hundred times as much, so these commonest normal forms are known by sight.
_NORMAL = (
    rf'(?:0|-?[1-9]\d*)"\^\^<{_XSD}integer>'
    rf'|(?:true|false)"\^\^<{_XSD}boolean>'
    rf'|[1-9]\d\d\d-\d\d-\d\d"\^\^<{_XSD}date>'
    rf'|[1-9]\d\d\d-\d\d-\d\dT(?:[01]\d|2[0-3]):\d\d:\d\d\.\d{{0,8}}[1-9]Z"\^\^<{_XSD}dateTime>'
    rf'|(?:0|[1-9]\d{{0,8}})\.\d{{0,8}}[1-9]"\^\^<{_XSD}decimal>'
)
_is_normal = re.compile(f'"(?:{_NORMAL})', re.ASCII).fullmatch
_normal_values = re.compile(f'> "(?:{_NORMAL}) \\.\n', re.ASCII).findall
_LONGEST_REMEMBERED = 200


def as_stored(text: str, blank_nodes_under: str) -> set[str]:
    """The lines of N-Triples that the repository wrote, without their dots, and with an IRI for each blank node."""
    lines = with_named_blank_nodes(text, blank_nodes_under)
    if text.count(_TYPED) == len(_normal_values(text)):
        return set(lines)
    return set(map(normal_line, lines))


def with_named_blank_nodes(text: str, namespace: str) -> list[str]:
    """Like `as_stored`, but each literal stays as it is spelt."""
    lines = text.split(" .\n")[:-1]
    return [_with_iris(line, namespace) if "_:" in line else line for line in lines] if "_:" in text else lines


def normal_line(line: str) -> str:
    return _with_normal_value(line) if _TYPED in line else line


def may_have_other_spellings(term: str) -> bool:
    return _TYPED in term


def _with_iris(line: str, namespace: str) -> str:
    return " ".join(f"<{namespace}{term[2:]}>" if term.startswith("_:") else term for term in line.split(" ", 2))


def _with_normal_value(line: str) -> str:
    subject, predicate, value = line.split(" ", 2)
    if _is_normal(value):
        return line
    normal = _remembered_form(value) if len(value) < _LONGEST_REMEMBERED else _stored_form(value)
    return f"{subject} {predicate} {normal}"


def _stored_form(value: str) -> str:
    (statement,) = read_stored(f"{RDF.value} {RDF.value} {value} .\n")
    scratch = Store()
    scratch.add(Quad(RDF.value, RDF.value, statement.object))
    return str(next(iter(scratch)).object)


_remembered_form = lru_cache(maxsize=4096)(_stored_form)

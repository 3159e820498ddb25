"""XSD's own rules for spelling numbers and times. rdflib goes by Python's, which take "1_0.5" and refuse a year BCE."""

import re
from datetime import date, datetime
from typing import Any

import rdflib

from quadkeep.rdf.vocabulary import XSD

_DECIMAL = r"[+-]?(\d+(\.\d*)?|\.\d+)"
_YEAR = r"(?P<year>-?([1-9]\d{3,}|0\d{3}))"
_MONTH = r"-(0[1-9]|1[0-2])"
_DAY = r"-(0[1-9]|[12]\d|3[01])"
_TIME = r"(([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?|24:00:00(\.0+)?)"
_ZONE = r"(Z|[+-]((0\d|1[0-3]):[0-5]\d|14:00))"
_INTEGERS = "integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger"
_UNSIGNED = "unsignedLong unsignedInt unsignedShort unsignedByte"
_SPELLINGS = {
    XSD[name].value: re.compile(pattern, re.ASCII)
    for names, pattern in {
        "boolean": "true|false|1|0",
        "decimal": _DECIMAL,
        f"{_INTEGERS} {_UNSIGNED}": r"[+-]?\d+",
        "float double": rf"{_DECIMAL}([eE][+-]?\d+)?|[+-]?INF|NaN",
        "date": f"{_YEAR}{_MONTH}{_DAY}{_ZONE}?",
        "dateTime": f"{_YEAR}{_MONTH}{_DAY}T{_TIME}{_ZONE}?",
        "dateTimeStamp": f"{_YEAR}{_MONTH}{_DAY}T{_TIME}{_ZONE}",
        "time": f"{_TIME}{_ZONE}?",
        "gYear": f"{_YEAR}{_ZONE}?",
        "gYearMonth": f"{_YEAR}{_MONTH}{_ZONE}?",
    }.items()
    for name in names.split()
}
_CLASSES: dict[str, Any] = {XSD.date.value: date, XSD.dateTime.value: datetime}
# rdflib would change the spaces in these, whatever it is told, and they would no longer equal the stored term.
_RESPACED = (XSD.token.value, XSD.normalizedString.value)


def typed_literal(text: str, datatype: str) -> rdflib.Literal:
    if datatype in _RESPACED:
        literal = rdflib.Literal(text)
        literal._datatype = rdflib.URIRef(datatype)
        return literal
    # Normalising would turn "yes"^^xsd:boolean into a valid `false`.
    literal = rdflib.Literal(text, datatype=datatype, normalize=False)
    if datatype in _SPELLINGS:
        spelling = _SPELLINGS[datatype].fullmatch(text)
        if spelling is None:
            literal._ill_typed, literal._value = True, None
        elif datatype in _CLASSES and (len(year := spelling["year"]) > 4 or year == "0000"):
            # Python has no such year. Its first or last moment compares rightly with any that it has.
            literal._ill_typed = False
            literal._value = _CLASSES[datatype].min if year.startswith(("-", "0")) else _CLASSES[datatype].max
        elif datatype == XSD.dateTime.value and "T24" in text:
            # Python has no such hour. The day's last moment is a microsecond short of it.
            last = typed_literal(re.sub(r"T24[0:.]+", "T23:59:59.999999", text), datatype)
            literal._ill_typed, literal._value = last.ill_typed, last.value
    return literal

"""XSD's own rules for spelling numbers and times. rdflib goes by Python's, which take "1_0.5" and refuse a year BCE."""

import re
from datetime import date, datetime
from typing import Any

import rdflib

from quadkeep.rdf.vocabulary import XSD
from quadkeep.shacl.rdflib_internals import literal_with_exact_spaces, set_parsed_value

_DECIMAL = r"[+-]?(\d+(\.\d*)?|\.\d+)"
_FLOATING_POINT = rf"{_DECIMAL}([eE][+-]?\d+)?|[+-]?INF|NaN"
_YEAR = r"(?P<year>-?([1-9]\d{3,}|0\d{3}))"
_MONTH = r"-(0[1-9]|1[0-2])"
_DAY = r"-(0[1-9]|[12]\d|3[01])"
_TIME = r"(([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d+)?|24:00:00(\.0+)?)"
_ZONE = r"(Z|[+-]((0\d|1[0-3]):[0-5]\d|14:00))"
_INTEGERS = "integer long int short byte nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger"
_UNSIGNED = "unsignedLong unsignedInt unsignedShort unsignedByte"
_PATTERNS = {
    "boolean": "true|false|1|0",
    "decimal": _DECIMAL,
    **dict.fromkeys(_INTEGERS.split() + _UNSIGNED.split(), r"[+-]?\d+"),
    "float": _FLOATING_POINT,
    "double": _FLOATING_POINT,
    "date": f"{_YEAR}{_MONTH}{_DAY}{_ZONE}?",
    "dateTime": f"{_YEAR}{_MONTH}{_DAY}T{_TIME}{_ZONE}?",
    "dateTimeStamp": f"{_YEAR}{_MONTH}{_DAY}T{_TIME}{_ZONE}",
    "time": f"{_TIME}{_ZONE}?",
    "gYear": f"{_YEAR}{_ZONE}?",
    "gYearMonth": f"{_YEAR}{_MONTH}{_ZONE}?",
}
_LEXICAL_FORMS = {XSD[name].value: re.compile(pattern, re.ASCII) for name, pattern in _PATTERNS.items()}
_DATE_CLASSES: dict[str, Any] = {XSD.date.value: date, XSD.dateTime.value: datetime}
# rdflib would change the spaces in these, and they would no longer equal the stored term.
_RESPACED = (XSD.token.value, XSD.normalizedString.value)


def typed_literal(text: str, datatype: str) -> rdflib.Literal:
    """An rdflib literal with exactly this text, which is ill-typed if XSD says so."""
    if datatype in _RESPACED:
        return literal_with_exact_spaces(text, datatype)
    # Normalising would turn "yes"^^xsd:boolean into a valid `false`.
    literal = rdflib.Literal(text, datatype=datatype, normalize=False)
    if datatype not in _LEXICAL_FORMS:
        return literal
    match = _LEXICAL_FORMS[datatype].fullmatch(text)
    if match is None:
        set_parsed_value(literal, None, ill_typed=True)
    elif datatype in _DATE_CLASSES and (len(match["year"]) > 4 or match["year"] == "0000"):
        # Python has no such year. Its first or last moment compares rightly with any that it has.
        date_class = _DATE_CLASSES[datatype]
        is_too_early = match["year"].startswith(("-", "0"))
        set_parsed_value(literal, date_class.min if is_too_early else date_class.max, ill_typed=False)
    elif datatype == XSD.dateTime.value and "T24" in text:
        # Python has no such hour. The day's last moment is a microsecond short of it.
        last_moment = typed_literal(re.sub(r"T24[0:.]+", "T23:59:59.999999", text), datatype)
        set_parsed_value(literal, last_moment.value, ill_typed=last_moment.ill_typed)
    return literal

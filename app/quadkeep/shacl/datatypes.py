"""The lexical spaces and bounds of XML Schema 1.1's datatypes.

Neither library can judge them. rdflib goes by Python's rules, which take "1_0.5" and refuse a year BCE, and Oxigraph
takes 300 for a byte.
"""

import re
from calendar import isleap
from collections.abc import Callable
from decimal import Decimal
from math import inf

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.patterns import possessive
from quadkeep.rdf.vocabulary import XSD

NAME_START = (
    r":A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f"
    r"\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\U00010000-\U000effff"
)
NAME_PART = NAME_START + r"\-.0-9\u00b7\u0300-\u036f\u203f-\u2040"
"""These two are the insides of character classes for XML's names."""

_INTEGER_BOUNDS = {
    "integer": (-inf, inf),
    "nonNegativeInteger": (0, inf),
    "positiveInteger": (1, inf),
    "nonPositiveInteger": (-inf, 0),
    "negativeInteger": (-inf, -1),
}
for _name, _bits in {"Long": 64, "Int": 32, "Short": 16, "Byte": 8}.items():
    _INTEGER_BOUNDS[_name.lower()] = (-(2 ** (_bits - 1)), 2 ** (_bits - 1) - 1)
    _INTEGER_BOUNDS[f"unsigned{_name}"] = (0, 2**_bits - 1)
INTEGERS = frozenset(XSD[name] for name in _INTEGER_BOUNDS)

_DECIMAL = r"[+-]?(?:\d++(?:\.\d*+)?|\.\d++)"
_FLOATING_POINT = rf"{_DECIMAL}(?:[eE][+-]?\d++)?|[+-]?INF|NaN"
_YEAR = r"-?(?P<year>[1-9]\d{3,}+|0\d{3})"
_MONTH = r"-(?P<month>0[1-9]|1[0-2])"
_DAY = r"-(?P<day>0[1-9]|[12]\d|3[01])"
_TIME = r"(?:(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d++)?|24:00:00(?:\.0++)?)"
_ZONE = r"(?:Z|[+-](?:(?:0\d|1[0-3]):[0-5]\d|14:00))"
_YEARS_AND_MONTHS = r"(?:\d++Y)?(?:\d++M)?"
_DAYS_AND_TIME = r"(?:\d++D)?(?:T(?=\d)(?:\d++H)?(?:\d++M)?(?:\d++(?:\.\d++)?S)?)?"
_NO_XML_CHARACTER = r"\x00\ufffe\uffff"
_WORD = rf"[^ \t\n\r{_NO_XML_CHARACTER}]++"
_BASE_64 = "[A-Za-z0-9+/] ?"
_PATTERNS = {
    "boolean": "true|false|1|0",
    "decimal": _DECIMAL,
    "float": _FLOATING_POINT,
    "double": _FLOATING_POINT,
    "time": f"{_TIME}{_ZONE}?",
    "gYear": f"{_YEAR}{_ZONE}?",
    "gYearMonth": f"{_YEAR}{_MONTH}{_ZONE}?",
    "gMonth": f"-{_MONTH}{_ZONE}?",
    "gDay": f"--{_DAY}{_ZONE}?",
    "duration": f"-?P(?=.){_YEARS_AND_MONTHS}{_DAYS_AND_TIME}",
    "yearMonthDuration": f"-?P(?=.){_YEARS_AND_MONTHS}",
    "dayTimeDuration": f"-?P(?=.){_DAYS_AND_TIME}",
    "hexBinary": "(?:[0-9a-fA-F]{2})*+",
    "base64Binary": f"(?:(?:{_BASE_64}){{4}})*+"
    f"(?:(?:{_BASE_64}){{2}}[AEIMQUYcgkosw048] ?=|{_BASE_64}[AQgw] ?= ?=)?(?<! )",
    "string": f"[^{_NO_XML_CHARACTER}]*+",
    "anyURI": f"[^{_NO_XML_CHARACTER}]*+",
    "normalizedString": rf"[^\t\n\r{_NO_XML_CHARACTER}]*+",
    "token": f"(?:{_WORD}(?: {_WORD})*+)?",
    "language": "[a-zA-Z]{1,8}+(?:-[a-zA-Z0-9]{1,8}+)*+",
    "NMTOKEN": f"[{NAME_PART}]++",
    "Name": f"[{NAME_START}][{NAME_PART}]*+",
    "NCName": f"(?!.*:)[{NAME_START}][{NAME_PART}]*+",
}
_PATTERNS_WITH_A_DAY = {
    "date": f"{_YEAR}{_MONTH}{_DAY}{_ZONE}?",
    "dateTime": f"{_YEAR}{_MONTH}{_DAY}T{_TIME}{_ZONE}?",
    "dateTimeStamp": f"{_YEAR}{_MONTH}{_DAY}T{_TIME}{_ZONE}",
    "gMonthDay": f"(?P<year>)-{_MONTH}{_DAY}{_ZONE}?",
}
_DAYS_IN_MONTH = (31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_is_integer = re.compile(r"[+-]?\d++", re.ASCII).fullmatch
_tests: dict[NamedNode, Callable[[str], object]] = {}


def is_well_formed(literal: Literal) -> bool:
    return bool(lexical_test(literal.datatype)(literal.value))


def lexical_test(datatype: NamedNode) -> Callable[[str], object]:
    """Tells whether a text spells a value of the datatype. Any text does if the datatype is not one of XSD's."""
    if datatype not in _tests:
        name = datatype.value.removeprefix(str(XSD))
        if name in _INTEGER_BOUNDS:
            _tests[datatype] = _integer_test(*_INTEGER_BOUNDS[name])
        elif name in _PATTERNS_WITH_A_DAY:
            _tests[datatype] = _day_test(re.compile(_PATTERNS_WITH_A_DAY[name], re.ASCII))
        elif name in _PATTERNS:
            _tests[datatype] = possessive(_PATTERNS[name], re.ASCII).fullmatch
    return _tests.get(datatype, lambda _: True)


def _integer_test(least: float, most: float) -> Callable[[str], object]:
    if (least, most) == (-inf, inf):
        return _is_integer
    return lambda text: _is_integer(text) and Decimal(least) <= Decimal(text) <= Decimal(most)


def _day_test(pattern: re.Pattern[str]) -> Callable[[str], bool]:
    def test(text: str) -> bool:
        found = pattern.fullmatch(text)
        if found is None or found["day"] <= "28":
            return found is not None
        if (found["month"], found["day"]) == ("02", "29"):
            return isleap(int(found["year"][-4:] or "0"))
        return int(found["day"]) <= _DAYS_IN_MONTH[int(found["month"]) - 1]

    return test

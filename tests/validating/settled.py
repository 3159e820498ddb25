"""Where Jena SHACL 4.5 differs from us, each with the rule that settles it. `test_settled.py` holds us to these."""

import json
import re
from typing import NamedTuple

RANGE = "sh:(min|max)(In|Ex)clusive "


class Settled(NamedTuple):
    reason: str
    constraints: str
    values: str
    """Patterns for the generated constraints and values that it covers."""
    example: tuple[str, str, bool]
    """A constraint, a value, and whether that meets it."""


ON_VALUES = [
    Settled(
        "A literal's text is its lexical form, and RDF applies no white space facet to it.",
        f"sh:datatype|{RANGE}",
        r'" 5"|"(a\\tb|a  b| a)"\^\^xsd:(token|normalizedString)',
        ("sh:datatype xsd:integer", '" 5"^^xsd:integer', False),
    ),
    Settled(
        "XML Schema 1.1 has +INF.",
        f"sh:datatype|{RANGE}",
        r'"\+INF"',
        ("sh:minInclusive 5", '"+INF"^^xsd:double', True),
    ),
    Settled("Each comparison with NaN is false.", RANGE, '"NaN"', ("sh:minInclusive 5", '"NaN"^^xsd:float', False)),
    Settled(
        "That goes for a limit of NaN too.",
        RANGE + '"NaN"',
        "",
        ('sh:maxInclusive "NaN"^^xsd:double', "5", False),
    ),
    Settled(
        "SPARQL orders xsd:string, and substitutes subtypes only for numbers.",
        RANGE + '"(a|\uff5e)"',
        r".*xsd:(normalizedString|token|language|NMTOKEN|Name|NCName)$",
        ('sh:minInclusive "a"', '"b"^^xsd:token', False),
    ),
    Settled(
        "Strings are counted and ordered by code points, where Java goes by UTF-16.",
        f"sh:m..Length|{RANGE}",
        '"😀"',
        ("sh:maxLength 1", '"😀"', True),
    ),
    Settled(
        "A time without a zone has no order against one with a zone that is within 14 hours.",
        RANGE + '".*:00Z"..xsd:time',
        r'"[\d:.]+"\^\^xsd:time',
        ('sh:minInclusive "12:00:00Z"^^xsd:time', '"12:00:00"^^xsd:time', False),
    ),
    Settled(
        "That holds the other way round too.",
        RANGE + '".*:00"..xsd:time',
        r'".*(Z|\+01:00)"\^\^xsd:time',
        ('sh:minInclusive "12:00:00"^^xsd:time', '"12:00:00Z"^^xsd:time', False),
    ),
    Settled(
        "24:00:00 is the first moment of the next day.",
        RANGE,
        '".*24:00:00',
        ('sh:minInclusive "2020-01-01T00:00:00Z"^^xsd:dateTime', '"2019-12-31T24:00:00Z"^^xsd:dateTime', True),
    ),
    Settled(
        "XPath's $ does not match before a last line break, as Java's does.",
        "sh:pattern",
        r'"abc\\n"',
        ('sh:pattern "^[a-z]+$"', r'"abc\n"', False),
    ),
    Settled(
        r"XPath's \d and \w are not limited to ASCII, as Java's are.",
        r'sh:pattern "\^\\\\[dw]',
        '"(\u0665|Zoë|é1)"',
        (r'sh:pattern "^\\d+$"', '"\u0665"', True),
    ),
]

# Jena hands these to Java, which lacks or misreads them. Beside each is the same in Python's syntax.
XPATH_ONLY = {
    r'sh:pattern "^[a-z-[b]]+$"': "^[ac-z]+\\Z",
    r'sh:pattern "^\\i\\c*$"': "^[:A-Za-z_ëé\u0665\uff5e😀][-.\\d:A-Za-z_ëé]*\\Z",
    r'sh:pattern "^\\p{IsBasicLatin}+$"': "^[\x00-\x7f]+\\Z",
    'sh:pattern "a b c" ; sh:flags "x"': "abc",
    'sh:pattern "A.B" ; sh:flags "qi"': "(?i)a[.]b",
}

# In a property shape Jena applies these to the focus node, and the Recommendation to each value.
ON_GRAPHS = [
    ("sh:closed true", "ex:n 1 ; ex:p []", "ex:p [ ex:n 1 ]"),
    ("sh:property [ sh:path ex:n ; sh:minCount 1 ]", "ex:p [ ex:n 1 ]", "ex:n 1 ; ex:p []"),
]


def reason_for(constraint, value, is_accepted):
    if constraint in XPATH_ONLY:
        text = (
            json.loads(value[: value.rindex('"') + 1]) if '"' in value else value.replace("ex:", "http://example.org/")
        )
        is_right = is_accepted == (value != "[]" and re.search(XPATH_ONLY[constraint], text) is not None)
        return "Java does not have XPath's regular expressions." if is_right else None
    covering = (row for row in ON_VALUES if re.match(row.constraints, constraint) and re.match(row.values, value))
    return next((row.reason for row in covering), None)

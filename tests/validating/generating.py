"""Seeded shapes and data, over all core constraints, kinds of path and XSD datatypes."""

import json
from random import Random

PREFIXES = """PREFIX ex: <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
"""

_INTEGER_TYPES = """integer long int short byte unsignedLong unsignedInt unsignedShort unsignedByte
    nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger"""
_EDGES = [str(sign * 2**bits + step) for bits in (7, 8, 15, 16, 31, 32, 63, 64) for sign in (1, -1) for step in (-1, 0)]
_FLOATING = ["1", "0.1", "1e3", "-1.5E-2", "-0", "INF", "-INF", "+INF", "NaN", "inf", "1e", "1e400", "0x10", "1f"]
_MOMENTS = [
    *("2020-01-01T00:00:00Z", "2020-01-01T01:00:00+01:00", "2020-01-01T00:00:00", "2999-01-01T00:00:00.5"),
    *("2019-12-31T24:00:00Z", "-0900-01-01T00:00:00Z", "12020-01-01T00:00:00Z", "2020-02-30T00:00:00Z"),
    *("2020-01-01T00:00Z", "2020-01-01T00:00:60Z", "2020-01-01T00:00:00+14:01", "2020-01-01 00:00:00"),
]
_DURATIONS = [
    "P2Y",
    "P10Y",
    "P24M",
    "P1M",
    "P30D",
    "PT720H",
    "-P1D",
    "P1Y2M3DT4H5M6.7S",
    "P",
    "PT",
    "P1S",
    "P1W",
    "P1DT",
]
_NAMES = ["a", "a:b", "é1", "1a", "-a", "a b", ""]
SPELLINGS = {
    **dict.fromkeys(_INTEGER_TYPES.split(), ("0", "-0", "+5", "05", "-1", "1.0", "1_0", " 5", "", "\u0665", *_EDGES)),
    "decimal": ["5", "5.0", "0.1", "1.", ".5", "-.5", "0.1000000000000000000001", "1e3", "INF", ".", "1,5"],
    "float": _FLOATING,
    "double": _FLOATING,
    "boolean": ["true", "false", "1", "0", "TRUE", "yes"],
    "dateTime": _MOMENTS,
    "dateTimeStamp": _MOMENTS,
    "date": [
        *("2020-01-01", "2020-01-01Z", "2999-01-01", "-0500-01-01", "-0900-01-01", "0000-01-01", "2020-02-29"),
        *("1900-02-29", "2020-04-31", "2020-1-1", "02020-01-01", "20200101"),
    ],
    "time": ["12:00:00", "12:00:00Z", "13:00:00+01:00", "09:30:00.5", "24:00:00", "24:00:01", "12:00"],
    "gYear": ["1900", "2020", "2999", "-0044", "12020", "2020Z", "20", "2020-01"],
    "gYearMonth": ["2020-01", "2020-12", "1999-06", "2020-13", "2020"],
    "gMonth": ["--01", "--12", "--13", "01"],
    "gDay": ["---01", "---31", "---32", "--01"],
    "gMonthDay": ["--01-31", "--02-29", "--02-30", "01-31"],
    "duration": _DURATIONS,
    "yearMonthDuration": _DURATIONS,
    "dayTimeDuration": _DURATIONS,
    "hexBinary": ["", "0fB7", "0", "0g"],
    "base64Binary": ["", "QUJD", "QUI=", "QQ==", "QU JD", "QUJ", "QR==", "Q==="],
    "anyURI": ["https://example.org/", "a/b", "a b", ""],
    "string": [
        "",
        "a",
        "B",
        "abc",
        "Zoë",
        "Zoë 2",
        "a\nb",
        "abc\n",
        "a_b",
        "a-b",
        "a.b",
        "😀",
        "\uff5e",
        "a\u00a0b",
        "aa",
    ],
    "normalizedString": ["a b", " a", "a\tb"],
    "token": ["a b", "a  b", " a", ""],
    "language": ["en", "zh-Hant-TW", "abcdefghi", "en_GB", ""],
    "NMTOKEN": _NAMES,
    "Name": _NAMES,
    "NCName": _NAMES,
}
_TAGGED = ['"x"@en', '"y"@en', '"x"@en-gb', '"x"@eng', '"x"@zh', '"x"@zh-hant', '"x"@zh-hant-tw']
VALUES = [
    *(f"{json.dumps(text, ensure_ascii=False)}^^xsd:{name}" for name, texts in SPELLINGS.items() for text in texts),
    *_TAGGED,
    *('"5"^^ex:own', "ex:abc", "[]"),
]
_PATTERNS = [
    *(
        r"^\p{L}+$",
        r"^\P{Nd}+$",
        r"^\p{Lu}",
        r"^[a-z]+$",
        "^a.b$",
        r"^\d+$",
        r"\s",
        r"^\S+$",
        r"^(a)\1$",
        "^.$",
        "b|^$",
    ),
    *(r"^[a-z-[b]]+$", r"^\i\c*$", r"^\p{IsBasicLatin}+$", r"^\w+$", "^a{1,2}?$", r"^[\-.ab]+$", "^(?=a).+c$"),
]
_BOUNDS = [
    *(
        "5",
        "0.1",
        "1e3",
        '"0.1"^^xsd:float',
        '"NaN"^^xsd:double',
        "9223372036854775807",
        "true",
        '"a"',
        '"\uff5e"',
        '"x"@en',
    ),
    *(
        '"1900"^^xsd:gYear',
        '"2020-06"^^xsd:gYearMonth',
        '"--06"^^xsd:gMonth',
        '"---15"^^xsd:gDay',
        '"--02-01"^^xsd:gMonthDay',
    ),
    *('"2020-01-01"^^xsd:date', '"-0500-01-01"^^xsd:date', '"12:00:00"^^xsd:time', '"12:00:00Z"^^xsd:time'),
    *('"2020-01-01T00:00:00Z"^^xsd:dateTime', '"2020-01-01T00:00:00"^^xsd:dateTime'),
    *('"P2Y"^^xsd:duration', '"P30D"^^xsd:dayTimeDuration', '"P2Y"^^xsd:yearMonthDuration'),
]
_RANGES = ("minInclusive", "maxInclusive", "minExclusive", "maxExclusive")
_NODE_KINDS = ("IRI", "Literal", "BlankNode", "BlankNodeOrIRI", "BlankNodeOrLiteral", "IRIOrLiteral")
VALUE_CONSTRAINTS = [
    *(f"sh:datatype xsd:{name}" for name in SPELLINGS),
    *("sh:datatype rdf:langString", "sh:datatype ex:own", "sh:datatype rdfs:Literal"),
    *(f"sh:{name} {bound}" for name in _RANGES for bound in _BOUNDS),
    *(f"sh:pattern {json.dumps(pattern)}" for pattern in _PATTERNS),
    *(f'sh:pattern "{text}" ; sh:flags "{flags}"' for text, flags in (("^b", "i"), ("^b$", "m"), ("a.b", "s"))),
    *(f'sh:pattern "{text}" ; sh:flags "{flags}"' for text, flags in (("a b c", "x"), ("A.B", "qi"))),
    *(f"sh:{name} {length}" for name in ("minLength", "maxLength") for length in (0, 1, 3)),
    *(f"sh:languageIn ({ranges})" for ranges in ('"en"', '"EN-gb" "zh-Hant"', '"*"', "")),
    *(f"sh:nodeKind sh:{kind}" for kind in _NODE_KINDS),
    *("sh:in (5 0.1 true)", 'sh:in ("a" "x"@en ex:abc)', "sh:hasValue 5", 'sh:hasValue "x"@en'),
]

_NODES = [f"ex:n{number}" for number in range(5)]
_PROPERTIES = ["ex:p", "ex:q", "ex:r"]
_CLASSES = ["ex:A", "ex:B", "ex:C", "rdfs:Resource"]
_PLAIN_VALUES = ["1", "2", "2.5", '"a"', '"bc"', '"x"@en', '"y"@en', '"x"@de', '"2020"^^xsd:gYear', "_:b", *_NODES * 3]


def value_case(constraint):
    """One constraint against each of `VALUES`, of which `ex:n<number>` has the one of that number."""
    data = "".join(f"ex:n{number} ex:p {value} .\n" for number, value in enumerate(VALUES))
    return f"{PREFIXES}ex:S sh:targetSubjectsOf ex:p ; sh:path ex:p ; {constraint} .\n{data}"


def graph_case(seed):
    """Shapes within shapes, with paths, on a small graph that has cycles. No shape holds itself."""
    random, shapes = Random(seed), []
    choice = random.choice

    def path(depth):
        kind = choice(["plain"] * 3 + ["inverse", "sequence", "alternative", "zeroOrMore", "oneOrMore", "zeroOrOne"])
        if depth == 0 or kind == "plain":
            return choice(_PROPERTIES)
        if kind in ("sequence", "alternative"):
            parts = f"({' '.join(path(depth - 1) for _ in range(random.randint(2, 3)))})"
            return parts if kind == "sequence" else f"[ sh:alternativePath {parts} ]"
        return f"[ sh:{kind}Path {path(depth - 1)} ]"

    def constraints(depth, has_path):
        def held():
            return shape(depth - 1, choice([True, False]))

        kinds = {
            "class": lambda: choice(_CLASSES),
            "datatype": lambda: choice(["xsd:integer", "xsd:string", "rdf:langString"]),
            "nodeKind": lambda: f"sh:{choice(_NODE_KINDS)}",
            choice(_RANGES): lambda: choice(["1", "2.0", '"b"']),
            choice(["minLength", "maxLength"]): lambda: random.randint(1, 2),
            "pattern": lambda: choice(['"n[0-2]"', '"^[a-x]$"']),
            "languageIn": lambda: '("en")',
            "in": lambda: f"({' '.join(random.sample(_NODES, 3))} 1)",
            "hasValue": lambda: choice([*_NODES, "1"]),
            choice(["equals", "disjoint"]): lambda: choice(_PROPERTIES),
            "deactivated": lambda: choice(["true", "false", "false"]),
            "severity": lambda: "sh:Warning",
        }
        if has_path:
            kinds |= {name: lambda: random.randint(0, 3) for name in ("minCount", "maxCount")}
            kinds |= {
                choice(["lessThan", "lessThanOrEquals"]): lambda: choice(_PROPERTIES),
                "uniqueLang": lambda: "true",
            }
        holders = {"node": lambda: shape(depth - 1, False), "not": held}
        holders |= {name: lambda: f"({held()} {held()})" for name in ("and", "or", "xone")}
        if has_path:
            holders["qualifiedValueShape"] = lambda: qualified(depth)
        else:  # Jena gets these two wrong in a property shape, so `settled` has them.
            kinds["closed"] = lambda: (
                f"true ; sh:ignoredProperties ({' '.join(random.sample([*_PROPERTIES, 'rdf:type'], 3))})"
            )
            holders["property"] = lambda: shape(depth - 1, True)
            holders["property "] = lambda: ", ".join(
                shape(0, True, f"sh:qualifiedValueShape {qualified(1)}") for _ in "ab"
            )
        chosen = random.sample(sorted(kinds), random.randint(0 if depth else 1, 1 if depth else 2))
        chosen += random.sample(sorted(holders), random.randint(1, 2)) if depth else []
        return [f"sh:{name} {(kinds | holders)[name]()}" for name in chosen]

    def qualified(depth):
        counts = [
            f"sh:qualified{end}Count {random.randint(0, 2)}" for end in choice([["Min"], ["Max"], ["Min", "Max"]])
        ]
        disjoint = f"sh:qualifiedValueShapesDisjoint {choice(['true', 'false'])}"
        return " ; ".join([shape(depth - 1, False), *counts, disjoint])

    def shape(depth, has_path, only=None):
        number = len(shapes)
        shapes.append("")
        parts = [f"sh:path {path(3)}" if has_path else "a sh:NodeShape"]
        shapes[number] = f"ex:S{number} {' ; '.join(parts + ([only] if only else constraints(depth, has_path)))} .\n"
        return f"ex:S{number}"

    targets = [f"sh:targetClass {choice(_CLASSES)}", f"sh:targetNode {', '.join(_NODES)}"]
    targets += [f"sh:target{side}Of {choice(_PROPERTIES)}" for side in ("Subjects", "Objects")]
    top = f"{shape(random.randint(0, 2), choice([True, False]))} {choice(targets)} .\n"
    data = [f"{node} {choice(_PROPERTIES)} {choice(_PLAIN_VALUES)} .\n" for node in [*_NODES, "_:b"] for _ in range(3)]
    data += [f"{node} a {choice(_CLASSES)} .\n" for node in random.sample(_NODES, 4)]
    data += [f"{choice(_CLASSES[:3])} rdfs:subClassOf {choice(_CLASSES)} .\n" for _ in range(2)]
    return "".join([PREFIXES, *shapes, top, *data])

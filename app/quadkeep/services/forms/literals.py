"""Makes a literal of what a user typed."""

from collections.abc import Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.vocabulary import XSD
from quadkeep.shacl.datatypes import typed_literal

_EXAMPLES = {
    XSD.boolean: "true",
    XSD.date: "2026-01-31",
    XSD.time: "12:00:00",
    XSD.gYear: "2026",
    XSD.gYearMonth: "2026-01",
    XSD.duration: "P1Y2M",
    XSD.anyURI: "https://example.org/",
    **dict.fromkeys((XSD.dateTime, XSD.dateTimeStamp), "2026-01-31T12:00:00Z"),
    **dict.fromkeys((XSD.decimal, XSD.float, XSD.double), "12.5"),
    **dict.fromkeys((XSD.integer, XSD.int, XSD.long, XSD.short, XSD.nonNegativeInteger, XSD.positiveInteger), "12"),
}


def example_of(datatype: NamedNode | None) -> str | None:
    return _EXAMPLES.get(datatype) if datatype else None


def literal_of(text: str, datatypes: Sequence[NamedNode]) -> tuple[Literal, str | None]:
    """The text in the first datatype that can hold it. If none can: in the first, with what to tell the user."""
    for datatype in datatypes or [XSD.string]:
        if datatype == XSD.string:
            return Literal(text), None
        if datatype not in XSD or not typed_literal(text.strip(), datatype.value).ill_typed:
            return Literal(text.strip(), datatype=datatype), None
    example = example_of(datatypes[0])
    advice = f" Write it like {example}." if example else ""
    return Literal(text.strip(), datatype=datatypes[0]), f"“{text.strip()}” does not fit here.{advice}"

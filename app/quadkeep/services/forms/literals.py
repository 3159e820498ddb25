"""Makes a literal of what a user typed."""

from collections.abc import Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.vocabulary import XSD
from quadkeep.shacl.datatypes import lexical_test
from quadkeep.shacl.wording import example_of

__all__ = ["example_of", "literal_of"]


def literal_of(text: str, datatypes: Sequence[NamedNode]) -> tuple[Literal, str | None]:
    """The text in the first datatype that can hold it. If none can: in the first, with what to tell the user."""
    for datatype in datatypes or [XSD.string]:
        if datatype == XSD.string:
            return Literal(text), None
        if lexical_test(datatype)(text.strip()):
            return Literal(text.strip(), datatype=datatype), None
    example = example_of(datatypes[0])
    advice = f" Write it like {example}." if example else ""
    return Literal(text.strip(), datatype=datatypes[0]), f"“{text.strip()}” does not fit here.{advice}"

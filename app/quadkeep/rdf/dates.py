"""Literals that hold a date."""

from pyoxigraph import Literal

from quadkeep.rdf.vocabulary import XSD

_DATE_TYPES = frozenset({XSD.date, XSD.dateTime, XSD.dateTimeStamp, XSD.gYear, XSD.gYearMonth})


def is_date(literal: Literal) -> bool:
    return literal.datatype in _DATE_TYPES

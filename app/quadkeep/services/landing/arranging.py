"""Puts the values of a property, and the properties of a node, in the order in which they are read."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.text.words import folded
from quadkeep.rdf.dates import is_date
from quadkeep.services.landing.outline import Group, Link, Moment, Part, Row, Value

_MIN_LINKS_TO_GROUP = 6

_TextKey = list[tuple[int, str]]


def in_reading_order(rows: Sequence[Row], ontology: Ontology) -> list[Row]:
    """By the ontology's blocks and then by label. Those grouped by type are long, and so end their block."""

    def place(row: Row) -> tuple[int, bool, _TextKey]:
        is_grouped = any(group.type for group in row.groups)
        return ontology.properties.block_of(row.property.iri), is_grouped, _text_key(row.property)

    return sorted(rows, key=place)


def dates_last(rows: Sequence[Row]) -> list[Row]:
    """For the rows of a part. They go by time, so that a start comes before its end."""
    return sorted(rows, key=lambda row: next(_dates_in(next(row.values())), ""))


def grouped_by_type(values: Sequence[Value]) -> list[Group]:
    """A property such as "related by" says little of its values, and their types then say the rest."""
    by_type: dict[NamedNode | None, list[Value]] = defaultdict(list)
    types: dict[NamedNode | None, Link] = {}
    for value in values:
        type_ = _type_of_resource(value)
        by_type[type_.iri if type_ else None].append(value)
        if type_:
            types[type_.iri] = type_
    has_connections = any(map(_is_connection, values))
    is_mixed = len(types) > 1 and len(values) >= _MIN_LINKS_TO_GROUP
    if not (has_connections or is_mixed):
        return [Group(in_order(values))]
    groups = [Group(in_order(members), types.get(iri)) for iri, members in by_type.items()]
    return sorted(groups, key=lambda group: _text_key(group.type) if group.type else [])


def in_order(values: Sequence[Value]) -> list[Value]:
    """Parts by a number that ranks them, or else by their dates. Everything else by its text."""
    by_text = sorted(values, key=_text_key)
    parts = [value for value in by_text if isinstance(value, Part)]
    if len(values) < 2 or len(parts) < len(values):
        return by_text
    numbers = [_numbers_in(part) for part in parts]
    for property_ in min(numbers, key=len):
        ranks = [of_part.get(property_, -1) for of_part in numbers]
        if sorted(ranks) in (list(range(len(parts))), list(range(1, len(parts) + 1))):
            return [part for _, part in sorted(zip(ranks, parts, strict=True), key=lambda ranked: ranked[0])]
    return sorted(by_text, key=lambda value: min(_dates_in(value), default=""), reverse=True)


def _is_connection(value: Value) -> bool:
    """Whether it is shown in place, and needs its type to be understood, as "Chair" needs "Leader role"."""
    if not (isinstance(value, Part) and value.resource):
        return False
    has_links = any(isinstance(linked, Link) for row in value.rows for linked in row.values())
    return has_links or bool(value.ends or (value.name and not value.is_wrapper))


def _type_of_resource(value: Value) -> Link | None:
    if isinstance(value, Link) or (isinstance(value, Part) and value.resource):
        return next(iter(value.types), None)
    return None


def _numbers_in(part: Part) -> dict[NamedNode, int]:
    return {
        row.property.iri: int(value.value)
        for row in part.rows
        for value in row.values()
        if isinstance(value, Literal) and re.fullmatch(r"[0-9]{1,9}", value.value)
    }


def _dates_in(value: Value) -> Iterator[str]:
    if isinstance(value, Moment):
        yield value.date.value
    elif isinstance(value, Literal) and is_date(value):
        yield value.value
    elif isinstance(value, Part) and not value.anchor:
        for row in value.rows:
            for inner in row.values():
                yield from _dates_in(inner)


def _text_key(value: Value) -> _TextKey:
    """Without regard to case and accents, and with 9 before 10."""
    runs = re.findall(r"([0-9]+)|([^0-9]+)", folded(_text_of(value)[:100]))
    return [(int(digits), "") if digits else (10**100, letters) for digits, letters in runs]


def _text_of(value: Value) -> str:
    match value:
        case Literal():
            return value.value
        case Moment():
            return value.date.value
        case Link():
            return value.name.value if value.name else value.iri.value
        case Part():
            return " ".join(_text_of(text) for text in (value.name, *value.ends) if text is not None)
        case _:
            return ""

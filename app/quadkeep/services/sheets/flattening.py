"""Lays a resource's statements out in columns. `applying` reads the same cells back as no change."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from pyoxigraph import Literal, NamedNode

from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.terms import Node
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.sheets.addresses import spell_iri
from quadkeep.services.sheets.cell_values import NOT_SHOWN, Value, joined, language_of, showable
from quadkeep.services.sheets.columns import Column, Part
from quadkeep.services.sheets.headings import is_editable
from quadkeep.services.sheets.part_numbers import numbered_parts
from quadkeep.sheets.limits import MAX_CELL_CHARACTERS

_MAX_PARTS = 10
_MAX_DEPTH = 2
_LONGEST_CELL = MAX_CELL_CHARACTERS // 2
"""Excel counts an emoji twice, and CSV may add apostrophes."""


def flattened(description: Description, iris: Iris) -> dict[Column, list[Value]]:
    values: dict[Column, list[Value]] = {}
    for column, value in _values_of(description.iri, (), description, iris):
        values.setdefault(column, []).append(value)
    return values


def cell_text(values: Sequence[Value], names: Mapping[NamedNode, str]) -> str:
    """Links that share a name are written as addresses, so that one can be removed and the other kept."""
    texts = [value.value if isinstance(value, Literal) else names[value] for value in values]
    namesakes = Counter(map(name_key, texts)) if len(texts) > 1 else Counter()
    text = joined(
        spell_iri(value) if isinstance(value, NamedNode) and namesakes[name_key(text)] > 1 else text
        for value, text in zip(values, texts, strict=True)
    )
    return text if len(text) <= _LONGEST_CELL else NOT_SHOWN


def _values_of(
    node: Node, way: tuple[Part, ...], description: Description, iris: Iris
) -> Iterator[tuple[Column, Value]]:
    for path, values in description.index.get(node, {}).items():
        if isinstance(path, NamedNode) and is_editable(path):
            for value in showable(values, path, description):
                yield Column(path, way, language_of(value)), value
            for number, part in numbered_parts(node, path, values, description, iris).items():
                if number <= _MAX_PARTS and len(way) < _MAX_DEPTH:
                    yield from _values_of(part, (*way, Part(path, number)), description, iris)

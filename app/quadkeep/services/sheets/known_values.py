"""Recognises in a cell a value that is known already: one that a resource has, or one of a field's choices."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from pyoxigraph import Literal, NamedNode

from quadkeep.rdf.terms import Term, normalised
from quadkeep.services.finding.namebook import name_key
from quadkeep.services.sheets.cell_values import Value, comparable
from quadkeep.services.sheets.links import Links
from quadkeep.services.sheets.literals import LiteralReader
from quadkeep.sheets.grid import Cell


class KnownValues:
    def __init__(self, values: Sequence[Value], literals: LiteralReader, links: Links) -> None:
        self._literals, self._links = literals, links
        self._by_text: dict[str, list[Value]] = defaultdict(list)
        self._by_name: dict[str, list[Value]] = defaultdict(list)
        self._texts = [value for value in values if isinstance(value, Literal)]
        self._iris = {value for value in values if isinstance(value, NamedNode)}
        for literal in self._texts:
            self._by_text[comparable(literal.value)].append(literal)
        for iri in self._iris:
            for name in links.names_of(iri):
                self._by_name[name].append(iri)

    def meant_by(self, cell: Cell) -> list[Value]:
        """Those that the cell spells, or else equals: a spreadsheet makes `1.5` of `1.50`, and `TRUE` of `true`."""
        text = comparable(cell.text)
        spelt = list(self._by_text.get(text, ()))
        if self._iris:
            iri = self._links.address(cell.text) or self._links.prefixed(cell.text)
            spelt += [iri] if iri and iri in self._iris else self._by_name.get(name_key(text), ())
        if spelt:
            return spelt
        readings = self._literals.readings(cell, {literal.datatype for literal in self._texts})
        return [value for reading in readings for value in self._by_value.get(normalised(reading), ())]

    @cached_property
    def _by_value(self) -> dict[Term, list[Value]]:
        values: dict[Term, list[Value]] = defaultdict(list)
        for literal in self._texts:
            values[normalised(literal)].append(literal)
        return values

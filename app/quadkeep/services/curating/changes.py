"""Puts the differences between two versions into names, and cuts them to a length that can be read."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from pyoxigraph import Literal, NamedNode

from quadkeep.model.editing.differences import Difference, Side, difference_in_order, differences_between
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import File
from quadkeep.model.views import View
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.curating.base import Linker
from quadkeep.services.landing.outline import Link

_MAX_DEPTH = 2
_MAX_ROWS_OF_A_PART = 6
_MAX_VALUES_OF_A_PART = 3
_MAX_ITEMS = 10
_MAX_PREFETCHED = 50


@dataclass(frozen=True)
class Limits:
    properties: int
    values: int
    """For each property, and for each of removed, added and moved."""


BRIEF = Limits(properties=10, values=6)
FULL = Limits(properties=200, values=100)


@dataclass(frozen=True)
class Summary:
    """A part in one line."""

    name: Literal | None
    types: Sequence[Link]
    rows: Sequence[tuple[Link, Sequence["Value"]]]
    is_cut: bool


@dataclass(frozen=True)
class Items:
    items: Sequence["Value"]
    left_out: int


Value: TypeAlias = Literal | Link | File | Summary | Items


@dataclass(frozen=True)
class Change:
    within: Sequence[tuple[Link, Literal | None]]
    """The properties that lead to the part that changed, each with the name of its part."""
    property: Link
    removed: Sequence[Value]
    added: Sequence[Value]
    moved: Sequence[tuple[Value, int]]
    left_out: int


@dataclass(frozen=True)
class Changes:
    changes: Sequence[Change]
    left_out: int
    is_new: bool
    """Whether there is nothing to compare with. Its values are then all given as added."""


def changes_between(old: View | None, new: View, linker: Linker, limits: Limits) -> Changes:
    iri = new.description.iri
    before, after = Side(old.description if old else Description(iri)), Side(new.description)
    differences = differences_between(before, after)
    differences += difference_in_order(QK.member, old.members if old else (), new.members)
    if old is None:
        differences = _without_heading(differences, new.description, linker)
    properties = linker.access.site.ontology.properties

    def place(difference: Difference) -> tuple[bool, bool, int]:
        is_setting = difference.property in (QK.contentModel, RDF.type)
        return bool(difference.within), is_setting, properties.block_of(difference.property)

    shown = sorted(differences, key=place)[: limits.properties]
    linked = [term for difference in shown for term in (*difference.removed, *difference.added)]
    linker.namer.prefetch([term for term in linked if isinstance(term, NamedNode)][:_MAX_PREFETCHED])
    changes = [_change(difference, before, after, linker, limits.values) for difference in shown]
    return Changes(changes, len(differences) - len(shown), is_new=old is None)


def _without_heading(differences: list[Difference], description: Description, linker: Linker) -> list[Difference]:
    """Less the types and the name, which a list has above the values."""
    name = linker.name_of_part(description.iri, description)
    roles = linker.access.site.ontology.naming.roles
    kept = []
    for difference in differences:
        added = [term for term in difference.added if not (term == name and difference.property in roles)]
        if added and difference.property != RDF.type:
            kept.append(replace(difference, added=added))
    return kept


def _change(difference: Difference, old: Side, new: Side, linker: Linker, limit: int) -> Change:
    lists = (difference.removed, difference.added, difference.moved)
    return Change(
        within=[(linker.term(link), _name_of(part, new, linker)) for link, part in difference.within],
        property=linker.term(difference.property),
        removed=[_value(term, difference.property, old, linker) for term in difference.removed[:limit]],
        added=[_value(term, difference.property, new, linker) for term in difference.added[:limit]],
        moved=[(_value(term, difference.property, new, linker), place) for term, place in difference.moved[:limit]],
        left_out=sum(max(0, len(values) - limit) for values in lists),
    )


def _value(term: Term, property_: NamedNode, side: Side, linker: Linker, depth: int = 0) -> Value:
    if term in side.files:
        return side.files[term]
    if term == RDF.nil:
        return Items([], 0)
    if part := side.part(term):
        if not side.is_list(part):
            return summary_of(part, side, linker, depth)
        items = side.items(part)
        shown = items[:_MAX_ITEMS] if depth < _MAX_DEPTH else []
        return Items([_value(item, property_, side, linker, depth + 1) for item in shown], len(items) - len(shown))
    if isinstance(term, NamedNode):
        return linker.term(term) if property_ == RDF.type else linker.link(term)
    return term if isinstance(term, Literal) else Literal(str(term))


def summary_of(part: Node, side: Side, linker: Linker, depth: int = 0) -> Summary:
    name = _name_of(part, side, linker)
    values = {key: terms for key, terms in side.values(part).items() if key != RDF.type and terms != [name]}
    room = _MAX_ROWS_OF_A_PART if depth < _MAX_DEPTH else 0
    rows = []
    for property_, terms in list(values.items())[:room]:
        shown = [_value(term, property_, side, linker, depth + 1) for term in terms[:_MAX_VALUES_OF_A_PART]]
        rows.append((linker.term(property_), shown))
    is_cut = len(values) > room or any(len(terms) > _MAX_VALUES_OF_A_PART for terms in values.values())
    return Summary(name, linker.types_of(part, side.description), rows, is_cut)


def _name_of(part: Node, side: Side, linker: Linker) -> Literal | None:
    """Records and files are called by their `qk:name`."""
    given = [value for value in side.description.values(part, QK.name) if isinstance(value, Literal)]
    return given[0] if given else linker.name_of_part(part, side.description)

"""The resources that use a term: as their type, as a value, as a tag or as a property."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.text.order import Order
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.exploring.captions import Captioned, captioned
from quadkeep.services.exploring.census import Census
from quadkeep.services.finding.catalogue import Catalogue, Named
from quadkeep.services.finding.facets import ValueCount
from quadkeep.storage.search.fields import Key, column_of, read_value, spell_value
from quadkeep.storage.search.queries import EVERYTHING, Query, having

_SAMPLE = 10
_MAX_PROPERTIES = 12
_MAX_VALUES = 12
_CANDIDATES = 200


@dataclass(frozen=True)
class Sample:
    count: int
    first: Sequence[Captioned]
    """In the order of their names."""


@dataclass(frozen=True)
class Uses:
    """The resources that have one property, or that link to a term by it."""

    property: Named
    resources: Sample
    values: Sequence[ValueCount]
    """The commonest. A search can filter by each."""


def sample_of(query: Query, catalogue: Catalogue) -> Sample:
    entries = catalogue.resources.page(query, Order.NAME, 0, _SAMPLE)
    first = captioned([catalogue.listed(entry) for entry in entries], catalogue)
    return Sample(catalogue.resources.count(query), first)


def uses_of_property(property_: NamedNode, catalogue: Catalogue) -> Uses | None:
    query = having(Key.USES, [property_.value])
    sample = sample_of(query, catalogue)
    if not sample.count:
        return None
    column = column_of(property_)
    counts = catalogue.resources.commonest(query, {column: _MAX_VALUES})[column]
    values = {read_value(spelt): count for spelt, count in counts.items()}
    names = catalogue.names(value for value in values if isinstance(value, NamedNode))
    named = [
        ValueCount(value, label, count)
        for value, count in values.items()
        if (label := names.get(value) if isinstance(value, NamedNode) else value.strip())
    ]
    return Uses(catalogue.term(property_), sample, named if max(counts.values(), default=0) > 1 else [])


def links_to(term: NamedNode, census: Census, catalogue: Catalogue) -> list[Uses]:
    """What links to the term or to one under it, by property and the largest group first. Tags come last."""
    targets = {term.value, *census.linked_under(term)}
    groups = [_linking_by(name, targets, catalogue) for name in _properties_to(term, targets, catalogue)]
    found = sorted(filter(None, groups), key=lambda group: -group.resources.count)[:_MAX_PROPERTIES]
    tagged = sample_of(catalogue.matcher.tagged(having(Key.TAG, [term.value])), catalogue)
    if tagged.count:
        found.append(Uses(Named(QK.taggedWith, "Tag"), tagged, [_counted(term, tagged.count, catalogue)]))
    return found


def _properties_to(term: NamedNode, targets: set[str], catalogue: Catalogue) -> list[NamedNode]:
    """Those that lead to the term itself, and those that may lead to one under it."""
    start = f"{term.value} "
    properties = [edge.removeprefix(start) for edge in catalogue.resources.terms(EVERYTHING, Key.EDGE, start)]
    if len(targets) > 1:
        combinations = catalogue.resources.commonest(having(Key.LINK, targets), {Key.VALUED: _CANDIDATES})
        properties += [name for combination in combinations[Key.VALUED] for name in combination.split()]
    return [NamedNode(name) for name in dict.fromkeys(properties)][:_CANDIDATES]


def _linking_by(property_: NamedNode, targets: set[str], catalogue: Catalogue) -> Uses | None:
    resources, column = catalogue.resources, column_of(property_)
    edges = resources.known(Key.EDGE, [f"{target} {property_.value}" for target in targets])
    query = having(Key.EDGE, edges)
    sample = sample_of(query, catalogue)
    if not sample.count:
        return None
    wanted = {spell_value(target, is_link=True): NamedNode(target) for target in targets}
    counts = resources.commonest(query, {column: _CANDIDATES})[column]
    values = [_counted(wanted[spelt], count, catalogue) for spelt, count in counts.items() if spelt in wanted]
    return Uses(catalogue.term(property_), sample, values[:_MAX_VALUES])


def _counted(term: NamedNode, count: int, catalogue: Catalogue) -> ValueCount:
    return ValueCount(term, catalogue.term(term).label, count)

"""Counts the matches of a search by class and by the values of properties."""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice

from pyoxigraph import NamedNode

from quadkeep.model.ontology.naming import words_in
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES
from quadkeep.rdf.vocabulary import RDFS
from quadkeep.services.finding.catalogue import Catalogue
from quadkeep.storage.search.fields import Key, column_of, read_value
from quadkeep.storage.search.queries import EVERYTHING, Query

MAX_CLASSES = 5000
MAX_DEPTH = 50
MAX_VALUES = 10
MAX_PROPERTY_SETS = 200
_MAX_MARKED = 12
_MAX_UNMARKED = 5
_MAX_CANDIDATES = 30
_SHORT_LIST = 30
_SHORT_TEXT = 60

_Counts = Mapping[str, Mapping[str, int]]


@dataclass(frozen=True)
class ClassCount:
    iri: NamedNode
    label: str
    count: int
    """With its subclasses, and each resource once."""
    children: list["ClassCount"] = field(default_factory=list)


@dataclass(frozen=True)
class ValueCount:
    value: NamedNode | str
    label: str
    count: int


@dataclass(frozen=True)
class ValueFacet:
    property: NamedNode
    label: str
    values: Sequence[ValueCount]


def class_counts(by_types: Mapping[str, int], catalogue: Catalogue) -> Counter[NamedNode]:
    """The number of resources under each class. `by_types` counts them by all their stated types together."""
    hierarchy = catalogue.ontology.hierarchy
    counts: Counter[NamedNode] = Counter()
    for types, count in by_types.items():
        for class_ in hierarchy.ancestors_of_any(map(NamedNode, types.split())):
            counts[class_] += count
    for type_ in TECHNICAL_TYPES:
        del counts[type_]
    return counts


def class_tree(counts: Mapping[NamedNode, int], catalogue: Catalogue) -> list[ClassCount]:
    """A class with several parents is under each. The tree is filled from the top, so a limit cuts only twigs."""
    ontology = catalogue.ontology
    children: dict[NamedNode | None, list[NamedNode]] = defaultdict(list)
    labels = {class_: catalogue.term(class_).label for class_ in counts if ontology.is_listed(class_)}
    for class_ in sorted(labels, key=lambda class_: (-counts[class_], labels[class_].casefold(), class_.value)):
        parents: Sequence[NamedNode | None] = ontology.hierarchy.parents(class_) or (None,)
        for parent in parents:
            children[parent].append(class_)
    roots: list[ClassCount] = []
    queue = deque((class_, roots, 1) for class_ in children[None])
    for _ in range(MAX_CLASSES):
        if not queue:
            break
        class_, siblings, depth = queue.popleft()
        node = ClassCount(class_, labels[class_], counts[class_])
        siblings.append(node)
        if depth < MAX_DEPTH:
            queue.extend((child, node.children, depth + 1) for child in children.get(class_, ()))
    return roots


def usual_columns(catalogue: Catalogue) -> dict[str, int]:
    """Those of the whole site's facets, with their sizes.

    A search with many matches mostly has the same facets. Counting them with the types spares it a second pass.
    """
    resources = catalogue.resources

    def work_out() -> dict[str, int]:
        by_properties = resources.commonest(EVERYTHING, {Key.VALUED: MAX_PROPERTY_SETS})[Key.VALUED]
        return {column_of(name): MAX_VALUES for name in _chosen(by_properties, catalogue)}

    return resources.remember("usual columns", work_out)


def value_facets(query: Query, counts: _Counts, catalogue: Catalogue) -> list[ValueFacet]:
    """`counts` has the matches by status, by all the properties that they have together, and by any columns."""
    chosen = _chosen(counts[Key.VALUED], catalogue)
    lacking = {column: MAX_VALUES for column in map(column_of, chosen) if column not in counts}
    facets = _labelled(chosen, {**counts, **catalogue.resources.commonest(query, lacking)}, catalogue)
    if catalogue.ontology.facet_properties.issuperset(chosen):
        return facets
    total = sum(counts[Key.STATUS].values())
    distinct: dict[object, ValueFacet] = {}
    for facet in facets:
        first = facet.values[0]
        is_one_text_for_all = len(facet.values) == 1 and isinstance(first.value, str) and first.count == total
        if not is_one_text_for_all:
            distinct.setdefault(tuple(facet.values), facet)
    return list(distinct.values())[:_MAX_UNMARKED]


def _chosen(by_properties: Mapping[str, int], catalogue: Catalogue) -> list[NamedNode]:
    """The marked properties in use, or else the suitable ones, with one to spare."""
    used: Counter[str] = Counter()
    for properties, count in by_properties.items():
        used.update(dict.fromkeys(properties.split(), count))
    # RDF Schema's own links are annotations, which often repeat a more telling property.
    ranked = sorted(map(NamedNode, used), key=lambda name: (-used[name.value], name in RDFS, name.value))
    if marked := [name for name in ranked if name in catalogue.ontology.facet_properties]:
        return marked[:_MAX_MARKED]
    return list(islice((name for name in ranked[:_MAX_CANDIDATES] if _suits(name, catalogue)), _MAX_UNMARKED + 1))


def _suits(property_: NamedNode, catalogue: Catalogue) -> bool:
    """Whether its values repeat enough to choose by, among all that the caller may read."""

    def work_out() -> bool:
        column = column_of(property_)
        counts = catalogue.resources.commonest(EVERYTHING, {column: _SHORT_LIST + 1})[column]
        values = [read_value(spelt) for spelt in counts]
        repeats = sum(counts.values()) >= 1.5 * len(counts)
        if values and isinstance(values[0], NamedNode):
            is_thinly_spread = len(counts) > _SHORT_LIST and max(counts.values()) < 5
            return repeats and not is_thinly_spread
        is_short = all(len(str(value)) <= _SHORT_TEXT for value in values)
        return repeats and is_short and 1 < len(counts) <= _SHORT_LIST

    return property_ not in catalogue.ontology.left_out and catalogue.resources.remember(("facet", property_), work_out)


def _labelled(properties: Sequence[NamedNode], columns: _Counts, catalogue: Catalogue) -> list[ValueFacet]:
    values = {spelt: read_value(spelt) for name in properties for spelt in columns[column_of(name)]}
    names = catalogue.names(value for value in values.values() if isinstance(value, NamedNode))
    facets = []
    for property_ in properties:
        counted = [
            ValueCount(values[spelt], label, count)
            for spelt, count in columns[column_of(property_)].items()
            if (label := _label(values[spelt], names, catalogue))
        ]
        if counted:
            counted.sort(key=lambda value: (-value.count, value.label.casefold(), str(value.value)))
            facets.append(ValueFacet(property_, catalogue.term(property_).label, counted))
    return facets


def _label(value: NamedNode | str, names: Mapping[NamedNode, str | None], catalogue: Catalogue) -> str | None:
    """None for what nobody could choose by: a nameless resource, or an IRI of this site that leads to nothing."""
    if isinstance(value, str):
        return value.strip()
    if value in names or catalogue.access.site.iris.is_local(value):
        return names.get(value)
    words = words_in(value)
    return words if words.replace(" ", "").isalpha() else value.value.partition("://")[2] or value.value

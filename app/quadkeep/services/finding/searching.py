"""Search by words and filters, with facets."""

from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.errors import OverLimit
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.text.expressions import Expression, read_expression
from quadkeep.model.text.order import Order
from quadkeep.model.text.snippets import Snippet
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.finding.background import background
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Listed
from quadkeep.services.finding.explaining import Explainer
from quadkeep.services.finding.facets import (
    MAX_PROPERTY_SETS,
    ClassCount,
    ValueFacet,
    class_counts,
    class_tree,
    usual_columns,
    value_facets,
)
from quadkeep.services.finding.spelling import near_spelling
from quadkeep.storage.search.entries import Entry
from quadkeep.storage.search.fields import Key, column_of, spell_value
from quadkeep.storage.search.queries import Query, both, having

MAX_SEARCH_CHARACTERS = 1000
MAX_CONDITIONS = 20

_MAX_FACET_VALUES = 200
_MAX_COMBINATIONS = 20_000


@dataclass(frozen=True)
class Condition:
    """A property must have this IRI or this text as a value."""

    property: NamedNode
    value: str

    def __str__(self) -> str:
        return f"{self.property.value} {self.value}"


@dataclass(frozen=True)
class SearchRequest:
    text: str = ""
    type: NamedNode | None = None
    workspace: str | None = None
    status: Status | None = None
    where: Sequence[Condition] = ()
    order: Order = Order.RELEVANCE
    """Without words there is no relevance, so it goes by name."""
    foreground_only: bool = False
    """Leaves out content models, relations and nameless connecting nodes, unless a filter asks for just those."""


@dataclass(frozen=True)
class Hit:
    resource: Listed
    marked_label: Sequence[tuple[str, bool]]
    """The label in pieces, each with whether it matches."""
    snippet: Snippet


@dataclass(frozen=True)
class Facets:
    types: Mapping[str, int] = field(default_factory=dict)
    """By stated type alone."""
    workspaces: Mapping[str, int] = field(default_factory=dict)
    statuses: Mapping[str, int] = field(default_factory=dict)
    class_counts: Mapping[NamedNode, int] = field(default_factory=dict)
    """For each class in `classes`, and for those that the ontology leaves out."""
    classes: Sequence[ClassCount] = ()
    values: Sequence[ValueFacet] = ()
    has_named_classes: bool = False
    """Whether the site's ontologies name any class."""


@dataclass(frozen=True)
class Results:
    total: int
    hits: Sequence[Hit]
    facets: Facets
    suggestion: str | None = None


class Searching(FindingService):
    def search(
        self,
        caller: Caller,
        request: SearchRequest,
        offset: int,
        limit: int,
        *,
        with_facets: bool = True,
        patience: float | None = None,
    ) -> Results:
        """Access is part of the query, so what the caller cannot see is neither ranked nor counted."""
        _require_small(request)
        catalogue = self._catalogue(caller, patience)
        resources, within = catalogue.resources, _filters(request, catalogue)
        expression = read_expression(request.text)
        matches = catalogue.matcher.matching(expression, within)
        order = _order_of(request, expression)
        # Ranking and counting each read all matches, and tantivy does that without Python's lock.
        with ThreadPoolExecutor(1) as beside:
            counting = beside.submit(_facets, matches.query, catalogue) if with_facets else None
            hits = self._hits(matches.page(resources, order, offset, limit), expression, catalogue)
        facets = counting.result() if counting else Facets()
        total = sum(facets.statuses.values()) if with_facets else resources.count(matches.query)

        def has_hits(text: str) -> bool:
            return resources.count(catalogue.matcher.matching(read_expression(text), within).query) > 0

        return Results(total, hits, facets, None if total else near_spelling(request.text, catalogue, has_hits))

    def iris(self, caller: Caller, request: SearchRequest, offset: int, limit: int) -> tuple[int, list[NamedNode]]:
        """The total, and a page of the same search without anything that explains it."""
        _require_small(request)
        catalogue, expression = self._catalogue(caller, None), read_expression(request.text)
        matches = catalogue.matcher.matching(expression, _filters(request, catalogue))
        entries = matches.page(catalogue.resources, _order_of(request, expression), offset, limit)
        return catalogue.resources.count(matches.query), [entry.iri for entry in entries]

    def _hits(self, entries: Sequence[Entry], expression: Expression, catalogue: Catalogue) -> list[Hit]:
        explainer = Explainer(expression.sought, entries, catalogue, self._store.texts)
        hits = []
        for entry in entries:
            listed = catalogue.listed(entry)
            hits.append(Hit(listed, explainer.marked(listed.label), explainer.snippet(entry)))
        return hits


def require_short(text: str) -> None:
    if len(text) > MAX_SEARCH_CHARACTERS:
        raise OverLimit(f"A search can have at most {MAX_SEARCH_CHARACTERS:,} characters.")


def _require_small(request: SearchRequest) -> None:
    require_short(request.text)
    if len(request.where) > MAX_CONDITIONS:
        raise OverLimit(f"A search can have at most {MAX_CONDITIONS} of `where`.")


def _order_of(request: SearchRequest, expression: Expression) -> Order:
    return Order.NAME if request.order is Order.RELEVANCE and not expression.words else request.order


def _filters(request: SearchRequest, catalogue: Catalogue) -> Query:
    filters = [_meeting(condition, catalogue) for condition in request.where]
    if request.type:
        filters.append(catalogue.matcher.of_type([request.type]))
    if request.workspace:
        filters.append(having(Key.WORKSPACE, [catalogue.access.workspace(request.workspace).name]))
    if request.status:
        filters.append(having(Key.STATUS, [str(request.status)]))
    if not request.foreground_only:
        return both(*filters)
    hidden = background(catalogue.resources)
    if request.type:
        hidden = both(hidden, without=[having(Key.TYPE, [request.type.value])])
    foreground = both(*filters, without=[hidden])
    asks_for_background = (request.type or request.where) and not catalogue.resources.count(foreground)
    return both(*filters) if asks_for_background else foreground


def _meeting(condition: Condition, catalogue: Catalogue) -> Query:
    value = condition.value
    if condition.property == QK.taggedWith:
        return catalogue.matcher.tagged(having(Key.TAG, [value]))
    if condition.property == RDF.type:
        return having(Key.TYPE, [value])
    spellings = [spell_value(value, is_link=True), spell_value(value, is_link=False)]
    return having(column_of(condition.property), spellings)


def _facets(query: Query, catalogue: Catalogue) -> Facets:
    sizes = {
        Key.TYPES.value: _MAX_COMBINATIONS,
        Key.VALUED.value: MAX_PROPERTY_SETS,
        Key.WORKSPACE.value: _MAX_FACET_VALUES,
        Key.STATUS.value: len(Status),
    }
    counts = catalogue.resources.commonest(query, sizes | usual_columns(catalogue))
    stated: Counter[str] = Counter()
    for types, count in counts[Key.TYPES].items():
        stated.update(dict.fromkeys(types.split(), count))
    by_class = class_counts(counts[Key.TYPES], catalogue)
    return Facets(
        types=dict(stated.most_common(_MAX_FACET_VALUES)),
        workspaces=counts[Key.WORKSPACE],
        statuses=counts[Key.STATUS],
        class_counts=by_class,
        classes=class_tree(by_class, catalogue),
        values=value_facets(query, counts, catalogue),
        has_named_classes=catalogue.ontology.names_classes,
    )

"""A search as a page offers it: its hits, the filters that are in force, and those that would narrow it."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.text.snippets import Snippet
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.exploring.captions import Captioned, captioned, name_of, told_apart
from quadkeep.services.exploring.census import Census
from quadkeep.services.exploring.telling import ClassesInUse
from quadkeep.services.finding.catalogue import Catalogue, Named
from quadkeep.services.finding.facets import ValueFacet
from quadkeep.services.finding.searching import Condition, Hit, Results, Searching, SearchRequest

_MAX_TYPES = 50
_MAX_PARTS = 7
_MAX_LINES = 20
_MAX_LEVELS = 3
_MAX_BROADER = 3


@dataclass(frozen=True)
class ExplainedHit:
    caption: Captioned
    marked_label: Sequence[tuple[str, bool]]
    snippet: Snippet


@dataclass
class TypeChoice:
    iri: NamedNode
    label: str
    count: int
    parts: list["TypeChoice"] = field(default_factory=list)
    unlisted: int = 0
    """How many more parts it has than are listed."""


@dataclass(frozen=True)
class TypeFilter:
    chosen: Named | None
    broader: Sequence[Named]
    """The way back up from the chosen one, from the top down."""
    choices: Sequence[TypeChoice]
    unlisted: int


@dataclass(frozen=True)
class NamedCondition:
    condition: Condition
    property: str
    value: str


@dataclass(frozen=True)
class Refinable:
    total: int
    hits: Sequence[ExplainedHit]
    suggestion: str | None
    types: TypeFilter
    conditions: Sequence[NamedCondition]
    values: Sequence[ValueFacet]
    workspaces: Mapping[str, int]
    statuses: Mapping[str, int]
    workspace_labels: Mapping[str, str]


class Refining(Searching):
    def refinable(
        self, caller: Caller, request: SearchRequest, offset: int, limit: int, *, patience: float | None = None
    ) -> Refinable:
        results = self.search(caller, replace(request, foreground_only=True), offset, limit, patience=patience)
        catalogue, facets = self._catalogue(caller, patience), results.facets
        captions = captioned([hit.resource for hit in results.hits], catalogue)
        workspaces = filter(None, [*facets.workspaces, request.workspace])
        return Refinable(
            total=results.total,
            hits=[
                ExplainedHit(caption, hit.marked_label, _telling_snippet(hit))
                for hit, caption in zip(results.hits, captions, strict=True)
            ],
            suggestion=results.suggestion,
            types=_type_filter(request.type, facets.class_counts, catalogue),
            conditions=[_named(condition, catalogue) for condition in request.where],
            values=[facet for facet in facets.values if _narrows(facet, results)],
            workspaces=facets.workspaces,
            statuses=facets.statuses,
            workspace_labels={name: catalogue.access.workspace(name).label for name in workspaces},
        )


def _telling_snippet(hit: Hit) -> Snippet:
    """Nothing, where it would only repeat the name or a type."""
    text = "".join(piece for piece, _ in hit.snippet.pieces).strip("…").casefold()
    shown = [hit.resource.label, *(type_.label for type_ in hit.resource.telling_types)]
    if text not in (" ".join(name.casefold().split()) for name in shown):
        return hit.snippet
    summary = hit.resource.summary
    return Snippet([(summary, False)]) if summary and summary.casefold() != text else Snippet()


def _narrows(facet: ValueFacet, results: Results) -> bool:
    """Also false if most of its values cannot be told apart by name."""
    namesakes = Counter(value.label for value in facet.values)
    distinct = sum(count == 1 for count in namesakes.values())
    return 2 * distinct >= len(facet.values) and any(value.count < results.total for value in facet.values)


def _named(condition: Condition, catalogue: Catalogue) -> NamedCondition:
    property_ = "Tag" if condition.property == QK.taggedWith else catalogue.term(condition.property).label
    try:
        iri = NamedNode(condition.value)
    except ValueError:
        return NamedCondition(condition, property_, condition.value)
    return NamedCondition(condition, property_, name_of(iri, catalogue))


def _type_filter(chosen: NamedNode | None, counts: Mapping[NamedNode, int], catalogue: Catalogue) -> TypeFilter:
    classes = ClassesInUse(counts, catalogue)
    chosen = chosen and catalogue.ontology.as_described(chosen)

    def choices_of(iris: Sequence[NamedNode]) -> list[TypeChoice]:
        return [TypeChoice(iri, label, classes.counts[iri]) for iri, label in told_apart(iris, catalogue).items()]

    offered = classes.parts_of(chosen) if chosen else classes.leading()
    choices = level = choices_of(offered[:_MAX_TYPES])
    room = _MAX_LINES - len(choices)
    for _ in range(_MAX_LEVELS - 1):
        dominant = classes.dominant([choice.iri for choice in level])
        for choice in level:
            parts = classes.parts_of(choice.iri)
            listed = parts[:_MAX_PARTS]
            room -= len(listed)
            if room >= 0 or choice.iri == dominant:
                choice.parts, choice.unlisted = choices_of(listed), len(parts) - len(listed)
        # Only a class that narrows little is worth a third level.
        level = [part for choice in level if choice.iri == dominant for part in choice.parts]
    if chosen is None:
        return TypeFilter(None, [], choices, len(offered) - len(choices))
    named = Named(chosen, name_of(chosen, catalogue))
    return TypeFilter(named, _broader(chosen, catalogue), choices, len(offered) - len(choices))


def _broader(chosen: NamedNode, catalogue: Catalogue) -> list[Named]:
    """The telling ancestors that have more resources than the next one down: the topmost, and the nearest."""
    counts, ontology = Census(catalogue).in_foreground, catalogue.ontology
    leading = set(ClassesInUse(counts, catalogue).leading())
    path = ontology.hierarchy.path_to(chosen)
    wider = [
        class_
        for class_, below in zip(path, [*path[1:], chosen], strict=False)
        if (class_ in leading or counts[class_] > counts[below]) and leading & ontology.hierarchy.ancestors(class_)
    ]
    return [catalogue.term(class_) for class_ in (*wider[:1], *wider[1:][1 - _MAX_BROADER :])]

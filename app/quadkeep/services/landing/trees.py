"""The part of a SKOS tree that the page of a scheme or a concept shows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.ontology.hierarchy import TO_BROADER, TO_NARROWER
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import Description, types_in
from quadkeep.rdf.vocabulary import SKOS
from quadkeep.services.finding.concepts import Branch
from quadkeep.services.landing.indexed import Indexed
from quadkeep.services.landing.outline import Link
from quadkeep.services.landing.surroundings import Surroundings

PAGE = 100

_MAX_SIBLINGS = 12
_MAX_TWIGS = 150
_MAX_OPEN_TWIGS = 30
_MAX_LEVELS = 8


@dataclass(frozen=True)
class Twig:
    link: Link
    descendants: int
    children: Sequence["Twig"] = ()
    """All or none. Where there is no room for them, the reader goes on by the twig's own page."""
    is_open: bool = False


@dataclass(frozen=True)
class Tree:
    path: Sequence[Link]
    """From the scheme down to the parent."""
    siblings: Sequence[Twig]
    """With the page's own concept among them. None if there are many."""
    sibling_count: int
    children: Sequence[Twig]
    """One page of them."""
    child_count: int
    offset: int


def tree_around(description: Description, offset: int, indexed: Indexed, surroundings: Surroundings) -> Tree | None:
    iri = description.iri
    if not _may_be_in_a_tree(description, surroundings.ontology):
        return None
    path, children = indexed.path_to(iri), indexed.under(iri, offset, PAGE)
    if not (path or children.count):
        return None
    beside = indexed.under(path[-1], 0, _MAX_SIBLINGS) if path else None
    siblings = beside.page if beside and beside.count <= _MAX_SIBLINGS else ()
    levels = _levels_below(children.page, indexed)
    below = [branch for level in levels for branches in level.values() for branch in branches]
    surroundings.load([*path, *(branch.iri for branch in (*siblings, *children.page, *below))], depth=0)
    return Tree(
        path=[surroundings.link(step) for step in path],
        siblings=_twigs(siblings, [], 0, surroundings),
        sibling_count=beside.count - 1 if beside else 0,
        children=_twigs(children.page, levels, _levels_to_open(len(children.page), levels), surroundings),
        child_count=children.count,
        offset=offset,
    )


def _may_be_in_a_tree(description: Description, ontology: Ontology) -> bool:
    statements = description.nodes[description.iri]
    classes = ontology.hierarchy.ancestors_of_any(types_in(statements))
    has_tree_links = any(statement.predicate in (*TO_BROADER, *TO_NARROWER) for statement in statements)
    return has_tree_links or not classes.isdisjoint((SKOS.Concept, SKOS.ConceptScheme))


_Level = Mapping[NamedNode, Sequence[Branch]]
"""The children of some branches at one depth."""


def _levels_below(top: Sequence[Branch], indexed: Indexed) -> list[_Level]:
    """As many as there is room for. A concept with two parents takes room under each."""
    levels: list[_Level] = []
    branches, room = top, _MAX_TWIGS - len(top)
    while branches and len(levels) < _MAX_LEVELS:
        level: dict[NamedNode, Sequence[Branch]] = {}
        below: list[Branch] = []
        for branch in branches:
            if not branch.descendants or room <= 0:
                continue
            children = indexed.under(branch.iri, 0, min(room, PAGE))
            room -= len(children.page)
            if children.count == len(children.page):
                level[branch.iri] = children.page
                below += children.page
        levels.append(level)
        branches = below
    return levels


def _levels_to_open(lines: int, levels: Sequence[_Level]) -> int:
    """So many that the tree still fits on a screen."""
    for number, level in enumerate(levels):
        lines += sum(map(len, level.values()))
        if lines > _MAX_OPEN_TWIGS:
            return number
    return len(levels)


def _twigs(
    branches: Sequence[Branch], levels: Sequence[_Level], to_open: int, surroundings: Surroundings
) -> list[Twig]:
    twigs = []
    for branch in branches:
        below = levels[0].get(branch.iri, ()) if levels else ()
        children = _twigs(below, levels[1:], to_open - 1, surroundings)
        twigs.append(Twig(surroundings.link(branch.iri), branch.descendants, children, is_open=to_open > 0))
    return twigs

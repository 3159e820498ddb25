"""The resources that link to a page's, by property."""

from collections.abc import Sequence
from dataclasses import dataclass

from quadkeep.model.resources.description import Description
from quadkeep.rdf.vocabulary import SKOS
from quadkeep.services.finding.linking import IncomingLinks
from quadkeep.services.landing.indexed import Indexed
from quadkeep.services.landing.outline import Link, Paging, Value
from quadkeep.services.landing.outlining import Outliner
from quadkeep.services.landing.surroundings import Surroundings

PAGE = 50

_AT_FIRST = 10
_FROM_BRANCHES = (SKOS.broader, SKOS.topConceptOf)


@dataclass(frozen=True)
class Incoming:
    property: Link
    inverse: Link | None
    """The property that says the same from this end."""
    count: int
    offset: int | None
    """None unless the reader is paging through this group."""
    sources: Sequence[Value]
    is_mixed: bool
    """Whether they differ in type, so that it is worth showing each one's."""


def incoming_to(
    description: Description, paging: Paging, indexed: Indexed, surroundings: Surroundings, *, has_branches: bool
) -> list[Incoming]:
    """The groups that the page does not show already, as the branches of its tree or as its own statements."""
    groups = {
        group.property: group
        for group in indexed.incoming(description.iri, _AT_FIRST)
        if not (has_branches and group.property in _FROM_BRANCHES)
        and not _is_mirrored(group, description, surroundings)
    }
    offsets = {}
    if paging.incoming and (
        paged := indexed.incoming_by(description.iri, paging.incoming, paging.incoming_offset, PAGE)
    ):
        groups[paged.property] = paged
        offsets[paged.property] = paging.incoming_offset
    surroundings.load(source.iri for group in groups.values() for source in group.page)
    outliner = Outliner(description, surroundings)
    return [
        _outlined(group, offsets.get(name), surroundings, outliner) for name, group in groups.items() if group.count
    ]


def _outlined(group: IncomingLinks, offset: int | None, surroundings: Surroundings, outliner: Outliner) -> Incoming:
    inverse = surroundings.ontology.properties.other_way_round(group.property)
    return Incoming(
        property=surroundings.term(group.property),
        inverse=surroundings.term(inverse) if inverse else None,
        count=group.count,
        offset=offset,
        sources=[outliner.value(source.iri) for source in group.page],
        is_mixed=len({tuple(source.telling_types) for source in group.page}) > 1,
    )


def _is_mirrored(group: IncomingLinks, description: Description, surroundings: Surroundings) -> bool:
    """Whether the resource itself links to each of the group, by the inverse property."""
    inverse = surroundings.ontology.properties.other_way_round(group.property)
    stated = description.values(description.iri, inverse) if inverse else []
    sources = filter(None, (surroundings.description_of(value) for value in stated if value != description.iri))
    return sum(description.iri in source.values(source.iri, group.property) for source in sources) >= group.count

"""What the ontology says of a resource's type, for a page that would otherwise have nothing but a name."""

from collections.abc import Sequence
from dataclasses import dataclass

from quadkeep.services.landing.outline import Link
from quadkeep.services.landing.sections import Heading
from quadkeep.services.landing.surroundings import Surroundings

_MAX_ANCESTORS = 12


@dataclass(frozen=True)
class TypeNote:
    type: Link
    heading: Heading
    ancestors: Sequence[Link]
    """The nearest ones, from the top down."""


def notes_on(types: Sequence[Link], surroundings: Surroundings) -> list[TypeNote]:
    """Less the types of which the ontology knows no more than the name."""
    ontology = surroundings.ontology
    notes = []
    for type_ in types:
        heading = Heading.of(type_.name, ontology.names_of(type_.iri), surroundings.languages)
        path = ontology.hierarchy.path_to(type_.iri)[-_MAX_ANCESTORS:]
        if path or heading.description or heading.other_names:
            notes.append(TypeNote(type_, heading, [surroundings.term(ancestor) for ancestor in path]))
    return notes

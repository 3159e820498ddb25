"""What a site has, for its home page."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.text.order import Order
from quadkeep.rdf.vocabulary import OWL, QK, RDF, RDFS, SKOS
from quadkeep.services.exploring.captions import Captioned, captioned, is_only_a_code, told_apart
from quadkeep.services.exploring.census import Census
from quadkeep.services.exploring.schemes import Scheme, schemes_in
from quadkeep.services.exploring.telling import ClassesInUse
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Listed, Named
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import both, having

_MAX_LARGEST = 12
_MAX_PRIMARY = 24
_ENOUGH = 6
_MAX_PARTS = 3
_LATEST = 8
_MACHINERY = (QK, OWL, RDF, RDFS)


@dataclass(frozen=True)
class Shelf:
    """A type that the home page offers."""

    iri: NamedNode
    label: str
    count: int
    description: str
    parts: Sequence[Named]
    """Its largest subclasses."""


@dataclass(frozen=True)
class Overview:
    total: int
    main_type: Shelf | None
    """One that has nearly all resources, and so leads by its subclasses."""
    main_parts: Sequence[Shelf]
    types: Sequence[Shelf]
    schemes: Sequence[Scheme]
    is_mostly_concepts: bool
    latest: Sequence[Captioned]


class Overviews(FindingService):
    def of_site(self, caller: Caller, *, patience: float | None = None) -> Overview:
        catalogue = self._catalogue(caller, patience)
        census, schemes = Census(catalogue), schemes_in(catalogue)
        classes = ClassesInUse(census.in_foreground, catalogue)
        types = leading_types(classes, catalogue)
        if schemes:  # They stand for their concepts.
            types = [type_ for type_ in types if type_ not in (SKOS.Concept, SKOS.ConceptScheme)]
        main_type = classes.dominant(types)
        main_parts = _worth_a_place(classes.main_parts_of(main_type), classes, catalogue) if main_type else []
        if len(main_parts) < 2:
            main_type, main_parts = None, []

        labels = told_apart([*types, *main_parts], catalogue)

        def shelf(class_: NamedNode) -> Shelf:
            description = catalogue.languages.best(catalogue.ontology.names_of(class_).descriptions)
            return Shelf(
                iri=class_,
                label=labels[class_],
                count=census.usage_of(class_).instances,
                description=description.value if description else "",
                parts=[catalogue.term(part) for part in classes.main_parts_of(class_)[:_MAX_PARTS]],
            )

        total = catalogue.resources.count(census.foreground)
        return Overview(
            total=total,
            main_type=shelf(main_type) if main_type else None,
            main_parts=[shelf(part) for part in main_parts],
            types=[shelf(type_) for type_ in types if type_ != main_type and type_ not in main_parts],
            schemes=schemes,
            is_mostly_concepts=2 * census.in_foreground[SKOS.Concept] > total or not types,
            latest=_latest(census, catalogue),
        )


def leading_types(classes: ClassesInUse, catalogue: Catalogue) -> list[NamedNode]:
    """The primary types that have resources, or else the largest telling ones."""
    return classes.primary()[:_MAX_PRIMARY] or _worth_a_place(classes.leading(), classes, catalogue)


def _worth_a_place(candidates: Sequence[NamedNode], classes: ClassesInUse, catalogue: Catalogue) -> list[NamedNode]:
    """The named ones that are no machinery. One with a single resource has a place only in a short list."""
    named = [
        class_
        for class_ in candidates
        if not any(class_ in namespace for namespace in _MACHINERY)
        and not is_only_a_code(catalogue.term(class_), catalogue)
    ]
    larger = [class_ for class_ in named if classes.counts[class_] > 1]
    return named if len(larger) < _ENOUGH and len(named) <= _MAX_LARGEST else larger[:_MAX_LARGEST]


def _latest(census: Census, catalogue: Catalogue) -> list[Captioned]:
    """Each name once, so that a surrogate does not repeat its origin."""
    is_released = having(Key.STATUS, [str(Status.RELEASED)])
    query = both(census.foreground, is_released, without=[having(Key.TYPE, [QK.TableOfContents.value])])
    latest: dict[str, Listed] = {}
    for entry in catalogue.resources.page(query, Order.CHANGED, 0, 2 * _LATEST):
        resource = catalogue.listed(entry)
        latest.setdefault(resource.label, resource)
    return captioned(list(latest.values())[:_LATEST], catalogue)

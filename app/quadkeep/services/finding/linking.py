"""What links to a thing, counted and paged. The time it takes hardly depends on how many there are."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from pyoxigraph import NamedNode

from quadkeep.model.accounts import Caller
from quadkeep.model.text.order import Order
from quadkeep.services.finding.catalogue import Catalogue, FindingService, Listed
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.queries import EVERYTHING, Query, both, having

MAX_PROPERTIES = 50


@dataclass(frozen=True)
class IncomingLinks:
    """The resources that link to one thing by one property, themselves or from a part or a list."""

    property: NamedNode
    count: int
    page: Sequence[Listed]
    """In the order of their names."""


class Linking(FindingService):
    def incoming(
        self, caller: Caller, target: NamedNode, limit: int, *, patience: float | None = None
    ) -> list[IncomingLinks]:
        """A group for each property, the largest first. A relation's link to its ends is not among them."""
        catalogue = self._catalogue(caller, patience)
        start = f"{target.value} "
        edges = catalogue.resources.terms(_not_itself(EVERYTHING, target), Key.EDGE, start)
        return [
            _group(target, NamedNode(edge.removeprefix(start)), 0, limit, catalogue)
            for edge in list(edges)[:MAX_PROPERTIES]
        ]

    def incoming_by(
        self,
        caller: Caller,
        target: NamedNode,
        property_: NamedNode,
        offset: int,
        limit: int,
        *,
        patience: float | None = None,
    ) -> IncomingLinks:
        return _group(target, property_, offset, limit, self._catalogue(caller, patience))

    def listed(
        self, caller: Caller, iris: Iterable[NamedNode], *, patience: float | None = None
    ) -> dict[NamedNode, Listed]:
        """The readable resources among the IRIs. Their labels also name those that have no name."""
        catalogue = self._catalogue(caller, patience)
        return {iri: catalogue.listed(entry) for iri, entry in catalogue.resources.entries(iris).items()}


def _not_itself(query: Query, target: NamedNode) -> Query:
    return both(query, without=[having(Key.URI, [target.value])])


def _group(target: NamedNode, property_: NamedNode, offset: int, limit: int, catalogue: Catalogue) -> IncomingLinks:
    query = _not_itself(having(Key.EDGE, [f"{target.value} {property_.value}"]), target)
    entries = catalogue.resources.page(query, Order.NAME, offset, limit)
    return IncomingLinks(property_, catalogue.resources.count(query), [catalogue.listed(entry) for entry in entries])

"""The index as one caller sees it during one request, with names in their language."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from pyoxigraph import NamedNode

from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.text.order import Order
from quadkeep.rdf.walks import breadth_first
from quadkeep.services.service import Service
from quadkeep.storage.search.entries import Entry, Sort
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.index import Snapshot
from quadkeep.storage.search.matching import Matcher
from quadkeep.storage.search.queries import both, having

_OWNERS_TRIED = 8


@dataclass(frozen=True)
class Named:
    iri: NamedNode
    label: str


@dataclass(frozen=True)
class Listed:
    """A resource as a list shows it."""

    iri: NamedNode
    label: str
    """Its name, or else its type and the name of what it belongs to."""
    has_name: bool
    summary: str
    types: Sequence[NamedNode]
    telling_types: Sequence[Named]
    """The most specific ones, less those that tell a reader nothing."""
    workspace: str | None
    status: str
    changed: datetime


class Catalogue:
    def __init__(self, snapshot: Snapshot, access: Access, languages: Languages) -> None:
        self.access = access
        self.languages = languages
        self.ontology = snapshot.ontology
        self.resources = snapshot.seen_by(access.reader)
        self.terms = snapshot.terms
        self.matcher = Matcher(self.resources, self.terms, self.ontology)
        self._named_terms: dict[NamedNode, Named] = {}

    def listed(self, entry: Entry) -> Listed:
        summary = self.languages.best(entry.descriptions)
        return Listed(
            iri=entry.iri,
            label=self.label_of(entry),
            has_name=bool(entry.names),
            summary=summary.value if summary else "",
            types=entry.types,
            telling_types=[self.term(type_) for type_ in self.ontology.telling_types(entry.types)],
            workspace=entry.workspace,
            status=entry.status or "",
            changed=entry.changed,
        )

    def term(self, iri: NamedNode) -> Named:
        """A class or a property."""
        if iri not in self._named_terms:
            self._named_terms[iri] = Named(iri, self.ontology.label_of(iri, self.languages))
        return self._named_terms[iri]

    def name_of(self, entry: Entry) -> str | None:
        name = self.languages.best(entry.names)
        return name.value if name else None

    def label_of(self, entry: Entry) -> str:
        if name := self.name_of(entry):
            return name
        types = self.ontology.telling_types(entry.types)
        kind = self.term(types[0]).label if types else "Resource"
        kind = kind[:1].upper() + kind[1:]
        return f"{kind} of {owner}" if (owner := self._owner_of(entry)) else kind

    def names(self, iris: Iterable[NamedNode]) -> dict[NamedNode, str | None]:
        """Those of the ontologies' terms and the readable resources among the IRIs. A resource may have none."""
        iris = list(iris)
        names: dict[NamedNode, str | None] = {
            iri: name for iri in iris if (name := self.ontology.name_of(iri, self.languages))
        }
        for iri, entry in self.resources.entries(iris).items():
            names[iri] = self.name_of(entry) or names.get(iri)
        return names

    def _owner_of(self, entry: Entry) -> str | None:
        """The name of the nearest resource that links to a nameless one, or else of one that it links to."""
        entries = {entry.iri: entry}

        def linking_to(iri: NamedNode) -> list[NamedNode]:
            is_item = having(Key.SORT, [Sort.NAMED.value, Sort.NAMELESS.value])
            found = self.resources.page(both(having(Key.LINK, [iri.value]), is_item), Order.NAME, 0, 2)
            entries.update({source.iri: source for source in found})
            return [source.iri for source in found]

        for _, iri in zip(range(_OWNERS_TRIED), breadth_first([entry.iri], linking_to), strict=False):
            if name := self.name_of(entries[iri]):
                return name
        targets = [target for _, target in entry.links[:_OWNERS_TRIED]]
        held = self.resources.entries(targets)
        return next(filter(None, (self.name_of(held[target]) for target in targets if target in held)), None)


class FindingService(Service):
    def _catalogue(self, caller: Caller, patience: float | None) -> Catalogue:
        """Waits for the index: with `patience` for so many seconds, and then it raises IndexBehind."""
        snapshot = self._store.index.current(patience)
        return Catalogue(snapshot, self._access(caller), self._languages(caller))

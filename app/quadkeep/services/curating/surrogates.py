"""Making surrogates of an item, and a successor of a surrogate that is to show another version."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import Finding, Invalid
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.description import types_in
from quadkeep.model.views import View
from quadkeep.rdf.terms import Node, renamed
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.curating.base import CuratingService
from quadkeep.services.landing.outline import Link
from quadkeep.services.reading.presenting import open_for_reading, readable_among
from quadkeep.services.write_path.writer import Guard
from quadkeep.storage.records.keys import By

_MAX_LISTED = 100


@dataclass(frozen=True)
class ListedSurrogate:
    iri: NamedNode
    workspace: Link
    view: View
    fixed_to: int | None


@dataclass(frozen=True)
class SurrogatePage:
    origin: Link
    releases: Sequence[int] | None
    """The versions that a surrogate can be fixed to, the latest first. None if no new surrogate can be made."""
    surrogates: Sequence[ListedSurrogate]


class Surrogates(CuratingService):
    def around(self, caller: Caller, iri: NamedNode) -> SurrogatePage:
        """For an item or for one of its surrogates."""
        opened, linker = open_for_reading(self._store, caller, iri), self._linker(caller)
        records, access = self._store.records, opened.access
        origin = opened.resource.origin.resource if opened.resource.origin else opened.resource
        if not access.reads(origin):
            return SurrogatePage(linker.link(origin.iri), None, [])
        releases = sorted(records.history.releases(origin.iri), reverse=True) if origin.versioned else []
        found = islice(readable_among(records, access, records.keyed(By.ORIGIN.key(origin.iri))), _MAX_LISTED)
        surrogates = [
            ListedSurrogate(
                iri=surrogate.iri,
                workspace=linker.link(access.site.iris.workspace(surrogate.workspace)),
                view=view,
                fixed_to=view.own.number(QK.originVersion),
            )
            for surrogate, view in found
        ]
        return SurrogatePage(linker.link(origin.iri), None if origin.withdrawal else releases, surrogates)

    def create(self, caller: Caller, origin: NamedNode, workspace: str, version: int | None) -> NamedNode:
        """It gets the types of the version that it shows, since those are not inherited."""
        release = open_for_reading(self._store, caller, origin).resource.release
        shown = open_for_reading(self._store, caller, origin, version or (release.number if release else None)).view
        iri = self._store.iris.mint()
        types = [Triple(iri, RDF.type, type_) for type_ in types_in(shown.own.nodes[origin])]
        with self._writing(caller) as writer:
            writer.create(iri, [*types, Triple(iri, QK.origin, origin), *_fixed(iri, version)], workspace)
        return iri

    def succeed(
        self, caller: Caller, surrogate: NamedNode, version: int | None, guard: Guard, *, deleting: bool
    ) -> NamedNode:
        """A new surrogate with all that this one says of its own. A surrogate's reference can never be changed."""
        iri = self._store.iris.mint()
        with self._writing(caller) as writer:
            old = writer.open_for_change(surrogate, guard, whole=True)
            if old.origin is None:
                raise Invalid([Finding(surrogate, "This is not a surrogate.")])
            description = old.current.description
            names: dict[Node, Node] = {part: BlankNode() for part in description.parts}
            own = renamed(description.without([QK.originVersion]).statements, {**names, surrogate: iri})
            writer.create(iri, [*own, *_fixed(iri, version)], old.workspace)
            if deleting:
                writer.delete(old)
        return iri


def _fixed(surrogate: NamedNode, version: int | None) -> list[Triple]:
    return [Triple(surrogate, QK.originVersion, Literal(version))] if version else []

"""One part of a resource at a time: its properties, its records, and the views derived from it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.parts import DEFAULT_RECORD
from quadkeep.model.views import View
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.reading.dublin_core import dublin_core_statements
from quadkeep.services.reading.presenting import Opened, open_for_reading, readable_among, visible_parents
from quadkeep.services.service import Service
from quadkeep.storage.records.keys import By

MAX_LISTED = 1000


@dataclass(frozen=True)
class Part:
    statements: Sequence[Triple]
    view: View


class ResourceParts(Service):
    def read(self, caller: Caller, iri: NamedNode, part: str, version: int | None = None) -> Part:
        opened = open_for_reading(self._store, caller, iri, version)
        view, schema = opened.view, opened.access.site.schema
        parts = schema.parts_of(view.description)
        if part == "properties":
            return Part([*schema.parts_of(view.own).properties, *view.provenance], view)
        if part == "records":
            return Part([*_default_mark(view), *parts.records], view)
        if part == "dc":
            return Part(dublin_core_statements(self._store, opened), view)
        return Part(list(self._relations(opened) if part == "relations" else self._links(opened)), view)

    def record(self, caller: Caller, iri: NamedNode, name: str, version: int | None = None) -> Part:
        opened = open_for_reading(self._store, caller, iri, version)
        statements = opened.access.site.schema.parts_of(opened.view.description).record(name)
        if not statements:
            opened.access.require_origin(opened.resource)
        if name == DEFAULT_RECORD:
            return Part([*_default_mark(opened.view), *statements], opened.view)
        if not statements:
            raise NotFound(f"{iri} has no record {name!r}.")
        return Part(statements, opened.view)

    def _relations(self, opened: Opened) -> Iterator[Triple]:
        """The content relations that have the resource at either end."""
        for _, view in self._keyed(opened, By.SUBJECT, By.OBJECT):
            yield from opened.access.site.schema.parts_of(view.description).properties

    def _links(self, opened: Opened) -> Iterator[Triple]:
        iri, iris = opened.resource.iri, opened.access.site.iris
        paths = {QK.versions: "/versions", QK.dublinCore: "/resource/dc", QK.relations: "/resource/relations"}
        if opened.resource.kind is Kind.CONTAINER:
            paths[QK.members] = "/members"
        for name, path in paths.items():
            yield Triple(iri, name, NamedNode(iris.address(path, uri=iri.value)))
        for parent, _ in visible_parents(self._store.records, opened.access, iri):
            yield Triple(iri, QK.parent, parent.iri)
        for table_of_contents, view in self._keyed(opened, By.CONTENTS_OF):
            if view.own.link(QK.contentsOf) == iri:
                yield Triple(iri, QK.tableOfContents, table_of_contents)
        for surrogate, view in self._keyed(opened, By.ORIGIN):
            if view.own.link(QK.origin) == iri:
                yield Triple(iri, QK.surrogate, surrogate)

    def _keyed(self, opened: Opened, *keys: By) -> Iterator[tuple[NamedNode, View]]:
        """The readable resources that the index has for this one under any of the keys, each once."""
        records = self._store.records
        iris: list[NamedNode] = []
        for by in keys:
            iris += records.keyed(by.key(opened.resource.iri))
        readable = readable_among(records, opened.access, dict.fromkeys(iris))
        return islice(((found.iri, view) for found, view in readable if not found.has_lost_an_end), MAX_LISTED)


def _default_mark(view: View) -> list[Triple]:
    return [
        statement
        for statement in view.description.nodes[view.description.iri]
        if statement.predicate == QK.inheritsDefaultRecord
    ]

"""Changing one part of a resource: its properties, or one of its records."""

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.parts import DEFAULT_RECORD
from quadkeep.rdf.reading.parsing import Source, read_triples
from quadkeep.services.service import Service
from quadkeep.services.write_path.guards import UNGUARDED, Guard
from quadkeep.services.writing.receipts import Receipt


class PartEditing(Service):
    def put_properties(self, caller: Caller, iri: NamedNode, source: Source, guard: Guard) -> Receipt:
        self._access(caller).require_login()
        warnings: list[Finding] = []
        sent = read_triples(source, iri, warnings)
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, guard)
            parts = writer.change.site.schema.parts_of(resource.current.description)
            return Receipt.of(writer.replace(resource, parts.with_properties(sent)), writer, warnings)

    def put_record(
        self, caller: Caller, iri: NamedNode, name: str, source: Source, profile: NamedNode | None, guard: Guard
    ) -> tuple[Receipt, bool]:
        """The receipt, and whether the resource had no record of its own by that name."""
        self._access(caller).require_login()
        warnings: list[Finding] = []
        sent = read_triples(source, iri, warnings)
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, UNGUARDED)
            parts = writer.change.site.schema.parts_of(resource.current.description)
            exists = name == DEFAULT_RECORD or bool(parts.record(name))
            guard.for_part(f"The record {name!r}", exists=exists).check(resource, writer.change.site)
            outcome = writer.replace(resource, parts.with_record(name, sent, profile))
            return Receipt.of(outcome, writer, warnings), outcome.changed and not exists

    def delete_record(self, caller: Caller, iri: NamedNode, name: str, guard: Guard) -> Receipt:
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, UNGUARDED)
            parts = writer.change.site.schema.parts_of(resource.current.description)
            if not parts.record(name):
                raise NotFound(f"{iri} has no record {name!r} of its own.")
            guard.check(resource, writer.change.site)
            return Receipt.of(writer.replace(resource, parts.without_record(name)), writer)

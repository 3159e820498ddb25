"""A resource's files, streams, named records and attributes, as a page lists and changes them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Conflict, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.editing.differences import Side
from quadkeep.model.forms.resource_maps import Attributes
from quadkeep.model.resources.files import File, FileKind, files_in, find_file, with_file
from quadkeep.model.resources.parts import DEFAULT_RECORD
from quadkeep.rdf.vocabulary import DCTERMS, QK, RDF
from quadkeep.services.curating.base import CuratingService
from quadkeep.services.curating.changes import Summary, summary_of
from quadkeep.services.landing.outline import Link
from quadkeep.services.reading.presenting import open_for_reading
from quadkeep.services.write_path.writer import Guard
from quadkeep.services.writing.attributes import require_use_of_attributes


@dataclass(frozen=True)
class FilePage:
    files: Sequence[File]
    categories: Sequence[str]
    """Those that the content model allows. Without any, a category is free text."""
    allows_streams: bool


@dataclass(frozen=True)
class RecordPage:
    records: Sequence[tuple[str, Summary]]
    profiles: Sequence[Link]
    """Those that the content model has a record choose from."""


class Holdings(CuratingService):
    def files(self, caller: Caller, iri: NamedNode) -> FilePage:
        opened = open_for_reading(self._store, caller, iri)
        model = opened.access.site.schema.model_of(opened.view.own)
        categories = [rule.category for rule in model.component_rules] if model else []
        return FilePage(files_in(opened.view.own), categories, model is None or model.allows_streams)

    def set_file(
        self, caller: Caller, iri: NamedNode, name: str, category: str | None, guard: Guard, *, private: bool
    ) -> None:
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, guard)
            file = find_file(resource.current.description, FileKind.COMPONENT, name)
            if file is None:
                raise NotFound(f"{iri} has no file {name!r} of its own.")
            changed = replace(file, category=category, private=private)
            writer.replace(resource, with_file(resource.current.description, changed))

    def records(self, caller: Caller, iri: NamedNode) -> RecordPage:
        opened, linker = open_for_reading(self._store, caller, iri), self._linker(caller)
        own, schema = opened.view.own, opened.access.site.schema
        model = schema.model_of(own)
        profiles = [node for node in model.profiles if isinstance(node, NamedNode)] if model else []
        records = sorted(schema.parts_of(own).named_records.items())
        side = Side(own)
        return RecordPage(
            [(name, summary_of(node, side, linker)) for name, node in records], list(map(linker.term, profiles))
        )

    def add_record(
        self, caller: Caller, iri: NamedNode, name: str, profile: NamedNode | None, text: str | None, guard: Guard
    ) -> None:
        with self._writing(caller) as writer:
            resource = writer.open_for_change(iri, guard)
            parts = writer.change.site.schema.parts_of(resource.current.description)
            if name == DEFAULT_RECORD or parts.record(name):
                raise Conflict(f"{iri} has a record {name!r} already. Choose another name.")
            content = [Triple(iri, RDF.type, QK.MetadataRecord)]
            if text:
                content.append(Triple(iri, DCTERMS.description, Literal(text)))
            writer.replace(resource, parts.with_record(name, content, profile))

    def attributes(self, caller: Caller, iri: NamedNode) -> Attributes:
        """Those of all scopes."""
        with self._writing(caller, dry_run=True) as writer:
            require_use_of_attributes(writer, iri)
            return writer.change.attributes(iri)

"""Uploading, reading and removing an item's components and content streams."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from typing import IO

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.files import File, FileKind, find_file, with_file
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.services.reading.presenting import open_for_reading
from quadkeep.services.service import Service
from quadkeep.services.write_path.guards import UNGUARDED, Guard
from quadkeep.services.write_path.writer import Writer
from quadkeep.services.writing.receipts import Receipt
from quadkeep.storage.files.blobs import Received


@dataclass(frozen=True)
class Upload:
    """What is None stays as it was for a file that is replaced."""

    kind: FileKind
    name: str
    content: IO[bytes]
    media_type: str
    category: str | None = None
    private: bool | None = None
    size: int | None = None
    digests: Mapping[str, bytes] | None = None
    """By hashlib's names for the algorithms."""
    charset: str | None = None


@dataclass(frozen=True)
class Download:
    file: File
    content: IO[bytes]
    last_changed: datetime
    is_local: bool


class Files(Service):
    def open(
        self,
        caller: Caller,
        iri: NamedNode,
        kind: FileKind,
        name: str,
        version: int | None = None,
        origin_version: int | None = None,
    ) -> Download:
        opened = open_for_reading(self._store, caller, iri, version, origin_version)
        opened.access.require_origin(opened.resource)
        file = find_file(opened.view.description, kind, name)
        if file is None:
            raise NotFound(f"{iri} has no {kind.noun} {name!r} that you may read.")
        return Download(file, self._store.blobs.open(file.sha256), opened.view.last_changed, self._store.blobs.is_local)

    def put(self, caller: Caller, iri: NamedNode, upload: Upload, guard: Guard) -> tuple[Receipt, bool]:
        """The receipt, and whether the name is new. The bytes are durable before the commit that names them."""
        with self._writing(caller, dry_run=True) as writer:
            _open(writer, iri, upload.kind, upload.name, guard)
        with self.receiving(upload) as received:
            with self._writing(caller, dry_run=True) as writer:
                attach(writer, _open(writer, iri, upload.kind, upload.name, guard), upload, received)
            self.keep(upload, received)
            with self._writing(caller) as writer:
                return attach(writer, _open(writer, iri, upload.kind, upload.name, guard), upload, received)

    def delete(self, caller: Caller, iri: NamedNode, kind: FileKind, name: str, guard: Guard) -> Receipt:
        with self._writing(caller) as writer:
            description = writer.open_for_change(iri, UNGUARDED).current.description
            file = find_file(description, kind, name)
            if file is None:
                raise NotFound(f"{iri} has no {kind.noun} {name!r} of its own.")
            resource = _open(writer, iri, kind, name, guard)
            return Receipt.of(writer.replace(resource, description.without((), {file.node}).statements), writer)

    @contextmanager
    def receiving(self, upload: Upload) -> Iterator[Received]:
        with self._store.blobs.receiving(upload.content, upload.digests or ()) as received:
            if upload.size not in (None, received.size):
                raise Malformed(f"The upload broke off after {received.size:,} of {upload.size:,} bytes.")
            for algorithm, digest in (upload.digests or {}).items():
                if received.digests[algorithm] != digest:
                    raise Malformed(
                        f"The bytes that arrived do not have the {algorithm} digest that was sent with them."
                    )
            yield received

    def keep(self, upload: Upload, received: Received) -> None:
        self._store.blobs.keep(received)
        # Reading a PDF can be slow. Better that its uploader waits than the next search.
        self._store.texts.of(received.sha256, upload.media_type)


def attach(writer: Writer, resource: Resource, upload: Upload, received: Received) -> tuple[Receipt, bool]:
    description = resource.current.description
    file = uploaded_file(writer.change.site, description, upload, received)
    is_new = find_file(description, upload.kind, upload.name) is None
    return Receipt.of(writer.replace(resource, with_file(description, file), [file]), writer), is_new


def uploaded_file(site: Site, description: Description, upload: Upload, received: Received) -> File:
    """The file that an upload adds to the description, or that it makes of the one with its name."""
    old = find_file(description, upload.kind, upload.name)
    file = old or File(site.iris.mint(), upload.kind, upload.name, "", 0, "")
    file = replace(
        file, media_type=upload.media_type, charset=upload.charset, size=received.size, sha256=received.sha256
    )
    if upload.kind is FileKind.COMPONENT:
        model = site.schema.model_of(description)
        only_category = model.component_rules[0].category if model and len(model.component_rules) == 1 else None
        private = file.private if upload.private is None else upload.private
        file = replace(file, category=upload.category or file.category or only_category, private=private)
    return file


def _open(writer: Writer, iri: NamedNode, kind: FileKind, name: str, guard: Guard) -> Resource:
    """The file's own ETag, which is its hash, guards it as well as the item's does."""
    file = find_file(writer.open_for_change(iri, UNGUARDED).current.description, kind, name)
    what, own_tag = f"The {kind.noun} {name!r}", file.sha256 if file else None
    return writer.open_for_change(iri, guard.for_part(what, exists=file is not None, own_tag=own_tag))

"""Components and content streams: the embedded instances that stand for an item's files."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Finding
from quadkeep.model.resources.description import Description, types_in
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import DCAT, QK, RDF

_FROM_THE_BYTES = (QK.sha256, DCAT.byteSize, QK.mediaType, QK.charset)
_FROM_AN_UPLOAD = (*_FROM_THE_BYTES, RDF.type, QK.name, QK.category, QK.visibility)


class FileKind(Enum):
    COMPONENT = (QK.component, QK.Component, "file")
    STREAM = (QK.stream, QK.ContentStream, "stream")

    def __init__(self, link: NamedNode, type_: NamedNode, noun: str) -> None:
        self.link, self.type, self.noun = link, type_, noun


@dataclass(frozen=True)
class File:
    node: NamedNode
    kind: FileKind
    name: str
    media_type: str
    size: int
    sha256: str
    category: str | None = None
    private: bool = False
    charset: str | None = None

    def statements(self) -> Iterator[Triple]:
        yield Triple(self.node, RDF.type, self.kind.type)
        yield Triple(self.node, QK.name, Literal(self.name))
        yield Triple(self.node, QK.mediaType, Literal(self.media_type))
        yield Triple(self.node, DCAT.byteSize, Literal(self.size))
        yield Triple(self.node, QK.sha256, Literal(self.sha256))
        if self.charset:
            yield Triple(self.node, QK.charset, Literal(self.charset))
        if self.category:
            yield Triple(self.node, QK.category, Literal(self.category))
        if self.kind is FileKind.COMPONENT:
            yield Triple(self.node, QK.visibility, Literal("private" if self.private else "public"))


def files_in(description: Description) -> list[File]:
    found = []
    for kind in FileKind if str(QK.sha256) in description.text else ():
        for node in description.values(description.iri, kind.link):
            if isinstance(node, NamedNode) and (digest := description.text_value(QK.sha256, node)):
                name, media_type, size, category, visibility = (
                    description.text_value(each, node)
                    for each in (QK.name, QK.mediaType, DCAT.byteSize, QK.category, QK.visibility)
                )
                media_type = media_type or "application/octet-stream"
                found.append(
                    File(
                        node,
                        kind,
                        name or "",
                        media_type,
                        int(size or 0),
                        digest,
                        category,
                        visibility == "private",
                        description.text_value(QK.charset, node),
                    )
                )
    return sorted(found, key=lambda file: file.name)


def find_file(description: Description, kind: FileKind, name: str) -> File | None:
    return next((file for file in files_in(description) if (file.kind, file.name) == (kind, name)), None)


def with_file(description: Description, file: File) -> list[Triple]:
    """What else a writer has said of the file, such as a caption, stays."""
    kept = [
        each for each in description.statements if each.subject != file.node or each.predicate not in _FROM_AN_UPLOAD
    ]
    return [*kept, Triple(description.iri, file.kind.link, file.node), *file.statements()]


def forgeries(description: Description, before: Description, upload: File | None) -> Iterator[Finding]:
    """A hash is a key to the bytes, so only an upload may set one."""

    def facts(source: Description, node: Node) -> list[object]:
        return [source.values(node, each) for each in (*_FROM_THE_BYTES, RDF.type)]

    for node, statements in description.nodes.items():
        is_file = any(each.predicate == QK.sha256 for each in statements) or not types_in(statements).isdisjoint(
            kind.type for kind in FileKind
        )
        uploaded = upload is not None and node == upload.node
        if (
            is_file
            and not uploaded
            and not (before.values(node, QK.sha256) and facts(before, node) == facts(description, node))
        ):
            message = "Only an upload to /files or /streams makes a file, or sets its hash, size and media type."
            yield Finding(node, message, QK.sha256)

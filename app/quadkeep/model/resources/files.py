"""Components and content streams: the embedded instances that stand for an item's files."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Finding
from quadkeep.model.resources.description import Description, types_in
from quadkeep.rdf.terms import Node
from quadkeep.rdf.vocabulary import DCAT, QK, RDF

_FROM_THE_BYTES = (QK.sha256, DCAT.byteSize, QK.mediaType, QK.charset)
FROM_AN_UPLOAD = (*_FROM_THE_BYTES, RDF.type, QK.name, QK.category, QK.visibility)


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
    if not description.may_use(QK.sha256):
        return []
    files = []
    for kind in FileKind:
        for node in description.values(description.iri, kind.link):
            if isinstance(node, NamedNode) and (digest := description.text_value(QK.sha256, node)):
                files.append(_read_file(description, node, kind, digest))
    return sorted(files, key=lambda file: file.name)


def _read_file(description: Description, node: NamedNode, kind: FileKind, digest: str) -> File:
    return File(
        node=node,
        kind=kind,
        name=description.text_value(QK.name, node) or "",
        media_type=description.text_value(QK.mediaType, node) or "application/octet-stream",
        size=int(description.text_value(DCAT.byteSize, node) or 0),
        sha256=digest,
        category=description.text_value(QK.category, node),
        private=description.text_value(QK.visibility, node) == "private",
        charset=description.text_value(QK.charset, node),
    )


def find_file(description: Description, kind: FileKind, name: str) -> File | None:
    return next((file for file in files_in(description) if (file.kind, file.name) == (kind, name)), None)


def with_file(description: Description, file: File) -> list[Triple]:
    """The statements with a file added or replaced. What else a writer has said of it, such as a caption, stays."""
    kept = [
        statement
        for statement in description.statements
        if statement.subject != file.node or statement.predicate not in FROM_AN_UPLOAD
    ]
    return [*kept, Triple(description.iri, file.kind.link, file.node), *file.statements()]


def faults_in_files(description: Description, before: Description, uploads: Collection[File] = ()) -> Iterator[Finding]:
    """A finding for each file that no upload made as it is. A hash is a key to the bytes, so no writer may set one."""
    message = "Only an upload to /files or /streams makes a file, or sets its hash, size and media type."
    for node, statements in description.nodes.items() if str(QK) in description.text else ():
        is_uploaded = any(node == upload.node for upload in uploads)
        if _describes_a_file(statements) and not is_uploaded and not _is_same_file(node, before, description):
            yield Finding(node, message, QK.sha256)


def _describes_a_file(statements: Sequence[Triple]) -> bool:
    has_hash = any(statement.predicate == QK.sha256 for statement in statements)
    return has_hash or not types_in(statements).isdisjoint(kind.type for kind in FileKind)


def _is_same_file(node: Node, before: Description, after: Description) -> bool:
    if not before.values(node, QK.sha256):
        return False
    return all(
        before.values(node, predicate) == after.values(node, predicate) for predicate in (*_FROM_THE_BYTES, RDF.type)
    )

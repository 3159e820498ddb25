"""The notes of an export: what an import needs to know that the resources' own graphs do not say.

A note is JSON, in literals of one subject in one reserved graph. That subject is typed as the file's header, so
neither a plain import nor a program that merges the graphs finds a resource or a draft's statements there.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field, PlainSerializer, PlainValidator, ValidationError
from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Malformed
from quadkeep.model.resources.resource import Stamp
from quadkeep.rdf.terms import Term, text_of
from quadkeep.rdf.vocabulary import OWL, QK, RDF

NOTES_GRAPH = QK.NG_Export
HEADER = Triple(NOTES_GRAPH, RDF.type, OWL.Ontology)
MAX_VERSION = 1_000_000

FIXED_VERSIONS = {
    QK.originVersion: QK.origin,
    QK.subjectVersion: RDF.subject,
    QK.subjectFromVersion: RDF.subject,
    QK.subjectToVersion: RDF.subject,
    QK.objectVersion: RDF.object,
    QK.objectFromVersion: RDF.object,
    QK.objectToVersion: RDF.object,
}
"""Each property that gives a version's number, with the one that says of which resource."""

# Oxigraph's parsers give up on a term of 16 MB, and a character takes up to 6 bytes once it is escaped.
_PIECE_LENGTH = 2**20

Iri = Annotated[
    NamedNode,
    PlainValidator(lambda given: given if isinstance(given, NamedNode) else NamedNode(str(given))),
    PlainSerializer(text_of),
]


@dataclass(frozen=True)
class Piece:
    """One literal of a note, spelt `<about> <topic> <index> <text>`."""

    about: NamedNode
    topic: str
    index: int
    text: str

    @classmethod
    def read(cls, value: Term) -> Self:
        try:
            about, topic, index, text = text_of(value).split(" ", 3)
            return cls(NamedNode(about), topic, int(index[:9]), text)
        except ValueError:
            raise Malformed(f"{NOTES_GRAPH} holds {text_of(value)[:80]!r}, which is no note of an export.") from None

    def statement(self) -> Triple:
        return Triple(NOTES_GRAPH, QK.exportNote, Literal(f"{self.about.value} {self.topic} {self.index} {self.text}"))


class _Value(BaseModel):
    # A field of a later release may narrow who reads a resource, so it must not be passed over.
    model_config = ConfigDict(frozen=True, extra="forbid")


class Note(_Value):
    TOPIC: ClassVar[str]

    @classmethod
    def read(cls, about: NamedNode, text: str) -> Self:
        try:
            return cls.model_validate_json(text)
        except ValidationError as error:
            fault = error.errors()[0]
            where = "".join(f"{step}: " for step in fault["loc"])
            raise Malformed(
                f"The export's note on {about} is damaged, or is from a later release: {where}{fault['msg']}."
            ) from None

    @property
    def topic(self) -> str:
        return self.TOPIC

    def statements(self, about: NamedNode) -> Iterator[Triple]:
        text = self.model_dump_json(exclude_defaults=True)
        for index, start in enumerate(range(0, len(text), _PIECE_LENGTH)):
            yield Piece(about, self.topic, index, text[start : start + _PIECE_LENGTH]).statement()


class NotedStamp(_Value):
    at: AwareDatetime
    by: Iri

    @classmethod
    def of(cls, stamp: Stamp) -> Self:
        return cls(at=stamp.at, by=stamp.by)

    @property
    def stamp(self) -> Stamp:
        return Stamp(self.at, self.by)


class NotedMembers(_Value):
    in_order: tuple[Iri, ...] = ()
    outside: tuple[Iri, ...] = ()
    """Those of them that every reader of the container is shown, since they are only IRIs."""


class NotedWithdrawal(_Value):
    made: NotedStamp
    comment: str
    in_private: bool = False


class WorkspaceNote(Note):
    TOPIC = "workspace"

    label: str
    public: bool


class EarlierVersionNote(Note):
    """A version before the one in the resource's graph."""

    TOPIC = "version"

    number: int = Field(ge=1, le=MAX_VERSION)
    made: NotedStamp
    released: bool
    document: str
    """As N-Triples, without what a surrogate inherits."""
    members: NotedMembers = NotedMembers()
    hidden: tuple[Iri, ...] = ()

    @property
    def topic(self) -> str:
        return f"{self.TOPIC}-{self.number}"


class ResourceNote(Note):
    TOPIC = "resource"

    release: int | None = None
    """The number of the release, if that is an earlier version."""
    withdrawal: NotedWithdrawal | None = None
    members: NotedMembers = NotedMembers()
    hidden: tuple[Iri, ...] = ()
    """The hidden properties that it uses."""
    users: dict[str, str] = Field(default_factory=dict)
    """By IRI, the name of a relation's creator and of each user at its ends, unless they have been deleted."""
    workspaces: tuple[Iri, ...] = ()
    """The workspaces at a relation's ends."""
    parts: dict[Iri, Iri] = Field(default_factory=dict)
    """The embedded instances and files at a relation's ends, each with the resource that holds it."""
    tags_with_term: bool = False
    has_lost_an_end: bool = False
    claimed: bool = False
    unmigrated: bool = False
    """Whether it holds an instance of a class that is no longer embedded."""

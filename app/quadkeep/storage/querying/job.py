"""What passes between the server and a query worker."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from typing import IO, NamedTuple

from quadkeep.errors import OverLimit
from quadkeep.rdf.formats import Syntax, TableFormat

SMALL_ANSWER = 2**16

Reply = tuple[TableFormat | Syntax, bytes | None]
"""The format of a result, and the result itself if it is small."""


class TimedOut(OverLimit):
    def __init__(self, seconds: float) -> None:
        super().__init__(f"The query ran past its time limit of {seconds:g} seconds. Narrow it, or add a LIMIT.")


def too_large(limit_mb: int) -> OverLimit:
    return OverLimit(f"The result is larger than the limit of {limit_mb} MB. Page it, or use /harvest.")


class Cut(NamedTuple):
    """A graph is to be read without the statements that a property marks."""

    marks: str
    graph: str


class Dataset(NamedTuple):
    default: tuple[str, ...]
    named: tuple[str, ...] | None
    """None stands for every named graph in the store."""
    cuts: frozenset[Cut] = frozenset()


class Replay(NamedTuple):
    """A commit, for a clone."""

    text: str
    deleted_marks: str
    """As N-Triples, like the inserted ones."""
    inserted_marks: str


class Snapshot(NamedTuple):
    """The store at one moment: a checkpoint, and so many of the commits since. The list goes on growing."""

    checkpoint: Path
    commits: Sequence[Replay]
    length: int


class CatchUp(NamedTuple):
    """Brings a worker's clone up to a snapshot."""

    start: tuple[Path, Path] | None
    """The checkpoint and the folder for a new clone, unless it goes on with the one that it has."""
    commits: Sequence[Replay]
    cuts: frozenset[Cut] | None
    """None leaves them as they are."""


@dataclass(frozen=True)
class Outgoing:
    """A query that a worker has found fit to send to an outside engine."""

    text: str
    gives_rdf: bool


@dataclass(frozen=True)
class Fetched:
    """An outside engine's answer, for a worker to write in the caller's format."""

    path: Path
    is_rdf: bool


class OnClone(Enum):
    ITS_OWN = auto()


Input = OnClone | str | Fetched | None
"""What a job runs on: the worker's clone, N-Quads or an answer. With None the worker only checks the query."""


class QueryJob(NamedTuple):
    text: str
    base: str
    dataset: Dataset
    seconds: float
    table_format: TableFormat | None
    syntax: Syntax | None
    """The form of the query decides which of the two formats is used. None if the caller takes none of that kind."""
    this: str | None = None
    """The IRI for `$this`, in a query that runs on N-Quads rather than on the store."""


@dataclass(frozen=True)
class Answer:
    format: TableFormat | Syntax
    content: IO[bytes]
    size: int

    @property
    def is_small(self) -> bool:
        return self.size <= SMALL_ANSWER

"""What passes between the server and a query worker."""

from dataclasses import dataclass
from pathlib import Path
from typing import IO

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


@dataclass(frozen=True)
class Dataset:
    default: tuple[str, ...]
    named: tuple[str, ...] | None
    """None stands for every named graph in the store."""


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


Input = Path | str | Fetched | None
"""What a worker gets with a job: a checkpoint, N-Triples or an answer. With None it only checks the query."""


@dataclass(frozen=True)
class QueryJob:
    text: str
    base: str
    dataset: Dataset
    seconds: float
    table_format: TableFormat | None
    syntax: Syntax | None
    """The form of the query decides which of the two formats is used. None if the caller takes none of that kind."""
    this: str | None = None
    """The IRI for `$this`, in a query that runs on N-Triples rather than on the store."""


@dataclass(frozen=True)
class Answer:
    format: TableFormat | Syntax
    content: IO[bytes]
    size: int

    @property
    def is_small(self) -> bool:
        return self.size <= SMALL_ANSWER

"""What passes between the server and a query worker."""

from dataclasses import dataclass, field
from typing import IO

from quadkeep.rdf.formats import Syntax, TableFormat

SMALL_ANSWER = 2**16

Reply = tuple[TableFormat | Syntax, bytes | None]
"""The format of a result, and the result itself if it is small."""


@dataclass(frozen=True)
class Dataset:
    default: tuple[str, ...]
    named: tuple[str, ...] | None
    """None stands for every named graph in the store."""


@dataclass(frozen=True)
class Address:
    """Of an outside engine."""

    query: str
    update: str
    login: tuple[str, str] | None = field(default=None, repr=False)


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

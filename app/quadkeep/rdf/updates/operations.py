"""The operations of an update, as values.

A term is a string as N-Triples spells it, or `?name` for a variable. Sets of strings are much quicker than sets of
pyoxigraph's terms, and an update can have hundreds of thousands of statements.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pyoxigraph import NamedNode

from quadkeep.rdf.query_text import GraphChoice


class Template(NamedTuple):
    subject: str
    predicate: str
    object: str
    graph: str | None


class Pattern(NamedTuple):
    """The statements that have these terms. None matches any term."""

    subject: str | None = None
    predicate: str | None = None
    object: str | None = None


class Origin(NamedTuple):
    """Where a variable stands as an object. Each term is an IRI, a variable, or the name of a blank node."""

    subject: str
    predicate: str


class Reach(NamedTuple):
    """A node, and all that it leads to by these properties. A path that repeats or branches stays among those."""

    start: str
    properties: frozenset[str]


class Table(NamedTuple):
    """Terms as a clause writes them: the rows of VALUES, or a constant before AS. None is UNDEF."""

    variables: tuple[str, ...]
    rows: Sequence[tuple[str | None, ...]]


class Assignments(NamedTuple):
    aliases: Mapping[str, Sequence[str]]
    """For a variable after AS, those whose value it may get as it is."""
    tables: Sequence[Table]
    datatypes: Mapping[str, str]
    """For a variable that only STRDT sets: an IRI, or the variable that has one."""


@dataclass(frozen=True)
class Where:
    query: str
    """A SELECT of its solutions, whose second line is the first of the clause."""
    offset: int
    """Where the clause starts in the request."""
    patterns: frozenset[Pattern]
    """They match each statement of the default graph on which the solutions depend, and maybe more."""
    graphs: tuple[NamedNode, ...]
    """Those that it names with GRAPH."""
    origins: Mapping[str, Sequence[Origin]]
    """For each variable and blank node. Each step of a path is one, with a blank node between them."""
    reaches: Mapping[str, Reach]
    """For the blank node before the last step of a path that cannot be taken step by step."""
    unreported: frozenset[str]
    """The terms that can match and yet be in no solution: blank nodes, and what a subquery does not select."""
    has_alternatives: bool
    """Whether a solution may come of only some of its patterns."""
    assignments: Assignments


@dataclass(frozen=True)
class Modify:
    """Deletes and then inserts, once for each solution. Without `where`, the templates are plain statements."""

    delete: Sequence[Template] = ()
    insert: Sequence[Template] = ()
    where: Where | None = None
    with_graph: NamedNode | None = None
    using: GraphChoice = field(default_factory=GraphChoice)


@dataclass(frozen=True)
class Clear:
    """CLEAR and DROP, which are the same, since a resource does not outlive its statements."""

    graph: NamedNode
    is_silent: bool


@dataclass(frozen=True)
class Create:
    graph: NamedNode
    is_silent: bool


Operation = Modify | Clear | Create

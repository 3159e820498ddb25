"""The graphs from which SPARQL views are put together. `records.views` fills them, and `datasets` lists them."""

from collections.abc import Iterable, Iterator
from enum import StrEnum
from typing import NamedTuple

from pyoxigraph import Literal, NamedNode

from quadkeep.model.resources.iris import Iris
from quadkeep.storage import graphs

_MARKS = "<" + graphs.derived("marks", "").value
_COPIES = graphs.derived("copy", "").value


class Part(StrEnum):
    """The kinds of graph that a workspace has."""

    PUBLISHED = "published"
    MEMBERS = "members"
    PUBLISHED_INFERRED = "published-inferred"
    MEMBERS_INFERRED = "members-inferred"


class Variant(NamedTuple):
    """What a caller asks for, besides the resources that they may read."""

    current: bool = False
    inferred: bool = False

    @property
    def name(self) -> str:
        return ("current" if self.current else "user") + ("-inferred" if self.inferred else "")

    @property
    def parts(self) -> list[Part]:
        return list(Part) if self.inferred else [Part.PUBLISHED, Part.MEMBERS]


USER = Variant()
CURRENT = Variant(current=True)
USER_INFERRED = Variant(inferred=True)
CURRENT_INFERRED = Variant(current=True, inferred=True)

_EXACT = (CURRENT, USER_INFERRED, CURRENT_INFERRED)
_OF_RELATIONS = {graphs.derived(part, "") for part in Part}


def of_whole_site(part: Part) -> NamedNode | None:
    """What is public is also kept in one graph for all workspaces, since each graph in a dataset slows a query."""
    if part is Part.PUBLISHED:
        return graphs.PUBLISHED
    return graphs.derived(part) if part is Part.PUBLISHED_INFERRED else None


def of_workspace(part: Part, workspace: str, iris: Iris) -> NamedNode:
    if part is Part.MEMBERS:
        return graphs.for_members(workspace, iris)
    if part is Part.PUBLISHED and workspace:
        return graphs.published_in(workspace, iris)
    return graphs.derived(part, workspace)


def copy(variant: Variant, workspace: str) -> NamedNode:
    """A workspace's current versions, or the types that are inferred from all that its members see in that variant."""
    return graphs.derived("copy", variant.name, workspace)


def marks(variant: Variant, part: Part, workspace: str) -> NamedNode:
    """The property that marks the statements of one part that the workspace's members must not get in that variant."""
    return graphs.derived("marks", variant.name, part, workspace)


def mark(marks: NamedNode, statement: str) -> str:
    """A line for the private graph. It quotes the statement, so that no query matches the statement twice."""
    return f"{statement.partition(' ')[0]} {marks} {Literal(statement)}"


def is_mark(line: str) -> bool:
    return line.startswith(_MARKS, line.index(" ") + 1)


def all_of(workspaces: Iterable[str], iris: Iris) -> Iterator[NamedNode]:
    """Each graph that any layout can have."""
    yield from filter(None, map(of_whole_site, Part))
    for workspace in ("", *workspaces):
        yield from (of_workspace(part, workspace, iris) for part in Part)
        yield from (copy(variant, workspace) for variant in _EXACT)


def all_marks(workspaces: Iterable[str]) -> Iterator[NamedNode]:
    for workspace in workspaces:
        yield from (marks(variant, part, workspace) for variant in _EXACT for part in variant.parts)


def is_copy(graph: NamedNode) -> bool:
    """Whether only an outside engine has this graph."""
    return graph.value.startswith(_COPIES) or graph in _OF_RELATIONS

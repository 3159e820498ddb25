"""Finds the node without `@id` that stands for the resource, in JSON-LD that is about one resource."""

from collections.abc import Sequence
from operator import attrgetter
from typing import NoReturn

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import Malformed


class TopNodes:
    """Labels each top node without `@id` as the document is read, so that it can be told from other blank nodes."""

    def __init__(self) -> None:
        self._nodes: set[BlankNode] = set()

    def top_node(self, key: str) -> str:
        node = BlankNode(f"top-{key}")
        self._nodes.add(node)
        return str(node)

    def crate(self, key: str) -> NoReturn:
        raise Malformed("This is an RO-Crate, which describes several resources. Send it to /import.")

    def standing_for(self, this: NamedNode | None, statements: Sequence[Triple]) -> BlankNode | None:
        """None if the document describes the resource by name. A node that `@reverse` links to is a part of another."""
        if not self._nodes:
            return None
        subjects = set(map(attrgetter("subject"), statements))
        candidates = (self._nodes & subjects) - set(map(attrgetter("object"), statements))
        if len(candidates) > 1:
            raise Malformed(
                f"The JSON-LD has {len(candidates):,} top nodes without @id, and each is a resource. "
                "Send several to /import."
            )
        return candidates.pop() if candidates and this not in subjects else None

"""How `repo:NG_Metadata` holds memberships: one node for each container and member."""

from collections.abc import Iterable
from fractions import Fraction

from pyoxigraph import NamedNode

from quadkeep.model.resources.memberships import Membership, Span
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Reads, Rows
from quadkeep.storage.graphs import Lines
from quadkeep.storage.nodes import describe
from quadkeep.storage.sparql import batches

Pair = tuple[NamedNode, NamedNode]
"""A container and a member."""


def membership_record(membership: Membership) -> Lines:
    """Each span is spelt `since-until@place`, with no `until` while it lasts, and a `!` for an outside member."""
    if not membership.spans:
        return set()
    spans = " ".join(
        f"{span.since}-{span.until or ''}@{span.place}{'!' if span.outside else ''}" for span in membership.spans
    )
    node = _node((membership.container, membership.member))
    return describe(node, {QK.container: membership.container, QK.holds: membership.member, QK.spans: spans})


def _node(pair: Pair) -> NamedNode:
    return graphs.internal("membership", graphs.key_of(f"{pair[0]} {pair[1]}"))


def _read_spans(text: str) -> tuple[Span, ...]:
    spans = []
    for spelt in text.split():
        versions, _, place = spelt.removesuffix("!").partition("@")
        since, _, until = versions.partition("-")
        spans.append(Span(int(since), int(until) if until else None, Fraction(place), spelt.endswith("!")))
    return tuple(spans)


class Memberships:
    def __init__(self, engine: Reads) -> None:
        self._engine = engine

    def between(self, pair: Pair) -> Membership:
        node = self._engine.nodes(graphs.METADATA, [_node(pair)]).get(_node(pair))
        return Membership(*pair, _read_spans(node.text(QK.spans)) if node else ())

    def of_containers(self, containers: Iterable[NamedNode]) -> list[Membership]:
        rows = self._select(QK.container, containers, other=QK.holds)
        return [Membership(container, member, _read_spans(spans.value)) for container, member, spans in rows]

    def of_members(self, members: Iterable[NamedNode]) -> list[Membership]:
        rows = self._select(QK.holds, members, other=QK.container)
        return [Membership(container, member, _read_spans(spans.value)) for member, container, spans in rows]

    def _select(self, side: NamedNode, iris: Iterable[NamedNode], *, other: NamedNode) -> Rows:
        """A row for each membership with one of the IRIs on `side`: that IRI, the `other` side, and the spans."""
        rows: Rows = []
        for batch in batches(iris):
            rows += self._engine.select("memberships", side=side, other=other, iris=batch)
        return rows

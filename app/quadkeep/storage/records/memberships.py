"""How `repo:NG_Metadata` holds memberships: one node for each container and member."""

from collections.abc import Iterable
from fractions import Fraction

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.memberships import Membership, Span
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.nodes import describe
from quadkeep.storage.sparql import batches

Pair = tuple[NamedNode, NamedNode]


def membership_record(membership: Membership) -> set[Triple]:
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


def _spans(text: str) -> tuple[Span, ...]:
    spans = []
    for spelt in text.split():
        versions, _, place = spelt.removesuffix("!").partition("@")
        since, _, until = versions.partition("-")
        spans.append(Span(int(since), int(until) if until else None, Fraction(place), spelt.endswith("!")))
    return tuple(spans)


class Memberships:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def between(self, pair: Pair) -> Membership:
        node = self._engine.nodes(graphs.METADATA, [_node(pair)]).get(_node(pair))
        return Membership(*pair, _spans(node.text(QK.spans)) if node else ())

    def of_containers(self, containers: Iterable[NamedNode]) -> list[Membership]:
        return self._select(QK.container, containers)

    def of_members(self, members: Iterable[NamedNode]) -> list[Membership]:
        return self._select(QK.holds, members)

    def _select(self, side: NamedNode, iris: Iterable[NamedNode]) -> list[Membership]:
        other = QK.holds if side == QK.container else QK.container
        rows = (
            row
            for batch in batches(iris)
            for row in self._engine.select("memberships", side=side, other=other, iris=batch)
        )
        return [
            Membership(*((one, two) if side == QK.container else (two, one)), _spans(spans.value))
            for one, two, spans in rows
        ]

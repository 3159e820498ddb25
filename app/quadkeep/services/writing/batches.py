"""Takes one step on many resources in one transaction: on all of them, or on none."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import TypeVar

from pyoxigraph import NamedNode

from quadkeep.errors import OverLimit, Refusal
from quadkeep.model.resources.content_models import Kind
from quadkeep.rdf.walks import breadth_first
from quadkeep.storage.transactions.transaction import Transaction

MAX_BATCH = 1000

# A model rules its resources, a surrogate is judged with what it inherits, and a container may wait for its members.
_KINDS_IN_TURN = (Kind.MODEL, Kind.ITEM, Kind.TABLE_OF_CONTENTS, Kind.SURROGATE, Kind.CONTAINER, Kind.RELATION)

_Result = TypeVar("_Result")


def on_all(change: Transaction, iris: Collection[NamedNode], step: Callable[[NamedNode], _Result]) -> list[_Result]:
    """The result for each, in the order given. That order has no bearing on what happens.

    If any is refused, this raises the refusal of the first, with its `uri`, and with all the reasons as `refused`.
    """
    if len(iris) > MAX_BATCH:
        raise OverLimit(f"Give at most {MAX_BATCH:,} resources at a time, not {len(iris):,}.")
    results = in_turn(change, dependencies_first(change, iris, {}), step, told_in=iris)
    return [results[iri] for iri in iris]


def in_turn(
    change: Transaction,
    iris: Sequence[NamedNode],
    step: Callable[[NamedNode], _Result],
    *,
    told_in: Iterable[NamedNode] | None = None,
    before_each: Callable[[], None] = lambda: None,
    most_refusals: int = MAX_BATCH,
) -> dict[NamedNode, _Result]:
    """Like `on_all`, in the order given. Refusals are listed in that order too, or else in that of `told_in`."""
    results: dict[NamedNode, _Result] = {}
    refusals: dict[NamedNode, Refusal] = {}
    for iri in iris:
        before_each()
        try:
            with change.savepoint():
                _catch_up_with_origin(change, iri)
                results[iri] = step(iri)
        except Refusal as refusal:
            refusals[iri] = refusal
            if len(refusals) == most_refusals:
                break
    if refusals:
        is_complete = len(results) + len(refusals) == len(iris)
        raise _for_the_batch(
            {iri: refusals[iri] for iri in told_in or iris if iri in refusals}, is_complete=is_complete
        )
    return results


def dependencies_first(
    change: Transaction, iris: Collection[NamedNode], kinds_of_new: Mapping[NamedNode, Kind]
) -> list[NamedNode]:
    change.prefetch(iris)

    @cache
    def parents(member: NamedNode) -> list[NamedNode]:
        return [parent.iri for parent, _ in change.parents_of(member)]

    def turn(iri: NamedNode) -> tuple[int, int, str]:
        resource = change.load(iri)
        kind = kinds_of_new.get(iri) or (resource.kind if resource else Kind.ITEM)
        # A container has more containers above it than any container that holds it.
        above = sum(1 for _ in breadth_first([iri], parents)) if kind is Kind.CONTAINER else 0
        return _KINDS_IN_TURN.index(kind), -above, iri.value

    return sorted(iris, key=turn)


def _catch_up_with_origin(change: Transaction, iri: NamedNode) -> None:
    """A surrogate was loaded with its origin as it was before the batch."""
    resource = change.load(iri)
    if resource and resource.origin and (moved := change.saved.get(resource.origin.resource.iri)):
        change.save(replace(resource, origin=replace(resource.origin, resource=moved)))


def _for_the_batch(refusals: Mapping[NamedNode, Refusal], *, is_complete: bool) -> Refusal:
    """The first refusal keeps its kind and its details, so that it gets the status that it would get alone."""
    reasons = [{"uri": iri.value, "detail": str(refusal)} for iri, refusal in refusals.items()]
    iri, first = next(iter(refusals.items()))
    others = f" and {'' if is_complete else 'at least '}{len(refusals) - 1:,} more" if len(refusals) > 1 else ""
    first.args = (f"Nothing was changed, because of {iri}{others}. {first}",)
    first.details |= {"uri": iri.value, "refused": reasons}
    return first

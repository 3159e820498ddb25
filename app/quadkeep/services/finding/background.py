"""Tells the resources that people look for from those that only hold them together."""

from quadkeep.model.text.order import Order
from quadkeep.storage.search.entries import Entry, Sort
from quadkeep.storage.search.fields import Key
from quadkeep.storage.search.finder import Finder
from quadkeep.storage.search.queries import Query, both, either, having

_SAMPLE = 5
_MAX_TYPES = 200


def background(resources: Finder) -> Query:
    """Content models, relations and nameless connecting nodes."""

    def work_out() -> Query:
        nameless = having(Key.SORT, [Sort.NAMELESS.value])
        kinds = resources.commonest(nameless, {Key.TYPES: _MAX_TYPES})[Key.TYPES]
        connecting = [
            types for types in kinds if _mostly_connect(both(nameless, having(Key.TYPES, [types])), resources)
        ]
        own_kinds = having(Key.SORT, resources.known(Key.SORT, [Sort.MODEL.value, Sort.RELATION.value]))
        return either([own_kinds, both(nameless, having(Key.TYPES, connecting))])

    return resources.remember("background", work_out)


def _mostly_connect(of_one_type: Query, resources: Finder) -> bool:
    """A sample decides for the type, since a site can have more such nodes than anything else.

    A specimen with a number and no name is thus listed, while a date that a paper links to is not.
    """
    sample = resources.page(of_one_type, Order.NAME, 0, _SAMPLE)
    return 2 * sum(_connects(entry, resources) for entry in sample) > len(sample)


def _connects(entry: Entry, resources: Finder) -> bool:
    if entry.descriptions or entry.files:
        return False
    joins_others = len(entry.links) > 1 and len(entry.passages) <= 1
    return joins_others or resources.count(having(Key.LINK, [entry.iri.value])) > 0

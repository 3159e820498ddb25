"""Brings into a posted form what someone else has saved since it was opened.

A list is written whole, so a save of rows that stand for an older list would undo the other user's work.
"""

from collections import defaultdict, deque
from collections.abc import Sequence

from quadkeep.rdf.terms import Term
from quadkeep.web.pages.editing.binding import ROWS_OPENED, Binder
from quadkeep.web.pages.editing.state import BoundField, BoundForm, LoadedList, Row, digest_of

_MAX_NEW_ITEMS = 250


def catch_up(form: BoundForm, binder: Binder) -> None:
    """What the user has changed stays. The other rows follow what is stored now."""
    for field in form.fields:
        stored = binder.values_of(form.node).get(field.field.path, [])
        _follow_rewritten_lists(field, stored, binder)
        present = set(stored)
        field.rows = [row for row in field.rows if row.original is None or row.original in present or row.is_changed]
        _catch_up_inside(field, binder)
        opened = {row.original for row in field.rows}
        for term in stored:
            if term not in opened and binder.has_room_for(field, term):
                binder.open(field, term)


def _catch_up_inside(field: BoundField, binder: Binder) -> None:
    for row in field.live:
        if row.subform and row.original in binder.parts:
            catch_up(row.subform, binder)
        elif row.items and row.original is not None:
            _catch_up_list(row, row.items, binder)


def _follow_rewritten_lists(field: BoundField, stored: Sequence[Term], binder: Binder) -> None:
    """A list that was sent anew through the API, or that was empty or is so now, starts at another node."""
    opened = {row.original for row in field.rows}
    successors = (term for term in stored if term not in opened and binder.list_at(term) is not None)
    for row in field.live:
        if row.items and row.original is not None and row.original not in stored:
            row.original = next(successors, row.original)


def _catch_up_list(row: Row, items: BoundField, binder: Binder) -> None:
    found = binder.list_at(row.original)
    if found is None and row.original in binder.parts:
        return
    stored = found[1] if found else []
    to_show = stored if binder.row_count < ROWS_OPENED else stored[: row.loaded.count]
    if digest_of(to_show) == row.loaded.digest:
        _catch_up_inside(items, binder)
        return
    in_reach = stored[: row.loaded.count + _MAX_NEW_ITEMS]
    keeps_own_order = row.is_reordered
    unmatched: dict[Term | None, deque[Row]] = defaultdict(deque)
    for item in items.rows:
        unmatched[item.original].append(item)
    matches = [unmatched[term].popleft() if unmatched[term] else None for term in in_reach]
    gone = {item for term, left in unmatched.items() for item in left if term is not None}
    own = items.rows = [item for item in items.rows if item not in gone or (item.is_changed and not item.removed)]
    _catch_up_inside(items, binder)
    items.rows = []
    theirs = [match or binder.open(items, term) for match, term in zip(matches, in_reach, strict=True)]
    items.rows = _woven(own, theirs) if keeps_own_order else _woven(theirs, own)
    row.loaded = LoadedList.of(in_reach, has_typed_cells=row.loaded.has_typed_cells)
    if found is None:
        row.original = None


def _woven(leading: Sequence[Row], other: Sequence[Row]) -> list[Row]:
    """The leading rows in their order. Each of the others comes after the row that it followed."""
    following: dict[Row | None, list[Row]] = {before: [] for before in (None, *leading)}
    last = None
    for row in other:
        if row in following:
            last = row
        else:
            following[last].append(row)
    return [*following[None], *(row for before in leading for row in (before, *following[before]))]

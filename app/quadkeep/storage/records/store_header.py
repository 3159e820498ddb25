"""The store's record of itself: its format version, base URL and age, and any restore or upgrade under way."""

from datetime import datetime

from quadkeep.errors import CannotStart
from quadkeep.model.resources.iris import Iris
from quadkeep.rdf.vocabulary import QK
from quadkeep.storage import graphs
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.nodes import describe
from quadkeep.storage.sparql import Update

FORMAT_VERSION = 2

_STORE = graphs.internal("store")


def write_header(update: Update, base_url: str, created: datetime) -> None:
    header = describe(_STORE, {QK.formatVersion: FORMAT_VERSION, QK.baseUrl: base_url, QK.at: created})
    update.insert(graphs.METADATA, header)


def restoring(*, is_under_way: bool) -> Update:
    """The update that sets or clears the flag of a restore."""
    update, flag = Update(), describe(_STORE, {QK.restoring: True})
    if is_under_way:
        update.insert(graphs.METADATA, flag)
    else:
        update.change({graphs.METADATA: flag}, {})
    return update


def format_version(engine: Engine) -> int:
    return engine.nodes(graphs.METADATA, [_STORE])[_STORE].number(QK.formatVersion)


def needs_upgrade(engine: Engine) -> bool:
    node = engine.nodes(graphs.METADATA, [_STORE])[_STORE]
    return node.number(QK.formatVersion) < FORMAT_VERSION or QK.upgrading in node


def upgrading(*, is_under_way: bool) -> Update:
    """The update that sets or clears the flag of an upgrade. The number rises first, to keep older releases out."""
    update, flag = Update(), describe(_STORE, {QK.upgrading: True})
    if is_under_way:
        old = describe(_STORE, {QK.formatVersion: 1})
        new = describe(_STORE, {QK.formatVersion: FORMAT_VERSION})
        update.change({graphs.METADATA: old}, {graphs.METADATA: new | flag})
    else:
        update.change({graphs.METADATA: flag}, {})
    return update


def read_header(engine: Engine) -> tuple[Iris, datetime] | None:
    """The base URL, and when the store was made. None for a new store. Refuses a store that cannot be used."""
    node = engine.nodes(graphs.METADATA, [_STORE]).get(_STORE)
    if not node:
        return None
    if QK.restoring in node:
        raise CannotStart("A restore into this store did not finish. Empty it, and restore again.")
    if node.number(QK.formatVersion) > FORMAT_VERSION:
        raise CannotStart(
            f"The store has format version {node.number(QK.formatVersion)}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade Quadkeep."
        )
    return Iris(node.text(QK.baseUrl)), node.time(QK.at)

"""Opens the engine that the settings name."""

import socket
from hashlib import sha256

from quadkeep.errors import CannotStart
from quadkeep.settings import Settings
from quadkeep.storage.data_folder import DataFolder
from quadkeep.storage.engines.embedded import EmbeddedEngine
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.engines.remote import RemoteEngine
from quadkeep.storage.querying.pool import QueryPool


def open_engine(settings: Settings, folder: DataFolder, pool: QueryPool) -> Engine:
    """Refuses a data folder made for the other kind of engine: `verify` would take its files for unused ones."""
    remote_marker = settings.data / "remote"
    if settings.store is None:
        if remote_marker.exists():
            raise CannotStart(
                f"{settings.data} belongs to an outside engine. Name that in QUADKEEP_STORE, or with `serve --store`."
            )
        if settings.read_only:
            raise CannotStart("--read-only is for further nodes on an outside engine, and needs --store.")
        return EmbeddedEngine(settings, folder, pool)
    if (settings.data / "store").exists():
        raise CannotStart(f"{settings.data} holds an embedded store. To change engines, take a backup and restore it.")
    node = sha256(f"{socket.gethostname()} {settings.data.resolve()}".encode()).hexdigest()[:32]
    engine = RemoteEngine(settings, node, folder.scratch, pool)
    remote_marker.touch()
    return engine

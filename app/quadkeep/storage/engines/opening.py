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
    """A folder keeps to one kind. With the wrong engine its files would look unused, and `verify` would remove them."""
    on_remote = settings.data / "remote"
    if settings.store is None:
        if on_remote.exists():
            raise CannotStart(
                f"{settings.data} belongs to an outside engine. Name that with --store or QUADKEEP_STORE."
            )
        if settings.read_only:
            raise CannotStart("--read-only is for further nodes on an outside engine, and needs --store.")
        return EmbeddedEngine(settings, folder, pool)
    if (settings.data / "store").exists():
        raise CannotStart(f"{settings.data} holds an embedded store. To change engines, take a backup and restore it.")
    node = sha256(f"{socket.gethostname()} {settings.data.resolve()}".encode()).hexdigest()[:32]
    engine = RemoteEngine(settings, node, folder.scratch, pool)
    on_remote.touch()
    return engine

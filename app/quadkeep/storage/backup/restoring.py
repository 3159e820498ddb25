"""Fills an empty store from a backup."""

from collections.abc import Iterator
from contextlib import ExitStack, closing

from quadkeep.errors import CannotStart
from quadkeep.rdf.stored import read_stored_quads
from quadkeep.settings import Settings
from quadkeep.storage.backup.archive import Backup
from quadkeep.storage.data_folder import DataFolder
from quadkeep.storage.durability import sync_path
from quadkeep.storage.engines.opening import open_engine
from quadkeep.storage.files.blobs import Blobs
from quadkeep.storage.files.file_store import FileStore
from quadkeep.storage.files.tenancy import NAME_HOLDER, Tenancy
from quadkeep.storage.querying.pool import QueryPool
from quadkeep.storage.records import store_header


def restore(backup: Backup, settings: Settings) -> Iterator[int]:
    """Yields the number of files restored so far. Until it ends, the store is marked so that no server takes it."""
    FileStore.of(settings)  # A missing bucket is refused while the store is still empty.
    with ExitStack() as opened:
        folder = opened.enter_context(closing(DataFolder(settings.data, must_be_empty=True)))
        engine = opened.enter_context(closing(open_engine(settings, folder, QueryPool(settings, folder.scratch))))
        if store_header.read_header(engine):
            raise CannotStart("The store is not empty. Restore into an empty one.")
        engine.update(store_header.restoring(is_under_way=True))
        engine.sync()
        blobs = Blobs(settings, folder, Tenancy(settings, engine, has_resources=False))
        for count, path in enumerate(backup.files, 1):
            with path.open("rb") as content, blobs.receiving(content) as received:
                blobs.keep(received)
            yield count
        quads = read_stored_quads(opened.enter_context(backup.quads()))
        engine.load(quad for quad in quads if quad.subject != NAME_HOLDER)
        engine.update(store_header.restoring(is_under_way=False))
        engine.sync()
        for made in (settings.data, settings.data.absolute().parent):
            sync_path(made)

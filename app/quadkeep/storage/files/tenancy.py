"""Which part of a file store is this site's, and whether any other site uses it.

A site leaves a mark where it keeps its files, and removes files only where there is no other mark. A backup restored
beside the live site has the same base URL and history, so a site is told apart by a random name that no restore keeps.
"""

from hashlib import sha256
from uuid import uuid4

from quadkeep.errors import CannotStart
from quadkeep.rdf.vocabulary import QK
from quadkeep.settings import Settings
from quadkeep.storage import graphs
from quadkeep.storage.engines.endpoint import address_of
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.files.file_store import FileStore
from quadkeep.storage.nodes import line
from quadkeep.storage.sparql import Update

NAME_HOLDER = graphs.internal("files")

_PREFIX = "used-by-"
_UNKNOWN_SITE = f"{_PREFIX}unknown"
_NOTE = "A Quadkeep site keeps its files here. While this mark exists, no other site removes any of them.\n"


class Tenancy:
    def __init__(self, settings: Settings, engine: Engine, *, has_resources: bool) -> None:
        """Finds the site's files, and marks them. Only a site that has no resources is free to move."""
        root = FileStore.of(settings)
        stored = [name.value for _, name in engine.values([NAME_HOLDER], QK.name, graphs.PRIVATE)]
        if settings.read_only and not stored and not has_resources:
            raise CannotStart("The engine holds no repository yet. Start the writing node first.")
        name = min(stored, default=uuid4().hex)
        self._settings, self._site_prefix = settings, f"{_PREFIX}{name}-"
        self._is_in_data_folder = root.is_inside(settings.data)
        self._mark = self._site_prefix + self._copy_id()
        self.place = self._choose(root, root.below(f"site-{name}"), has_resources=has_resources)
        self.is_apart = self.place is not root
        if not settings.read_only:
            self._leave_mark()
            if not stored:
                _store_name(engine, name)

    def why_shared(self) -> str | None:
        """Tells the operator that another site may need files here. None if they are all this site's."""
        others = [mark for mark in _marks(self.place) if mark != self._mark]
        if self._settings.read_only:
            others = [mark for mark in others if not mark.startswith(self._site_prefix)]
        if not others:
            return None
        return (
            f"Another site may keep its files in {self.place} too, so no file is removed from it. "
            f"If no other site uses it, delete {' and '.join(others)} there."
        )

    def _choose(self, root: FileStore, apart: FileStore, *, has_resources: bool) -> FileStore:
        """The root, unless the site has a subfolder already or is new to a root that another site uses."""
        names = root.names()
        if apart.name in names:
            return apart
        is_marked = any(name.startswith(self._site_prefix) for name in names)
        is_taken = bool(_marks(root)) or root.holds_files()
        belongs_in_root = is_marked or has_resources or self._is_in_data_folder
        return apart if is_taken and not belongs_in_root else root

    def _leave_mark(self) -> None:
        marks = _marks(self.place)
        # Format version 1 left no marks, so nothing shows how many sites put these files here.
        if not marks and not self._is_in_data_folder and self.place.holds_files():
            self.place.write_note(_UNKNOWN_SITE, _NOTE)
        if self._mark not in marks:
            self.place.write_note(self._mark, _NOTE)

    def _copy_id(self) -> str:
        """Tells the site from a copy of its data folder or its engine, which has the site's name too."""
        if self._is_in_data_folder:
            return "local"
        if self._settings.store:
            return sha256(address_of(self._settings).query.encode()).hexdigest()[:16]
        return str((self._settings.data / "store").stat().st_ino)


def _marks(place: FileStore) -> list[str]:
    return sorted(name for name in place.names() if name.startswith(_PREFIX))


def _store_name(engine: Engine, name: str) -> None:
    update = Update()
    update.insert(graphs.PRIVATE, [line(NAME_HOLDER, QK.name, name)])
    engine.update(update)
    engine.sync()

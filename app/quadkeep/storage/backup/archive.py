"""A backup: `manifest.json`, all quads in `store.nq.gz`, and each file under `files/` by its SHA-256."""

import gzip
import hashlib
import json
import os
import re
import tarfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Self

from quadkeep import __version__
from quadkeep.errors import CannotStart
from quadkeep.rdf.terms import format_time
from quadkeep.settings import Settings
from quadkeep.storage.data_folder import DataFolder
from quadkeep.storage.engines.engine import Engine
from quadkeep.storage.engines.opening import open_engine
from quadkeep.storage.files.file_store import FileStore
from quadkeep.storage.files.tenancy import Tenancy
from quadkeep.storage.querying.pool import QueryPool
from quadkeep.storage.records.store_header import FORMAT_VERSION, format_version, read_header
from quadkeep.storage.store import Store, wall_clock

MANIFEST, QUADS = "manifest.json", "store.nq.gz"
MEMBER_NAME = re.compile(rf"{re.escape(MANIFEST)}|{re.escape(QUADS)}|files/[0-9a-f]{{2}}/[0-9a-f]{{64}}")

_CHUNK = 2**20


def as_tar(store: Store) -> Iterator[bytes]:
    """A backup of one consistent state, piece by piece."""
    with store.blobs.held():
        yield from _tar(store.engine, store.blobs.tenancy.place, store.scratch, store.iris.base, store.blobs.tenancy)


@contextmanager
def of_older_store(settings: Settings) -> Iterator[Iterator[bytes] | None]:
    """A backup in the store's own format, if that is an earlier one. To open it as a `Store` would upgrade it."""
    with ExitStack() as opened:
        folder = opened.enter_context(closing(DataFolder(settings.data)))
        pool = opened.enter_context(closing(QueryPool(settings, folder.scratch)))
        engine = opened.enter_context(closing(open_engine(settings, folder, pool)))
        header = read_header(engine)
        if header is None or format_version(engine) == FORMAT_VERSION:
            yield None
        else:
            yield _tar(engine, FileStore.of(settings), folder.scratch, header[0].base, None)


def _tar(engine: Engine, files: FileStore, scratch: Path, base_url: str, tenancy: Tenancy | None) -> Iterator[bytes]:
    """Bytes are stored before the commit that names them, so a listing made after the dump has them all.

    Format version 1 has no tenancy. Another site leaves its mark before its files, so that is looked for last.
    """
    with TemporaryFile(dir=scratch) as dump:
        with gzip.GzipFile(fileobj=dump, mode="wb", compresslevel=1) as zipped:
            engine.dump(zipped)
        digests = sorted(files.digests())
        if tenancy and tenancy.why_shared():
            digests = _named_in(dump, digests)
        dump.seek(0)
        manifest = {
            "format_version": format_version(engine),
            "made_by": f"Quadkeep {__version__}",
            "made_at": format_time(wall_clock()),
            "base_url": base_url,
            "sha256": hashlib.file_digest(dump, "sha256").hexdigest(),
            "files": digests,
        }
        yield from _member(QUADS, dump)
        for digest in digests:
            with files.open(digest) as content:
                yield from _member(_file_name(digest), content)
        # The manifest comes last, so a backup that broke off has none.
        yield from _member(MANIFEST, BytesIO(json.dumps(manifest, indent=2).encode()))
        yield bytes(2 * tarfile.BLOCKSIZE)


def _named_in(dump: IO[bytes], digests: list[str]) -> list[str]:
    """The digests that the dump has as a literal, as version documents do. This leaves out another site's files."""
    dump.seek(0)
    unnamed = {digest.encode() for digest in digests}
    with gzip.GzipFile(fileobj=dump, mode="rb") as quads:
        while lines := quads.readlines(_CHUNK):
            unnamed.difference_update(re.findall(rb'"([0-9a-f]{64})', b"".join(lines)))
    return [digest for digest in digests if digest.encode() not in unnamed]


def _member(name: str, content: IO[bytes]) -> Iterator[bytes]:
    header = tarfile.TarInfo(name)
    header.size = content.seek(0, os.SEEK_END)
    header.mode = 0o600
    header.mtime = int(wall_clock().timestamp())
    content.seek(0)
    yield header.tobuf()
    while chunk := content.read(_CHUNK):
        yield chunk
    yield bytes(-header.size % tarfile.BLOCKSIZE)  # Pads the last block.


def _file_name(digest: str) -> str:
    return f"files/{digest[:2]}/{digest}"


@dataclass(frozen=True)
class Backup:
    folder: Path
    base_url: str
    files: tuple[Path, ...]

    @classmethod
    def checked(cls, folder: Path) -> Self:
        """Reads every byte, and refuses a backup that is not whole."""
        try:
            manifest = json.loads((folder / MANIFEST).read_bytes())
            if manifest["format_version"] > FORMAT_VERSION:
                raise CannotStart(f"The backup has format version {manifest['format_version']}. Upgrade Quadkeep.")
            expected = {QUADS: manifest["sha256"], **{_file_name(digest): digest for digest in manifest["files"]}}
            for name, digest in expected.items():
                with (folder / name).open("rb") as content:
                    if hashlib.file_digest(content, "sha256").hexdigest() != digest:
                        raise CannotStart(f"The backup is damaged: {name} does not have its SHA-256.")
            for path in folder.glob("files/*/*"):
                if _file_name(path.name) not in expected:
                    raise CannotStart(f"The backup is damaged: {MANIFEST} does not list {path.name}.")
            return cls(folder, manifest["base_url"], tuple(folder / name for name in expected if name != QUADS))
        except OSError as error:
            raise CannotStart(f"The backup is damaged or incomplete: {error.filename}: {error.strerror}.") from None
        except (ValueError, KeyError, TypeError) as error:
            raise CannotStart(f"The backup is damaged: {MANIFEST} cannot be read ({error!r}).") from None

    def quads(self) -> gzip.GzipFile:
        return gzip.GzipFile(self.folder / QUADS)

"""The text of plain-text and PDF files, for the search index."""

import codecs
import os
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import NamedTemporaryFile
from uuid import uuid4

from quadkeep.storage.durability import sync_path
from quadkeep.storage.files.blobs import Blobs

MAX_CHARACTERS = 5_000_000
MAX_PDF_BYTES = 500 * 2**20
PDF_SECONDS = 30


class Texts:
    def __init__(self, blobs: Blobs, cache: Path, scratch: Path) -> None:
        self._blobs, self._cache, self._scratch = blobs, cache, scratch

    def of(self, sha256: str, media_type: str) -> str:
        """The text of a stored file. Empty for other kinds of file, and for one that cannot be read."""
        try:
            if media_type == "application/pdf":
                return self._of_pdf(sha256)
            return self._of_plain(sha256) if media_type.startswith("text/") else ""
        except FileNotFoundError:
            return ""

    def _of_plain(self, sha256: str) -> str:
        with self._blobs.open(sha256) as file:
            content = file.read(MAX_CHARACTERS)
        if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            return content.decode("utf-16", errors="replace")
        try:
            return codecs.getincrementaldecoder("utf-8-sig")().decode(content)
        except UnicodeDecodeError:
            return content.decode("cp1252", errors="replace")

    def _of_pdf(self, sha256: str) -> str:
        cached = self._cache / sha256
        if not cached.exists():
            self._cache.mkdir(parents=True, exist_ok=True)
            written = self._scratch / f"text-{uuid4().hex}"
            written.write_bytes(self._extract(sha256))
            sync_path(written)  # Or a power cut could leave an empty text, which would never be read again.
            written.replace(cached)
        return cached.read_text(encoding="utf-8", errors="replace")

    def _extract(self, sha256: str) -> bytes:
        """A PDF can make its reader loop or swell, so the reader is a process that can be ended."""
        with self._blobs.open(sha256) as file, NamedTemporaryFile(dir=self._scratch) as copy:
            if file.seek(0, os.SEEK_END) > MAX_PDF_BYTES:
                return b""
            file.seek(0)
            shutil.copyfileobj(file, copy)
            copy.flush()
            command = [
                sys.executable,
                "-P",
                "-m",
                "quadkeep.storage.files.pdf_reader",
                copy.name,
                str(MAX_CHARACTERS),
                str(PDF_SECONDS),
            ]
            try:
                return subprocess.run(command, capture_output=True, timeout=PDF_SECONDS + 5, check=False).stdout
            except subprocess.TimeoutExpired as slow:
                return slow.stdout or b""

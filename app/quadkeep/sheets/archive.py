"""The zip archive of XML parts that a workbook is.

The parts are read as streams of events. The libraries that read workbooks build whole rows, tables or trees before a
limit could be applied, and give a formula without a result, or an error, as an empty cell.
"""

import io
import zlib
from typing import IO
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.reading.decoding import Text, decoded
from quadkeep.rdf.reading.leniency import STRICT
from quadkeep.rdf.reading.xml_events import Attributes, Name, XmlEvents
from quadkeep.sheets.limits import MAX_UNPACKED_BYTES, Allowance

_MAX_PARTS = 10_000
_ENTRY_IN_DIRECTORY = b"PK\x01\x02"
_DAMAGE = (BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError, OSError)
_IS_ENCRYPTED = 0x1


def damaged(cause: object) -> Malformed:
    return Malformed(f"The workbook is damaged: {str(cause)[:200].rstrip('.')}. Open it, and save it again.")


class PartReader:
    """Takes the events of one part. Names are without namespaces, which differ between the versions of a format."""

    def start(self, element: str, attributes: dict[str, str]) -> None: ...

    def end(self, element: str) -> None: ...

    def text(self, content: str) -> None: ...

    def enter(self, name: Name, attributes: Attributes) -> None:
        self.start(name.local, {attribute.local: value for attribute, value in attributes.items()})

    def leave(self, name: Name) -> None:
        self.end(name.local)

    def markup(self, written: str) -> None: ...


class Archive:
    def __init__(self, stream: IO[bytes], allowance: Allowance) -> None:
        if stream.seek(0, io.SEEK_END) > MAX_UNPACKED_BYTES:
            allowance.spend_bytes(stream.tell())
        stream.seek(0)
        # Python reads the whole directory when it opens an archive.
        if sum(chunk.count(_ENTRY_IN_DIRECTORY) for chunk in iter(lambda: stream.read(2**20), b"")) > _MAX_PARTS:
            raise OverLimit(f"The workbook has more than {_MAX_PARTS:,} parts.")
        try:
            self._zip = ZipFile(stream)
        except _DAMAGE as error:
            raise damaged(error) from None
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        self._allowance = allowance

    def has(self, name: str) -> bool:
        return name.lower() in self._parts

    def read(self, name: str, reader: PartReader) -> None:
        part = self._parts.get(name.lower())
        if part is None:
            raise damaged(f"it lacks the part {name}")
        if part.flag_bits & _IS_ENCRYPTED or part.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise damaged(f"{name} is encrypted, or packed in an unusual way")
        self._allowance.spend_bytes(part.file_size)  # Python unpacks no more than the directory declares.
        try:
            with self._zip.open(part) as stream, decoded(stream, MAX_UNPACKED_BYTES, None, None, STRICT) as text:
                self._allowance.spend_elements(_elements_in(text))
                for _ in XmlEvents(2 * part.file_size).feed(text, reader):
                    pass
        except (*_DAMAGE, Malformed) as error:
            raise damaged(f"{name}: {error}") from None


def _elements_in(text: Text) -> int:
    """Counted before parsing, which takes a thousand times as long."""
    chunks = (text[start : start + 2**20] for start in range(0, len(text), 2**20))
    return sum(chunk.count(b"<") - chunk.count(b"</") for chunk in chunks)

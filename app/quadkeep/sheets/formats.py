"""The formats of spreadsheets, and the names that they go by."""

from enum import Enum


class SheetFormat(Enum):
    XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
    ODS = "application/vnd.oasis.opendocument.spreadsheet"
    CSV = "text/csv"
    TSV = "text/tab-separated-values"

    @property
    def extension(self) -> str:
        return self.name.lower()


def format_named(name: str | None) -> SheetFormat | None:
    """By its media type, or by the extension of its files."""
    return next((format for format in SheetFormat if name in (format.value, format.extension)), None)

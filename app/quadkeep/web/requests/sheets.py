"""Reads what a request says about sheets."""

from quadkeep.errors import Malformed
from quadkeep.services.sheets.options import SheetOptions
from quadkeep.sheets.dates import DateOrder
from quadkeep.sheets.delimited import SEPARATORS
from quadkeep.sheets.formats import SheetFormat, format_named
from quadkeep.sheets.numbers import DecimalMark
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.negotiation import wanted


def sheet_format_wanted() -> SheetFormat | None:
    """The format of a sheet, if that is what the caller likes most. No wildcard asks for one."""
    name, quality = max(wanted(), key=lambda media_range: media_range[1])
    return format_named(name) if quality else None


def sheet_options() -> SheetOptions:
    given = arguments()
    return SheetOptions(
        type=given.text("type"),
        model=given.iri("model"),
        worksheets=given.texts("sheet"),
        mapped=dict(map(_mapping, given.texts("map"))),
        ignored=given.texts("ignore"),
        keys=given.texts("key_column"),
        dates=DateOrder(given.choice("dates", list(DateOrder))) if given.text("dates") else None,
        decimal=DecimalMark(given.choice("decimal", list(DecimalMark))) if given.text("decimal") else None,
        separator=SEPARATORS[given.choice("separator", SEPARATORS)] if given.text("separator") else None,
    )


def _mapping(text: str) -> tuple[str, str]:
    heading, _, field = text.rpartition("=")
    if not (heading.strip() and field.strip()):
        raise Malformed(f"`map` must be a heading, = and a field, such as Lab=Held by, not {text!r}.")
    return heading, field

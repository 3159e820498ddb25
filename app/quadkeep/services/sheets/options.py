"""What a caller says about the sheets of an import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode

from quadkeep.sheets.dates import DateOrder
from quadkeep.sheets.numbers import DecimalMark


@dataclass(frozen=True)
class SheetOptions:
    type: str | None = None
    """The class of each row that names none, as an IRI, a prefixed name or a name."""
    model: NamedNode | None = None
    """The content model of each new resource."""
    worksheets: Sequence[str] = ()
    """Those of a workbook to read, by name."""
    mapped: Mapping[str, str] = field(default_factory=dict)
    """Headings of the sheet, each with the one to read it as."""
    ignored: Sequence[str] = ()
    keys: Sequence[str] = ()
    """The headings of the columns that tell apart the rows without a `uri`. By default that is the name."""
    dates: DateOrder | None = None
    decimal: DecimalMark | None = None
    separator: str | None = None

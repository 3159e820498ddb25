"""One row of a sheet, on its way to being a resource."""

from dataclasses import dataclass, field

from pyoxigraph import NamedNode, Triple

from quadkeep.model.resources.resource import Version
from quadkeep.rdf.terms import Node
from quadkeep.services.sheets.columns import Column, Part
from quadkeep.services.sheets.faults import BadValue, Place, PlacedFinding
from quadkeep.services.sheets.tables import Table, values_in
from quadkeep.sheets.grid import Cell, Cells


@dataclass(eq=False)
class Row:
    table: Table
    number: int
    iri: NamedNode
    """A stand-in, unless the row `has_uri` or has been identified."""
    has_uri: bool = False
    version: int | None = None
    """The one that the row says it was downloaded from."""
    types: list[NamedNode] = field(default_factory=list)
    name: str = ""
    stored: Version | None = None
    """What the caller reads of the resource, if it exists."""
    parts: dict[Node, tuple[Part, ...]] = field(default_factory=dict)
    faults: list[PlacedFinding] = field(default_factory=list)
    changed: list[int] = field(default_factory=list)
    """The numbers of the columns in which it differs from what is stored."""

    @property
    def cells(self) -> Cells:
        return self.table.rows[self.number]

    @property
    def place(self) -> Place:
        return self.table.place(self.number)

    def values(self, column: Column) -> list[Cell]:
        return values_in(self.cells, self.table.numbers_of(column))

    def refuse(self, fault: BadValue, number: int | None) -> None:
        """`number` is that of the column."""
        finding = fault.at(self.table.place(self.number, number))
        if finding not in self.faults:
            self.faults.append(finding)

    def refuse_in(self, column: Column, fault: BadValue) -> None:
        self.refuse(fault, next(iter(self.table.numbers_of(column)), None))


@dataclass(frozen=True)
class DescribedRow:
    row: Row
    statements: list[Triple]
    """All that the resource is to say: for one that exists, also what the sheet has no column for."""

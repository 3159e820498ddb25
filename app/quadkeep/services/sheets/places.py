"""Tells in which row and column the cause of a finding is."""

from collections.abc import Callable, Iterable

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.errors import Finding
from quadkeep.model.ontology.naming import words_in
from quadkeep.rdf.terms import Node
from quadkeep.services.forms.wording import first_property, in_plain_words
from quadkeep.services.sheets.columns import URI, VERSION, Column
from quadkeep.services.sheets.faults import Place, PlacedFinding, all_quoted
from quadkeep.services.sheets.rows import Row


class Places:
    def __init__(self, rows: Iterable[Row] = (), label_of: Callable[[NamedNode], str] = words_in) -> None:
        self._rows: dict[object, Row] = {node: row for row in rows for node in (row.iri, *row.parts)}
        self._label_of = label_of

    def row_of(self, node: object) -> Row | None:
        return self._rows.get(node)

    def placed(self, finding: Finding, root: Node | None = None) -> Finding:
        """The finding with its place, if it is about a row or arose from that of `root`."""
        row = self.row_of(root) or self.row_of(finding.node)
        if row is None or isinstance(finding, PlacedFinding):
            return finding
        place, message = self._place(finding, row), in_plain_words(finding, self._label_of)
        path = first_property(finding)
        if isinstance(path, NamedNode) and not place.column:
            message = f"{self._label_of(path)}: {message}"
            if self.row_of(finding.node) is row:
                message += " The sheet has no column for it."
        return PlacedFinding(
            None,
            f"{place}: {message}",
            value=finding.value,
            severity=finding.severity,
            shape=finding.shape,
            component=finding.component,
            place=place,
        )

    def of_duplicate(self, root: Node, reason: str, *, replaceable: bool) -> str:
        """Why a resource that exists is not changed, with the place of its row if it has one."""
        row = self.row_of(root)
        if row is None:
            return reason
        if replaceable and row.changed:
            reason += f" It differs in {all_quoted(map(row.table.name_of, sorted(set(row.changed))))}."
        if replaceable and not row.has_uri:
            reason += " An earlier import made it. If this row is another thing, give it a name or a key of its own."
        is_stale = row.stored is not None and row.version not in (None, row.stored.number)
        numbers = row.table.numbers_of(VERSION if is_stale else URI) if row.has_uri else []
        return f"{row.table.place(row.number, next(iter(numbers), None))}: {reason}"

    def _place(self, finding: Finding, row: Row) -> Place:
        path, columns = first_property(finding), row.table.columns
        language = finding.value.language or "" if isinstance(finding.value, Literal) else ""
        value = finding.value.value if isinstance(finding.value, Literal) else None

        def merit(number: int) -> tuple[bool, ...]:
            cell = row.cells.get(number)
            return bool(value and cell and value in cell.text), columns[number].language == language, cell is not None

        fitting = [number for number, column in columns.items() if _is_about(column, finding.node, path, row)]
        return row.table.place(row.number, max(fitting, key=merit, default=None))


def _is_about(column: Column, node: object, path: object, row: Row) -> bool:
    """A finding on a property that leads to parts, or on a part as a whole, is about the part's columns."""
    if isinstance(node, BlankNode) and node not in row.parts:  # The write path gives a new one another label.
        return bool(column.parts) and column.path == path
    way = row.parts.get(node) if isinstance(node, NamedNode | BlankNode) else None
    if way is None and node != row.iri:
        return False
    way = way or ()
    if column.parts[: len(way)] != way:
        return False
    if path is None:
        return bool(way)
    rest = column.parts[len(way) :]
    return path == (rest[0].path if rest else column.path)

"""Stages the rows of an import's sheets, each as one resource."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from operator import attrgetter

from pyoxigraph import NamedNode

from quadkeep.errors import Finding, Invalid, Malformed
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.importing.input_resource import Basis, InputResource
from quadkeep.services.importing.report import ImportOptions, ImportReport
from quadkeep.services.jobs import Progress
from quadkeep.services.sheets.places import Places
from quadkeep.services.sheets.reading import SheetInput
from quadkeep.services.sheets.rows import DescribedRow, Row
from quadkeep.sheets.reading import is_sheet
from quadkeep.storage.staging.database import Staging, Verdict

_ROWS_AT_A_TIME = 500


def are_sheets(sources: Sequence[Source], options: ImportOptions) -> bool:
    sheets = [source for source in sources if is_sheet(source, is_expected=options.sheet.type is not None)]
    if sheets and len(sheets) < len(sources):
        raise Malformed("Some of these files are sheets, and some are not. Import the sheets on their own.")
    if sheets and (options.transform or options.migrate):
        raise Malformed("Only RDF can be given new addresses or be migrated, and this is a sheet.")
    return bool(sheets)


class SheetLoader:
    def __init__(self, staging: Staging, report: ImportReport) -> None:
        self._staging, self._report = staging, report
        self._bases: dict[NamedNode, Basis] = {}

    def load(self, read: Callable[[], SheetInput]) -> Iterator[Progress]:
        yield Progress("Reading rows", 0)
        sheets = read()
        self._bases = {row.iri: _basis_of(row) for row in sheets.rows}
        for done, described in enumerate(sheets.described, 1):
            self._stage(described)
            if done % _ROWS_AT_A_TIME == 0 or done == len(sheets.rows):
                yield Progress("Reading rows", done, len(sheets.rows))
        self._report.places = Places(sheets.rows, sheets.label_of)
        for row in sheets.rows:
            if row.faults:
                self._report.invalid(row.iri, row.faults)

    def completed(self, resource: InputResource) -> InputResource:
        """With the state from which its row was worked out. It must not link to a new row that is left out."""
        basis = self._bases.get(resource.iri)
        if basis is None:
            return resource
        for statement in resource.statements:
            target = statement.object
            if isinstance(target, NamedNode) and target in self._bases and self._bases[target].digest is None:
                self._staging.note_reliance(resource.iri, target)
                if self._staging.verdict(target) is Verdict.SKIP:
                    message = "This links to a row that cannot be imported."
                    raise Invalid([Finding(statement.subject, message, statement.predicate, target)])
        return replace(resource, basis=basis)

    def _stage(self, described: DescribedRow) -> None:
        row, statements = described.row, described.statements
        if row.faults:
            self._staging.add_refused(row.iri)
        else:
            # A part that has a row of its own stays a root, so that the write path refuses that row.
            subjects = set(map(attrgetter("subject"), statements))
            self._staging.add_gathered(row.iri, statements, [node for node in subjects if node not in self._bases])


def _basis_of(row: Row) -> Basis:
    basis = Basis.of(row.stored)
    return replace(basis, version=row.version) if row.version else basis

"""How an import ended, with the input's own names for what its report mentions. It is for people to read."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from pyoxigraph import BlankNode, NamedNode

from quadkeep.errors import Refusal
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.naming import Naming
from quadkeep.rdf.terms import Node, iris_in_text
from quadkeep.services.importing.report import ImportReport
from quadkeep.services.sheets.faults import SeveralWorksheets, UnknownHeadings
from quadkeep.storage.staging.database import Staging

_MAX_NAMES = 5000


@dataclass(frozen=True)
class ImportOutcome:
    report: ImportReport
    refusal: Refusal | None
    """Why the import broke off, if that was for some of its resources. The report then has those."""
    names: Mapping[Node, str]

    @property
    def question(self) -> UnknownHeadings | SeveralWorksheets | None:
        """What the caller must say about a sheet before its rows can be read."""
        return self.refusal if isinstance(self.refusal, UnknownHeadings | SeveralWorksheets) else None


def names_in_input(report: ImportReport, staging: Staging, naming: Naming, languages: Languages) -> dict[Node, str]:
    names = {}
    for node in list(dict.fromkeys(_mentioned(report)))[:_MAX_NAMES]:
        if (row := report.places.row_of(node)) and row.iri == node:
            names[node] = row.name or f"Row {row.number}"
        elif name := languages.best(naming.names_of(node, staging.about).names):
            names[node] = name.value
    return names


def _mentioned(report: ImportReport) -> Iterator[Node]:
    yield from (omission.node for omission in report.omissions)
    findings = [finding for omission in report.omissions for finding in omission.findings]
    for finding in (*findings, *report.warnings):
        yield from (term for term in (finding.node, finding.value) if isinstance(term, NamedNode | BlankNode))
        yield from iris_in_text(finding.message)
    yield from (action.node for action in report.actions)

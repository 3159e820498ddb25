"""Tells the resources of an import that are wrong from those that fail only because they link to a wrong one."""

from collections.abc import Sequence

from pyoxigraph import BlankNode, NamedNode

from quadkeep.errors import Finding
from quadkeep.services.importing.report import ImportReport
from quadkeep.storage.staging.database import Staging


class Blame:
    def __init__(self, staging: Staging, report: ImportReport) -> None:
        self._staging, self._report = staging, report
        self._origins: dict[NamedNode, NamedNode] = {}
        """Each root that is reported as invalid or as following, with the invalid one."""
        self._doubtful: dict[NamedNode, tuple[Sequence[Finding], list[NamedNode]]] = {}

    def refuse(self, root: NamedNode, findings: Sequence[Finding], missed: Sequence[NamedNode] = ()) -> None:
        """`missed` are the skipped roots that its shapes would have read. All IRIs are the input's."""
        causes = [self._cause(root, finding, missed) for finding in findings]
        if own := [finding for finding, cause in zip(findings, causes, strict=True) if cause is None]:
            self._report_invalid(root, own)
        else:
            self._doubtful[root] = findings, list(filter(None, causes))

    def settle(self) -> None:
        """Call this once the roots that a doubtful one links to have been checked."""
        for root, (findings, causes) in self._doubtful.items():
            if all(cause in self._origins for cause in causes):
                self._origins[root] = self._origins[causes[0]]
                self._report.follows(root, self._origins[root], findings)
            else:
                self._report_invalid(root, findings)
        self._doubtful.clear()

    def _report_invalid(self, root: NamedNode, findings: Sequence[Finding]) -> None:
        self._origins[root] = root
        self._report.invalid(root, findings)

    def _cause(self, root: NamedNode, finding: Finding, missed: Sequence[NamedNode]) -> NamedNode | None:
        """The other root that the finding may be about."""
        about, linked = (self._root_of(term) for term in (finding.node, finding.value))
        if finding.component and about not in (None, root):
            return about
        if linked != root and linked is not None and self._is_refused(linked):
            return linked
        counts_others = finding.component is not None and not isinstance(finding.path, NamedNode)
        return next(filter(self._is_refused, missed), None) if counts_others and finding.value is None else None

    def _is_refused(self, root: NamedNode) -> bool:
        return root in self._origins or root in self._doubtful

    def _root_of(self, term: object) -> NamedNode | None:
        return self._staging.root_holding(term) if isinstance(term, NamedNode | BlankNode) else None

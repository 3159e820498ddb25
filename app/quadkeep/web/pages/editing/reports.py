"""What a save has to tell beyond "Saved": its warnings, and the resources that it made on the way.

The page that follows a save names the report in its address, and `templates/editing/report.html` shows it there.
"""

import secrets
import threading
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass

from flask import Blueprint, current_app, request
from pyoxigraph import NamedNode

from quadkeep.services.forms.saving import Saved
from quadkeep.services.forms.wording import in_plain_words
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("save_reports", __name__)

_MAX_REPORTS = 1000
_MAX_WARNINGS = 20
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Report:
    is_changed: bool
    linked: Sequence[tuple[NamedNode, str]]
    """Each new resource with its name."""
    warnings: Sequence[str]


def remember(saved: Saved) -> str | None:
    """The key of the save's report, or None if there is nothing to tell."""
    receipts = [saved.receipt, *saved.linked]
    findings = [(receipt.iri, finding) for receipt in receipts for finding in receipt.warnings][:_MAX_WARNINGS]
    if saved.receipt.changed and not findings and not saved.linked:
        return None
    terms = [term for _, finding in findings for term in (finding.path, finding.demand) if isinstance(term, NamedNode)]
    labels = repository().browsing.labels(caller(), [*(receipt.iri for receipt in saved.linked), *terms])
    warnings = []
    for iri, finding in findings:
        where = [labels(iri)] if iri != saved.receipt.iri else []
        if isinstance(finding.path, NamedNode):
            label = labels(finding.path)
            where.append(label[:1].upper() + label[1:])
        message = in_plain_words(finding, labels)
        warnings.append(f"{', '.join(where)}: {message}" if where else message)
    linked = [(receipt.iri, labels(receipt.iri)) for receipt in saved.linked]
    key = secrets.token_hex(8)
    with _LOCK:
        reports = _reports()
        reports[caller().name, key] = Report(saved.receipt.changed, linked, list(dict.fromkeys(warnings)))
        while len(reports) > _MAX_REPORTS:
            reports.popitem(last=False)
    return key


@routes.app_template_global()
def save_report() -> Report | None:
    return _reports().get((caller().name, request.args.get("report", "")))


def _reports() -> OrderedDict[tuple[str | None, str], Report]:
    reports: OrderedDict[tuple[str | None, str], Report] = current_app.extensions.setdefault("reports", OrderedDict())
    return reports

"""Content models as SHACL, and the check of all resources against the rules now in force."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import VIOLATION, Finding, Invalid, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.editing.drafts import draft
from quadkeep.model.resources.content_models import ContentModel, Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.services.jobs import Progress, changed_since
from quadkeep.services.reading.presenting import open_for_reading
from quadkeep.services.rules.conformance import content_findings
from quadkeep.services.rules.containers import member_fault
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Writer
from quadkeep.shacl.model_shapes import for_clients
from quadkeep.shacl.validation import check_structure, shape_library


@dataclass
class Conformance:
    checked: int = 0
    failing: dict[NamedNode, list[Finding]] = field(default_factory=dict)


class Modelling(Service):
    def shape(self, caller: Caller, iri: NamedNode, *, submitted: bool = False) -> Sequence[Triple]:
        """The SHACL of the model's release, with the minimum counts in force if `submitted`."""
        opened = open_for_reading(self._store, caller, iri)
        schema = opened.access.site.schema
        if iri not in schema.models:
            raise NotFound(f"{iri} is not a content model that is in force.")
        model = schema.models[iri] if opened.access.has_full_access(opened.resource) else ContentModel(opened.view.own)
        return for_clients(model, shape_library(schema), submitted=submitted)

    def validate_all(self, caller: Caller) -> Iterator[Progress | Conformance]:
        """Checks the current version of each resource that can still be changed."""
        self._access(caller).require_administrator("validate the repository")
        return self._validating(caller)

    def _validating(self, caller: Caller) -> Iterator[Progress | Conformance]:
        report = Conformance()
        for iris in changed_since(self._store, {}):
            batch = self._store.records.load_all(iris).values()
            with self._writing(caller, dry_run=True) as writer:
                for resource in batch:
                    if resource.status in (Status.WITHDRAWN, Status.DELETED):
                        continue
                    report.checked += 1
                    violations = [finding for finding in _findings(writer, resource) if finding.severity == VIOLATION]
                    if violations:
                        report.failing[resource.iri] = violations
            yield Progress("Checking resources", report.checked)
        yield report


def _findings(writer: Writer, resource: Resource) -> Iterator[Finding]:
    site, description = writer.change.site, resource.current.description
    try:
        draft(resource.iri, description.statements, resource, site)
    except Invalid as refusal:
        yield from refusal.findings
    yield from check_structure(description, site.schema)
    yield from content_findings(resource, writer.access, site, writer.context.readable_statements)
    if resource.kind is Kind.CONTAINER:
        for membership in writer.change.members_of(resource.iri):
            if membership.is_current and (fault := member_fault(writer.context, resource, membership.member)):
                yield fault

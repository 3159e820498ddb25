"""Content models as SHACL, and the check of all resources against the rules now in force."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding, NotFound
from quadkeep.model.accounts import Caller
from quadkeep.model.resources.content_models import ContentModel
from quadkeep.model.schema import Schema
from quadkeep.services.jobs import Progress, changed_since
from quadkeep.services.reading.presenting import open_for_reading
from quadkeep.services.rules.stored import can_be_mended, violations_in
from quadkeep.services.service import Service
from quadkeep.shacl.model_shapes import for_clients
from quadkeep.shacl.validation import shape_library


@dataclass
class Conformance:
    checked: int = 0
    failing: dict[NamedNode, list[Finding]] = field(default_factory=dict)
    failing_already: int = 0
    """Of those that fail under a schema that is only tried, how many fail under the site's too."""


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
        return self.validating(caller)

    def validating(self, caller: Caller, schema: Schema | None = None) -> Iterator[Progress | Conformance]:
        """With `schema`, as if that were the site's."""
        report = Conformance()
        for iris in changed_since(self._store, {}):
            with self._writing(caller, dry_run=True) as writer, self._writing(caller, dry_run=True) as untried:
                writer.access.require_administrator("validate the repository")
                if schema:
                    writer.change_site(replace(writer.change.site, schema=schema))
                writer.change.prefetch(iris)
                for resource in filter(can_be_mended, filter(None, map(writer.change.load, iris))):
                    report.checked += 1
                    if violations := violations_in(writer.context, resource):
                        report.failing[resource.iri] = violations
                        report.failing_already += bool(schema and violations_in(untried.context, resource))
            yield Progress("Checking resources", report.checked)
        yield report

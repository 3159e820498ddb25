"""What a writer is told of a write."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from pyoxigraph import NamedNode

from quadkeep.errors import Finding
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.views import View
from quadkeep.services.write_path.writer import Outcome, Writer
from quadkeep.services.writing.cascades import Reports
from quadkeep.services.writing.xml_warnings import xml_warnings


@dataclass(frozen=True)
class Receipt:
    iri: NamedNode
    version: int
    status: Status
    changed: bool
    tag: str | None
    warnings: Sequence[Finding]
    members: Reports | None = None

    @classmethod
    def of(
        cls, outcome: Outcome, writer: Writer, warnings: Sequence[Finding] = (), members: Reports | None = None
    ) -> Self:
        return cls.seen_as(writer.access.view(outcome.resource), outcome, writer, warnings, members)

    @classmethod
    def seen_as(
        cls,
        view: View | None,
        outcome: Outcome,
        writer: Writer,
        warnings: Sequence[Finding] = (),
        members: Reports | None = None,
    ) -> Self:
        """For a caller that has the writer's view of the outcome already."""
        resource = outcome.resource
        is_new_version = view is not None and resource.current.stamp == writer.stamp
        unfit_for_xml = xml_warnings(resource.current.description) if is_new_version else []
        return cls(
            resource.iri,
            resource.current.number,
            resource.status,
            outcome.changed,
            view.fingerprint if view else None,
            [*warnings, *outcome.warnings, *unfit_for_xml],
            members if resource.kind is Kind.CONTAINER else None,
        )

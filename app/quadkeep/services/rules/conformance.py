"""Holds a resource to the site's shapes and its model. A surrogate is held to them with what it inherits."""

from collections.abc import Iterable

from pyoxigraph import NamedNode

from quadkeep.errors import VIOLATION, Finding, Invalid
from quadkeep.model.access import Access
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.parts import PART_LINKS
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.model.views import view_for
from quadkeep.shacl.data_graph import Surroundings
from quadkeep.shacl.validation import check_content, check_minimums


def content_findings(resource: Resource, access: Access, site: Site, around: Surroundings) -> list[Finding]:
    description, is_whole = _as_read(resource, access, site)
    findings = check_content(description, site.schema, around)
    if resource.status is not Status.PENDING:
        findings += minimum_findings(resource, access, site)
    if is_whole:
        return findings
    # Without the origin, what is missing from the inherited parts can be neither judged nor mended.
    parts = site.schema.parts_of(description)

    def is_about_own_part(finding: Finding) -> bool:
        if finding.node != resource.iri or (isinstance(finding.path, NamedNode) and parts.is_property(finding.path)):
            return True
        return finding.value is not None if finding.path in PART_LINKS else bool(parts.default_record)

    return [finding for finding in findings if is_about_own_part(finding)]


def minimum_findings(resource: Resource, access: Access, site: Site) -> list[Finding]:
    if resource.model is None:
        return []
    description, is_whole = _as_read(resource, access, site)
    return check_minimums(description, site.schema) if is_whole else []


def _as_read(resource: Resource, access: Access, site: Site) -> tuple[Description, bool]:
    """The description with what it inherits, and whether the writer may read all of that."""
    view = view_for(access.reader, resource, site) if resource.origin else None
    return (view.description, not view.origin_withheld) if view else (resource.current.description, True)


def refuse_violations(findings: Iterable[Finding]) -> list[Finding]:
    """Returns the findings if they are all milder than a violation."""
    found = list(findings)
    if violations := [finding for finding in found if finding.severity == VIOLATION]:
        raise Invalid(violations)
    return found

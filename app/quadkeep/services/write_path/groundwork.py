"""The part of a deposit's checks that reads nothing from the store, and so need not hold up other writers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NoReturn

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import VIOLATION, Finding, Refusal
from quadkeep.model.editing.drafts import Draft, draft, kind_described
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.model.site import Site
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.shacl.data_graph import Surroundings
from quadkeep.shacl.validation import check_content, check_structure

_LONGEST_LIGHT_TEXT = 100_000


class _NeedsTheStore(Exception):
    pass


class _WithoutTheStore(Surroundings):
    def __init__(self) -> None:
        self.classes: list[Node] = []

    def properties(self, node: Node) -> NoReturn:
        raise _NeedsTheStore

    def matches(self, predicate: NamedNode | None, value: Term | None) -> NoReturn:
        raise _NeedsTheStore

    def parents(self, class_: Node) -> tuple[()]:
        """Few classes are resources, so it takes this for none, and leaves the writer to make sure."""
        self.classes.append(class_)
        return ()


@dataclass(frozen=True)
class Groundwork:
    """Results that depend on nothing but these statements and this site. The writer uses them only for the same two."""

    statements: Sequence[Triple]
    site: Site
    kind: Kind
    draft: Draft
    structure_findings: Sequence[Finding]
    content_findings: Sequence[Finding] | None
    """None if a shape looks at a linked resource."""
    parentless: Sequence[Node]
    """The classes that no resource was taken to put under another."""

    @property
    def is_light(self) -> bool:
        """Whether it is a small item with no shapes left to run, which can share a commit and hold nobody up."""
        description = self.draft.description
        is_small = len(description.text) <= _LONGEST_LIGHT_TEXT
        return is_small and self.kind is Kind.ITEM and self.content_findings is not None

    def is_for(self, iri: NamedNode, statements: Sequence[Triple], site: Site) -> bool:
        return statements is self.statements and site is self.site and iri == self.draft.description.iri

    def content_findings_of(self, resource: Resource, around: Surroundings) -> list[Finding] | None:
        is_the_draft = resource.current.description is self.draft.description and resource.status is Status.PENDING
        if not is_the_draft or self.content_findings is None or any(map(around.parents, self.parentless)):
            return None
        return list(self.content_findings)


def lay_groundwork(iri: NamedNode, statements: Sequence[Triple], site: Site) -> Groundwork | None:
    """None for a surrogate, and for what will be refused: the writer finds the refusal that comes first."""
    try:
        drafted = draft(iri, statements, None, site)
    except Refusal:
        return None
    if drafted.description.may_use(QK.origin):
        return None
    structure = check_structure(drafted.description, site.schema)
    if any(finding.severity == VIOLATION for finding in structure):
        return None
    around, content = _WithoutTheStore(), None
    with suppress(_NeedsTheStore):
        content = check_content(drafted.description, site.schema, around)
    kind = kind_described(drafted.description, site)
    return Groundwork(statements, site, kind, drafted, structure, content, around.classes)

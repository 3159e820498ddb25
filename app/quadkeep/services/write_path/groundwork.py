"""The part of a deposit's checks that reads nothing from the store, and so need not hold up other writers."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from time import monotonic
from typing import NamedTuple, NoReturn

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import VIOLATION, Finding, Refusal
from quadkeep.model.editing.drafts import Draft, draft, kind_described
from quadkeep.model.resources.content_models import Kind
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.model.schema import Schema
from quadkeep.model.site import Site
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.rules.spelling import near_misses
from quadkeep.shacl.data_graph import Surroundings
from quadkeep.shacl.validation import check_content, check_structure
from quadkeep.values import value

_LONGEST_LIGHT_TEXT = 100_000
_SECONDS_FOR_SHAPES = 0.5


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


class _ContentCheck(NamedTuple):
    findings: Sequence[Finding]
    parentless: Sequence[Node]
    """The classes that no resource was taken to put under another."""


@value
class Groundwork:
    """Results that depend on nothing but these statements and this site. The writer uses them only for the same two."""

    statements: Sequence[Triple]
    site: Site
    kind: Kind
    draft: Draft
    near_misses: Sequence[Finding]
    structure_findings: Sequence[Finding] | None
    content: _ContentCheck | None
    """Each of these two is None if it is left to the writer."""

    @property
    def is_light(self) -> bool:
        """Whether it is a small item with no shapes left to run, which can share a commit and hold nobody up."""
        description = self.draft.description
        is_small = len(description.text) <= _LONGEST_LIGHT_TEXT
        return is_small and self.kind is Kind.ITEM and self.content is not None

    def is_for(self, iri: NamedNode, statements: Sequence[Triple], site: Site) -> bool:
        return statements is self.statements and site is self.site and iri == self.draft.description.iri

    def content_findings_of(self, resource: Resource, around: Surroundings) -> list[Finding] | None:
        is_the_draft = resource.current.description is self.draft.description and resource.status is Status.PENDING
        if not is_the_draft or self.content is None or any(map(around.parents, self.content.parentless)):
            return None
        return list(self.content.findings)


def lay_groundwork(
    new: Mapping[NamedNode, Sequence[Triple]], site: Site, *, with_shapes: bool = True
) -> dict[NamedNode, Groundwork]:
    """For new resources. Surrogates are left out, and so is what cannot be drafted: the writer finds the first refusal.

    Each step is taken for all before the next. Its code then stays in the processor's caches, which saves a third.
    """
    drafts = {iri: drafted for iri, statements in new.items() if (drafted := _draft(iri, statements, site))}
    described, schema = [drafted.description for drafted in drafts.values()], site.schema
    structure = {one.iri: check_structure(one, schema) for one in described if with_shapes}
    sound = [iri for iri, findings in structure.items() if all(each.severity != VIOLATION for each in findings)]
    content = dict(zip(sound, _content_checks([drafts[iri].description for iri in sound], schema), strict=False))
    misspelt = {one.iri: list(near_misses(one, schema)) for one in described}
    return {
        iri: Groundwork(
            new[iri],
            site,
            kind_described(drafted.description, site),
            drafted,
            misspelt[iri],
            structure.get(iri),
            content.get(iri),
        )
        for iri, drafted in drafts.items()
    }


def _draft(iri: NamedNode, statements: Sequence[Triple], site: Site) -> Draft | None:
    try:
        drafted = draft(iri, statements, None, site)
    except Refusal:
        return None
    return None if drafted.description.may_use(QK.origin) else drafted


def _content_checks(descriptions: Sequence[Description], schema: Schema) -> list[_ContentCheck]:
    """It stops at a shape that looks at a linked resource, as the rest are likely to. So it does if shapes are slow."""
    checks, deadline = [], monotonic() + _SECONDS_FOR_SHAPES
    with suppress(_NeedsTheStore):
        for description in descriptions:
            around = _WithoutTheStore()
            checks.append(_ContentCheck(check_content(description, schema, around), around.classes))
            if monotonic() > deadline:
                break
    return checks

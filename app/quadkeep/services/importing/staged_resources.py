"""Hands out the staged input one resource at a time, under the IRIs that it will have."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import Finding
from quadkeep.model.site import Site
from quadkeep.rdf.stored import read_stored
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.importing.input_resource import InputResource
from quadkeep.services.importing.report import ImportOptions
from quadkeep.storage.staging.database import Staging, Verdict

RESOURCES_AT_A_TIME = 200


class StagedResources:
    """A root is a resource's IRI in the input. With transform=true, the resource gets another."""

    def __init__(self, staging: Staging, site: Site, workspace: str, options: ImportOptions) -> None:
        self._staging = staging
        self._site = site
        self._workspace = workspace
        self._options = options
        self._relation_classes = frozenset(map(str, site.ontology.with_subclasses(QK.Relation)))

    def find_parts(self, root: Node) -> str:
        """Returns the N-Triples of the root and its parts."""
        return self._staging.find_parts(root, self._relation_classes)

    def get(self, root: NamedNode) -> InputResource:
        return self.transformed(root, self.gather(root))

    def gather(self, root: Node) -> list[Triple]:
        """The statements of the root and its parts, as the input has them."""
        return read_stored(self._staging.gathered(root))

    def transformed(self, root: NamedNode, statements: Sequence[Triple]) -> InputResource:
        """The resource that the statements describe, with new IRIs if the import mints them."""
        if self._options.transform:
            statements = [self._renamed_statement(statement, root) for statement in statements]
        return InputResource.of(self.new_iri(root), statements)

    def new_iri(self, subject: NamedNode) -> NamedNode:
        """A minted IRI follows from the original, so that running an import again finishes it and copies nothing."""
        if not self._options.transform:
            return subject
        iris = self._site.iris
        return iris.mint(uuid5(NAMESPACE_URL, f"{iris.workspace(self._workspace)} {subject}"))

    def root_named(self, iri: Term) -> NamedNode | None:
        """The root of the input that will have this IRI, unless it is skipped."""
        root = self.original(iri)
        if self._options.transform and root == iri:
            return None
        return root if isinstance(root, NamedNode) and self._staging.verdict(root) not in (None, Verdict.SKIP) else None

    def original(self, term: Any) -> Any:
        """The input's IRI for one that the import mints. Any other term is returned as it is."""
        if self._options.transform and isinstance(term, NamedNode):
            return self._staging.original_of(term) or term
        return term

    def as_written(self, finding: Finding) -> Finding:
        """The finding in the input's own IRIs."""
        return replace(finding, node=self.original(finding.node), value=self.original(finding.value))

    def renamed(self, term: Any, root: NamedNode) -> Any:
        """A term of the root's statements, with its new IRI. A link to what is not imported keeps its IRI."""
        if not isinstance(term, NamedNode) or not self._staging.is_subject(term):
            return term
        if term != root and self._staging.verdict(term) is Verdict.SKIP:
            return term
        self._staging.note_reliance(root, term)
        return self.new_iri(term)

    def _renamed_statement(self, statement: Triple, root: NamedNode) -> Triple:
        subject, predicate, value = statement
        return Triple(self.renamed(subject, root), self.renamed(predicate, root), self.renamed(value, root))

"""Runs the shapes on a write, and certifies what passes, so that a write that was tried out is not validated twice."""

import secrets
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from hashlib import blake2b

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import VIOLATION, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.writing import n_triples
from quadkeep.services.rules.conformance import content_findings
from quadkeep.services.rules.context import ValidationContext
from quadkeep.services.rules.surroundings import NOTHING_INCOMING, Incoming, Readable
from quadkeep.services.write_path.groundwork import Groundwork
from quadkeep.shacl.validation import check_structure

# Only this module can sign, and no certificate outlives the process.
_KEY = secrets.token_bytes(32)


@dataclass(frozen=True)
class Certificate:
    """Proof that one user's statements passed one check, under certain ontologies, shapes and content models.

    It does not cover linked resources, which may change after any write without undoing that write. A check that went
    backwards, as for a unique value, earns none.
    """

    digest: bytes


class Validation:
    """The checks of one write against the shapes. A check is skipped only if one of `certificates` is for it.

    `sent` are the statements from which the description was drafted. A certificate covers those, and not the
    description, because each draft gives blank nodes new names.
    """

    def __init__(
        self,
        context: ValidationContext,
        sent: Sequence[Triple],
        certificates: Collection[Certificate] = (),
        incoming: Incoming = NOTHING_INCOMING,
        groundwork: Groundwork | None = None,
    ) -> None:
        self.earned: list[Certificate] = []
        """One for each check so far that found no violation."""
        self.incoming = incoming
        self.has_looked_back = False
        self._context = context
        self._site = context.change.site
        self._presented = certificates
        self._groundwork = groundwork
        self._sent = sent

    def structure_findings(self, description: Description) -> list[Finding]:
        """The results of the built-in shapes."""
        if self._groundwork and self._groundwork.draft.description is description:
            return list(self._groundwork.structure_findings)
        certificate = self._certificate("structure", description.iri)
        return self._run(certificate, lambda: check_structure(description, self._site.schema))

    def content_findings(self, resource: Resource) -> list[Finding]:
        """The results of the site's shapes and the content model. The status says whether minimum counts apply."""
        around = Readable(self._context, resource, self.incoming)
        if self._groundwork and (findings := self._groundwork.content_findings_of(resource, around)) is not None:
            return findings
        certificate = self._certificate("content", resource.iri, str(resource.status), *self._model_digests(resource))
        findings = self._run(certificate, lambda: content_findings(resource, self._context.access, self._site, around))
        self.has_looked_back = around.has_looked_back
        if around.has_looked_back and certificate in self.earned:
            self.earned.remove(certificate)  # A twin may be written before this resource is.
        return findings

    def _run(self, certificate: Certificate, check: Callable[[], list[Finding]]) -> list[Finding]:
        findings = [] if certificate in self._presented else check()
        if not any(finding.severity == VIOLATION for finding in findings):
            self.earned.append(certificate)
        return findings

    def _certificate(self, check: str, iri: NamedNode, *conditions: str) -> Certificate:
        lines = [check, str(iri), str(self._context.access.user), self._sent_digest, *conditions]
        return Certificate(_sign([*lines, self._site.schema.digest]))

    @cached_property
    def _sent_digest(self) -> str:
        return _sign([n_triples(self._sent)]).hex()

    def _model_digests(self, resource: Resource) -> list[str]:
        """Those of its own model and, for a surrogate, of its origin's, which says what is inherited."""
        descriptions = [resource.current.description]
        if resource.origin:
            descriptions.append(resource.origin.version.description)
        models = [self._site.schema.model_of(description) for description in descriptions]
        return [model.description.digest if model else "no model" for model in models]


def _sign(lines: Iterable[str]) -> bytes:
    return blake2b("\n".join(lines).encode(), key=_KEY, digest_size=32).digest()

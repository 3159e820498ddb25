"""Runs the shapes on a write, and certifies what passes, so that a write that was tried out is not validated twice."""

import secrets
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from hashlib import blake2b, sha256

from pyoxigraph import NamedNode

from quadkeep.caching import cheaply_cached
from quadkeep.errors import VIOLATION, Finding
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.resource import Resource
from quadkeep.services.rules.conformance import content_findings
from quadkeep.services.rules.context import ValidationContext
from quadkeep.services.rules.spelling import near_misses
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

    digest: str


class Validation:
    """The checks of one write against the shapes. A check is skipped only if one of `certificates` is for it.

    Without `certificates`, the write is not one that is made twice, and earns none.

    `sent` is the N-Triples from which the description was drafted. A certificate covers that, and not the description,
    because each draft gives blank nodes new names.
    """

    def __init__(
        self,
        context: ValidationContext,
        sent: str,
        certificates: Collection[Certificate] | None = None,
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

        def check() -> list[Finding]:
            laid = self._groundwork
            if laid and laid.draft.description is description and laid.structure_findings is not None:
                return list(laid.structure_findings)
            return check_structure(description, self._site.schema)

        return self._run(self._certificate("structure", description.iri), check)

    def content_findings(self, resource: Resource) -> list[Finding]:
        """The results of the site's shapes and the content model. The status says whether minimum counts apply."""
        around = Readable(self._context, resource, self.incoming)

        def check() -> list[Finding]:
            if self._groundwork and (laid := self._groundwork.content_findings_of(resource, around)) is not None:
                return laid
            return content_findings(resource, self._context.access, self._site, around)

        certificate = self._certificate("content", resource.iri, self._conditions_of(resource))
        findings = self._run(certificate, check)
        self.has_looked_back = around.has_looked_back
        if around.has_looked_back and certificate and certificate in self.earned:
            self.earned.remove(certificate)  # A twin may be written before this resource is.
        return findings

    def near_misses(self, description: Description) -> Iterable[Finding]:
        if self._groundwork and self._groundwork.draft.description is description:
            return self._groundwork.near_misses
        return near_misses(description, self._context.change.site.schema)

    def _run(self, certificate: Certificate | None, check: Callable[[], list[Finding]]) -> list[Finding]:
        findings = [] if self._presented and certificate in self._presented else check()
        if certificate and not any(finding.severity == VIOLATION for finding in findings):
            self.earned.append(certificate)
        return findings

    def _certificate(self, check: str, iri: NamedNode, conditions: Iterable[str] = ()) -> Certificate | None:
        if self._presented is None:
            return None
        lines = [check, str(iri), str(self._context.access.user), self._sent_digest, *conditions]
        signature = blake2b("\n".join([*lines, self._site.schema.digest]).encode(), key=_KEY, digest_size=32)
        return Certificate(signature.hexdigest())

    @cheaply_cached
    def _sent_digest(self) -> str:
        return sha256(self._sent.encode()).hexdigest()

    def _conditions_of(self, resource: Resource) -> Iterator[str]:
        """Its status, its own model and, for a surrogate, its origin's, which says what is inherited."""
        yield str(resource.status)
        origin = resource.origin
        for version in (resource.current, origin.version) if origin else (resource.current,):
            model = self._site.schema.model_of(version.description)
            yield model.description.digest if model else "no model"

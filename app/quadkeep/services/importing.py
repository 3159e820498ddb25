"""Splits RDF documents into resources and sends them down the write path: all are checked, then all are written."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from functools import lru_cache, partial
from itertools import islice
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Forbidden, Invalid, Malformed, OverLimit, Refusal
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.description import types_in
from quadkeep.model.drafts import draft
from quadkeep.model.lifecycle import Status, Transition
from quadkeep.model.resource import Resource
from quadkeep.model.site import Site
from quadkeep.rdf.parsing import Source, read_quads
from quadkeep.rdf.terms import Node, Term, rewritten, subject_of
from quadkeep.rdf.vocabulary import OWL, RDF
from quadkeep.services.import_report import ImportOptions, ImportReport, OnDuplicate, Progress
from quadkeep.services.service import Service
from quadkeep.services.writer import Outcome, Writer
from quadkeep.storage.staging import Staging, Verdict

_STATEMENTS_AT_A_TIME = 10_000
_RESOURCES_AT_A_TIME = 200
_MAX_LISTED_FAULTS = 1000


class Importing(Service):
    def run(
        self, caller: Caller, sources: Sequence[Source], options: ImportOptions
    ) -> Iterator[Progress | ImportReport]:
        """Checks the caller's rights at once. The work is done as the progress is read, and the report comes last."""
        access = self._access(caller)
        access.require_login()
        workspace = access.workspace(options.workspace).name
        role, doing = (Role.CURATOR, "import released resources") if options.release else (Role.EDITOR, "import")
        access.require(role, workspace, doing)

        def work() -> Iterator[Progress | ImportReport]:
            with closing(Staging(self._store.scratch)) as staging:
                job = _Import(staging, access.site, workspace, options, partial(self._writing, caller))
                yield from job.read(sources)
                yield from job.check()
                yield from job.write()
                yield job.report

        return work()


class _Duplicate(Conflict):
    """The IRI is in use, and not for the same content."""


class _Import:
    def __init__(
        self,
        staging: Staging,
        site: Site,
        workspace: str,
        options: ImportOptions,
        writing: Callable[..., AbstractContextManager[Writer]],
    ) -> None:
        self.report = ImportReport()
        self._staging, self._site, self._workspace, self._options, self._writing = (
            staging,
            site,
            workspace,
            options,
            writing,
        )
        self._faults: list[Finding] = []
        self._duplicates: list[dict[str, str]] = []
        self._originals: dict[NamedNode, NamedNode] = {}
        self._staged = lru_cache(maxsize=256)(self._statements)

    def read(self, sources: Sequence[Source]) -> Iterator[Progress]:
        """Several documents are read as one, so a subject that they share gets the statements of all."""
        count, embedded = 0, self._site.ontology.embedded_classes
        for source in sources:
            quads = read_quads(source, fresh_blank_nodes=True)
            while batch := [quad.triple for quad in islice(quads, _STATEMENTS_AT_A_TIME)]:
                typed = (subject_of(each) for each in batch if each.predicate == RDF.type and each.object in embedded)
                self._staging.add(batch, typed)
                count += len(batch)
                yield Progress("Reading statements", count)
        if not count:
            raise Malformed("There are no statements to import.")

    def check(self) -> Iterator[Progress]:
        """Rehearses each write. A resource is checked again if one that it relied on turns out to be skipped."""
        total = self._staging.seal()
        self._split()
        while unchecked := self._staging.count(Verdict.UNCHECKED):
            done = total - unchecked
            for roots in self._staging.roots(Verdict.UNCHECKED, _RESOURCES_AT_A_TIME):
                with self._writing(dry_run=True) as writer:
                    writer.change.prefetch(map(self._name, roots))
                    for root in roots:
                        self._rehearse(writer, root)
                done += len(roots)
                yield Progress("Checking resources", min(done, total), total)
            self._abort_if_due()
        self._abort_if_due()

    def write(self) -> Iterator[Progress]:
        """One transaction for each batch, between which other writers get their turn."""
        done, total = 0, self._staging.count(Verdict.WRITE)
        for roots in self._staging.roots(Verdict.WRITE, _RESOURCES_AT_A_TIME):
            with self._writing(dry_run=self._options.dry_run) as writer:
                writer.change.prefetch(map(self._name, roots))
                for root in roots:
                    self._commit(writer, root)
                self._abort_if_due(
                    f" It arose while the import ran, after {done:,} resources were written." if done else ""
                )
            done += len(roots)
            yield Progress("Writing resources", done, total)

    def _split(self) -> None:
        for roots in self._staging.roots(Verdict.UNCHECKED, _RESOURCES_AT_A_TIME):
            for root in roots:
                statements = self._staging.gather(root)
                self._staging.note_parts(root, {subject_of(each) for each in statements} - {root})
                if self._options.transform:
                    self._originals[self._name(root)] = root
                if types_in(each for each in statements if each.subject == root) == {OWL.Ontology}:
                    self._skip(root, "An owl:Ontology header describes the file, and is not a resource.")
        for part, is_embedded, holders in self._staging.shared_parts():
            self._share(part, is_embedded, holders)
        for part, is_embedded in self._staging.orphans():
            what = "embedded instance has no parent" if is_embedded else "blank node is not linked to from any resource"
            self._reject(part, [Finding(part, f"This {what}.")])

    def _share(self, part: Node, is_embedded: bool, holders: list[NamedNode]) -> None:
        listed = ", ".join(map(str, holders[:5]))
        if not is_embedded:
            self.report.warn(Finding(part, f"Each of {listed} gets its own copy of this blank node.", severity=WARNING))
            return
        for root in holders:
            if self._staging.verdict(root) is not Verdict.SKIP:
                self._reject(root, [Finding(part, f"An embedded instance cannot have a second parent: {listed}.")])

    def _rehearse(self, writer: Writer, root: NamedNode) -> None:
        writer.validate = writer.validate_against(partial(self._linked, writer, root))
        if outcome := self._try(writer, root):
            self._staging.decide(root, Verdict.WRITE if outcome.changed else Verdict.UNCHANGED)
            self.report.unchanged += not outcome.changed
            if self._staging.is_first_check(root):
                self.report.warn(*outcome.warnings)

    def _commit(self, writer: Writer, root: NamedNode) -> None:
        if writer.change.site.schema is self._site.schema:
            writer.validate = lambda _: []  # The rehearsal held it to these same shapes.
        else:
            writer.validate = writer.validate_against(partial(self._linked, writer, root))
        if outcome := self._try(writer, root):
            is_new = outcome.resource.current.number == 1
            self.report.created += outcome.changed and is_new
            self.report.replaced += outcome.changed and not is_new
            self.report.unchanged += not outcome.changed

    def _try(self, writer: Writer, root: NamedNode) -> Outcome | None:
        try:
            return self._deposit(writer, self._name(root), self._statements(root))
        except _Duplicate as refusal:
            if self._options.duplicate is OnDuplicate.ABORT:
                self._duplicates.append({"uri": root.value, "reason": str(refusal)})
            self._skip(root, str(refusal))
        except Invalid as refusal:
            self._reject(root, refusal.findings)
        except (Conflict, Forbidden, OverLimit) as refusal:
            self._reject(root, [Finding(root, str(refusal))])
        return None

    def _deposit(self, writer: Writer, iri: NamedNode, statements: list[Triple]) -> Outcome:
        existing = writer.change.load(iri)
        if existing is None:
            outcome = self._create(writer, iri, statements)
        elif same := self._unchanged(writer, existing, statements):
            return same
        elif self._options.duplicate is not OnDuplicate.REPLACE:
            raise _Duplicate(f"{iri} is or was in use, with other content.")
        elif writer.access.view(existing) is None:
            raise Conflict(f"{iri} is or was in use, and cannot be replaced.")
        else:
            if self._options.release:
                writer.access.require_transition(existing, Transition.RELEASE)
            outcome = writer.replace(writer.open_for_change(iri, None), statements)
        if self._options.release:
            if outcome.resource.status is Status.PENDING:
                writer.move(iri, Transition.SUBMIT)
            writer.move(iri, Transition.RELEASE)
        return outcome

    def _create(self, writer: Writer, iri: NamedNode, statements: list[Triple]) -> Outcome:
        try:
            return writer.create(iri, statements, self._workspace)
        except Conflict:
            if self._options.duplicate is OnDuplicate.REPLACE:
                raise
            raise _Duplicate(f"{iri} is or was in use, with other content.") from None

    def _unchanged(self, writer: Writer, existing: Resource, statements: list[Triple]) -> Outcome | None:
        """Compares with what the caller may read, so that an import cannot be used to guess at the rest."""
        visible = writer.access.as_seen(existing)
        if visible is None or draft(existing.iri, statements, visible, writer.change.site).is_change:
            return None
        elsewhere = visible.workspace != self._workspace or (
            self._options.release and visible.status is not Status.RELEASED
        )
        note = f"It exists with this content, and stays {visible.status} in the workspace {visible.workspace!r}."
        return Outcome(existing, False, [Finding(existing.iri, note, severity=WARNING)] if elsewhere else [])

    def _linked(self, writer: Writer, root: NamedNode, iri: NamedNode) -> Sequence[Triple]:
        """The shapes see a linked resource as it will be after the import, whatever its place in the input."""
        staged = self._originals.get(iri) if self._options.transform else iri
        if staged is None or self._staging.verdict(staged) in (None, Verdict.SKIP):
            return writer.linked(iri)
        self._staging.note_reliance(root, staged)
        return self._staged(staged)

    def _statements(self, root: NamedNode) -> list[Triple]:
        statements = self._staging.gather(root)
        return list(rewritten(statements, self._transformed)) if self._options.transform else statements

    def _transformed(self, term: Term) -> Term:
        return self._name(term) if isinstance(term, NamedNode) and self._staging.is_subject(term) else term

    def _name(self, subject: NamedNode) -> NamedNode:
        """A minted IRI follows from the original, so that running an import again finishes it and copies nothing."""
        if not self._options.transform:
            return subject
        iris = self._site.iris
        return iris.mint(uuid5(NAMESPACE_URL, f"{iris.workspace(self._workspace)} {subject}"))

    def _skip(self, node: Node, reason: str) -> None:
        self.report.skip(node, reason)
        if isinstance(node, NamedNode):
            self._staging.skip(node)

    def _reject(self, node: Node, findings: Sequence[Finding]) -> None:
        if not self._options.skip_invalid:
            self._faults += findings[: _MAX_LISTED_FAULTS - len(self._faults)]
        self._skip(node, " ".join(str(each) if each.node != node or each.path else each.message for each in findings))

    def _abort_if_due(self, when: str = "") -> None:
        refusal: Refusal
        if self._faults:
            refusal = Invalid(self._faults, skipped=self.report.skipped)
            advice = "Mend the input, or pass invalid=skip."
        elif self._duplicates:
            more = f" So are {len(self._duplicates) - 1:,} more." if len(self._duplicates) > 1 else ""
            refusal = Conflict(self._duplicates[0]["reason"] + more, skipped=self._duplicates)
            advice = "Pass duplicate=replace or duplicate=ignore."
        else:
            return
        refusal.args = (f"{refusal}{when or ' Nothing was imported.'} {advice}",)
        raise refusal

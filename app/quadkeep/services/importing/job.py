"""The course of an import."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from functools import lru_cache, partial

from pyoxigraph import NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Forbidden, Invalid, OverLimit, Refusal
from quadkeep.model.accounts import Caller, Role
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.importing.deposit import UNCHANGED, Deposit, Duplicate
from quadkeep.services.importing.parcels import RESOURCES_AT_A_TIME, Parcel
from quadkeep.services.importing.reading import Reading
from quadkeep.services.importing.references import References
from quadkeep.services.importing.reinstating import Reinstater
from quadkeep.services.importing.report import ImportOptions, ImportReport, LeftOut, OnDuplicate
from quadkeep.services.jobs import Progress
from quadkeep.services.service import Service
from quadkeep.services.write_path.validation import Certificate
from quadkeep.services.write_path.writer import Writer
from quadkeep.storage.staging.certificates import StagingWithCertificates
from quadkeep.storage.staging.database import Verdict

_ENDS = {RDF.subject, RDF.object}
_MUST_EXIST_FIRST = {QK.contentModel, QK.origin, *_ENDS}
_REFUSALS_OF_ONE_RESOURCE = (Invalid, Conflict, Forbidden, OverLimit)
_PROVENANCE_IGNORED = Finding(
    None, "The input's provenance, workspaces and statuses were ignored. migrate=true keeps them.", severity=WARNING
)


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
        if options.migrate:
            access.require_administrator("import with migrate=true, which sets provenance and makes workspaces")

        def work() -> Iterator[Progress | ImportReport]:
            with closing(StagingWithCertificates(self._store.scratch)) as staging:
                report = ImportReport(options)
                reading = Reading(staging, access.site, workspace, report, self._settings.max_statements)
                job = _Import(reading, partial(self._writing, caller))
                yield from reading.parcels.read(sources)
                yield from job.check()
                if not options.dry_run:
                    yield from job.write()
                report.counts = staging.outcomes()
                yield report

        return work()


class _Import:
    def __init__(self, reading: Reading, writing: Callable[..., AbstractContextManager[Writer]]) -> None:
        self._reading, self._writing = reading, writing
        self._staging, self._parcels, self._report = reading.staging, reading.parcels, reading.report
        self._options = reading.report.options
        self._staged = lru_cache(maxsize=256)(self._parcels.get)

    def check(self) -> Iterator[Progress]:
        """Rehearses each write. A resource is checked again if one that it relied on turns out to be skipped."""
        total = self._staging.seal(by_graph=self._options.migrate)
        self._parcels.split()
        self._prepare_workspaces(dry_run=True)
        while unchecked := self._staging.count(Verdict.UNCHECKED):
            done = total - unchecked
            for roots in self._staging.roots(Verdict.UNCHECKED, RESOURCES_AT_A_TIME):
                with self._writing(dry_run=True) as writer:
                    self._take(writer, roots, Verdict.WRITE)
                done += len(roots)
                yield Progress("Checking resources", min(done, total), total)
            self._report.abort_if_due()
        self._report.abort_if_due()

    def write(self) -> Iterator[Progress]:
        """One transaction for each batch, between which other writers get their turn."""
        self._prepare_workspaces(dry_run=False)
        done, total = 0, self._staging.count(Verdict.WRITE)
        for roots in self._staging.roots(Verdict.WRITE, RESOURCES_AT_A_TIME):
            with self._writing() as writer:
                taken = self._take(writer, roots, Verdict.DONE)
                self._report.abort_if_due(done)
            done += taken
            yield Progress("Writing resources", min(done, total), total)
        if self._staging.count(Verdict.UNCHECKED):
            raise Conflict(f"Other writers changed what the import relied on, after {done:,} resources. Run it again.")

    def _prepare_workspaces(self, *, dry_run: bool) -> None:
        if self._options.migrate:
            with self._writing(dry_run=dry_run) as writer:
                self._reading.workspaces.prepare_noted(writer)

    def _take(self, writer: Writer, roots: Sequence[NamedNode], verdict: Verdict) -> int:
        """Deposits the roots, each after those of the input that must exist before it."""
        writer.change.prefetch(map(self._parcels.name, roots))
        reinstater = Reinstater(writer)
        seen: set[NamedNode] = set()
        stack: list[tuple[NamedNode, Parcel | None]] = [(root, None) for root in reversed(roots)]
        while stack:
            root, parcel = stack.pop()
            try:
                if parcel:
                    self._deposit(writer, reinstater, root, parcel, verdict)
                elif root not in seen and self._staging.verdict(root) in (Verdict.UNCHECKED, Verdict.WRITE):
                    seen.add(root)
                    parcel = self._parcel(writer, root)
                    needed = self._prerequisites(writer, root, parcel)
                    stack += [(root, parcel), *((other, None) for other in reversed(needed))]
            except _REFUSALS_OF_ONE_RESOURCE as refusal:
                self._skip(root, refusal)
        return len(seen)

    def _parcel(self, writer: Writer, root: NamedNode) -> Parcel:
        if not self._options.migrate:
            return self._parcels.get(root)
        if self._staging.is_exported(root):
            return self._reading.exports.parcel(root, writer)
        return self._reading.dump.parcel(root, writer)

    def _prerequisites(self, writer: Writer, root: NamedNode, parcel: Parcel) -> list[NamedNode]:
        # An export's table of contents is not held to its container, which lets it be a member of that container.
        links = _MUST_EXIST_FIRST if parcel.found else {*_MUST_EXIST_FIRST, QK.contentsOf}
        needed: list[Term] = []
        for members, statements in parcel.versions:
            needed += members
            needed += (statement.object for statement in statements if statement.predicate in links)
        needed += self._holders_of_ends(root, parcel)
        if self._options.duplicate is OnDuplicate.REPLACE:
            # An instance can move only after its present parent has let it go.
            subjects = {statement.subject for statement in parcel.statements} - {parcel.iri}
            needed += writer.change.owners([part for part in subjects if isinstance(part, NamedNode)]).values()
        found = [other for other in map(self._parcels.root_named, needed) if other and other != root]
        for other in found:
            self._staging.note_reliance(root, other)
        return found

    def _holders_of_ends(self, root: NamedNode, parcel: Parcel) -> list[NamedNode]:
        ends = [self._parcels.original(fact.object) for fact in parcel.statements if fact.predicate in _ENDS]
        holders = [self._staging.first_holder(end) for end in ends]
        if ends and (note := self._reading.exports.note(root)):
            holders += note.parts.values()
        return [self._parcels.name(holder) for holder in holders if isinstance(holder, NamedNode)]

    def _deposit(
        self, writer: Writer, reinstater: Reinstater, root: NamedNode, parcel: Parcel, verdict: Verdict
    ) -> None:
        cautions: list[Finding] = []
        if self._staging.is_exported(root):
            parcel = References(self._reading, writer, reinstater, root).settled(parcel)
            if not self._options.migrate:
                cautions = self._reading.exports.check_for_plain_import(root, writer)
        deposit = Deposit(
            writer,
            reinstater,
            self._reading.workspaces,
            self._options,
            parcel,
            incoming=partial(self._incoming, root),
            certificates=self._certificates(root),
        )
        outcome = deposit.make()
        if verdict is Verdict.WRITE:
            self._staging.keep_certificates(root, [certificate.digest for certificate in deposit.earned])
        if not self._staging.was_checked(root):
            self._report.warn(*map(self._parcels.as_written, deposit.warnings))
            if outcome != UNCHANGED:
                self._tell_of_write(parcel, cautions)
        # A resource that is checked again may lose more, such as a member that was skipped meanwhile.
        for loss in (*parcel.losses, *deposit.losses):
            self._report.lose(root, self._parcels.as_written(loss))
        self._staging.decide(root, Verdict.DONE if outcome == UNCHANGED else verdict, outcome)

    def _tell_of_write(self, parcel: Parcel, cautions: Sequence[Finding]) -> None:
        self._report.actions += parcel.actions
        if parcel.provenance and not parcel.legacy:
            self._report.tell_once(_PROVENANCE_IGNORED)
        self._report.warn(*cautions)

    def _skip(self, root: NamedNode, refusal: Refusal) -> None:
        if isinstance(refusal, Duplicate):
            self._report.duplicate(root, str(refusal), replaceable=refusal.replaceable)
        elif isinstance(refusal, LeftOut) and self._options.migrate:
            self._report.skip(root, refusal.findings[0].message)
        elif isinstance(refusal, Invalid):
            self._report.invalid(root, [self._parcels.as_written(finding) for finding in refusal.findings])
        else:
            self._report.invalid(root, [Finding(root, str(refusal))])
        self._staging.skip(root)
        self._staged.cache_clear()

    def _certificates(self, root: NamedNode) -> list[Certificate]:
        """Those from the root's check. They lapse when a resource that it relied on is skipped."""
        if self._staging.verdict(root) is not Verdict.WRITE:
            return []
        return [Certificate(digest) for digest in self._staging.certificates(root)]

    def _incoming(self, root: NamedNode, iri: NamedNode) -> Sequence[Triple] | None:
        """Shows the root's shapes a linked resource as it will be after the import, whatever its place in the input."""
        linked = self._parcels.root_named(iri)
        if linked is None:
            return None
        self._staging.note_reliance(root, linked)
        return self._staged(linked).statements

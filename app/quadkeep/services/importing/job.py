"""The course of an import."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from itertools import chain, islice, repeat, takewhile
from time import monotonic

from pyoxigraph import NamedNode

from quadkeep.errors import (
    WARNING,
    Conflict,
    Finding,
    Forbidden,
    Invalid,
    NotFound,
    OverLimit,
    Refusal,
    Unauthenticated,
)
from quadkeep.model.access import Access
from quadkeep.model.accounts import Caller, Role, Workspace
from quadkeep.model.resources.relations import ENDS
from quadkeep.rdf.reading.parsing import Source
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.importing.blame import Blame
from quadkeep.services.importing.deposit import UNCHANGED, Deposit, Duplicate
from quadkeep.services.importing.import_input import ImportInput
from quadkeep.services.importing.incoming import FromInput
from quadkeep.services.importing.input_resource import InputResource
from quadkeep.services.importing.loading import Loader
from quadkeep.services.importing.outcome import ImportOutcome, names_in_input
from quadkeep.services.importing.references import References
from quadkeep.services.importing.reinstating import Reinstater
from quadkeep.services.importing.report import ImportOptions, ImportReport, LeftOut, OnDuplicate
from quadkeep.services.importing.sheet_loading import are_sheets
from quadkeep.services.importing.splitting import Splitter
from quadkeep.services.importing.staged_resources import RESOURCES_AT_A_TIME
from quadkeep.services.jobs import Progress
from quadkeep.services.rules.knock_on import knock_on_warnings
from quadkeep.services.rules.spelling import NEAR_MISS
from quadkeep.services.service import Service
from quadkeep.services.sheets.faults import SeveralWorksheets, UnknownHeadings
from quadkeep.services.sheets.places import Places
from quadkeep.services.sheets.reading import SheetReading
from quadkeep.services.write_path.validation import Certificate
from quadkeep.services.write_path.writer import Writer
from quadkeep.shacl.data_graph import Stated, index_of
from quadkeep.shacl.limits import CHECK_SECONDS
from quadkeep.storage.staging.database import Staging, Verdict
from quadkeep.storage.transactions.pipeline import Pipeline

_BULK = 100
_WRITTEN_AT_A_TIME = 100
_FIRST_WRITTEN = (20, 30, 50)
"""The sizes of the first batches. The other core has nothing to apply until one has been made."""
_MUST_EXIST_FIRST = {QK.contentModel, QK.origin, *ENDS}
_REFUSALS_OF_ONE_RESOURCE = (Invalid, Conflict, Forbidden, OverLimit)
_LOSSES_OF_RIGHTS = (Forbidden, NotFound, Unauthenticated)
_PROVENANCE_IGNORED = Finding(
    None, "The input's provenance, workspaces and statuses were ignored. migrate=true keeps them.", severity=WARNING
)


@dataclass(frozen=True)
class Destination:
    """A workspace that a caller may import into."""

    workspace: Workspace
    may_release: bool


class Importing(Service):
    def run(
        self, caller: Caller, sources: Sequence[Source], options: ImportOptions
    ) -> Iterator[Progress | ImportReport]:
        """Checks the caller's rights at once. The work is done as the progress is read, and the report comes last."""
        access = self._require_rights(caller, options)

        def work() -> Iterator[Progress | ImportReport]:
            with closing(Staging(self._store.scratch)) as staging:
                report = ImportReport(options)
                yield from self._import(access, sources, staging, report, past_bad_terms=options.skip_invalid)
                yield report

        return work()

    def attempt(
        self, caller: Caller, sources: Sequence[Source], options: ImportOptions
    ) -> Iterator[Progress | ImportOutcome]:
        """Like `run`, but a refusal for some of the resources is an outcome too, which names each of them.

        So is a question about a sheet that the caller can answer.
        """
        access = self._require_rights(caller, options)

        def work() -> Iterator[Progress | ImportOutcome]:
            with closing(Staging(self._store.scratch)) as staging:
                report = ImportReport(options)
                refusal: Refusal | None = None
                try:
                    yield from self._import(access, sources, staging, report, past_bad_terms=True)
                except (UnknownHeadings, SeveralWorksheets) as question:
                    refusal = question.with_traceback(None)
                except (Invalid, Conflict) as error:
                    if not report.must_abort:
                        raise
                    refusal = error.with_traceback(None)
                    report.counts = staging.outcomes()
                names = names_in_input(report, staging, access.site.ontology.naming, self._languages(caller))
                report.places = Places()  # The report is kept for a day, and must not keep each cell.
                yield ImportOutcome(report, refusal, names)

        return work()

    def destinations(self, caller: Caller) -> list[Destination]:
        access = self._access(caller)
        access.require_editor_somewhere("import")
        return [
            Destination(access.workspace(name), may_release=access.role_in(name) >= Role.CURATOR)
            for name in access.memberships
            if access.role_in(name) >= Role.EDITOR
        ]

    def _require_rights(self, caller: Caller, options: ImportOptions) -> Access:
        access = self._access(caller)
        access.require_login()
        role, doing = (Role.CURATOR, "import released resources") if options.release else (Role.EDITOR, "import")
        access.require(role, access.workspace(options.workspace).name, doing)
        if options.migrate:
            access.require_administrator("import with migrate=true, which sets provenance and makes workspaces")
        return access

    def _import(
        self, access: Access, sources: Sequence[Source], staging: Staging, report: ImportReport, *, past_bad_terms: bool
    ) -> Iterator[Progress]:
        workspace = access.workspace(report.options.workspace).name
        import_input = ImportInput(staging, access.site, workspace, report, self._settings.max_statements)
        job = _Import(import_input, partial(self._writing, access.caller))
        if are_sheets(sources, report.options):
            reading, options = SheetReading(self._store), report.options.sheet
            loading = import_input.sheets.load(
                partial(reading.read, access.caller, sources, options, workspace, report.warn_of_input)
            )
        else:
            loading = Loader(staging, access.site, report).load(sources, past_bad_terms=past_bad_terms)
        for progress in chain(loading, job.check(), () if report.options.dry_run else job.write(self._store.pipeline)):
            if (progress.total or 0) >= _BULK:
                self._store.index.note_bulk_work()
            yield progress
        report.counts = staging.outcomes()


class _Withheld(Exception):
    """Drops the transaction in which a small import was tried out."""


class _Import:
    def __init__(self, import_input: ImportInput, writing: Callable[..., AbstractContextManager[Writer]]) -> None:
        self._input, self._writing = import_input, writing
        self._staging, self._resources, self._report = import_input.staging, import_input.resources, import_input.report
        self._options = import_input.report.options
        self._stated = lru_cache(maxsize=256)(lambda root: Stated(index_of(self._resources.get(root).statements)))
        self._blame = Blame(self._staging, self._report)

    def check(self) -> Iterator[Progress]:
        """Tries out each write. A resource is checked again if one that it relied on turns out to be skipped."""
        total = self._staging.seal(by_graph=self._options.migrate)
        Splitter(self._staging, self._resources, self._report).split()
        self._prepare_workspaces(dry_run=True)
        if 0 < total <= RESOURCES_AT_A_TIME and not (self._options.dry_run or self._options.migrate):
            yield from self._check_and_write_at_once(total)
        while unchecked := self._staging.count(Verdict.UNCHECKED):
            done = total - unchecked
            for roots in self._staging.roots(Verdict.UNCHECKED, RESOURCES_AT_A_TIME):
                done += len(roots)
                due = deque(roots)
                while due:
                    with self._writing(dry_run=True) as writer:
                        self._deposit_batch(writer, due, Verdict.WRITE)
                yield Progress("Checking resources", min(done, total), total)
            self._settle()
        self._report.abort_if_due()

    def _settle(self) -> None:
        """An import with invalid resources is checked to its end, so that all that follow from them are listed."""
        self._blame.settle()
        if not self._report.has_faults:
            self._report.abort_if_due()

    def write(self, open_pipeline: Callable[[], AbstractContextManager[Pipeline]]) -> Iterator[Progress]:
        """One transaction for each batch, between which other writers get their turn."""
        self._prepare_workspaces(dry_run=False)
        done, total = 0, self._staging.count(Verdict.WRITE)
        if not total:
            return
        try:
            with open_pipeline() as pipeline:
                for due in self._batches_to_write():
                    while due:
                        with self._writing(pipeline=pipeline) as writer:
                            deposited = self._deposit_batch(writer, due, Verdict.DONE)
                            self._blame.settle()
                            self._report.abort_if_due(done)
                        if done:  # Only the batches before this one are sure to be written.
                            yield Progress("Writing resources", min(done, total), total)
                        done += deposited
        except _LOSSES_OF_RIGHTS as refusal:
            refusal.args = (f"{refusal} This arose after {done:,} resources were written.",)
            raise
        yield Progress("Writing resources", min(done, total), total)
        if self._staging.count(Verdict.UNCHECKED):
            raise Conflict(f"Other writers changed what the import relied on, after {done:,} resources. Run it again.")

    def _batches_to_write(self) -> Iterator[deque[NamedNode]]:
        roots = chain.from_iterable(self._staging.roots(Verdict.WRITE, _WRITTEN_AT_A_TIME))
        sizes = chain(_FIRST_WRITTEN, repeat(_WRITTEN_AT_A_TIME))
        return takewhile(bool, (deque(islice(roots, size)) for size in sizes))

    def _check_and_write_at_once(self, total: int) -> Iterator[Progress]:
        """What fits one transaction is kept as it was tried out. If it is refused or slow, this was only its check."""
        yield Progress("Checking resources", 0, total)
        due = deque(next(self._staging.roots(Verdict.UNCHECKED, total), []))
        with suppress(_Withheld), self._writing() as writer:
            skipped = self._staging.count(Verdict.SKIP)
            self._deposit_batch(writer, due, Verdict.WRITE)
            if due or self._report.must_abort or self._staging.count(Verdict.SKIP) > skipped:
                raise _Withheld
            self._staging.note_all_written()
        if due:
            return
        self._settle()
        if not (self._report.must_abort or self._staging.count(Verdict.WRITE)):
            yield Progress("Writing resources", total, total)

    def _prepare_workspaces(self, *, dry_run: bool) -> None:
        if self._options.migrate:
            with self._writing(dry_run=dry_run) as writer:
                self._input.workspaces.prepare_noted(writer)

    def _deposit_batch(self, writer: Writer, due: deque[NamedNode], verdict: Verdict) -> int:
        """Deposits the roots, each after those of the input that must exist before it, and counts them.

        If their shapes are slow, it leaves some in `due`, so that other writers get a turn.
        The walk is depth-first. A root is on the stack twice: bare, to find its prerequisites, and then with its
        resource, to be deposited after them.
        """
        deadline = monotonic() + CHECK_SECONDS
        writer.change.prefetch(map(self._resources.new_iri, due))
        reinstater, expected = Reinstater(writer), self._expected(writer, due, verdict)
        seen: set[NamedNode] = set()
        stack: list[tuple[NamedNode, InputResource | None]] = []
        while stack or (due and (monotonic() < deadline or not seen)):
            root, resource = stack.pop() if stack else (due.popleft(), None)
            incoming = self._incoming(root)
            try:
                if resource:
                    self._deposit(writer, reinstater, root, resource, verdict, incoming)
                elif root not in seen and self._staging.verdict(root) in (Verdict.UNCHECKED, Verdict.WRITE):
                    seen.add(root)
                    resource = expected.pop(root, None) or self._input_resource(writer, root)
                    needed = self._prerequisites(writer, root, resource)
                    stack.append((root, resource))
                    stack += [(other, None) for other in reversed(needed)]
            except _REFUSALS_OF_ONE_RESOURCE as refusal:
                self._skip(root, refusal, incoming.missed)
        if verdict is Verdict.WRITE:
            for warning in knock_on_warnings(writer.context, writer.imported_over, self._incoming(None)):
                self._report.tell_once(warning)
        return len(seen)

    def _expected(self, writer: Writer, roots: Iterable[NamedNode], verdict: Verdict) -> dict[NamedNode, InputResource]:
        """The new resources among them, for which the writer gets ready. Those to be written have their certificates.

        With migrate or transform, a resource's statements depend on what has become of those before it.
        """
        if self._options.migrate or self._options.transform:
            return {}
        new = {root: self._resources.get(root) for root in roots if writer.change.load(root) is None}
        statements = {root: resource.statements for root, resource in new.items()}
        writer.expect(statements, self._input.workspace, with_shapes=verdict is Verdict.WRITE)
        return new

    def _input_resource(self, writer: Writer, root: NamedNode) -> InputResource:
        if not self._options.migrate:
            return self._resources.get(root)
        if self._staging.is_exported(root):
            return self._input.exports.resource(root, writer)
        return self._input.dump.resource(root, writer)

    def _prerequisites(self, writer: Writer, root: NamedNode, resource: InputResource) -> list[NamedNode]:
        # An export's table of contents is not held to its container, which lets it be a member of that container.
        links = _MUST_EXIST_FIRST if resource.exported else {*_MUST_EXIST_FIRST, QK.contentsOf}
        needed: list[Term] = []
        for members, statements in resource.versions:
            needed += members
            needed += (statement.object for statement in statements if statement.predicate in links)
        needed += self._holders_of_ends(root, resource)
        if self._options.duplicate is OnDuplicate.REPLACE:
            # An instance can move only after its present parent has let it go.
            subjects = {statement.subject for statement in resource.statements} - {resource.iri}
            needed += writer.change.owners([part for part in subjects if isinstance(part, NamedNode)]).values()
        roots = [other for other in map(self._resources.root_named, needed) if other and other != root]
        for other in roots:
            self._staging.note_reliance(root, other)
        return roots

    def _holders_of_ends(self, root: NamedNode, resource: InputResource) -> list[NamedNode]:
        ends = [
            self._resources.original(statement.object)
            for statement in resource.statements
            if statement.predicate in ENDS
        ]
        holders = [self._staging.first_holder(end) for end in ends]
        if ends and (note := self._input.exports.note(root)):
            holders += note.parts.values()
        return [self._resources.new_iri(holder) for holder in holders if isinstance(holder, NamedNode)]

    def _deposit(
        self,
        writer: Writer,
        reinstater: Reinstater,
        root: NamedNode,
        resource: InputResource,
        verdict: Verdict,
        incoming: FromInput,
    ) -> None:
        cautions: list[Finding] = []
        resource = self._input.sheets.completed(resource)
        if self._staging.is_exported(root):
            resource = References(self._input, writer, reinstater, root).resolved(resource)
            if not self._options.migrate:
                cautions = self._input.exports.check_for_plain_import(root, writer)
        standing = self._staging.standing(root)
        # They lapse when a resource that the check relied on is skipped.
        certificates = standing.certificates if standing.verdict is Verdict.WRITE else []
        deposit = Deposit(
            writer,
            reinstater,
            self._input.workspaces,
            self._options,
            resource,
            incoming=incoming,
            certificates=list(map(Certificate, certificates)),
        )
        outcome = deposit.make()
        if not standing.was_checked:
            for warning in map(self._resources.as_written, deposit.warnings):
                if warning.component == NEAR_MISS:
                    self._report.tell_once(replace(warning, node=None))
                else:
                    self._report.warn(warning)
            if outcome != UNCHANGED:
                self._tell_of_write(resource, cautions)
        # A resource that is checked again may lose more, such as a member that was skipped meanwhile.
        for loss in (*resource.losses, *deposit.losses):
            self._report.lose(root, self._resources.as_written(loss))
        earned = [certificate.digest for certificate in deposit.earned]
        self._staging.decide(root, Verdict.DONE if outcome == UNCHANGED else verdict, outcome, earned)

    def _tell_of_write(self, resource: InputResource, cautions: Sequence[Finding]) -> None:
        self._report.actions += resource.actions
        if resource.provenance and not resource.legacy:
            self._report.tell_once(_PROVENANCE_IGNORED)
        self._report.warn(*cautions)

    def _skip(self, root: NamedNode, refusal: Refusal, missed: Sequence[NamedNode]) -> None:
        if isinstance(refusal, Duplicate):
            self._report.duplicate(root, str(refusal), replaceable=refusal.replaceable)
        elif isinstance(refusal, LeftOut) and self._options.migrate:
            self._report.skip(root, refusal.findings[0].message)
        elif isinstance(refusal, Invalid):
            self._blame.refuse(root, [self._resources.as_written(finding) for finding in refusal.findings], missed)
        else:
            self._blame.refuse(root, [Finding(root, str(refusal))])
        self._staging.skip(root)
        if self._options.transform:  # A link to a skipped resource keeps its IRI.
            self._stated.cache_clear()

    def _incoming(self, root: NamedNode | None) -> FromInput:
        return FromInput(self._staging, self._resources, self._stated, root)

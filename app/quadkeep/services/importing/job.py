"""The course of an import."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from functools import lru_cache, partial

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import WARNING, Conflict, Finding, Forbidden, Invalid, OverLimit
from quadkeep.model.accounts import Caller, Role
from quadkeep.model.lifecycle import Status
from quadkeep.model.mending import Action
from quadkeep.model.site import Schema, Site
from quadkeep.rdf.parsing import Source
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.importing.deposit import UNCHANGED, Duplicate, deposit
from quadkeep.services.importing.dumps import Dump
from quadkeep.services.importing.parcels import RESOURCES_AT_A_TIME, Parcel, Parcels
from quadkeep.services.importing.report import ImportOptions, ImportReport, OnDuplicate
from quadkeep.services.jobs import Progress
from quadkeep.services.service import Service
from quadkeep.services.writer import Writer
from quadkeep.storage.staging import Staging, Verdict

_FIXES = {QK.originVersion: QK.origin, QK.subjectVersion: RDF.subject, QK.objectVersion: RDF.object}
_MUST_EXIST_FIRST = {QK.contentModel, QK.origin, QK.contentsOf, RDF.subject, RDF.object}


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
            with closing(Staging(self._store.scratch)) as staging:
                writing = partial(self._writing, caller)
                job = _Import(
                    staging, access.site, workspace, ImportReport(options), writing, self._settings.max_statements
                )
                yield from job.parcels.read(sources)
                yield from job.check()
                yield from () if options.dry_run else job.write()
                job.report.counts = staging.outcomes()
                yield job.report

        return work()


class _Import:
    def __init__(
        self,
        staging: Staging,
        site: Site,
        workspace: str,
        report: ImportReport,
        writing: Callable[..., AbstractContextManager[Writer]],
        max_statements: int,
    ) -> None:
        self.report, self.parcels = report, Parcels(staging, site, workspace, report)
        self._staging, self._schema, self._workspace, self._writing = staging, site.schema, workspace, writing
        status = Status.RELEASED if report.options.release else Status.PENDING
        self._dump = Dump(staging, self.parcels, status, max_statements) if report.options.migrate else None
        self._staged = lru_cache(maxsize=256)(self.parcels.get)
        self._told: set[Action | str] = set()

    def check(self) -> Iterator[Progress]:
        """Rehearses each write. A resource is checked again if one that it relied on turns out to be skipped."""
        total = self._staging.seal()
        self.parcels.split()
        while unchecked := self._staging.count(Verdict.UNCHECKED):
            done = total - unchecked
            for roots in self._staging.roots(Verdict.UNCHECKED, RESOURCES_AT_A_TIME):
                with self._writing(dry_run=True) as writer:
                    self._take(writer, roots, Verdict.WRITE)
                done += len(roots)
                yield Progress("Checking resources", min(done, total), total)
            self.report.abort_if_due()
        self.report.abort_if_due()

    def write(self) -> Iterator[Progress]:
        """One transaction for each batch, between which other writers get their turn."""
        done, total = 0, self._staging.count(Verdict.WRITE)
        for roots in self._staging.roots(Verdict.WRITE, RESOURCES_AT_A_TIME):
            with self._writing() as writer:
                taken = self._take(writer, roots, Verdict.DONE)
                self.report.abort_if_due(done)
            done += taken
            yield Progress("Writing resources", min(done, total), total)
        if self._staging.count(Verdict.UNCHECKED):
            raise Conflict(f"Other writers changed what the import relied on, after {done:,} resources. Run it again.")

    def _take(self, writer: Writer, roots: Sequence[NamedNode], verdict: Verdict) -> int:
        """Deposits the roots, each after those of the input that must exist before it."""
        writer.change.prefetch(map(self.parcels.name, roots))
        seen: set[NamedNode] = set()
        stack: list[tuple[NamedNode, Parcel | None]] = [(root, None) for root in reversed(roots)]
        while stack:
            root, parcel = stack.pop()
            if parcel:
                self._deposit(writer, root, parcel, verdict)
            elif root not in seen and self._staging.verdict(root) in (Verdict.UNCHECKED, Verdict.WRITE):
                seen.add(root)
                if parcel := self._parcel(writer, root):
                    stack += [(root, parcel), *((each, None) for each in self._prerequisites(writer, root, parcel))]
        return len(seen)

    def _parcel(self, writer: Writer, root: NamedNode) -> Parcel | None:
        try:
            return self._dump.parcel(root, writer) if self._dump else self.parcels.get(root)
        except OverLimit as refusal:
            self.report.invalid(root, [Finding(root, str(refusal))])
            self._staging.skip(root)
            return None

    def _prerequisites(self, writer: Writer, root: NamedNode, parcel: Parcel) -> list[NamedNode]:
        needed = [*parcel.members, *(each.object for each in parcel.statements if each.predicate in _MUST_EXIST_FIRST)]
        if self.report.options.duplicate is OnDuplicate.REPLACE:
            # An instance can move only after its present parent has let it go.
            parts = {each.subject for each in parcel.statements if isinstance(each.subject, NamedNode)} - {parcel.iri}
            needed += writer.change.owners(parts).values()
        found = [each for each in map(self.parcels.root_named, needed) if each and each != root]
        for each in found:
            self._staging.note_reliance(root, each)
        return found[::-1]

    def _deposit(self, writer: Writer, root: NamedNode, parcel: Parcel, verdict: Verdict) -> None:
        writer.lookup = partial(self._linked, writer, root)
        writer.rehearsed = self._staging.verdict(root) is Verdict.WRITE and _extends(
            writer.change.site.schema, self._schema
        )
        workspace, actions = self._workspace, list[Action]()
        if self._dump and parcel.legacy and parcel.legacy.workspace:
            workspace, actions = self._dump.workspace(parcel.legacy.workspace, writer)
        try:
            outcome, warnings = deposit(writer, self._renumbered(writer, parcel), workspace, self.report.options)
        except Duplicate as refusal:
            self.report.duplicate(root, str(refusal), replaceable=refusal.replaceable)
        except Invalid as refusal:
            self.report.invalid(root, [self.parcels.as_written(each) for each in refusal.findings])
        except (Conflict, Forbidden, OverLimit) as refusal:
            self.report.invalid(root, [Finding(root, str(refusal))])
        else:
            if not self._staging.was_checked(root):
                self._tell(parcel, warnings, [] if outcome == UNCHANGED else actions, is_written=outcome != UNCHANGED)
            self._staging.decide(root, Verdict.DONE if outcome == UNCHANGED else verdict, outcome)
            return
        self._staging.skip(root)
        self._staged.cache_clear()

    def _renumbered(self, writer: Writer, parcel: Parcel) -> Parcel:
        """An export holds one version of each resource, and here that version may get another number."""
        numbered = {each.predicate: each for each in parcel.statements if each.predicate in _FIXES}
        for version, link in ((numbered[name], _FIXES[name]) for name in numbered):
            target = next((each.object for each in parcel.statements if each.predicate == link), parcel.iri)
            root = self.parcels.root_named(target)
            exported = (
                [each.object for each in self._staged(root).provenance if each.predicate == QK.version] if root else []
            )
            here = writer.change.load(self.parcels.name(root)) if root else None
            if here and exported and exported != [Literal(here.current.number)]:
                if version.object not in exported:
                    raise Invalid(
                        [
                            Finding(
                                parcel.iri,
                                f"The input does not have this version of {target}.",
                                version.predicate,
                                version.object,
                            )
                        ]
                    )
                now = Triple(parcel.iri, version.predicate, Literal(here.current.number))
                parcel = replace(parcel, statements=[now if each == version else each for each in parcel.statements])
        return parcel

    def _tell(self, parcel: Parcel, warnings: Sequence[Finding], once: Sequence[Action], *, is_written: bool) -> None:
        self.report.warn(*map(self.parcels.as_written, warnings))
        self.report.actions += [
            *(each for each in once if each not in self._told),
            *(parcel.actions if is_written else ()),
        ]
        self._told.update(once)
        if parcel.provenance and not parcel.legacy and is_written and "provenance" not in self._told:
            self._told.add("provenance")
            message = "The input's provenance and statuses were ignored, here and elsewhere. migrate=true keeps them."
            self.report.warn(Finding(parcel.iri, message, severity=WARNING))

    def _linked(self, writer: Writer, root: NamedNode, iri: NamedNode) -> Sequence[Triple]:
        """The shapes see a linked resource as it will be after the import, whatever its place in the input."""
        staged = self.parcels.root_named(iri)
        if staged is None:
            return writer.linked(iri)
        self._staging.note_reliance(root, staged)
        return self._staged(staged).statements


def _extends(now: Schema, then: Schema) -> bool:
    """Whether the rules are still those of the rehearsal, but for content models that are new."""
    same_documents = now.ontologies is then.ontologies and now.shapes is then.shapes
    return same_documents and all(now.models.get(iri) is model for iri, model in then.models.items())

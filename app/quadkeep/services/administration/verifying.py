"""Checks that the repository is whole, and mends what can be derived again."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from functools import partial

from pyoxigraph import NamedNode

from quadkeep.errors import VIOLATION, Invalid
from quadkeep.model.accounts import Caller
from quadkeep.model.editing.drafts import draft
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.resources.resource import Resource
from quadkeep.services.jobs import Progress, changed_since
from quadkeep.services.rules.ownership import ownership_faults
from quadkeep.services.service import Service
from quadkeep.services.write_path.writer import Writer
from quadkeep.shacl.validation import check_structure
from quadkeep.storage.graphs import ONTOLOGY, Graphs
from quadkeep.storage.maintenance.auditing import Audit, subjects_in
from quadkeep.storage.records.changelog import Feed, Head
from quadkeep.storage.records.history import kept_versions
from quadkeep.storage.records.resources import LostVersion
from quadkeep.storage.store import Store


@dataclass(frozen=True)
class Problem:
    kind: str
    uri: str
    detail: str
    repaired: bool = False


@dataclass
class Verification:
    checked: int = 0
    problems: list[Problem] = field(default_factory=list)
    unused_files: int = 0
    warnings: list[str] = field(default_factory=list)


class Verifying(Service):
    def run(self, caller: Caller, *, repair: bool = False) -> Iterator[Progress | Verification]:
        self._access(caller).require_administrator("verify the repository")
        return _Verifier(self._store, partial(self._writing, caller), repair=repair).run()


class _Verifier:
    """One run of the checks. It locks out writers for each batch, so that no write in between looks like damage."""

    def __init__(self, store: Store, writing: Callable[[], AbstractContextManager[Writer]], *, repair: bool) -> None:
        self._store, self._writing, self._repair = store, writing, repair
        self._audit = Audit(store.engine)
        self._report = Verification()
        self._subjects: set[NamedNode] = set()
        self._files: dict[str, NamedNode] = {}

    def run(self) -> Iterator[Progress | Verification]:
        store, heads = self._store, self._store.state.heads
        for batch in changed_since(store, {}):
            with self._writing() as writer:
                self._check_all(writer, batch)
            self._report.checked += len(batch)
            yield Progress("Checking resources", self._report.checked)
        unclaimed = set(self._audit.shared_subjects(store.site)) - self._subjects
        with self._writing() as writer:
            self._finish(writer, heads, unclaimed)
        for count, (digest, holder) in enumerate(self._files.items(), 1):
            if fault := store.blobs.fault_in(digest):
                self._note("file", holder, f"The file {digest} {fault}. Upload it again, or take it from a backup.")
            yield Progress("Checking files", count, len(self._files))
        if self._repair:
            store.index.rebuild()
        self._report.problems = list(dict.fromkeys(self._report.problems))
        yield self._report

    def _finish(self, writer: Writer, heads: Mapping[Feed, Head], unclaimed: set[NamedNode]) -> None:
        for batch in changed_since(self._store, heads):
            self._check_all(writer, batch)
        site = writer.change.site
        self._compare(writer, ONTOLOGY, *self._audit.of_ontology(site))
        # What a damaged version holds is unknown, so nothing can be called stray or unused.
        if any(problem.kind == "version" for problem in self._report.problems):
            return
        for subject in sorted(unclaimed - self._subjects, key=str):
            self._compare(writer, subject, self._audit.about([subject], site), {})
        unused = set(self._store.blobs.digests()) - self._files.keys()
        self._report.unused_files = len(unused)
        if shared := self._store.blobs.tenancy.why_shared():
            self._report.warnings.append(shared)
        if self._repair:
            self._store.engine.sync()  # Or a power cut could bring back a resource whose files are gone.
            self._store.blobs.remove(unused)

    def _check_all(self, writer: Writer, iris: Iterable[NamedNode]) -> None:
        for iri in iris:
            try:
                resource = writer.change.load(iri)
                if resource and self._versions_are_whole(resource):
                    found, implied = self._audit.of_resource(resource, writer.change)
                    self._subjects |= subjects_in(implied)
                    self._compare(writer, iri, found, implied)
                    self._check_instances(writer, resource)
            except (LostVersion, SyntaxError) as error:
                self._note("version", iri, str(error))

    def _versions_are_whole(self, resource: Resource) -> bool:
        if resource.status is Status.DELETED:
            return True
        damaged = set(kept_versions(resource))
        for number, description in self._store.records.history.intact_versions(resource):
            damaged.remove(number)
            self._files |= {file.sha256: resource.iri for file in files_in(description)}
        for number in sorted(damaged):
            self._note("version", resource.iri, f"Version {number} is missing or does not have its SHA-256.")
        return not damaged

    def _check_instances(self, writer: Writer, resource: Resource) -> None:
        if resource.status is Status.DELETED:
            return
        description, site = resource.current.description, writer.change.site
        findings = [*check_structure(description, site.schema), *ownership_faults(writer.context, resource, None)]
        try:
            draft(resource.iri, description.statements, resource, site)
        except Invalid as refusal:
            findings += refusal.findings
        for finding in findings:
            if finding.severity == VIOLATION:
                self._note("instance", resource.iri, str(finding))

    def _compare(self, writer: Writer, iri: NamedNode, found: Graphs, implied: Graphs) -> None:
        for graph in found.keys() | implied.keys():
            there, wanted = found.get(graph, set()), implied.get(graph, set())
            for statements, verb in ((wanted - there, "lacks"), (there - wanted, "should not have")):
                if statements:
                    detail = f"{graph} {verb} {len(statements)} statement(s), such as: {min(statements)}"
                    self._note("graph", iri, detail, repaired=self._repair)
            if self._repair and there != wanted:
                writer.change.repairs.append(({graph: there}, {graph: wanted}))

    def _note(self, kind: str, iri: NamedNode, detail: str, *, repaired: bool = False) -> None:
        self._report.problems.append(Problem(kind, iri.value, detail, repaired))

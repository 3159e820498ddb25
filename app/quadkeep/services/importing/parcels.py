"""Reads an import's documents into staging, and hands them out one resource at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any, Self
from uuid import NAMESPACE_URL, uuid5

from pyoxigraph import BlankNode, NamedNode, Quad, Triple

from quadkeep.errors import WARNING, Finding, Malformed
from quadkeep.model.resources.description import types_in
from quadkeep.model.resources.parts import PROVENANCE
from quadkeep.model.site import Site
from quadkeep.model.transfer.export_notes import NOTES_GRAPH, Piece
from quadkeep.model.transfer.legacy import METADATA_GRAPH, SYSTEM_GRAPHS, Legacy
from quadkeep.model.transfer.mending import Action, Step
from quadkeep.rdf.reading.leniency import Leniency
from quadkeep.rdf.reading.parsing import Source, read_quads
from quadkeep.rdf.terms import Node, Term, subject_of
from quadkeep.rdf.vocabulary import OWL, QK, RDF
from quadkeep.services.importing.reinstating import Found
from quadkeep.services.importing.report import ImportReport
from quadkeep.services.importing.seams import Seams, listed
from quadkeep.services.jobs import Progress
from quadkeep.storage.staging.database import Staging, Verdict

RESOURCES_AT_A_TIME = 200

_STATEMENTS_AT_A_TIME = 10_000
_APART = PROVENANCE | {QK.member}
_DUMP_GRAPHS = SYSTEM_GRAPHS | {METADATA_GRAPH}
_HEADER = "An owl:Ontology header describes the file, and is not a resource."


@dataclass(frozen=True)
class Parcel:
    """One resource of the input, under the IRIs that it will have."""

    iri: NamedNode
    statements: Sequence[Triple]
    members: Sequence[Term]
    provenance: Sequence[Triple]
    legacy: Legacy | None = None
    release: Sequence[Triple] | None = None
    """What may be released, where that is less than all."""
    actions: Sequence[Action] = field(default_factory=list)
    found: Found | None = None
    """All that an export has of it, for an import with migrate=true."""
    losses: Sequence[Finding] = ()

    @property
    def workspace(self) -> NamedNode | None:
        """The one that a dump or an export names for it."""
        return self.legacy.workspace if self.legacy else None

    @property
    def versions(self) -> list[tuple[Sequence[Term], Sequence[Triple]]]:
        """The members that must be resources, and the statements, of each version that it brings."""
        if self.found is None:
            return [(self.members, self.statements)]
        return [
            ([member for member in version.members if member not in version.outside], version.statements)
            for version in self.found.versions
        ]

    def holding(self, found: Found) -> Self:
        current = found.versions[-1]
        return replace(self, statements=current.statements, members=current.members, found=found)


class Parcels:
    def __init__(self, staging: Staging, site: Site, workspace: str, report: ImportReport) -> None:
        self._staging, self._site, self._workspace, self._report = staging, site, workspace, report
        self._options = report.options
        self._relation_classes = site.ontology.with_subclasses(QK.Relation)

    def read(self, sources: Sequence[Source]) -> Iterator[Progress]:
        """Several documents are read as one, so a subject that they share gets the statements of all."""
        count, embedded = 0, self._site.ontology.embedded_classes
        left_out: Counter[NamedNode] = Counter()
        seams = Seams(self._staging, sources)
        leniency = Leniency(self._warn, advice_on_bad_terms=" Mend the input, or pass invalid=skip.")
        if self._options.skip_invalid:
            leniency = Leniency(self._warn, self._staging.note_flaw)
        for file, source in enumerate(sources):
            quads, count_before = read_quads(source, leniency=leniency), count
            while batch := list(islice(quads, _STATEMENTS_AT_A_TIME)):
                count += len(batch)
                content = seams.taken_from(file, self._without_a_dumps_own_graphs(self._without_notes(batch), left_out))
                typed = (
                    subject_of(each.triple)
                    for each in content
                    if each.predicate == RDF.type and each.object in embedded
                )
                self._staging.add(content, typed)
                yield Progress("Reading statements", count)
            if count == count_before:
                self._warn(f"{source.name or 'The body'} has no statements.")
        for graph, size in left_out.items():
            self._report.skip(graph, f"This graph of {size:,} statements belongs to the old repository itself.")
        if not count:
            cause = f" {self._report.warnings[0]}" if self._report.warning_count > len(sources) else ""
            raise Malformed(f"There are no statements to import.{cause}")
        for warning in seams.warnings(graphs_have_a_use=self._options.migrate):
            self._report.warn(warning)

    def split(self) -> None:
        """Finds each root's parts, and sets aside what belongs to no one resource."""
        for roots in self._staging.roots(Verdict.UNCHECKED, RESOURCES_AT_A_TIME):
            for root in roots:
                self._claim(root)
        self._skip_flawed()
        for part, is_embedded, holders in self._staging.shared_parts():
            self._share(part, is_embedded, holders)
        for part, _ in self._staging.orphans():
            if types_in(self._staging.about(part)) == {OWL.Ontology}:
                self._claim(part)
        for part, is_embedded in self._staging.orphans() if self._options.migrate else ():
            if is_embedded:
                own = self._staging.gather(part)
                self._report.actions.append(Action(Step.DELETED, part, deleted=(*own, *self._staging.metadata(part))))
                self._staging.note_parts(part, map(subject_of, own))
        for part, is_embedded in self._staging.orphans():
            what = (
                "embedded instance has no parent. migrate=true deletes such"
                if is_embedded
                else "blank node is not linked to from any resource"
            )
            self._report.invalid(part, [Finding(part, f"This {what}.", self._staging.about(part)[0].predicate)])

    def get(self, root: NamedNode) -> Parcel:
        return self.finish(root, self._staging.gather(root, self._relation_classes))

    def finish(self, root: NamedNode, statements: Sequence[Triple]) -> Parcel:
        if self._options.transform:
            statements = [Triple(*(self.renamed(term, root) for term in statement)) for statement in statements]
        return self.apart(self.name(root), statements)

    def apart(self, iri: NamedNode, statements: Sequence[Triple]) -> Parcel:
        """Sets the members and the provenance apart from the content."""
        content: list[Triple] = []
        members: list[Term] = []
        provenance: list[Triple] = []
        for statement in statements:
            if statement.subject != iri or statement.predicate not in _APART:
                content.append(statement)
            elif statement.predicate == QK.member:
                members.append(statement.object)
            else:
                provenance.append(statement)
        return Parcel(iri, content, members, provenance)

    def name(self, subject: NamedNode) -> NamedNode:
        """A minted IRI follows from the original, so that running an import again finishes it and copies nothing."""
        if not self._options.transform:
            return subject
        iris = self._site.iris
        return iris.mint(uuid5(NAMESPACE_URL, f"{iris.workspace(self._workspace)} {subject}"))

    def root_named(self, iri: Term) -> NamedNode | None:
        """The root of the input that will have this IRI, unless it is skipped."""
        root = self.original(iri) if self._options.transform else iri
        if self._options.transform and root == iri:
            return None
        return root if isinstance(root, NamedNode) and self._staging.verdict(root) not in (None, Verdict.SKIP) else None

    def original(self, term: Any) -> Any:
        return (self._options.transform and isinstance(term, NamedNode) and self._staging.original_of(term)) or term

    def as_written(self, finding: Finding) -> Finding:
        """In the input's own IRIs."""
        return replace(finding, node=self.original(finding.node), value=self.original(finding.value))

    def renamed(self, term: Any, root: NamedNode) -> Any:
        """A link to what is not imported keeps its IRI."""
        if not isinstance(term, NamedNode) or not self._staging.is_subject(term):
            return term
        if term != root and self._staging.verdict(term) is Verdict.SKIP:
            return term
        self._staging.note_reliance(root, term)
        return self.name(term)

    def _without_notes(self, batch: list[Quad]) -> list[Quad]:
        """Stages what an export says of itself. Its notes count also if a program has dropped their graph's name."""
        notes = (quad for quad in batch if quad.subject == NOTES_GRAPH and quad.predicate == QK.exportNote)
        self._staging.notes.add(Piece.read(quad.object) for quad in notes)
        versioned = (quad for quad in batch if quad.predicate == QK.version and quad.subject == quad.graph_name)
        self._staging.note_exported(quad.subject for quad in versioned if isinstance(quad.subject, NamedNode))
        return [quad for quad in batch if quad.subject != NOTES_GRAPH]

    def _without_a_dumps_own_graphs(self, batch: list[Quad], left_out: Counter[NamedNode]) -> list[Quad]:
        special = [quad for quad in batch if quad.graph_name in _DUMP_GRAPHS]
        if special and not self._options.migrate:
            raise Malformed(
                f"The graph {special[0].graph_name} marks this as an eagle-i dump. Import it with migrate=true."
            )
        self._staging.add_metadata(quad.triple for quad in special if quad.graph_name == METADATA_GRAPH)
        left_out.update(
            graph for quad in special if (graph := quad.graph_name) in SYSTEM_GRAPHS and isinstance(graph, NamedNode)
        )
        return [quad for quad in batch if quad.graph_name not in _DUMP_GRAPHS] if special else batch

    def _warn(self, message: str) -> None:
        self._report.warn(Finding(None, message, severity=WARNING))

    def _skip_flawed(self) -> None:
        """A resource is imported whole or not at all, so a bad term in one of its parts counts against it."""
        for root, flaws in self._staging.flaws().items():
            if self._staging.verdict(root) is Verdict.UNCHECKED:
                self._report.invalid(root, [Finding(subject, reason) for subject, reason in flaws])
                self._staging.skip(root)
            elif self._staging.verdict(root) is None:
                for _, reason in flaws:
                    self._warn(reason)

    def _claim(self, root: Node) -> None:
        statements = self._staging.gather(root, self._relation_classes)
        subjects = set(map(subject_of, statements))
        # A blank node that nothing describes can be shared too.
        nodes = subjects | {statement.object for statement in statements if isinstance(statement.object, BlankNode)}
        self._staging.note_parts(root, nodes - {root} if isinstance(root, NamedNode) else nodes)
        for subject in subjects if self._options.transform else ():
            if isinstance(subject, NamedNode):
                self._staging.note_alias(self.name(subject), subject)
        if types_in(each for each in statements if each.subject == root) == {OWL.Ontology}:
            self._report.skip(root, _HEADER)
            self._staging.skip(root)

    def _share(self, part: Node, is_embedded: bool, holders: list[Node]) -> None:
        if not is_embedded:
            imported = [root for root in holders if self._staging.verdict(root) is not Verdict.SKIP]
            if len(imported) > 1:
                message = f"Each of {listed(imported)} gets its own copy of this blank node."
                self._report.warn(Finding(part, message, severity=WARNING))
            return
        if self._options.migrate:
            return
        for root in holders:
            if self._staging.verdict(root) is not Verdict.SKIP:
                message = (
                    f"An embedded instance cannot have a second parent: {listed(holders)}. migrate=true copies it."
                )
                self._report.invalid(root, [Finding(part, message)])
                self._staging.skip(root)

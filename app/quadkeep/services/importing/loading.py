"""Parses an import's documents into its staging database."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice

from pyoxigraph import NamedNode, Quad

from quadkeep.errors import Malformed
from quadkeep.model.site import Site
from quadkeep.model.transfer.export_notes import NOTES_GRAPH, Piece
from quadkeep.model.transfer.legacy import METADATA_GRAPH, SYSTEM_GRAPHS
from quadkeep.rdf.reading.leniency import Leniency
from quadkeep.rdf.reading.parsing import Source, read_quads
from quadkeep.rdf.terms import subject_of
from quadkeep.rdf.vocabulary import QK, RDF
from quadkeep.services.importing.merging import SourceMerger
from quadkeep.services.importing.new_names import NamesFromContent
from quadkeep.services.importing.report import ImportReport
from quadkeep.services.jobs import Progress
from quadkeep.storage.staging.database import Staging

_STATEMENTS_AT_A_TIME = 10_000
_DUMP_GRAPHS = SYSTEM_GRAPHS | {METADATA_GRAPH}


class Loader:
    def __init__(self, staging: Staging, site: Site, report: ImportReport) -> None:
        self._staging = staging
        self._embedded_classes = site.ontology.embedded_classes
        self._new_names = NamesFromContent(site, report.options.workspace)
        self._report = report
        self._options = report.options
        self._system_graph_sizes: Counter[NamedNode] = Counter()

    def load(self, sources: Sequence[Source], *, past_bad_terms: bool) -> Iterator[Progress]:
        """Several documents are read as one, so a subject that they share gets the statements of all.

        With `past_bad_terms`, a bad IRI makes its resource invalid. Without, it ends the reading.
        """
        merger = SourceMerger(self._staging, sources)
        if past_bad_terms:
            leniency = Leniency(self._report.warn_of_input, self._staging.note_flaw)
        else:
            leniency = Leniency(
                self._report.warn_of_input, advice_on_bad_terms=" Mend the input, or pass invalid=skip."
            )
        count = 0
        for file, source in enumerate(sources):
            count_before = count
            quads = read_quads(source, leniency=leniency, names=self._new_names)
            while batch := list(islice(quads, _STATEMENTS_AT_A_TIME)):
                count += len(batch)
                content = self._without_a_dumps_own_graphs(self._without_notes(batch))
                self._stage(merger.add(file, content))
                yield Progress("Reading statements", count)
            if count == count_before:
                self._report.warn_of_input(f"{source.name or 'The body'} has no statements.")
        for graph, size in self._system_graph_sizes.items():
            self._report.skip(graph, f"This graph of {size:,} statements belongs to the old repository itself.")
        if not count:
            cause = f" {self._report.warnings[0]}" if self._report.warning_count > len(sources) else ""
            raise Malformed(f"There are no statements to import.{cause}")
        for warning in merger.warnings(graphs_have_a_use=self._options.migrate):
            self._report.warn(warning)

    def _stage(self, quads: list[Quad]) -> None:
        instances = [
            subject_of(quad.triple)
            for quad in quads
            if quad.predicate == RDF.type and quad.object in self._embedded_classes
        ]
        self._staging.add(quads, instances)

    def _without_notes(self, batch: list[Quad]) -> list[Quad]:
        """Stages what an export says of itself. Its notes count also if a program has dropped their graph's name."""
        notes = (quad for quad in batch if quad.subject == NOTES_GRAPH and quad.predicate == QK.exportNote)
        self._staging.notes.add(Piece.read(quad.object) for quad in notes)
        versioned = (quad for quad in batch if quad.predicate == QK.version and quad.subject == quad.graph_name)
        self._staging.note_exported(quad.subject for quad in versioned if isinstance(quad.subject, NamedNode))
        return [quad for quad in batch if quad.subject != NOTES_GRAPH]

    def _without_a_dumps_own_graphs(self, batch: list[Quad]) -> list[Quad]:
        """Stages a dump's metadata apart from its content, and counts what is left out with its system graphs."""
        special = [quad for quad in batch if quad.graph_name in _DUMP_GRAPHS]
        if not special:
            return batch
        if not self._options.migrate:
            raise Malformed(
                f"The graph {special[0].graph_name} marks this as an eagle-i dump. Import it with migrate=true."
            )
        self._staging.add_metadata(quad.triple for quad in special if quad.graph_name == METADATA_GRAPH)
        for quad in special:
            if isinstance(quad.graph_name, NamedNode) and quad.graph_name in SYSTEM_GRAPHS:
                self._system_graph_sizes[quad.graph_name] += 1
        return [quad for quad in batch if quad.graph_name not in _DUMP_GRAPHS]

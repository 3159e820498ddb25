"""Merges an import's files and graphs into one document, and warns where that may change their meaning."""

from collections.abc import Iterator, Sequence
from typing import Any

from pyoxigraph import BlankNode, Quad

from quadkeep.errors import WARNING, Finding
from quadkeep.rdf.reading.leniency import is_stand_in, without_stand_ins
from quadkeep.rdf.reading.parsing import Source
from quadkeep.services.importing.report import listed
from quadkeep.storage.staging.database import Staging


class SourceMerger:
    def __init__(self, staging: Staging, sources: Sequence[Source]) -> None:
        self._staging = staging
        self._names = [source.name or "the body" for source in sources]

    def add(self, file: int, quads: list[Quad]) -> list[Quad]:
        """Notes which file the statements come from, and returns them with blank nodes that no other file has."""
        self._staging.note_places(file, quads)
        if len(self._names) == 1:
            return quads
        self._staging.note_labels(file, quads)

        def relabelled(term: Any) -> Any:
            return BlankNode(f"{term.value}-in-file-{file + 1}") if isinstance(term, BlankNode) else term

        merged = []
        for quad in quads:
            if isinstance(quad.subject, BlankNode) or isinstance(quad.object, BlankNode):
                merged.append(Quad(relabelled(quad.subject), quad.predicate, relabelled(quad.object), quad.graph_name))
            else:
                merged.append(quad)
        return merged

    def warnings(self, *, graphs_have_a_use: bool) -> Iterator[Finding]:
        if not graphs_have_a_use and (graphs := self._staging.graph_names()):
            message = f"The names of graphs are not kept. The statements of {listed(graphs)} were read as one graph."
            yield Finding(None, without_stand_ins(message), severity=WARNING)
        for label, files in self._staging.labels_across_files():
            message = (
                f"This label is used in {self._file_names(files)}, and means another blank node in each. "
                "If it is one node, join the files."
            )
            yield Finding(label, message, severity=WARNING)
        for subject, files, graphs in self._staging.subjects_in_several_places():
            if is_stand_in(subject):
                continue
            places = f"files ({self._file_names(files)})" if len(files) > 1 else f"graphs ({listed(graphs)})"
            message = f"It is described in several {places}, and gets the statements of all."
            yield Finding(subject, without_stand_ins(message), severity=WARNING)

    def _file_names(self, files: Sequence[int]) -> str:
        return listed([self._names[file] for file in files])

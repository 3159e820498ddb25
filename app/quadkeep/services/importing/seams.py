"""Warns of what an import joins or parts when it reads several files and graphs as one document."""

from collections.abc import Iterator, Sequence
from typing import Any

from pyoxigraph import BlankNode, Quad

from quadkeep.errors import WARNING, Finding
from quadkeep.rdf.reading.leniency import is_stand_in, without_stand_ins
from quadkeep.rdf.reading.parsing import Source
from quadkeep.storage.staging.database import Staging

_MAX_NAMED = 5


def listed(names: Sequence[object]) -> str:
    more = f" and {len(names) - _MAX_NAMED:,} more" if len(names) > _MAX_NAMED else ""
    return ", ".join(map(str, names[:_MAX_NAMED])) + more


class Seams:
    def __init__(self, staging: Staging, sources: Sequence[Source]) -> None:
        self._staging = staging
        self._names = [source.name or "the body" for source in sources]

    def taken_from(self, file: int, quads: list[Quad]) -> list[Quad]:
        """Notes where the statements come from, and keeps the blank nodes of each file apart."""
        self._staging.note_places(file, quads)
        if len(self._names) == 1:
            return quads
        self._staging.note_labels(file, quads)

        def apart(term: Any) -> Any:
            return BlankNode(f"{term.value}-in-file-{file + 1}") if isinstance(term, BlankNode) else term

        return [
            Quad(apart(quad.subject), quad.predicate, apart(quad.object), quad.graph_name)
            if isinstance(quad.subject, BlankNode) or isinstance(quad.object, BlankNode)
            else quad
            for quad in quads
        ]

    def warnings(self, *, graphs_have_a_use: bool) -> Iterator[Finding]:
        if not graphs_have_a_use and (graphs := self._staging.graph_names()):
            message = f"The names of graphs are not kept. The statements of {listed(graphs)} were read as one graph."
            yield Finding(None, without_stand_ins(message), severity=WARNING)
        for label, files in self._staging.labels_across_files():
            message = (
                f"This label is used in {self._listed(files)}, and means another blank node in each. "
                "If it is one node, join the files."
            )
            yield Finding(label, message, severity=WARNING)
        for subject, files, graphs in self._staging.subjects_in_several_places():
            if is_stand_in(subject):
                continue
            places = f"files ({self._listed(files)})" if len(files) > 1 else f"graphs ({listed(graphs)})"
            message = f"It is described in several {places}, and gets the statements of all."
            yield Finding(subject, without_stand_ins(message), severity=WARNING)

    def _listed(self, files: Sequence[int]) -> str:
        return listed([self._names[file] for file in files])

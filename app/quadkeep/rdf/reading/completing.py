"""Adds to JSON-LD what its writer left to the reader: the contexts that it names, and the IRIs of its nodes."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, Protocol

from quadkeep.rdf.reading.contexts import Contexts
from quadkeep.rdf.reading.crates import entity_iri, folder_at, has_own_base, is_crate
from quadkeep.rdf.reading.inlining import Inliner, names_a_context
from quadkeep.rdf.reading.json_trees import JsonObject, digest_of, words_in

_SAY_NOTHING_OF_A_NODE = {"@context", "@graph", "@included", "@set"}


class NewNames(Protocol):
    """Names what a document leaves unnamed. The key is the same whenever the JSON is."""

    def top_node(self, key: str) -> str:
        """The `@id` for a top node that has none."""

    def crate(self, key: str) -> str:
        """The base for an RO-Crate that has none."""


class Completer:
    """Changes a document's objects in place, as they are checked."""

    def __init__(self, contexts: Contexts, names: NewNames | None, base: str | None, document_size: int) -> None:
        self.has_changed = False
        self._inliner = Inliner(contexts, document_size)
        self._names, self._base = names, base
        self._digests: Counter[str] = Counter()
        self._record: Any = None
        self._words: set[str] | None = None
        self._crate: str | None = None
        """The digest of the record, if that is a crate."""
        self._folder: str | None = None

    def begin(self, record: Any) -> None:
        """Takes up the document, or the next item if it is an array."""
        self._record, self._words, self._crate, self._folder = record, None, None, None
        if self._names and is_crate(record):
            self._crate, self.has_changed = digest_of(record), True
            new_base = self._names.crate(self._crate)
            self._folder = None if has_own_base(record) else folder_at(self._base or new_base)

    def with_contexts(self, entries: JsonObject) -> JsonObject:
        """A copy of the entries with each context in the place of its address, or themselves if they name none."""
        contexts = [value for key, value in entries if key == "@context"]
        if not contexts or not any(map(names_a_context, contexts)):
            return entries
        self.has_changed = True
        if self._words is None:
            self._words = words_in(self._record)
        return JsonObject(
            (key, self._inliner.inlined(value, self._words) if key == "@context" else value) for key, value in entries
        )

    def complete(
        self, entries: JsonObject, with_contexts: JsonObject, meanings: Sequence[str | None], *, is_top: bool
    ) -> None:
        """`meanings` says what each key stands for. A node's name is made from its entries as they were written."""
        is_unnamed = is_top and "@id" not in meanings and not _SAY_NOTHING_OF_A_NODE.issuperset(meanings)
        name = self._name_of(entries) if is_unnamed else None
        if with_contexts is not entries:
            entries[:] = with_contexts
        if self._crate:
            for index, (key, value) in enumerate(entries):
                if meanings[index] == "@id" and isinstance(value, str):
                    entries[index] = key, entity_iri(value, self._folder)
        if name:
            entries.append(("@id", name))
            self.has_changed = True

    def _name_of(self, node: JsonObject) -> str | None:
        """Two nodes that say the same are still two."""
        if self._names is None:
            return None
        digest = digest_of([self._crate, node])
        self._digests[digest] += 1
        return self._names.top_node(f"{digest}-{self._digests[digest]}")

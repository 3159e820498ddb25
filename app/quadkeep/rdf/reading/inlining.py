"""Puts the contexts that a document names in the place of their addresses. Oxigraph takes them in no other way."""

from collections.abc import Iterator, Set
from typing import Any
from urllib.parse import urljoin

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.reading.contexts import Contexts
from quadkeep.rdf.reading.guards import check_depth
from quadkeep.rdf.reading.json_trees import JsonObject, as_list
from quadkeep.rdf.reading.published_contexts import Abridged

MAX_CHAIN = 10
MAX_DEFINITIONS = 200_000
"""How many a document may take from named contexts, besides one for each of its own bytes."""

Chain = tuple[str, ...]
"""The addresses that have led to a context. It is empty for one that the document itself has."""


def names_a_context(context: Any) -> bool:
    for part in as_list(context):
        if isinstance(part, str):
            return True
        for key, value in part if isinstance(part, JsonObject) else ():
            if key == "@import" or any(map(names_a_context, _scoped_contexts(value))):
                return True
    return False


class Inliner:
    """Serves one document."""

    def __init__(self, contexts: Contexts, document_size: int) -> None:
        self.addresses: set[str] = set()
        """Those of the contexts that have been used."""
        self._contexts = contexts
        self._definitions_left = MAX_DEFINITIONS + document_size
        self._words: Set[str] | None = None

    def inlined(self, context: Any, words: Set[str] | None) -> Any:
        """The context without addresses. A named one keeps only the terms that `words` can need, or all for None.

        Each of a million records may name a context of thousands of terms, and use five of them.
        """
        self._words = words
        return self._context(context, (), depth=0)

    def _context(self, context: Any, chain: Chain, depth: int) -> Any:
        check_depth(depth)
        parts = [inlined for part in as_list(context) for inlined in self._parts(part, chain, depth)]
        return parts[0] if len(parts) == 1 and type(context) is not list else parts

    def _parts(self, part: Any, chain: Chain, depth: int) -> Iterator[Any]:
        self._spend(1)
        if isinstance(part, str):
            named, chain = self._follow(part, chain)
            for inner in as_list(named):
                yield from self._parts(inner, chain, depth)
        elif isinstance(part, JsonObject):
            # JSON-LD ignores the @base of a context that is named, but not of one that is imported.
            own = [entry for entry in self._entries(part, chain, depth) if not (chain and entry[0] == "@base")]
            yield self._with_import(part, own, chain, depth)
        else:
            yield part

    def _with_import(self, part: JsonObject, own: list[tuple[str, Any]], chain: Chain, depth: int) -> JsonObject:
        imports = [value for key, value in own if key == "@import"]
        if not imports:
            return _like(part, own)
        if len(imports) > 1 or not isinstance(imports[0], str):
            raise Malformed("@import takes the address of one context.")
        imported, chain = self._follow(imports[0], chain)
        if not isinstance(imported, JsonObject) or "@import" in dict(imported):
            raise Malformed(f"The context {chain[-1]!r} cannot be imported, since it is an array or imports another.")
        merged = dict(self._entries(imported, chain, depth)) | dict(own)
        del merged["@import"]
        return _like(imported, list(merged.items()))

    def _entries(self, part: JsonObject, chain: Chain, depth: int) -> list[tuple[str, Any]]:
        entries: list[tuple[str, Any]] = part
        if chain:
            if (words := self._words) is not None:
                relied_on = self._contexts.words_in_definitions
                entries = [(key, value) for key, value in part if key in words or key in relied_on or key[:1] == "@"]
            self._spend(len(entries))
        return [(key, self._definition(value, chain, depth)) for key, value in entries]

    def _definition(self, definition: Any, chain: Chain, depth: int) -> Any:
        if not _scoped_contexts(definition):
            return definition
        return JsonObject(
            (key, self._context(value, chain, depth + 2) if key == "@context" else value) for key, value in definition
        )

    def _follow(self, reference: str, chain: Chain) -> tuple[Any, Chain]:
        try:
            absolute = urljoin(chain[-1], reference) if chain else reference
        except ValueError:
            absolute = reference
        address, context = self._contexts.find(absolute)
        if address in chain:
            raise Malformed(f"The context {address!r} leads back to itself: {' names '.join([*chain, address])}.")
        if len(chain) == MAX_CHAIN:
            raise OverLimit(f"The context {chain[0]!r} starts a chain of more than {MAX_CHAIN} that name each other.")
        self.addresses.add(address)
        return context, (*chain, address)

    def _spend(self, definitions: int) -> None:
        self._definitions_left -= definitions
        if self._definitions_left < 0:
            raise OverLimit(
                f"The contexts that the JSON-LD names come to more than {MAX_DEFINITIONS:,} definitions. "
                "Name each once, at the top."
            )


def _scoped_contexts(definition: Any) -> list[Any]:
    return [value for key, value in definition if key == "@context"] if isinstance(definition, JsonObject) else []


def _like(original: JsonObject, entries: list[tuple[str, Any]]) -> JsonObject:
    return original.with_entries(entries) if isinstance(original, Abridged) else JsonObject(entries)

"""What a JSON-LD context says of its terms, so far as that decides whether something is dropped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.json_trees import JsonObject, as_list, entries_in
from quadkeep.rdf.walks import breadth_first

REMOTE_CONTEXT = "The JSON-LD names a remote context, and nothing is ever fetched. Put the @context inline."
LIKE_A_KEYWORD = re.compile("@[A-Za-z]+")


@dataclass(frozen=True)
class Definition:
    meaning: str | None
    """A keyword, or an IRI as it is written. None if the key is to be dropped."""
    type: str | None = None
    containers: tuple[str, ...] = ()
    keeps_index: bool = False
    is_reverse: bool = False
    contexts: tuple[Any, ...] = ()


UNDEFINED = Definition("")
Terms = dict[str, Definition]


def meaning_of(key: str, terms: Terms) -> str | None:
    return terms[key].meaning if key in terms else key


def with_context(terms: Terms, context: Any) -> Terms:
    terms = dict(terms)
    for part in as_list(context):
        if part is None:
            terms.clear()
        elif isinstance(part, str) or (isinstance(part, JsonObject) and "@import" in dict(part)):
            raise Malformed(REMOTE_CONTEXT)
        elif isinstance(part, JsonObject):
            added = {key: _definition(key, value) for key, value in part if not LIKE_A_KEYWORD.fullmatch(key)}
            terms.update(added)
            for key, definition in added.items():
                if definition.meaning != key and definition.meaning in terms:  # It is another name for a term.
                    terms[key] = replace(definition, meaning=terms[definition.meaning].meaning)
    return terms


def refuse_lists_in_graph_containers(record: Any) -> None:
    """Refuses a @list or @set in a @graph container, on which Oxigraph ends the whole process.

    To be safe, this heeds each definition in the record, whatever its scope.
    """
    containers: set[str] = set()
    aliases: dict[str | None, set[str]] = {}
    for key, definition in _definitions_in(record):
        aliases.setdefault(definition.meaning, set()).add(key)
        if "@graph" in definition.containers:
            containers.add(key)
    if not containers:
        return
    list_keys = set(breadth_first(["@list", "@set"], lambda key: aliases.get(key, ())))
    for key, value in entries_in(record):
        if key in containers and any(inner_key in list_keys for inner_key, _ in entries_in(value)):
            raise Malformed(f"The key {key!r} is a @graph container, and a @list or @set in one is not supported.")


def _definitions_in(record: Any) -> Iterator[tuple[str, Definition]]:
    contexts = [value for key, value in entries_in(record) if key == "@context"]
    for context in contexts:
        for part in as_list(context):
            if isinstance(part, JsonObject):
                for key, written in part:
                    yield key, _definition(key, written)


def _definition(key: str, written: Any) -> Definition:
    if not isinstance(written, JsonObject):
        return Definition(written if isinstance(written, str) else None)
    entries = dict(written)
    meaning, datatype = entries.get("@id", key), entries.get("@type")
    return Definition(
        meaning=meaning if isinstance(meaning, str) else None,
        type=datatype if isinstance(datatype, str) else None,
        containers=tuple(name for name in as_list(entries.get("@container")) if isinstance(name, str)),
        keeps_index="@index" in entries,
        is_reverse="@reverse" in entries,
        contexts=(entries["@context"],) if "@context" in entries else (),
    )

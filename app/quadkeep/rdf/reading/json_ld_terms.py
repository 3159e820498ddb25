"""What a JSON-LD context says of its terms, so far as that decides whether something is dropped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.json_trees import JsonObject, as_list, entries_in
from quadkeep.rdf.reading.published_contexts import Abridged
from quadkeep.rdf.vocabulary import SCHEMA_HTTP
from quadkeep.rdf.walks import breadth_first

LIKE_A_KEYWORD = re.compile("@[A-Za-z]+")

_ANY_OTHER_WORD = ""
"""The key under which the terms hold the @vocab. No term may be empty."""
_SCHEMA_ORG = str(SCHEMA_HTTP)


@dataclass(frozen=True)
class Definition:
    meaning: str | None
    """A keyword, or an IRI as it is written. None if the key is to be dropped."""
    type: str | None = None
    containers: tuple[str, ...] = ()
    keeps_index: bool = False
    is_reverse: bool = False
    contexts: tuple[Any, ...] = ()
    is_published: bool = False
    rival: str | None = None
    """The address of an abridged context whose full text may overrule this."""


UNDEFINED = Definition("")
Terms = dict[str, Definition]


def meaning_of(key: str, terms: Terms) -> str | None:
    return terms[key].meaning if key in terms else key


def with_context(terms: Terms, context: Any) -> Terms:
    terms = dict(terms)
    for part in as_list(context):
        if part is None:
            terms.clear()
        elif isinstance(part, Abridged):
            _add_abridged(terms, part)
        elif isinstance(part, JsonObject):
            _add(terms, part)
    return terms


def rival_for(word: str, terms: Terms) -> str | None:
    """The address of an abridged context, if the meaning of the word hangs on whether schema.org has it."""
    definition = terms.get(word) or terms.get(_ANY_OTHER_WORD)
    if definition is None or definition.rival is None or ":" in word or word.startswith("@"):
        return None
    if word not in terms:
        return None if definition.meaning == _SCHEMA_ORG else definition.rival
    alike = [Definition(meaning, rival=definition.rival) for meaning in (_SCHEMA_ORG + word, f"schema:{word}")]
    return None if definition in alike else definition.rival


def _add(terms: Terms, context: JsonObject) -> None:
    added = {key: _definition(key, value) for key, value in context if not LIKE_A_KEYWORD.fullmatch(key)}
    terms.update(added)
    for key, definition in added.items():
        if definition.meaning != key and definition.meaning in terms:  # It is another name for a term.
            terms[key] = replace(definition, meaning=terms[definition.meaning].meaning)
    for key, value in context:
        if key == "@vocab":
            vocabulary = value if isinstance(value, str) else None
            terms[_ANY_OTHER_WORD] = replace(terms.get(_ANY_OTHER_WORD, UNDEFINED), meaning=vocabulary)


def _add_abridged(terms: Terms, context: Abridged) -> None:
    earlier = terms.get(_ANY_OTHER_WORD)
    for key, definition in terms.items():
        if not definition.is_published:
            terms[key] = replace(definition, rival=context.address)
    _add(terms, context)
    for key, _ in context:
        if key in terms:
            terms[key] = replace(terms[key], is_published=True)
    keeps_earlier = earlier and earlier.meaning not in (None, _SCHEMA_ORG) and not context.has_vocab
    vocabulary = earlier if earlier and keeps_earlier else terms[_ANY_OTHER_WORD]
    terms[_ANY_OTHER_WORD] = Definition(vocabulary.meaning, rival=context.address)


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

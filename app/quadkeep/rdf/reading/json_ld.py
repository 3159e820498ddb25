"""Finds what JSON-LD processing would drop from a document in silence, before Oxigraph reads it.

This follows a context only so far as to know what each key stands for. Oxigraph alone makes the statements.
"""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import AbstractContextManager, nullcontext
from decimal import Decimal
from itertools import chain, islice
from typing import Any

from quadkeep.errors import Malformed
from quadkeep.rdf.reading.completing import Completer
from quadkeep.rdf.reading.decoding import Text, gathered
from quadkeep.rdf.reading.guards import NO_RDF_12
from quadkeep.rdf.reading.json_ld_terms import (
    LIKE_A_KEYWORD,
    UNDEFINED,
    Definition,
    Terms,
    meaning_of,
    refuse_lists_in_graph_containers,
    rival_for,
    with_context,
)
from quadkeep.rdf.reading.json_trees import (
    JsonNumber,
    JsonObject,
    JsonPath,
    as_list,
    json_records,
    json_text,
    pointer,
    with_numbers_quoted,
)
from quadkeep.rdf.reading.leniency import Leniency

_CONTEXT_KEYWORDS = {"@base", "@direction", "@language", "@propagate", "@protected", "@type", "@version", "@vocab"}
_VALUE_KEYWORDS = {"@value", "@type", "@language", "@direction", "@context"}
_MAPS = {"@index", "@id", "@type", "@language"}
_HOLD_TOP_NODES = {"@graph", "@included", "@set"}
_MAY_HAVE_CONTAINERS = re.compile(rb"@container|\\u00[4-7]")
_LARGEST_INTEGER = 2**63 - 1
"""Oxigraph makes an xsd:double of a larger one."""


def checked_json_ld(text: Text, leniency: Leniency, completer: Completer) -> AbstractContextManager[Text]:
    """Warns of or refuses what would be dropped, and gives the text for Oxigraph to read.

    That is the same text, unless the completer changes something or a number must be read as a string.
    """
    checker = _Checker(leniency, completer)
    records = checker.records_of(text)
    for count, (path, record) in enumerate(records):
        if completer.has_changed and not path:
            return nullcontext(json_text(record, checker.typed_numbers).encode())
        if completer.has_changed:
            whole = chain(islice(json_records(text), count), [(path, record)], records)
            return gathered(_as_array(whole, checker.typed_numbers))
    return gathered(with_numbers_quoted(text, checker.typed_numbers)) if checker.typed_numbers else nullcontext(text)


def _as_array(records: Iterable[tuple[JsonPath, Any]], typed_numbers: Container[int]) -> Iterator[bytes]:
    for index, (_, record) in enumerate(records):
        yield (("," if index else "[") + json_text(record, typed_numbers)).encode()
    yield b"]"


class _Checker:
    def __init__(self, leniency: Leniency, completer: Completer) -> None:
        self.typed_numbers: set[int] = set()
        """The ordinals of the numbers to read as strings. JSON-LD would make the xsd:decimal 1.50 into 1.5E0."""
        self._leniency = leniency
        self._completer = completer

    def records_of(self, text: Text) -> Iterator[tuple[JsonPath, Any]]:
        """Each record, once it is checked and completed."""
        may_have_containers = _MAY_HAVE_CONTAINERS.search(text)
        for path, record in json_records(text):
            self._completer.begin(record)
            self.free_nodes(record, {}, path)
            if may_have_containers or self._completer.has_changed:
                refuse_lists_in_graph_containers(record)
            yield path, record

    def free_nodes(self, value: Any, terms: Terms, path: JsonPath) -> None:
        """Checks a value to which no property leads: at the top, or in @graph or @included."""
        if isinstance(value, JsonObject):
            self._object(value, terms, path, is_free=True)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                self.free_nodes(item, terms, (*path, index))
        elif value is not None:
            self._dropped("The value", path, "belongs to no property")

    def _values(self, value: Any, term: Definition, terms: Terms, path: JsonPath) -> None:
        if isinstance(value, str):
            if term.type in ("@id", "@vocab"):
                self._name(value, terms if term.type == "@vocab" else {}, path)
        elif isinstance(value, JsonObject):
            self._object(value, terms, path, term)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                self._values(item, term, terms, (*path, index))
        elif isinstance(value, JsonNumber):
            self._number(value, term.type, terms, path)
        elif isinstance(value, float):  # Python's parser takes these, as its writer gives them.
            raise _unreadable(path, "JSON has no NaN or Infinity. Write it as a string, or leave it out.")

    def _object(
        self, entries: JsonObject, terms: Terms, path: JsonPath, term: Definition = UNDEFINED, *, is_free: bool = False
    ) -> None:
        with_contexts = self._completer.with_contexts(entries)
        inherited, terms = self._contexts_of(entries, with_contexts, terms, path)
        meanings = [self._meaning(key, terms, path) for key, _ in entries]
        is_value = "@value" in meanings or "@list" in meanings
        is_top = is_free and not is_value and _is_at_top(path, terms)
        self._completer.complete(entries, with_contexts, meanings, is_top=is_top)
        if is_free and is_value:
            self._dropped("The value", path, "belongs to no property")
        elif "@value" in meanings:
            self._value_object(entries, meanings, terms, path)
        else:
            for (key, value), meaning in zip(entries, meanings, strict=False):  # A new @id needs no check.
                here = (*path, key)
                if meaning is None:
                    self._dropped_key(key, value, here, "is mapped to null by the context")
                elif not LIKE_A_KEYWORD.fullmatch(meaning):
                    self._property(value, terms.get(key, UNDEFINED), inherited, here)
                elif meaning == "@set" and is_free:
                    self.free_nodes(value, terms, here)
                elif meaning in ("@list", "@set"):
                    self._values(value, term, terms, here)
                else:
                    self._keyword(meaning, value, inherited if meaning == "@type" else terms, here)

    def _property(self, value: Any, term: Definition, terms: Terms, path: JsonPath) -> None:
        for context in term.contexts:
            terms = with_context(terms, context)
        is_map = not _MAPS.isdisjoint(term.containers)
        is_node_map = "@id" in term.containers or "@type" in term.containers
        if term.type == "@json" and term.is_reverse:
            self._dropped("The JSON literal", path, "cannot be a subject")
        elif term.type == "@json":
            self._json_literal(value, path)
        elif not is_map:
            self._held(value, term, terms, path)
        elif isinstance(value, JsonObject):
            for key, held in value:
                self._map_key(key, held, term, terms, (*path, key))
                self._held(held, term, terms, (*path, key))
        elif is_node_map and any(isinstance(item, JsonObject) for item in as_list(value)):
            raise _unreadable(path, "The context makes this a map of nodes, so it must be an object, not an array.")
        else:
            self._values(value, term, terms, path)

    def _held(self, value: Any, term: Definition, terms: Terms, path: JsonPath) -> None:
        """A graph holds only nodes, and only a node can be the subject of a reverse property."""
        if "@graph" in term.containers or (term.is_reverse and term.type not in ("@id", "@vocab")):
            self.free_nodes(value, terms, path)
        else:
            self._values(value, term, terms, path)

    def _map_key(self, key: str, held: Any, term: Definition, terms: Terms, path: JsonPath) -> None:
        if meaning_of(key, terms) == "@none":
            return
        if "@index" in term.containers and not term.keeps_index:
            self._dropped(f"The index {key!r}", path, "has no place in RDF")
        elif "@id" in term.containers and "@graph" not in term.containers and isinstance(held, JsonObject):
            if any(meaning_of(inner, terms) == "@id" and name != key for inner, name in held):
                self._dropped(f"The key {key!r}", path, "is not the @id of its node")
        elif "@type" in term.containers:
            self._name(key, terms, path)

    def _keyword(self, keyword: str, value: Any, terms: Terms, path: JsonPath) -> None:
        if keyword in ("@id", "@type"):
            names = as_list(value) if keyword == "@type" else [value]
            if not all(isinstance(name, str) for name in names):
                raise _unreadable(path, f"The value of {keyword} must be a string.")
            for name in names:
                self._name(name, terms if keyword == "@type" else {}, path)
        elif keyword in ("@graph", "@included"):
            self.free_nodes(value, terms, path)
        elif keyword in ("@reverse", "@nest"):
            self._values(value, UNDEFINED, terms, path)
        elif keyword == "@direction" and value is not None:
            raise _unreadable(path, NO_RDF_12)
        elif keyword == "@index":
            self._dropped("The @index", path, "has no place in RDF")
        elif keyword != "@context":
            self._dropped_key(keyword, value, path, "has no meaning there")

    def _value_object(self, entries: JsonObject, meanings: list[str | None], terms: Terms, path: JsonPath) -> None:
        given = {meaning: value for (_, value), meaning in zip(entries, meanings, strict=True)}
        for (key, value), meaning in zip(entries, meanings, strict=True):
            if meaning is None:
                self._dropped_key(key, value, (*path, key), "is mapped to null by the context")
            elif meaning == "@id" or not LIKE_A_KEYWORD.fullmatch(meaning):
                raise _unreadable(path, f"An object with @value cannot have the key {key!r}.")
            elif meaning == "@direction" or meaning not in _VALUE_KEYWORDS:
                self._keyword(meaning, value, terms, (*path, key))
        value, datatype = given["@value"], given.get("@type")
        if isinstance(datatype, str) and meaning_of(datatype, terms) == "@json":
            self._json_literal(value, path)
            return
        if "@type" in given and "@language" in given:
            raise _unreadable(path, "A value cannot have both @type and @language.")
        if isinstance(value, list):
            raise _unreadable(path, "A @value must be a string, a number, true or false.")
        if "@type" in given:
            self._keyword("@type", datatype, terms, path)
        if isinstance(value, JsonNumber):
            self._number(value, datatype if isinstance(datatype, str) else None, terms, path)

    def _name(self, name: str, terms: Terms, path: JsonPath) -> None:
        meaning = self._meaning(name, terms, path)
        if meaning is None:
            self._dropped(f"The name {name!r}", path, "is mapped to null by the context")
        elif LIKE_A_KEYWORD.fullmatch(meaning):
            self._dropped(f"The name {name!r}", path, "looks like a keyword")

    def _number(self, number: JsonNumber, datatype: str | None, terms: Terms, path: JsonPath) -> None:
        digits = number.written.lstrip("-")
        is_large = digits.isdigit() and (len(digits) > 19 or int(digits) > _LARGEST_INTEGER)
        meaning = meaning_of(datatype, terms) if datatype else None
        if not meaning or meaning.startswith("@"):
            if is_large:
                self._leniency.warn_or_refuse(
                    f"The whole number at {pointer(path)} is so large that JSON-LD makes an xsd:double of it. "
                    "Write it as a string, with its @type."
                )
        elif not meaning.endswith(("double", "float")) and (is_large or re.fullmatch(r"\d+\.0*+\d+", digits)):
            self.typed_numbers.add(number.ordinal)

    def _json_literal(self, value: Any, path: JsonPath) -> None:
        if isinstance(value, JsonObject):
            self._check_keys_differ(value, path)
            for key, held in value:
                self._json_literal(held, (*path, key))
        elif isinstance(value, list):
            for index, item in enumerate(value):
                self._json_literal(item, (*path, index))
        elif isinstance(value, JsonNumber) and _is_rounded(value.written):
            self._leniency.warn_or_refuse(
                f"The number at {pointer(path)} has more digits than a JSON literal keeps. Write it as a string."
            )

    # Contexts

    def _meaning(self, word: str, terms: Terms, path: JsonPath) -> str | None:
        if self._completer.has_changed and (rival := rival_for(word, terms)):
            raise _unreadable(
                path,
                f"The context gives {word!r} a meaning that {rival} would overrule if schema.org has such a term, and "
                "this site has no list of those. Define your own terms after that address and without @vocab, or have "
                f"an administrator add the whole context with PUT /contexts?url={rival}.",
            )
        return meaning_of(word, terms)

    def _contexts_of(
        self, entries: JsonObject, with_contexts: JsonObject, terms: Terms, path: JsonPath
    ) -> tuple[Terms, Terms]:
        """The terms for the nodes inside an object, and those for its own keys, to which its types may add."""
        for (key, as_written), (_, inlined) in zip(entries, with_contexts, strict=True):
            if key == "@context":
                self._check_context(as_written, (*path, key))
                terms = with_context(terms, inlined)
        if not terms:
            return terms, terms
        own = terms
        for key, value in entries:
            if meaning_of(key, terms) == "@type":
                for name in sorted(name for name in as_list(value) if isinstance(name, str)):
                    for context in terms.get(name, UNDEFINED).contexts:
                        own = with_context(own, context)
        return terms, own

    def _check_context(self, context: Any, path: JsonPath) -> None:
        for part in as_list(context):
            if isinstance(part, JsonObject):
                self._check_definitions(part, path)

    def _check_definitions(self, context: JsonObject, path: JsonPath) -> None:
        self._check_keys_differ(context, path)
        for key, value in context:
            definition = dict(value) if isinstance(value, JsonObject) else {key: value}
            if definition.get("@direction") is not None:
                raise _unreadable((*path, key), NO_RDF_12)
            if LIKE_A_KEYWORD.fullmatch(key) and key not in _CONTEXT_KEYWORDS:
                self._dropped_key(key, value, (*path, key), "has no meaning there")
            if isinstance(value, JsonObject):
                self._check_keys_differ(value, (*path, key))
                self._check_context(definition.get("@context"), (*path, key, "@context"))

    # Faults

    def _check_keys_differ(self, entries: JsonObject, path: JsonPath) -> None:
        kept = dict(entries)
        if len(kept) == len(entries):
            return
        for key, value in entries:
            if value != kept[key]:
                self._dropped(f"The key {key!r}", (*path, key), "is given again with another value")

    def _dropped_key(self, key: str, value: Any, path: JsonPath, cause: str) -> None:
        if value is not None and value != []:
            self._dropped(f"The key {key!r}", path, cause)

    def _dropped(self, what: str, path: JsonPath, cause: str) -> None:
        self._leniency.warn_or_refuse(f"{what} at {pointer(path)} {cause}, so JSON-LD drops it.")


def _is_at_top(path: JsonPath, terms: Terms) -> bool:
    """Whether no property is on the way from the top."""
    return all(isinstance(step, int) or meaning_of(step, terms) in _HOLD_TOP_NODES for step in path)


def _is_rounded(written: str) -> bool:
    """Whether the number is another once it has been a double."""
    try:
        return Decimal(repr(float(written))) != Decimal(written)
    except ArithmeticError:
        return True


def _unreadable(path: JsonPath, message: str) -> Malformed:
    return Malformed(f"The JSON-LD cannot be read at {pointer(path)}. {message}")

"""Finds what JSON-LD processing would drop from a document in silence, before Oxigraph reads it.

This follows a context only so far as to know what each key stands for. Oxigraph alone makes the statements.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import count, pairwise
from typing import Any

from quadkeep.errors import Malformed
from quadkeep.rdf.decoding import Text
from quadkeep.rdf.guards import NO_RDF_12, ends_of_json_members
from quadkeep.rdf.leniency import Leniency

REMOTE_CONTEXT = "The JSON-LD names a remote context, and nothing is ever fetched. Put the @context inline."

_LIKE_A_KEYWORD = re.compile("@[A-Za-z]+")
_CONTEXT_KEYWORDS = {"@base", "@direction", "@language", "@propagate", "@protected", "@type", "@version", "@vocab"}
_VALUE_KEYWORDS = {"@value", "@type", "@language", "@direction", "@context"}
_NUMBER_TOKEN = re.compile(rb'"(?:[^"\\]++|\\.)*+"|(-?\d[\d.eE+-]*+)', re.DOTALL)
_PIECE = 2**16
_LARGEST_INTEGER = 2**63 - 1
"""Oxigraph makes an xsd:double of a larger one."""


class _Object(list[tuple[str, Any]]):
    """The entries of a JSON object, of which several may have one key."""


@dataclass(frozen=True, slots=True)
class _Number:
    written: str
    ordinal: int


@dataclass(frozen=True)
class _Term:
    """What a context says of a key."""

    meaning: str | None
    """A keyword, or an IRI as it is written. None if the key is to be dropped."""
    type: str | None = None
    containers: tuple[str, ...] = ()
    keeps_index: bool = False
    contexts: tuple[Any, ...] = ()


_PLAIN = _Term("")
"""A key that the context does not define."""
_Terms = dict[str, _Term]
_Path = tuple[str | int, ...]


def check_json_ld(text: Text, leniency: Leniency) -> set[int]:
    """Returns the ordinals of the numbers that must be read as strings to keep to their datatype."""
    ordinals = count()

    def number(written: str) -> _Number:
        return _Number(written, next(ordinals))

    walk, indexes = _Walk(leniency), count()
    for piece in _pieces(text):
        try:
            tree = json.loads(piece.decode(), object_pairs_hook=_Object, parse_int=number, parse_float=number)
        except ValueError:
            break  # Oxigraph will say where, in the whole text.
        if isinstance(tree, _Object):
            walk.free_nodes(tree, {}, ())
        else:
            for item in tree:
                walk.free_nodes(item, {}, (next(indexes),))
    return walk.typed_numbers


def _pieces(text: Text) -> Iterator[bytes]:
    """The document, or if it is an array, shorter arrays: Oxigraph reads that form in bounded memory."""
    is_array, cuts = re.match(rb"\s*\[", text), [0]
    for end in ends_of_json_members(text):
        if is_array and end - cuts[-1] > _PIECE:
            cuts.append(end)
    for start, end in pairwise([*cuts, len(text)]):
        opening, closing = b"[" if start else b"", b"]" if end < len(text) else b""
        yield opening + text[start:end].lstrip(b", \t\r\n") + closing


def with_numbers_quoted(text: Text, ordinals: set[int]) -> Iterator[bytes]:
    """JSON-LD writes 1.50 as 1.5E0 whatever its datatype, and that is no xsd:decimal."""
    done = 0
    for ordinal, token in enumerate(token for token in _NUMBER_TOKEN.finditer(text) if token[1]):
        if ordinal in ordinals:
            yield b'%s"%s"' % (text[done : token.start()], token[1])
            done = token.end()
    yield text[done:]


class _Walk:
    def __init__(self, leniency: Leniency) -> None:
        self.typed_numbers: set[int] = set()
        self._leniency = leniency

    def free_nodes(self, value: Any, terms: _Terms, path: _Path) -> None:
        """Where no property leads to a value: at the top, or in @graph or @included."""
        if isinstance(value, _Object):
            self._object(value, terms, path, is_free=True)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                self.free_nodes(item, terms, (*path, index))
        elif value is not None:
            self._dropped("The value", path, "belongs to no property")

    def _values(self, value: Any, term: _Term, terms: _Terms, path: _Path) -> None:
        if isinstance(value, str):
            if term.type in ("@id", "@vocab"):
                self._name(value, terms if term.type == "@vocab" else {}, path)
        elif isinstance(value, _Object):
            self._object(value, terms, path, term)
        elif isinstance(value, list):
            for index, item in enumerate(value):
                self._values(item, term, terms, (*path, index))
        elif isinstance(value, _Number):
            self._number(value, term.type, terms, path)

    def _object(
        self, entries: _Object, terms: _Terms, path: _Path, term: _Term = _PLAIN, *, is_free: bool = False
    ) -> None:
        inherited, terms = self._contexts_of(entries, terms, path)
        meanings = [_meaning(key, terms) for key, _ in entries]
        if is_free and ("@value" in meanings or "@list" in meanings):
            self._dropped("The value", path, "belongs to no property")
        elif "@value" in meanings:
            self._value_object(entries, meanings, terms, path)
        else:
            for (key, value), meaning in zip(entries, meanings, strict=True):
                here = (*path, key)
                if meaning is None:
                    self._dropped_key(key, value, here, "is mapped to null by the context")
                elif not _LIKE_A_KEYWORD.fullmatch(meaning):
                    self._property(value, terms.get(key, _PLAIN), inherited, here)
                elif meaning == "@set" and is_free:
                    self.free_nodes(value, terms, here)
                elif meaning in ("@list", "@set"):
                    self._values(value, term, terms, here)
                else:
                    self._keyword(meaning, value, terms, here)

    def _property(self, value: Any, term: _Term, terms: _Terms, path: _Path) -> None:
        for context in term.contexts:
            terms = self._with_context(terms, context, path, is_checked=True)
        if term.type == "@json":
            self._json_literal(value, path)
        elif isinstance(value, _Object) and not {"@index", "@id", "@type", "@language"}.isdisjoint(term.containers):
            for key, held in value:
                self._map_key(key, held, term, terms, (*path, key))
                self._values(held, term, terms, (*path, key))
        else:
            self._values(value, term, terms, path)

    def _map_key(self, key: str, held: Any, term: _Term, terms: _Terms, path: _Path) -> None:
        if _meaning(key, terms) == "@none":
            return
        if "@index" in term.containers and not term.keeps_index:
            self._dropped(f"The index {key!r}", path, "has no place in RDF")
        elif "@id" in term.containers and "@graph" not in term.containers and isinstance(held, _Object):
            if any(_meaning(inner, terms) == "@id" and name != key for inner, name in held):
                self._dropped(f"The key {key!r}", path, "is not the @id of its node")
        elif "@type" in term.containers:
            self._name(key, terms, path)

    def _keyword(self, keyword: str, value: Any, terms: _Terms, path: _Path) -> None:
        if keyword in ("@id", "@type"):
            names = value if keyword == "@type" and type(value) is list else [value]
            if not all(isinstance(name, str) for name in names):
                raise _unreadable(path, f"The value of {keyword} must be a string.")
            for name in names:
                self._name(name, terms if keyword == "@type" else {}, path)
        elif keyword in ("@graph", "@included"):
            self.free_nodes(value, terms, path)
        elif keyword in ("@reverse", "@nest"):
            self._values(value, _PLAIN, terms, path)
        elif keyword == "@direction" and value is not None:
            raise _unreadable(path, NO_RDF_12)
        elif keyword == "@index":
            self._dropped("The @index", path, "has no place in RDF")
        elif keyword != "@context":
            self._dropped_key(keyword, value, path, "has no meaning there")

    def _value_object(self, entries: _Object, meanings: list[str | None], terms: _Terms, path: _Path) -> None:
        given = {meaning: value for (_, value), meaning in zip(entries, meanings, strict=True)}
        for (key, value), meaning in zip(entries, meanings, strict=True):
            if meaning is None:
                self._dropped_key(key, value, (*path, key), "is mapped to null by the context")
            elif meaning == "@id" or not _LIKE_A_KEYWORD.fullmatch(meaning):
                raise _unreadable(path, f"An object with @value cannot have the key {key!r}.")
            elif meaning == "@direction" or meaning not in _VALUE_KEYWORDS:
                self._keyword(meaning, value, terms, (*path, key))
        value, datatype = given["@value"], given.get("@type")
        if isinstance(datatype, str) and _meaning(datatype, terms) == "@json":
            self._json_literal(value, path)
            return
        if "@type" in given and "@language" in given:
            raise _unreadable(path, "A value cannot have both @type and @language.")
        if isinstance(value, list):
            raise _unreadable(path, "A @value must be a string, a number, true or false.")
        if "@type" in given:
            self._keyword("@type", datatype, terms, path)
        if isinstance(value, _Number):
            self._number(value, datatype if isinstance(datatype, str) else None, terms, path)

    def _name(self, name: str, terms: _Terms, path: _Path) -> None:
        meaning = _meaning(name, terms)
        if meaning is None:
            self._dropped(f"The name {name!r}", path, "is mapped to null by the context")
        elif _LIKE_A_KEYWORD.fullmatch(meaning):
            self._dropped(f"The name {name!r}", path, "looks like a keyword")

    def _number(self, number: _Number, datatype: str | None, terms: _Terms, path: _Path) -> None:
        digits = number.written.lstrip("-")
        is_large = digits.isdigit() and (len(digits) > 19 or int(digits) > _LARGEST_INTEGER)
        meaning = datatype and _meaning(datatype, terms)
        if not meaning or meaning.startswith("@"):
            if is_large:
                self._leniency.warn_or_refuse(
                    f"The whole number at {_pointer(path)} is so large that JSON-LD makes an xsd:double of it. "
                    "Write it as a string, with its @type."
                )
        elif not meaning.endswith(("double", "float")) and (is_large or re.fullmatch(r"\d+\.0*+\d+", digits)):
            self.typed_numbers.add(number.ordinal)

    def _json_literal(self, value: Any, path: _Path) -> None:
        if isinstance(value, _Object):
            self._check_keys_differ(value, path)
        if isinstance(value, list):
            for key, held in value if isinstance(value, _Object) else enumerate(value):
                self._json_literal(held, (*path, key))
        elif isinstance(value, _Number) and _is_rounded(value.written):
            self._leniency.warn_or_refuse(
                f"The number at {_pointer(path)} has more digits than a JSON literal keeps. Write it as a string."
            )

    # Contexts

    def _contexts_of(self, entries: _Object, terms: _Terms, path: _Path) -> tuple[_Terms, _Terms]:
        """The terms for the nodes inside an object, and those for its own keys, to which its types may add."""
        for key, value in entries:
            if key == "@context":
                terms = self._with_context(terms, value, (*path, key))
        own = terms
        for key, value in entries if terms else ():
            if _meaning(key, terms) == "@type":
                for name in sorted(_strings(value)):
                    for context in terms.get(name, _PLAIN).contexts:
                        own = self._with_context(own, context, path, is_checked=True)
        return terms, own

    def _with_context(self, terms: _Terms, context: Any, path: _Path, *, is_checked: bool = False) -> _Terms:
        terms = dict(terms)
        for part in context if type(context) is list else [context]:
            if part is None:
                terms.clear()
            elif isinstance(part, str) or (isinstance(part, _Object) and "@import" in dict(part)):
                raise Malformed(REMOTE_CONTEXT)
            elif isinstance(part, _Object):
                if not is_checked:
                    self._check_context(part, path)
                terms.update((key, _defined(key, value)) for key, value in part if not _LIKE_A_KEYWORD.fullmatch(key))
        return terms

    def _check_context(self, context: _Object, path: _Path) -> None:
        self._check_keys_differ(context, path)
        for key, value in context:
            definition = dict(value) if isinstance(value, _Object) else {key: value}
            if definition.get("@direction") is not None:
                raise _unreadable((*path, key), NO_RDF_12)
            if _LIKE_A_KEYWORD.fullmatch(key) and key not in _CONTEXT_KEYWORDS:
                self._dropped_key(key, value, (*path, key), "has no meaning there")
            if isinstance(value, _Object):
                self._check_keys_differ(value, (*path, key))
                self._with_context({}, definition.get("@context"), (*path, key, "@context"))

    # Faults

    def _check_keys_differ(self, entries: _Object, path: _Path) -> None:
        kept = dict(entries)
        for key, value in entries if len(kept) < len(entries) else ():
            if value != kept[key]:
                self._dropped(f"The key {key!r}", (*path, key), "is given again with another value")

    def _dropped_key(self, key: str, value: Any, path: _Path, cause: str) -> None:
        if value is not None and value != []:
            self._dropped(f"The key {key!r}", path, cause)

    def _dropped(self, what: str, path: _Path, cause: str) -> None:
        self._leniency.warn_or_refuse(f"{what} at {_pointer(path)} {cause}, so JSON-LD drops it.")


def _defined(key: str, definition: Any) -> _Term:
    if not isinstance(definition, _Object):
        return _Term(definition if isinstance(definition, str) else None)
    entries = dict(definition)
    meaning, datatype = entries.get("@id", key), entries.get("@type")
    return _Term(
        meaning if isinstance(meaning, str) else None,
        datatype if isinstance(datatype, str) else None,
        tuple(_strings(entries.get("@container"))),
        "@index" in entries,
        (entries["@context"],) if "@context" in entries else (),
    )


def _meaning(key: str, terms: _Terms) -> str | None:
    return terms[key].meaning if key in terms else key


def _strings(value: Any) -> list[str]:
    return [item for item in (value if type(value) is list else [value]) if isinstance(item, str)]


def _is_rounded(written: str) -> bool:
    """Whether the number is another once it has been a double."""
    try:
        return Decimal(repr(float(written))) != Decimal(written)
    except ArithmeticError:
        return True


def _pointer(path: _Path) -> str:
    """As RFC 6901 writes a place in JSON."""
    return repr("".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in path)) if path else "the top"


def _unreadable(path: _Path, message: str) -> Malformed:
    return Malformed(f"The JSON-LD cannot be read at {_pointer(path)}. {message}")

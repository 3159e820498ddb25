"""Runs Expat over a document, with limits on what its entities may do."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, Protocol
from xml.parsers import expat

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.reading.decoding import Text
from quadkeep.rdf.reading.guards import check_depth

MAX_ENTITY_CHARACTERS = 2**20
XML_NAMESPACE = "http://www.w3.org/XML/1998/namespace"

_CHUNK = 2**14
_SEPARATOR = "\x01"
# Unless a document stands alone, Expat drops from attributes each entity that an external DTD might declare.
_STANDALONE = b'<?xml version="1.0" standalone="yes"?>'


class Name(NamedTuple):
    namespace: str
    local: str
    prefix: str

    @property
    def as_written(self) -> str:
        return f"{self.prefix}:{self.local}" if self.prefix else self.local


Attributes = dict[Name, str]


class Handler(Protocol):
    def enter(self, name: Name, attributes: Attributes) -> None: ...
    def leave(self, name: Name) -> None: ...
    def text(self, content: str) -> None: ...
    def markup(self, written: str) -> None:
        """A comment or a processing instruction."""


class XmlEvents:
    def __init__(self, max_characters: int) -> None:
        self._room = max_characters
        self._depth = 0
        self._entity_sizes: dict[str, int] = {}
        self._name = lru_cache(maxsize=1024)(_split_name)
        self._parser = expat.ParserCreate("utf-8", _SEPARATOR, intern=None)

    @property
    def place(self) -> dict[str, int]:
        """Where the event in hand is."""
        line, column = self._parser.CurrentLineNumber, self._parser.CurrentColumnNumber + 1
        return {"line": line, "column": column - len(_STANDALONE) if line == 1 else column}

    def feed(self, text: Text, handler: Handler) -> Iterator[None]:
        """Parses the text. Yields after each piece, so that the caller can take what the handler has made of it."""
        self._connect(handler)
        try:
            self._parser.Parse(_STANDALONE)
            for start in range(0, len(text), _CHUNK):
                self._parser.Parse(text[start : start + _CHUNK])
                yield
            self._parser.Parse(b"", True)
            yield
        except expat.ExpatError as error:
            place, cause = self.place, expat.ErrorString(error.code)
            message = f"The XML is not well-formed: {cause}: line {place['line']}, column {place['column']}."
            raise Malformed(message, **place) from None

    def spend(self, characters: int) -> None:
        """Counts characters against the limit on the size of the expanded document."""
        self._room -= characters
        if self._room < 0:
            raise OverLimit("With its entities and namespaces expanded, the XML is larger than a document may be.")

    def _connect(self, handler: Handler) -> None:
        def enter(name: str, attributes: dict[str, str]) -> None:
            self._depth += 1
            check_depth(self._depth)
            named = {}
            size = len("<a/>")
            for key, value in attributes.items():
                named[self._name(key)] = value
                size += len(value)
            self.spend(size)
            handler.enter(self._name(name), named)

        def leave(name: str) -> None:
            self._depth -= 1
            handler.leave(self._name(name))

        def text(content: str) -> None:
            self.spend(len(content))
            handler.text(content)

        parser = self._parser
        parser.buffer_text = parser.namespace_prefixes = True
        parser.StartElementHandler = enter
        parser.EndElementHandler = leave
        parser.CharacterDataHandler = text
        parser.CommentHandler = lambda content: handler.markup(f"<!--{content}-->")
        parser.ProcessingInstructionHandler = lambda target, content: handler.markup(
            f"<?{target} {content}?>" if content else f"<?{target}?>"
        )
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._declare

    def _declare(self, name: str, _is_parameter: bool, value: str | None = None, *_: object) -> None:
        if value is None:
            message = f"The entity {name!r} is external, and nothing is ever fetched. Write its text in place."
            raise Malformed(message, **self.place)
        sizes = self._entity_sizes
        sizes[name] = len(value) + sum(sizes.get(used, 0) for used in re.findall(r"&([^;&]+);", value))
        if sum(sizes.values()) > MAX_ENTITY_CHARACTERS:
            raise OverLimit(f"The XML entities expand to more than {MAX_ENTITY_CHARACTERS:,} characters.")


def _split_name(joined: str) -> Name:
    if _SEPARATOR not in joined:
        return Name("", joined, "")
    namespace, local, *prefix = joined.split(_SEPARATOR)
    return Name(namespace, local, "".join(prefix))

"""Rewrites XML in its plainest form before Oxigraph reads it.

Oxigraph accepts XML that breaks off midway, expands entities without a limit, and drops or refuses text that stands
beside a comment or a CDATA section. Expat does all of that right.
"""

import re
from collections.abc import Iterator
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.decoding import Text
from quadkeep.rdf.guards import check_depth

MAX_ENTITY_CHARACTERS = 2**20
NO_LANGUAGE = "x-qk-none"
"""Stands for xml:lang="", which Oxigraph refuses, until the statements are read."""

_CHUNK = 2**14
_PARSE_TYPES = ("Resource", "Collection", "Triple")


def plain_xml(text: Text, max_bytes: int) -> Iterator[bytes]:
    rewriter = _Rewriter(max_bytes)
    parser = expat.ParserCreate("utf-8")
    parser.buffer_text = True
    parser.StartElementHandler = rewriter.enter
    parser.EndElementHandler = rewriter.leave
    parser.CharacterDataHandler = rewriter.text
    parser.CommentHandler = rewriter.comment
    parser.EntityDeclHandler = rewriter.declare
    parser.SkippedEntityHandler = rewriter.declare
    try:
        for start in range(0, len(text), _CHUNK):
            parser.Parse(text[start : start + _CHUNK])
            yield rewriter.take()
        parser.Parse(b"", True)
        yield rewriter.take()
    except expat.ExpatError as error:
        raise Malformed(f"The XML is not well-formed: {error}.", line=error.lineno, column=error.offset + 1) from None


class _Rewriter:
    def __init__(self, max_bytes: int) -> None:
        self._room = max_bytes
        self._written: list[str] = []
        self._entity_sizes: dict[str, int] = {}
        self._in_literal = [False]
        """For each open element, whether its content is an XML literal."""

    def take(self) -> bytes:
        written, self._written = self._written, []
        return "".join(written).encode()

    def enter(self, name: str, attributes: dict[str, str]) -> None:
        in_literal = self._in_literal[-1]
        if not in_literal:
            if attributes.get("xml:lang") == "":
                attributes["xml:lang"] = NO_LANGUAGE
            parse_type = next((key for key in attributes if key.endswith(":parseType")), None)
            if parse_type and attributes[parse_type] not in _PARSE_TYPES:
                attributes[parse_type], in_literal = "Literal", True
        self._in_literal.append(in_literal)
        check_depth(len(self._in_literal) - 1)
        self._write(f"<{name}{''.join(f' {key}={quoteattr(value)}' for key, value in attributes.items())}>")

    def leave(self, name: str) -> None:
        self._in_literal.pop()
        self._write(f"</{name}>")

    def text(self, content: str) -> None:
        self._write(escape(content, {"\r": "&#13;"}))

    def comment(self, content: str) -> None:
        if self._in_literal[-1]:
            self._write(f"<!--{content}-->")

    def declare(self, name: str, _is_parameter: bool, value: str | None = None, *_: object) -> None:
        if value is None:
            raise Malformed(f"The entity {name!r} is external, and nothing is ever fetched. Write its text in place.")
        sizes = self._entity_sizes
        sizes[name] = len(value) + sum(sizes.get(used, 0) for used in re.findall(r"&([^;&]+);", value))
        if sum(sizes.values()) > MAX_ENTITY_CHARACTERS:
            raise OverLimit(f"The XML entities expand to more than {MAX_ENTITY_CHARACTERS:,} characters.")

    def _write(self, text: str) -> None:
        self._room -= len(text)
        if self._room < 0:
            raise OverLimit("With its entities expanded, the XML is larger than a document may be.")
        self._written.append(text)

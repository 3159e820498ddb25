"""Checks made before parsing, for input that would crash Oxigraph's parsers or that they would misread."""

import re
from xml.parsers import expat

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.decoding import Text

MAX_NESTING = 200
MAX_ENTITY_CHARACTERS = 2**20

_JSON_TOKEN = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', re.DOTALL)
_TURTLE_TOKEN = re.compile(
    rb"(<<)|<[^<>\s]*+>|#[^\r\n]*+|\\."
    rb'|"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\\r\n]++|\\.)*+"?'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?|'(?:[^'\\\r\n]++|\\.)*+'?",
    re.DOTALL,
)
NO_RDF_12 = "Triple terms and text directions (RDF 1.2) are not supported. Use rdf:Statement or a plain language tag."


def check_json(text: Text) -> None:
    depth = 0
    for token in _JSON_TOKEN.finditer(text):
        if token.lastindex:
            depth += 1 if token.lastindex == 1 else -1
            _check_depth(depth)


def check_turtle(text: Text) -> None:
    if text.find(b"<<", 0) < 0:
        return
    for token in _TURTLE_TOKEN.finditer(text):
        if token[1]:
            before = text[: token.start()]
            raise Malformed(NO_RDF_12, line=before.count(b"\n") + 1, column=len(before) - before.rfind(b"\n"))


def check_xml(text: Text) -> None:
    """Oxigraph accepts XML that breaks off midway and expands entities without a limit, so expat reads it first."""
    depth = 0
    entity_sizes: dict[str, int] = {}

    def enter(*_: object) -> None:
        nonlocal depth
        depth += 1
        _check_depth(depth)

    def leave(*_: object) -> None:
        nonlocal depth
        depth -= 1

    def declare(name: str, _is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            raise Malformed(f"The entity {name!r} is external, and nothing is ever fetched. Write its text in place.")
        entity_sizes[name] = len(value) + sum(entity_sizes.get(used, 0) for used in re.findall(r"&([^;&]+);", value))
        if sum(entity_sizes.values()) > MAX_ENTITY_CHARACTERS:
            raise OverLimit(f"The XML entities expand to more than {MAX_ENTITY_CHARACTERS:,} characters.")

    parser = expat.ParserCreate("utf-8")
    parser.StartElementHandler = enter
    parser.EndElementHandler = leave
    parser.EntityDeclHandler = declare
    try:
        for start in range(0, len(text), 2**20):
            parser.Parse(text[start : start + 2**20])
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        raise Malformed(f"The XML is not well-formed: {error}.", line=error.lineno, column=error.offset + 1) from None


def _check_depth(depth: int) -> None:
    if depth > MAX_NESTING:
        raise OverLimit(f"The document is nested more than {MAX_NESTING} levels deep.")

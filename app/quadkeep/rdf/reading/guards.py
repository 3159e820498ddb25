"""Checks made before parsing, for input that would crash Oxigraph's parsers or that they would misread."""

import re
from collections.abc import Iterator

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.patterns import possessive
from quadkeep.rdf.reading.decoding import Text, place_in

MAX_NESTING = 200

_NEXT_JSON_BRACKET = possessive(rb'(?:[^"\[\]{}]++|"(?:[^"\\]++|\\.)*+"?)*+(?:([\[{])|([\]}])|\Z)', re.DOTALL)
_COMMENT_ESCAPE_OR_LONG_STRING = (
    rb"#[^\r\n]*+|\\.?"
    rb'|"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?"
)
_NEXT_TURTLE_BRACKET = possessive(
    rb"""(?:[^<#"'\\()\[\]]++|<(?!<)[^>]*+>?|%s|"(?:[^"\\\r\n]++|\\.)*+"?|'(?:[^'\\\r\n]++|\\.)*+'?)*+"""
    rb"(?:(<<)|([(\[])|([)\]])|\Z)" % _COMMENT_ESCAPE_OR_LONG_STRING,
    re.DOTALL,
)
_CLOSED_TURTLE_TERMS = possessive(
    rb"""(?:[^<#"'\\]++|<(?:[^>\s]++|\s++(?!<))*+>|%s|"(?:[^"\\\r\n]++|\\.)*+"|'(?:[^'\\\r\n]++|\\.)*+')*+"""
    % _COMMENT_ESCAPE_OR_LONG_STRING,
    re.DOTALL,
)
NO_RDF_12 = "Triple terms and text directions (RDF 1.2) are not supported. Use rdf:Statement or a plain language tag."


def ends_of_json_members(text: Text) -> Iterator[int]:
    """Where each object or array directly inside the outermost one ends. Refuses deep nesting on the way."""
    depth = 0
    for token in _NEXT_JSON_BRACKET.finditer(text):
        depth += 1 if token[1] else -1
        check_depth(depth)
        if token[2] and depth == 1:
            yield token.end()


def check_turtle(text: Text) -> None:
    """Refuses triple terms and deep nesting."""
    if all(text.find(bracket, 0) < 0 for bracket in (b"<<", b"[", b"(")):
        return
    depth = 0
    for token in _NEXT_TURTLE_BRACKET.finditer(text):
        if token[1]:
            place = place_in(text, token.start(1))
            raise Malformed(f"Line {place['line']}: {NO_RDF_12}", **place)
        depth += 1 if token[2] else -1
        check_depth(depth)


def may_have_rdf_12(turtle: Text) -> bool:
    """Only False is sure. These begin a triple term, a reifier, an annotation and a direction."""
    return any(turtle.find(sign, 0) >= 0 for sign in (b"<<", b"~", b"{|", b"--"))


def check_turtle_terms_end(text: Text) -> None:
    """Refuses an IRI or a string that is not closed.

    Told not to check IRIs, Oxigraph reads on past a missing quote or >, and takes what follows for one term.
    """
    closed = _CLOSED_TURTLE_TERMS.match(text)
    if closed and closed.end() < len(text):
        place = place_in(text, closed.end())
        raise Malformed(f"The IRI or string at line {place['line']}, column {place['column']} is not closed.", **place)


def check_depth(depth: int) -> None:
    if depth > MAX_NESTING:
        raise OverLimit(f"The document is nested more than {MAX_NESTING} levels deep.")

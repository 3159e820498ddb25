"""Checks made before parsing, for input that would crash Oxigraph's parsers or that they would misread."""

import re

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.decoding import Text

MAX_NESTING = 200

_JSON_TOKEN = re.compile(rb'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', re.DOTALL)
_NEXT_TURTLE_BRACKET = re.compile(
    rb"""(?:[^<#"'\\()\[\]]++|<(?!<)(?:[^<>\s]*+>)?|#[^\r\n]*+|\\.?"""
    rb'|"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\\r\n]++|\\.)*+"?'
    rb"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?|'(?:[^'\\\r\n]++|\\.)*+'?"
    rb")*+(?:(<<)|([(\[])|([)\]])|\Z)",
    re.DOTALL,
)
NO_RDF_12 = "Triple terms and text directions (RDF 1.2) are not supported. Use rdf:Statement or a plain language tag."


def check_json(text: Text) -> None:
    depth = 0
    for token in _JSON_TOKEN.finditer(text):
        if token.lastindex:
            depth += 1 if token.lastindex == 1 else -1
            check_depth(depth)
        elif token[0] == b'"@direction"':
            raise Malformed(NO_RDF_12)


def check_turtle(text: Text) -> None:
    if all(text.find(bracket, 0) < 0 for bracket in (b"<<", b"[", b"(")):
        return
    depth = 0
    for token in _NEXT_TURTLE_BRACKET.finditer(text):
        if token[1]:
            before = text[: token.start(1)]
            raise Malformed(NO_RDF_12, line=before.count(b"\n") + 1, column=len(before) - before.rfind(b"\n"))
        depth += 1 if token[2] else -1
        check_depth(depth)


def check_depth(depth: int) -> None:
    if depth > MAX_NESTING:
        raise OverLimit(f"The document is nested more than {MAX_NESTING} levels deep.")

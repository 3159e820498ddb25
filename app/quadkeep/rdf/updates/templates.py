"""Reads the statements between an operation's braces. They are respelt as TriG, whose parser keeps each literal."""

import re
from collections.abc import Callable
from secrets import token_hex
from typing import Any

import pyoxigraph
from pyoxigraph import BlankNode, DefaultGraph, Literal, RdfFormat, Triple

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.query_text import RDFLIB_DEFAULT_GRAPH
from quadkeep.rdf.reading import guards
from quadkeep.rdf.updates.operations import Template
from quadkeep.rdf.updates.scanner import Scanner, place_of, unreadable

_VARIABLE = f"<x-quadkeep-variable:{token_hex(8)}:"
_DEFAULT_GRAPHS = (DefaultGraph(), RDFLIB_DEFAULT_GRAPH)
_PLACE_IN_MESSAGE = re.compile(r"^Parser error [^:]*: ")


def read_templates(scanner: Scanner, spend: Callable[[int], None]) -> list[Template]:
    """From an opening brace to its closing one. `spend` is told each statement's length, and may refuse it."""
    start = scanner.start
    respelling = _Respelling(scanner)
    document = f"{scanner.prologue}{respelling.as_trig()}".encode()

    def line_in_request(line: int | None) -> int:
        return place_of(scanner.text, start)["line"] + (line or 1) - 1

    templates = []
    try:
        guards.check_turtle(document)
        is_plain = not respelling.variables and not guards.may_have_rdf_12(document)
        spell: Any = str if is_plain else respelling.spelt
        for subject, predicate, value, graph in pyoxigraph.parse(document, RdfFormat.TRIG):
            if isinstance(graph, BlankNode):
                raise Malformed("A blank node cannot name a graph.")
            name = None if graph in _DEFAULT_GRAPHS else spell(graph)
            template = Template(spell(subject), spell(predicate), spell(value), name)
            spend(len(template.subject) + len(template.predicate) + len(template.object) + len(name or ""))
            templates.append(template)
    except SyntaxError as error:
        raise unreadable(f"{_PLACE_IN_MESSAGE.sub('', error.msg)[:300]}.", line_in_request(error.lineno)) from None
    except Malformed as error:
        line: Any = error.details.get("line")
        raise unreadable(str(error).removeprefix(f"Line {line}: "), line_in_request(line)) from None
    except MemoryError:
        raise OverLimit("One literal or IRI is too long: the limit is 16 MB. Upload it as a file.") from None
    return templates


class _Respelling:
    """Keeps each line break, so that the parser's line numbers hold."""

    def __init__(self, scanner: Scanner) -> None:
        self.variables: dict[str, str] = {}
        """By the IRI that stands in for each."""
        self._scanner = scanner
        self._pieces: list[str] = []
        self._copied = scanner.start

    def as_trig(self) -> str:
        scanner = self._scanner
        scanner.expect("{")
        self._pass_statements()
        while scanner.word == "GRAPH":
            self._replace_token("} GRAPH")
            if not self._replace_variable():
                scanner.advance()
            scanner.expect("{")
            self._pass_statements()
            if scanner.token != "}":
                raise scanner.expected("A statement or “}”")
            self._replace_token("} {")
            if scanner.token == ".":
                self._replace_token(" ")
            self._pass_statements()
        if scanner.token != "}":
            raise scanner.expected("A statement or “}”")
        self._replace_token("}")
        return "".join(self._pieces)

    def spelt(self, term: object) -> str:
        if isinstance(term, Triple) or (isinstance(term, Literal) and term.direction):
            raise Malformed(guards.NO_RDF_12)
        text = str(term)
        if isinstance(term, Literal) and str(term.datatype) in self.variables:
            raise Malformed("A datatype cannot be a variable. Make the literal with STRDT in WHERE.")
        return self.variables.get(text, text)

    def _pass_statements(self) -> None:
        scanner = self._scanner
        while True:
            scanner.skip_terms()
            if scanner.word in ("TRUE", "FALSE"):
                self._replace_token(scanner.word.lower())
            elif scanner.token in ("<", "~", "{"):
                raise scanner.wrong_sign()
            elif not self._replace_variable():
                return

    def _replace_variable(self) -> bool:
        variable = self._scanner.variable
        if variable:
            stand_in = f"{_VARIABLE}{variable.encode().hex()}>"
            self.variables[stand_in] = variable
            self._replace_token(stand_in)
        return variable is not None

    def _replace_token(self, text: str) -> None:
        scanner = self._scanner
        self._pieces += [scanner.text[self._copied : scanner.start], text]
        self._copied = scanner.end
        scanner.advance()

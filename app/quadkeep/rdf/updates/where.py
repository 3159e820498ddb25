"""Finds the end of a WHERE clause, and which statements it reads. Oxigraph checks its syntax and evaluates it.

Nothing here is trusted to enforce access. A mistake could only hide one operation's changes from a later one, so
whatever is not understood is taken to read everything.
"""

from collections import Counter
from contextlib import nullcontext

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.query_text import RDFLIB_DEFAULT_GRAPH
from quadkeep.rdf.updates.assignments import read_assignments
from quadkeep.rdf.updates.operations import Pattern, Where
from quadkeep.rdf.updates.origins import Origins, Path
from quadkeep.rdf.updates.scanner import Scanner
from quadkeep.rdf.vocabulary import RDF

MAX_WHERE_CHARACTERS = 1_000_000
NO_GRAPH_VARIABLE = (
    "WHERE reads one merged graph, so GRAPH with a variable works only around statements of one subject, and only to "
    "name the same graph in DELETE and INSERT. Leave it out: each statement goes to the resource that it is about."
)

_MAX_NESTING = 100
_ANYTHING = Pattern()
_JOINING_WORDS = ("OPTIONAL", "UNION", "MINUS", "LATERAL", ".")
_AFTER_PROPERTIES = ("", "{", "}", "]", "GRAPH", "FILTER", "BIND", "VALUES", "SERVICE", *_JOINING_WORDS)


def read_where(scanner: Scanner) -> tuple[Where, set[str]]:
    """From an opening brace to its closing one. Also gives the variables that stand for "the subject's own graph"."""
    walk = _Walk(scanner)
    walk.group()
    clause = list(scanner.text[walk.start : walk.end])
    if any(walk.uses[variable] > 1 for variable in walk.graph_variables):
        raise Malformed(NO_GRAPH_VARIABLE)
    for start, end in walk.needless:
        for index in range(start - walk.start, end - walk.start):
            clause[index] = clause[index] if clause[index] == "\n" else " "
    query = f"{scanner.prologue}SELECT * WHERE\n{''.join(clause)}"
    where = Where(
        query,
        walk.start,
        frozenset(walk.patterns),
        tuple(walk.graphs),
        dict(walk.origins.by_value),
        walk.origins.reaches,
        frozenset(walk.origins.unreported),
        walk.origins.has_alternatives,
        read_assignments(scanner, walk.start, walk.end),
    )
    return where, walk.graph_variables


class _Walk:
    def __init__(self, scanner: Scanner) -> None:
        self.start = self.end = scanner.start
        self.patterns: set[Pattern] = set()
        self.graphs: dict[NamedNode, None] = {}
        self.origins = Origins()
        self.graph_variables: set[str] = set()
        self.needless: list[tuple[int, int]] = []
        """The places of `GRAPH` with its name, where that stands for the default graph."""
        self.uses: Counter[str] = Counter()
        self._scanner = scanner
        self._depth = 0
        self._in_named_graph = False
        self._subjects: list[str | None] = []
        """That of each pattern so far. None also stands for a blank node, a path, or a group within a group."""

    def group(self) -> None:
        scanner = self._scanner
        self._descend()
        scanner.expect("{")
        if scanner.word == "SELECT":
            selected = self._pass_selection()
            with self.origins.in_subquery(selected) if "*" not in selected else nullcontext():
                self._pass_subquery()
        while scanner.token != "}":
            self._element()
        self.end = scanner.end
        self._advance()
        self._depth -= 1

    def _element(self) -> None:
        scanner, word = self._scanner, self._scanner.word
        if word == "{":
            self._inner_group()
        elif word == "MINUS":
            self._advance()
            with self.origins.in_test():
                self._inner_group()
        elif word in _JOINING_WORDS:
            self.origins.has_alternatives |= self._advance() != "."
        elif word == "GRAPH":
            self._graph()
        elif word in ("FILTER", "BIND"):
            with self.origins.in_test():
                self._pass_expression()
        elif word == "VALUES":
            self._pass_values()
        elif word == "SERVICE":
            raise Malformed("SERVICE is not allowed: this endpoint never calls another. Run that part yourself.")
        elif scanner.is_iri or scanner.variable or not word.isalpha() or word in ("TRUE", "FALSE"):
            self._properties(self._node())
        else:
            self._reads(_ANYTHING)
            self._advance()

    def _inner_group(self) -> None:
        self._subjects.append(None)
        self.group()

    def _graph(self) -> None:
        scanner, start = self._scanner, self._scanner.start
        self._subjects.append(None)
        self._advance()
        if variable := scanner.variable:
            self.graph_variables.add(variable)
            self.needless.append((start, scanner.end))
            self._advance()
            first = len(self._subjects)
            self.group()
            subjects = set(self._subjects[first:])
            if self._in_named_graph or len(subjects) != 1 or None in subjects:
                raise Malformed(NO_GRAPH_VARIABLE)
            return
        end, graph = scanner.end, scanner.iri()
        if graph == RDFLIB_DEFAULT_GRAPH and not self._in_named_graph:
            self.needless.append((start, end))
            self.group()
            return
        self.graphs[graph] = None
        was_in_named_graph, self._in_named_graph = self._in_named_graph, True
        self.group()
        self._in_named_graph = was_in_named_graph

    def _pass_selection(self) -> set[str]:
        """The variables or the `*` after SELECT, without what is in brackets."""
        scanner, selected, open_brackets = self._scanner, set(), 0
        while scanner.token not in ("{", "}"):
            if not open_brackets:
                selected.add(scanner.variable or scanner.token)
            open_brackets += (scanner.token == "(") - (scanner.token == ")")
            self._advance()
        return selected

    def _pass_subquery(self) -> None:
        scanner = self._scanner
        while scanner.token != "}":
            if scanner.token == "{":
                self._inner_group()
            elif scanner.word == "VALUES":
                self._pass_values()
            else:
                self._advance()

    def _pass_expression(self) -> None:
        """Up to the end of its first brackets, or of the group of an EXISTS that has none around it."""
        scanner, open_brackets = self._scanner, 0
        while scanner.token != "}":
            token = scanner.token
            if token == "{":
                self._inner_group()
            else:
                self._advance()
            if token.startswith("<") and token.count("(") != token.count(")"):
                self._reads(_ANYTHING)  # In `?a<f(?b>1)`, what looks like an IRI has hidden a bracket.
            open_brackets += (token == "(") - (token == ")")
            if token in ("{", ")") and open_brackets <= 0:
                return

    def _pass_values(self) -> None:
        while self._advance() != "}":
            pass

    def _properties(self, subject: str | None) -> None:
        scanner = self._scanner
        while scanner.word not in _AFTER_PROPERTIES:
            if scanner.token == ";":
                self._advance()
                continue
            path = self._path()
            self._note(subject, path, self._node())
            while scanner.token == ",":
                self._advance()
                self._note(subject, path, self._node())
            if scanner.token != ";":
                return

    def _node(self) -> str | None:
        """An IRI, a variable, or a name for a blank node. None for a literal."""
        scanner = self._scanner
        self._check_length()
        if scanner.is_iri:
            return str(scanner.iri())
        if scanner.token in ("<", "~", "{", "}"):
            raise scanner.wrong_sign()
        variable, token = scanner.variable, self._advance()
        if token in ("[", "("):
            return self._nested(token)
        if token.startswith("_:"):
            self.origins.unreported.add(token)
            return token
        if scanner.token.startswith("@"):
            self._advance()
        elif scanner.token == "^^":
            self._advance()
            scanner.iri()
        return variable

    def _nested(self, bracket: str) -> str:
        scanner, node = self._scanner, self.origins.unnamed()
        self._descend()
        if bracket == "[":
            self._properties(node)
            scanner.expect("]")
        else:
            self._members(node)
        self._depth -= 1
        return node

    def _members(self, cell: str) -> None:
        self._reads(Pattern(None, str(RDF.rest)))
        while self._scanner.token != ")":
            self._note(cell, Path([str(RDF.first)]), self._node())
            self.origins.note(cell, Path([str(RDF.rest)]), rest := self.origins.unnamed())
            cell = rest
        self._advance()

    def _path(self) -> Path:
        scanner = self._scanner
        if variable := scanner.variable:
            self._advance()
            return Path([variable])
        path, open_brackets = Path(), 0
        has_choice = has_sure_step = False
        while True:
            while scanner.token in ("^", "!", "("):
                path.signs.add(scanner.token)
                open_brackets += self._advance() == "("
            path.steps.append(str(RDF.type) if scanner.token == "a" and self._advance() else str(scanner.iri()))
            is_sure = open_brackets == 0
            while scanner.token in ("*", "?", "+") or (scanner.token == ")" and open_brackets):
                sign = self._advance()
                path.signs.add(sign)
                open_brackets -= sign == ")"
                if sign in ("*", "?"):
                    path.may_be_empty, is_sure = True, False
            has_sure_step |= is_sure
            if scanner.token not in ("/", "|"):
                path.may_be_empty &= has_choice or not has_sure_step
                return path
            path.signs.add(scanner.token)
            has_choice |= self._advance() == "|" and open_brackets == 0

    def _note(self, subject: str | None, path: Path, value: str | None) -> None:
        start, end = _constant(subject), _constant(value)
        self._subjects.append(subject if path.is_simple and subject and subject[0] in "<?" else None)
        self.origins.note(subject, path, value)
        if path.is_simple:
            self._reads(Pattern(start, _constant(path.steps[0]), end))
            return
        self._reads(*([_ANYTHING] if path.is_negated else [Pattern(None, step) for step in path.steps]))
        if path.may_be_empty:  # Such a path leads from any node of the graph to itself.
            node = start or end
            self._reads(Pattern(node), Pattern(None, None, node))

    def _reads(self, *patterns: Pattern) -> None:
        if not self._in_named_graph:
            self.patterns.update(patterns)

    def _advance(self) -> str:
        scanner = self._scanner
        if not scanner.token:
            raise scanner.expected("“}”")
        if variable := scanner.variable:
            self.uses[variable] += 1
        self._check_length()
        return scanner.advance()

    def _check_length(self) -> None:
        if self._scanner.end - self.start > MAX_WHERE_CHARACTERS:
            raise OverLimit(f"A WHERE clause is longer than the limit of {MAX_WHERE_CHARACTERS:,} characters.")

    def _descend(self) -> None:
        self._depth += 1
        if self._depth > _MAX_NESTING:
            raise OverLimit(f"A WHERE clause is nested more than {_MAX_NESTING} levels deep.")


def _constant(term: str | None) -> str | None:
    return term if term and term.startswith("<") else None

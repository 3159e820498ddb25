"""Steps through the tokens of an update, and keeps the prefixes and the base that are in force."""

import re
from collections.abc import Iterator, Sequence

import pyoxigraph
from pyoxigraph import Literal, NamedNode, RdfFormat

from quadkeep.errors import Malformed, OverLimit
from quadkeep.rdf.patterns import possessive
from quadkeep.rdf.query_text import IRI_OR_STRING
from quadkeep.rdf.reading.guards import NO_RDF_12

MAX_PROLOGUE = 100_000
MAX_IRI_CHARACTERS = 100_000_000

_LETTER = r"\w\x80-\U0010ffff"
_GAP = r"[ \t\r\n]++|#[^\r\n]*+"
_NUMBER = r"[+-]?+(?:(?:[0-9]++\.[0-9]*+|\.?+[0-9]++)[eE][+-]?+[0-9]++|[0-9]*+\.[0-9]++|[0-9]++)"
_NAME = rf"(?:(?![0-9])[{_LETTER}][{_LETTER}.-]{{0,200}}+)?+:(?:[{_LETTER}:%-]|\\.|\.{{1,20}}+(?=[{_LETTER}:%\\-]))*+"
_TERM = rf"{IRI_OR_STRING}|{_NUMBER}|{_NAME}|@[\w-]++|\^\^"
_TOKEN = possessive(rf"(?:{_GAP})*+({_TERM}|[?$][{_LETTER}]++|[{_LETTER}]++|.|\Z)", re.DOTALL)
_TERMS_AND_PUNCTUATION = possessive(rf"(?:{_GAP}|{_TERM}|[.,;()\[\]]|a\b)*+", re.DOTALL)
_LONGEST_KEYWORD = 12
_MOST_TOKENS_OF_A_TERM = 3


def place_of(text: str, offset: int) -> dict[str, int]:
    return {"line": text.count("\n", 0, offset) + 1, "column": offset - text.rfind("\n", 0, offset)}


def unreadable(reason: str, line: int, column: int | None = None) -> Malformed:
    place = {"line": line} if column is None else {"line": line, "column": column}
    return Malformed(f"The update cannot be read at line {line}. {reason}", **place)


def variable_in(token: str) -> str | None:
    """The token as `?name`, if it is a variable."""
    return f"?{token[1:]}" if len(token) > 1 and token[0] in "?$" else None


class Scanner:
    def __init__(self, text: str, base: str) -> None:
        self.text = text
        self.token, self.start, self.end = "", 0, 0
        """The token is empty at the end of the text."""
        self._base = f"<{base}>"
        self._namespaces: dict[str, NamedNode] = {}
        self._iri_characters = 0
        self.prologue = f"BASE {self._base} "
        """One line that declares all that is in force, both in SPARQL and in TriG."""
        self.go_to(0)

    def go_to(self, offset: int) -> None:
        found = _TOKEN.match(self.text, offset)
        assert found is not None
        self.token, (self.start, self.end) = found[1], found.span(1)

    def advance(self) -> str:
        """Returns the token that it leaves."""
        token = self.token
        self.go_to(self.end)
        return token

    def tokens_between(self, start: int, end: int) -> Iterator[str]:
        """Those of a stretch that it has passed. It stays where it is."""
        return filter(None, (found[1] for found in _TOKEN.finditer(self.text, start, end)))

    def skip_terms(self) -> None:
        """Goes on to the next brace, variable or keyword. Data is mostly terms, which Oxigraph will read."""
        run = _TERMS_AND_PUNCTUATION.match(self.text, self.start)
        assert run is not None
        self.go_to(run.end())

    @property
    def word(self) -> str:
        return self.token.upper() if len(self.token) <= _LONGEST_KEYWORD else self.token

    @property
    def variable(self) -> str | None:
        return variable_in(self.token)

    @property
    def is_iri(self) -> bool:
        token = self.token
        return (token.startswith("<") and len(token) > 1) or (":" in token and not token.startswith(("_:", '"', "'")))

    def take(self, word: str) -> bool:
        """Passes the keyword or sign, if it comes next."""
        if self.word != word:
            return False
        self.advance()
        return True

    def expect(self, word: str) -> None:
        if not self.take(word):
            raise self.expected(word if word.isalpha() else f"“{word}”")

    def iri(self) -> NamedNode:
        if not self.is_iri:
            raise self.expected("An IRI")
        prefix = "" if self.token.startswith("<") else self.token.partition(":")[0] + ":"
        if prefix and prefix not in self._namespaces:
            raise self.error(f"The prefix {prefix} is not declared.")
        iri = self._term([self.token])
        if not isinstance(iri, NamedNode):
            raise self.error(f"{self.token[:200]} is not a valid IRI.")
        self.advance()
        return iri

    def spelt(self, tokens: Sequence[str]) -> str | None:
        """As N-Triples, if the tokens are one IRI or one literal."""
        term = self._term(tokens) if len(tokens) <= _MOST_TOKENS_OF_A_TERM else None
        return str(term) if term is not None else None

    def _term(self, tokens: Sequence[str]) -> NamedNode | Literal | None:
        prefix = tokens[-1].partition(":")[0] + ":"
        namespace = self._namespaces.get(prefix)
        declaration = f"PREFIX {prefix} {namespace}" if namespace else ""
        if tokens[-1].startswith("<"):
            declaration = f"BASE {self._base}"
        try:
            (quad,) = pyoxigraph.parse(f"{declaration} <a:s> <a:p> {' '.join(tokens)} .", RdfFormat.TURTLE)
        except (SyntaxError, ValueError, MemoryError):
            return None
        term = quad.object
        if not isinstance(term, NamedNode | Literal):
            return None
        # A long prefix that is used often makes much of little text.
        self._iri_characters += len((term.datatype if isinstance(term, Literal) else term).value)
        if self._iri_characters > MAX_IRI_CHARACTERS:
            raise OverLimit(f"Written out, an update's IRIs can have {MAX_IRI_CHARACTERS:,} characters in all.")
        return term

    def read_declarations(self) -> None:
        if self.word not in ("BASE", "PREFIX"):
            return
        while self.word in ("BASE", "PREFIX"):
            if self.advance().upper() == "BASE":
                self._base = str(self._iri_in_brackets())
            elif self.is_iri and self.token.endswith(":") and self.token.count(":") == 1:
                prefix = self.advance()
                self._namespaces[prefix] = self._iri_in_brackets()
            else:
                raise self.expected("A prefix with its colon")
        declared = "".join(f"PREFIX {prefix} {namespace} " for prefix, namespace in self._namespaces.items())
        self.prologue = f"BASE {self._base} {declared}"
        if len(self.prologue) > MAX_PROLOGUE:
            raise OverLimit(f"The update's prefixes are longer than the limit of {MAX_PROLOGUE:,} characters.")

    def _iri_in_brackets(self) -> NamedNode:
        if not self.token.startswith("<"):
            raise self.expected("An IRI in angle brackets")
        return self.iri()

    def wrong_sign(self) -> Malformed:
        """For a sign that stands where a term should."""
        if self.text.startswith(("<<", "~", "{|"), self.start):
            return self.error(NO_RDF_12)
        return self.error("This IRI is not valid.") if self.token == "<" else self.expected("A term")

    def expected(self, what: str) -> Malformed:
        found = f"“{self.token[:60]}”" if self.token else "the end"
        return self.error(f"{what} must come here, not {found}.")

    def error(self, reason: str) -> Malformed:
        return unreadable(reason, **place_of(self.text, self.start))

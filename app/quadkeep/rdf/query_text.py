"""Reads what we must know of a caller's query before it runs. Nothing here is trusted to enforce access."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import pyoxigraph
from pyoxigraph import NamedNode, RdfFormat

from quadkeep.rdf.patterns import possessive

RDFLIB_DEFAULT_GRAPH = NamedNode("urn:x-rdflib:default")
"""rdflib sends its private name for the default graph as if it named a graph."""

IRI_OR_STRING = (
    r"<[^<>\"{}|^`\x00-\x20]*+>"
    r'|"""(?:[^"\\]++|\\.|"(?!""))*+(?:""")?|"(?:[^"\\\r\n]++|\\.)*+"?'
    r"|'''(?:[^'\\]++|\\.|'(?!''))*+(?:''')?|'(?:[^'\\\r\n]++|\\.)*+'?"
)
_TOKEN = possessive(
    rf"#[^\r\n]*+|({IRI_OR_STRING}"
    r"|[?$]\w++|@[\w-]++|(?:[^\W\d][\w.-]{0,200}+)?:(?:(?![.-])(?:[\w:%.-]|\\.)++)?|\w++|\S)",
    re.DOTALL,
)
_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})|\\U(000[0-9a-fA-F]{5}|0010[0-9a-fA-F]{4})|\\.", re.DOTALL)
_LAX_ESCAPE = re.compile(r"\\U(000[0-9a-fA-F]{5}|0010[0-9a-fA-F]{4})|\\[uU]([0-9a-fA-F]{4})|\\.", re.DOTALL)
"""It also takes a capital U with four digits, as rdflib does."""
_SHORT_ESCAPES = {'"': r"\"", "'": r"\'", "\\": r"\\", "\n": r"\n", "\r": r"\r"}
_SERVICE = re.compile("service", re.IGNORECASE)
_PROLOGUE_LENGTHS = {"BASE": 2, "PREFIX": 3, "VERSION": 2}
_UPDATES = {"INSERT", "DELETE", "LOAD", "CLEAR", "CREATE", "DROP", "COPY", "MOVE", "ADD", "WITH"}
_WORDS_OF_INTEREST = re.compile("|".join(rf"{word}(?<!\w{word})" for word in ["FROM", "DESCRIBE", *_UPDATES]))


@dataclass(frozen=True)
class GraphChoice:
    """The graphs that a caller asked for, by the protocol or by FROM and FROM NAMED."""

    default: tuple[NamedNode, ...] = ()
    named: tuple[NamedNode, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.default or self.named)


def unambiguous(text: str) -> str:
    """The same query without comments and `\\u` escapes, on which engines disagree.

    Some expand such an escape before they parse, so that it can end a string or a comment and spell a keyword.
    """
    return _TOKEN.sub(lambda match: _ESCAPE.sub(_expanded, match[1] or ""), text)


def without_escapes(text: str) -> str:
    """Like `unambiguous`, for a parser of our own process. It also expands escapes in keywords and variables."""
    return _LAX_ESCAPE.sub(_expanded, unambiguous(text))


def _expanded(escape: re.Match[str]) -> str:
    digits = escape[1] or escape[2]
    if not digits:
        return escape[0]
    character = chr(int(digits, 16))
    if "\ud800" <= character <= "\udfff":
        return escape[0]
    return _SHORT_ESCAPES.get(character, character)


def with_variable_as(text: str, name: str, replacement: str) -> str:
    """Strings, IRIs and comments stay as they are."""
    return _TOKEN.sub(lambda match: replacement if match[0] in (f"?{name}", f"${name}") else match[0], text)


def may_use_service(text: str) -> bool:
    """Whether an engine that splits the text into the standard's tokens could find the keyword in it."""
    tokens = ["", *_tokens(text), ""]  # Padded, so that each token has one before it and one after.
    for before, token, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if token[0] in "\"'":
            continue
        if token == "\\" or "\\u" in token.lower():
            return True
        prefix, colon, _ = token.partition(":")
        # Some engines need no space after a keyword, and read `SERVICEex:a {` as `SERVICE ex:a {`.
        opens_group = after == "{" and before.upper() not in ("GRAPH", "FROM", "NAMED")
        if token[0] not in "<?$" and _SERVICE.search(prefix) and (opens_group or not colon):
            return True
    return False


def undeclared_prefixes(text: str) -> list[str]:
    """The prefixes that a query uses without declaring them, in the order of their first use."""
    declared, used = {"_"}, []  # `_:a` is a blank node.
    for before, token in pairwise(["", *_tokens(text)]):
        prefix, colon, _ = token.partition(":")
        if not colon or token[0] in "<\"'":
            continue
        if before.upper() == "PREFIX":
            declared.add(prefix)
        elif prefix.upper().startswith("PREFIX") and token.endswith(":"):  # The keyword needs no space after it.
            declared.add(prefix[len("PREFIX") :])
        else:
            used.append(prefix)
    return [prefix for prefix in dict.fromkeys(used) if prefix not in declared]


def _tokens(text: str) -> list[str]:
    """The tokens of a query, without its comments."""
    return [token for token in _TOKEN.findall(text) if token]


class QueryText:
    """A query split into tokens, which need not be well-formed."""

    def __init__(self, text: str, base: str) -> None:
        self._base = base
        tokens = _tokens(text) if _WORDS_OF_INTEREST.search(text.upper()) else []
        start = 0
        while start < len(tokens) and tokens[start].upper() in _PROLOGUE_LENGTHS:
            start += _PROLOGUE_LENGTHS[tokens[start].upper()]
        self._prologue, self._body = tokens[:start], tokens[start:]
        self._keywords = [token.upper() for token in self._body]

    @property
    def is_update(self) -> bool:
        return bool(self._keywords) and self._keywords[0] in _UPDATES

    @property
    def is_describe(self) -> bool:
        return self._keywords[:1] == ["DESCRIBE"]

    @property
    def graphs(self) -> GraphChoice:
        """The FROM and FROM NAMED clauses. A clause that cannot be read is left for the engine to report."""
        default: list[str] = []
        named: list[str] = []
        for position, keyword in enumerate(self._keywords):
            if keyword == "FROM" and self._keywords[position + 1 : position + 2] == ["NAMED"]:
                named += self._body[position + 2 : position + 3]
            elif keyword == "FROM":
                default += self._body[position + 1 : position + 2]
        return GraphChoice(tuple(self._resolved(default)), tuple(self._resolved(named)))

    def _resolved(self, names: list[str]) -> Iterator[NamedNode]:
        if not names:
            return
        # A SPARQL prologue is also Turtle, so the Turtle parser can expand prefixes and relative IRIs.
        document = " ".join([*self._prologue, "<a:s> <a:p>", " , ".join(names), "."])
        try:
            for quad in pyoxigraph.parse(document, RdfFormat.TURTLE, base_iri=self._base):
                if isinstance(quad.object, NamedNode):
                    yield quad.object
        except SyntaxError:
            return

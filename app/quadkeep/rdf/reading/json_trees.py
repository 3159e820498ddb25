"""Reads JSON as it was written: with each entry of a key that is given twice, and each number's own spelling."""

import json
import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from hashlib import sha256
from itertools import count, pairwise
from operator import itemgetter
from typing import Any

from quadkeep.errors import Malformed
from quadkeep.rdf.patterns import possessive
from quadkeep.rdf.reading.decoding import Text, place_in
from quadkeep.rdf.reading.guards import ends_of_json_members

_PIECE = 2**16
_NUMBER_TOKEN = possessive(rb'"(?:[^"\\]++|\\.)*+"|(-?\d[\d.eE+-]*+)', re.DOTALL)

JsonPath = tuple[str | int, ...]


class JsonObject(list[tuple[str, Any]]):
    """The entries of an object. An array is a plain list."""


@dataclass(frozen=True, slots=True)
class JsonNumber:
    written: str
    ordinal: int = field(compare=False)
    """How many numbers come before it in the document."""


def json_records(text: Text) -> Iterator[tuple[JsonPath, Any]]:
    """The document, or each item if it is an array. Oxigraph reads that form in bounded memory, and so does this."""
    ordinals, indexes = count(), count()

    def number(written: str) -> JsonNumber:
        return JsonNumber(written, next(ordinals))

    for offset, piece in _pieces(text):
        try:
            tree = json.loads(piece.decode(), object_pairs_hook=JsonObject, parse_int=number, parse_float=number)
        except json.JSONDecodeError as error:
            place = place_in(text, offset + len(error.doc[: error.pos].encode()))
            message = f"The JSON cannot be read at line {place['line']}, column {place['column']}. {error.msg}."
            raise Malformed(message.replace(" at.", " there."), **place) from None
        if isinstance(tree, JsonObject):
            yield (), tree
        else:
            for item in tree:
                yield (next(indexes),), item


def entries_in(value: Any) -> Iterator[tuple[str, Any]]:
    """The entries of each object in the value, at any depth."""
    if isinstance(value, JsonObject):
        for key, held in value:
            yield key, held
            yield from entries_in(held)
    elif isinstance(value, list):
        for item in value:
            yield from entries_in(item)


def as_list(value: Any) -> list[Any]:
    return value if type(value) is list else [value]


def words_in(value: Any) -> set[str]:
    """Each key and each string in the value, and what each has before a colon."""
    words: set[str] = set()
    due = [value]
    while due:
        item = due.pop()
        if isinstance(item, str):
            words.update((item, item.partition(":")[0]))
        elif isinstance(item, list | tuple):
            due += item
    return words


def json_text(value: Any, quoted: Container[int] = (), *, sort_keys: bool = False) -> str:
    """The value as JSON. The numbers whose ordinals are in `quoted` become strings."""

    def spelt(item: Any) -> str:
        if isinstance(item, JsonObject):
            entries = sorted(item, key=itemgetter(0)) if sort_keys else item
            return "{" + ",".join([f"{json.dumps(key)}:{spelt(held)}" for key, held in entries]) + "}"
        if isinstance(item, list):
            return "[" + ",".join(map(spelt, item)) + "]"
        if isinstance(item, JsonNumber):
            return f'"{item.written}"' if item.ordinal in quoted else item.written
        return json.dumps(item)

    return spelt(value)


def digest_of(value: Any) -> str:
    """A hash that white space, escapes and the order of keys do not alter."""
    return sha256(json_text(value, sort_keys=True).encode()).hexdigest()[:32]


def with_numbers_quoted(text: Text, ordinals: set[int]) -> Iterator[bytes]:
    done = 0
    numbers = (token for token in _NUMBER_TOKEN.finditer(text) if token[1])
    for ordinal, token in enumerate(numbers):
        if ordinal in ordinals:
            yield b'%s"%s"' % (text[done : token.start()], token[1])
            done = token.end()
    yield text[done:]


def pointer(path: JsonPath) -> str:
    """For a message: the place as RFC 6901 writes it."""
    if not path:
        return "the top"
    steps = [str(step).replace("~", "~0").replace("/", "~1") for step in path]
    return repr("/" + "/".join(steps))


def _pieces(text: Text) -> Iterator[tuple[int, bytes]]:
    """Cuts a long array into arrays, each with the offset in the text that its first byte stands for."""
    is_array = re.match(rb"\s*\[", text)
    cuts = [0]
    for end in ends_of_json_members(text):
        if is_array and end - cuts[-1] > _PIECE:
            cuts.append(end)
    for start, end in pairwise([*cuts, len(text)]):
        piece = text[start:end]
        if end < len(text):
            piece += b"]"
        if start == 0:
            yield 0, piece
        else:
            # A space in the place of the leading comma keeps the offsets as they are.
            yield start - 1, b"[" + re.sub(rb"\A(\s*),", rb"\1 ", piece)

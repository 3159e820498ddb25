"""What a reader of RDF does about a fault that spoils only a part of the document."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from urllib.parse import quote, unquote

from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.rdf.terms import Node

_STAND_IN = "x-quadkeep-not-an-iri:"
_ANY_STAND_IN = re.compile(rf"{_STAND_IN}([\w.~%-]*);", re.ASCII)


@dataclass(frozen=True)
class Leniency:
    """Without a function for a kind of fault, the document is refused for it."""

    warn: Callable[[str], None] | None = None
    """Is told of each thing in the document that makes no statement."""
    set_aside: Callable[[Node, str], None] | None = None
    """Is told the subject of each statement that has a bad term, and why. The statement comes with a stand-in."""

    def left_out(self, message: str, **place: int) -> None:
        if self.warn is None:
            raise Malformed(message, **place)
        self.warn(message)


STRICT = Leniency()


def stand_in(text: str) -> NamedNode:
    """An IRI that takes the place of a text that is none, so that the statements around it still connect."""
    return NamedNode(f"{_STAND_IN}{quote(text, safe='')};")


def without_stand_ins(message: str) -> str:
    return _ANY_STAND_IN.sub(lambda found: unquote(found[1]), message)

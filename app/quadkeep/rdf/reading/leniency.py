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
    """The functions to tell of each kind of fault. Without one, the document is refused for a fault of that kind."""

    warn: Callable[[str], None] | None = None
    """Is told of each thing in the document that makes no statement."""
    set_aside: Callable[[Node, str], None] | None = None
    """Is told the subject of each statement that has a bad term, and why. The statement comes with a stand-in."""

    advice_on_bad_terms: str = ""
    """How the sender can have the rest of the document read."""

    def warn_or_refuse(self, message: str, **place: object) -> None:
        if self.warn is None:
            raise Malformed(message, **place)
        self.warn(message)

    def remark(self, message: str) -> None:
        """Warns of what is doubtful but correct, and so no ground for a refusal."""
        if self.warn:
            self.warn(message)

    def naming(self, name: str) -> "Leniency":
        """The same, with the document's name before each message."""
        warn, set_aside = self.warn, self.set_aside
        return Leniency(
            (lambda message: warn(f"{name}: {message}")) if warn else None,
            (lambda subject, reason: set_aside(subject, f"{name}: {reason}")) if set_aside else None,
            self.advice_on_bad_terms,
        )


STRICT = Leniency()


def stand_in(text: str) -> NamedNode:
    """An IRI that takes the place of a text that is none, so that the statements around it still connect."""
    return NamedNode(f"{_STAND_IN}{quote(text, safe='')};")


def is_stand_in(iri: NamedNode) -> bool:
    return iri.value.startswith(_STAND_IN)


def without_stand_ins(message: str) -> str:
    return _ANY_STAND_IN.sub(lambda found: unquote(found[1]), message)

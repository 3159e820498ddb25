"""Reads what a picker (`templates/picker.html`) sends: a thing chosen by name, with or without JavaScript."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from flask import Blueprint
from pyoxigraph import NamedNode

from quadkeep.services.finding.namebook import pasted_iri
from quadkeep.services.finding.searching import MAX_SEARCH_CHARACTERS
from quadkeep.services.finding.terms import MAX_TERMS, FoundTerm, Scope, TermKind
from quadkeep.web.pages.support import chosen_language, url
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("picking", __name__)

_MAX_CANDIDATES = 12
_STEPS_SHOWN = 3


@dataclass
class Pick:
    """What a picker holds. With text and no IRI it is unsettled, and `problem` tells the user what to do."""

    text: str = ""
    iri: NamedNode | None = None
    term: FoundTerm | None = None
    candidates: Sequence[FoundTerm] = ()
    problem: str | None = None

    @classmethod
    def of(cls, term: FoundTerm) -> "Pick":
        return cls.named(term.iri, term.label, term)

    @classmethod
    def named(cls, iri: NamedNode, name: str, term: FoundTerm | None = None) -> "Pick":
        """An empty box holds nothing, so the IRI stands in for a name that shows as none."""
        return cls(one_line(name) or iri.value, iri, term)


def picks_of(iris: Sequence[NamedNode]) -> list[Pick]:
    """Pickers that hold these things. One that the caller cannot know by name shows its IRI."""
    known = repository().terms.describe(caller(), iris)
    return [Pick.of(known[iri]) if iri in known else Pick(iri.value, iri) for iri in iris]


def read_pick(name: str, scope: Scope) -> Pick:
    """What the picker of that name sent in this request. Its IRI is as unchecked as any other argument."""
    pick = sent_pick(name, arguments().text)
    return pick if pick.iri or not pick.text else resolve(pick.text, scope)


def sent_pick(name: str, sent: Callable[[str], str | None]) -> Pick:
    """The picker's inputs, with nothing looked up. A choice holds only while the text is the one it was made for."""
    text = one_line(sent(name) or "")
    for choice in (sent(f"{name}.choice"), sent(f"{name}.picked")):
        spelt, _, made_for = (choice or "").partition(" ")
        if text and one_line(made_for) == text and (iri := _iri(spelt)):
            return Pick(text, iri)
    return Pick(text)


def resolve(text: str, scope: Scope) -> Pick:
    """Takes a pasted IRI, or the one thing of exactly that name. Otherwise it gives the candidates."""
    if iri := pasted_iri(text):
        return Pick(text, iri)
    found = repository().terms.look_up(caller(), text[:MAX_SEARCH_CHARACTERS], scope, MAX_TERMS)
    wanted = text.casefold()
    exact = [term for term in found if one_line(term.label).casefold() == wanted]
    exact = exact or [term for term in found if wanted in (one_line(name).casefold() for name in term.other_names)]
    if len(exact) == 1:
        return Pick.of(exact[0])
    if not found:
        return Pick(text, problem=f"Nothing that fits here is called “{text}”. Try another name.")
    candidates = (exact or found)[:_MAX_CANDIDATES]
    return Pick(text, candidates=candidates, problem=f"Choose which “{text}” you mean, or type another name.")


def one_line(text: str) -> str:
    """As a text input gives it back. A browser turns a NUL into U+FFFD."""
    return " ".join(text.replace("\0", "\ufffd").replace("\ufeff", "").split())


@routes.app_template_global()
def terms_address(scope: Scope) -> str:
    """Where a picker's script looks names up. It adds `q`."""
    pairs = [("under", term.value) for term in scope.under]
    pairs += [("range", class_.value) for class_ in scope.ranges]
    pairs += [("kind", str(kind)) for kind in scope.kinds]
    if scope.held_only:
        pairs.append(("held", "true"))
    if language := chosen_language():
        pairs.append(("lang", language))
    return f"{url('/terms')}?{urlencode([*pairs, ('limit', _MAX_CANDIDATES)])}"


@routes.app_template_global()
def place_of(term: FoundTerm | None) -> str:
    """Where a term stands: its nearest ancestors, or for a resource its type."""
    labels = [ancestor.label for ancestor in term.ancestors] if term else []
    if term and term.kind is TermKind.RESOURCE:
        labels = labels[-1:]
    if len(labels) > _STEPS_SHOWN:
        labels = ["…", *labels[-_STEPS_SHOWN:]]
    return " \u203a ".join(labels)


def _iri(text: str) -> NamedNode | None:
    try:
        return NamedNode(text)
    except ValueError:
        return None

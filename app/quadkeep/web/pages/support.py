"""What all pages use: their addresses, their visitor, and how they show a term."""

from dataclasses import dataclass
from datetime import datetime
from urllib.parse import urlencode, urlsplit

from flask import Response, request
from pyoxigraph import Literal, NamedNode

from quadkeep.errors import Unavailable
from quadkeep.model.accounts import Account
from quadkeep.rdf.terms import Term, local_name, text_of, time_of
from quadkeep.services.reading.browsing import Labels
from quadkeep.web.requests.context import base_path, caller, link_to, own_path, repository
from quadkeep.web.requests.sessions import csrf_token

_NOTICES = {
    "saved": "Saved.",
    "deleted": "Deleted.",
    "submit": "Submitted to the curators.",
    "revise": "Sent back for revision.",
    "release": "Released.",
    "withdraw": "Withdrawn.",
    "claim": "Claimed. Others cannot change it until you give it up or move it on.",
    "unclaim": "The claim is given up.",
}


@dataclass(frozen=True)
class DisplayTerm:
    """A term as a page shows it: its text, and a link if it has somewhere to lead."""

    text: str
    href: str | None = None
    title: str | None = None
    language: str | None = None


def chosen_language() -> str | None:
    """The language that this page's address names, unless it was refused."""
    named = request.args.get("lang")
    return named if named in caller().languages else None


def url(path: str, /, **arguments: object) -> str:
    """Without a host, so that pages work under any name of the server. A page's address keeps the chosen language."""
    if path == "/" or path.startswith("/ui/"):
        arguments.setdefault("lang", chosen_language())
    query = urlencode({name: value for name, value in arguments.items() if value not in (None, "")})
    return base_path() + path + (f"?{query}" if query else "")


def without_host(address: str) -> str:
    return urlsplit(address)._replace(scheme="", netloc="").geturl()


def page_of(iri: NamedNode | str, **arguments: object) -> str:
    arguments.setdefault("lang", chosen_language())
    return without_host(link_to(NamedNode(iri) if isinstance(iri, str) else iri, **arguments))


def here(**changed: object) -> str:
    """This page's address, with some arguments changed."""
    return url(own_path(), **{**request.args.to_dict(), "done": None, **changed})


def see_other(address: str) -> Response:
    return Response(status=303, headers={"Location": address})


def own_address(given: str | None, otherwise: str) -> str:
    """An address from a form is followed only if it stays on this site."""
    if not (given and given.startswith(base_path() + "/") and given.isascii() and given.isprintable()):
        return otherwise
    if given[1:2] in ("/", "\\"):  # A browser takes what follows for another host.
        return otherwise
    return given


def display_term(term: Term, labels: Labels) -> DisplayTerm:
    if isinstance(term, Literal):
        return DisplayTerm(term.value, language=term.language)
    if not isinstance(term, NamedNode):
        return DisplayTerm(labels.names.get(term, "(unnamed)"))
    if term in labels.held_here:
        return DisplayTerm(labels(term), page_of(term), term.value)
    if holder := labels.holders.get(term):
        return DisplayTerm(labels.names.get(term, term.value), page_of(holder), term.value)
    if term in labels.minted:
        return DisplayTerm(labels(term), without_host(term.value), term.value)
    if term in labels.names:
        return DisplayTerm(labels(term), url("/ui/term", uri=term.value) if term in labels.terms else None, term.value)
    # Any other scheme, javascript: above all, stays text.
    return DisplayTerm(term.value, term.value if term.value.startswith(("https://", "http://")) else None)


def when(moment: datetime | Term) -> str:
    if not isinstance(moment, datetime):
        moment = time_of(moment)
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def visitor() -> Account | None:
    try:
        return repository().users.own_account(caller())
    except Unavailable:  # The page that says so must still be shown.
        return None


TEMPLATE_FUNCTIONS = {
    "chosen_language": chosen_language,
    "csrf_token": csrf_token,
    "here": here,
    "local_name": local_name,
    "notice": lambda: _NOTICES.get(request.args.get("done", "")),
    "page_of": page_of,
    "display_term": display_term,
    "text_of": text_of,
    "url": url,
    "visitor": visitor,
    "when": when,
}

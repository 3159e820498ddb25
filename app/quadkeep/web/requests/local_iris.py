"""Finds the IRI that the path /i/<id> or /update/<id> stands for.

Several can share one address, since clients escape what is beyond ASCII and change the case of escapes.
"""

import re
from contextlib import suppress
from urllib.parse import unquote

from pyoxigraph import NamedNode
from werkzeug.routing import PathConverter

from quadkeep.errors import NotFound, Refusal
from quadkeep.web.requests.context import caller, path_as_sent, repository

_PLAIN = re.compile("[A-Za-z0-9._~/-]+")
_ESCAPE = re.compile("%[0-9A-Fa-f]{2}")
_ESCAPES_BEYOND_ASCII = re.compile("(?:%[89A-Fa-f][0-9A-Fa-f])+")


class IdentifierConverter(PathConverter):
    """Any text. Once its escapes are decoded, an identifier can start with a slash or hold a line break."""

    regex = "(?s:.+)"
    part_isolating = False


def spellings(identifier: str) -> list[NamedNode]:
    """The IRIs that the request's path can stand for, the closest first. `identifier` is its decoded end."""
    iris = repository().iris
    sent = path_as_sent(identifier)
    if _PLAIN.fullmatch(sent):
        return [NamedNode(f"{iris.base}/i/{sent}")]
    upper_case = _ESCAPE.sub(lambda escape: escape[0].upper(), sent)
    lower_case = _ESCAPE.sub(lambda escape: escape[0].lower(), sent)
    found = []
    for text in (sent, upper_case, lower_case):
        for spelling in (_ESCAPES_BEYOND_ASCII.sub(_characters, text), text):
            with suppress(ValueError):
                found.append(NamedNode(f"{iris.base}/i/{spelling}"))
    found += [iris.local(identifier), iris.local(identifier, escaped=True)]
    return list(dict.fromkeys(found))  # Without duplicates, in the same order.


def known_spelling(identifier: str) -> NamedNode:
    """The closest spelling that the caller may know to be in use, or else the closest."""
    candidates = spellings(identifier)
    if len(candidates) == 1:
        return candidates[0]
    return next((iri for iri in candidates if _is_known(iri)), candidates[0])


def _is_known(iri: NamedNode) -> bool:
    dissemination = repository().dissemination
    try:
        dissemination.read(caller(), iri)
    except NotFound:
        return dissemination.parent_of(caller(), iri) is not None
    except Refusal:
        return True  # The route gives the same refusal, such as 410, if it applies there.
    return True


def _characters(escapes: re.Match[str]) -> str:
    try:
        return unquote(escapes[0], errors="strict")
    except UnicodeDecodeError:
        return escapes[0]

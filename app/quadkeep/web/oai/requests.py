"""Reads OAI-PMH requests and resumption tokens."""

import base64
import json
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime, timedelta

from pyoxigraph import NamedNode

from quadkeep.rdf.terms import format_time
from quadkeep.rdf.vocabulary import RDF
from quadkeep.services.harvesting.oai import Selection
from quadkeep.services.harvesting.plan import Cursor

FORMATS = {
    "oai_dc": ("http://www.openarchives.org/OAI/2.0/oai_dc.xsd", "http://www.openarchives.org/OAI/2.0/oai_dc/"),
    "rdf": ("http://www.openarchives.org/OAI/2.0/rdf.xsd", str(RDF)),
}
_LISTING = ({"metadataPrefix"}, {"from", "until", "set"})
_REQUIRED_AND_OPTIONAL: dict[str, tuple[set[str], set[str]]] = {
    "Identify": (set(), set()),
    "ListMetadataFormats": (set(), {"identifier"}),
    "ListSets": (set(), set()),
    "GetRecord": ({"identifier", "metadataPrefix"}, set()),
    "ListIdentifiers": _LISTING,
    "ListRecords": _LISTING,
}
_WORD = r"[A-Za-z0-9_.!~*'()-]+"
_SYNTAX = {"metadataPrefix": re.compile(_WORD), "set": re.compile(f"{_WORD}(:{_WORD})*")}
_RESUMABLE = ("ListSets", "ListIdentifiers", "ListRecords")


class OaiError(Exception):
    """The protocol reports its errors in a 200 answer, by codes of its own."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def checked_arguments(pairs: Sequence[tuple[str, str]]) -> Mapping[str, str]:
    given = dict(pairs)
    verbs = [value for name, value in pairs if name == "verb"]
    if len(verbs) != 1 or verbs[0] not in _REQUIRED_AND_OPTIONAL:
        raise OaiError("badVerb", f"Give one `verb` of: {', '.join(_REQUIRED_AND_OPTIONAL)}.")
    required, optional = _REQUIRED_AND_OPTIONAL[verbs[0]]
    if "resumptionToken" in given and verbs[0] in _RESUMABLE:
        required, optional = {"resumptionToken"}, set()
    if len(given) < len(pairs) or not all(given.values()):
        raise OaiError("badArgument", "An argument is repeated or empty.")
    if missing := required - given.keys():
        raise OaiError("badArgument", f"{verbs[0]} needs `{min(missing)}`.")
    if surplus := given.keys() - required - optional - {"verb"}:
        raise OaiError("badArgument", f"This request cannot have `{min(surplus)}`.")
    if "set" in given:
        given["set"] = set_spec(given["set"])  # A workspace's own name stands for its set.
    for name, syntax in _SYNTAX.items():
        if name in given and not syntax.fullmatch(given[name]):
            raise OaiError("badArgument", f"`{name}` can hold only ASCII letters, digits and - _ . ! ~ * ' ( ).")
    return given


def set_spec(workspace: str) -> str:
    return workspace.replace("@", "~")


def selection_of(given: Mapping[str, str], resume: Cursor | None) -> Selection:
    start = _moment(given["from"]) if "from" in given else None
    end = _moment(given["until"]) if "until" in given else None
    if start and end and (len(given["from"]) != len(given["until"]) or start > end):
        raise OaiError("badArgument", "`from` and `until` must have the same granularity, and be in that order.")
    if end:
        # `until` includes the whole of the second or the day that it names.
        granularity = timedelta(seconds=1) if "T" in given["until"] else timedelta(days=1)
        end += granularity - timedelta(microseconds=1)
    workspace = given["set"].replace("~", "@") if "set" in given else None
    return Selection(start, end, workspace, resume)


def _moment(text: str) -> datetime:
    try:
        if re.fullmatch(r"\d{4}-\d\d-\d\d(T\d\d:\d\d:\d\dZ)?", text, re.ASCII):
            return datetime.fromisoformat(text).replace(tzinfo=UTC)
    except ValueError:
        pass
    raise OaiError("badArgument", "A date is YYYY-MM-DD or YYYY-MM-DDThh:mm:ssZ.")


def token_for(given: Mapping[str, str], cursor: Cursor) -> str:
    """A resumption token. It holds the whole request, so it never expires and any node can answer it."""
    state = [dict(given), format_time(cursor.through), format_time(cursor.at), cursor.iri]
    return base64.urlsafe_b64encode(json.dumps(state).encode()).decode().rstrip("=")


def read_token(token: str, verb: str) -> tuple[Mapping[str, str], Cursor]:
    try:
        given, through, at, iri = json.loads(base64.urlsafe_b64decode(token + "=="))
        original = checked_arguments([(name, str(value)) for name, value in given.items()])
        if original["verb"] == verb and original.get("metadataPrefix") in FORMATS:
            selection_of(original, None)
            cursor = Cursor(
                datetime.fromisoformat(through).astimezone(UTC),
                datetime.fromisoformat(at).astimezone(UTC),
                NamedNode(iri).value if iri else "",
            )
            return original, cursor
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError, OaiError):
        pass
    raise OaiError("badResumptionToken", "This server did not give out this token for this verb.")

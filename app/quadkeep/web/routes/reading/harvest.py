"""/harvest and /export."""

from collections.abc import Iterator
from dataclasses import replace

from flask import Blueprint, Response
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.resources.iris import DELETED
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.rdf.stored import rewrite_stored
from quadkeep.rdf.tables import Table, write_statements, write_table
from quadkeep.rdf.terms import format_time
from quadkeep.services.harvesting.exporting import document_of
from quadkeep.services.harvesting.harvest import Harvest
from quadkeep.services.harvesting.plan import Cursor, HarvestRequest
from quadkeep.services.reading.querying import CURRENT_VIEW, PUBLISHED_VIEWS, USER_VIEWS
from quadkeep.web.answers.responses import link_to_next, streamed_response
from quadkeep.web.requests.arguments import Arguments, arguments, parse_time
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.negotiation import negotiate

routes = Blueprint("harvest", __name__)

_IDENTIFIER_FORMATS: list[TableFormat | Syntax] = list(TableFormat)
_FULL_FORMATS: list[TableFormat | Syntax] = [*TableFormat, Syntax.N_QUADS, Syntax.N_TRIPLES, Syntax.TRIG, Syntax.TURTLE]


@routes.route("/harvest", methods=["GET", "POST"])
def harvest() -> Response:
    given = arguments()
    full = given.choice("detail", ("identifier", "full"), "full") == "full"
    format = negotiate(_FULL_FORMATS if full else _IDENTIFIER_FORMATS)
    result = repository().harvesting.harvest(caller(), replace(_request(given), inferred=given.flag("inferred")))
    pieces: Iterator[str]
    if isinstance(format, Syntax):
        pieces = (rewrite_stored(document_of(item), format, item.iri) for item in result.items)
    elif full:
        pieces = write_statements(map(document_of, result.items), format)
    else:
        pieces = write_table(_identifier_table(result), format)
    return _answer(result, pieces, format)


@routes.get("/export")
def export() -> Response:
    given, syntax = arguments(), negotiate([Syntax.TRIG, Syntax.N_QUADS])
    result = repository().exporting.export(caller(), _request(given), earlier=given.flag("earlier"))
    pieces = (rewrite_stored(text, syntax, name) for name, text in result.graphs if text)
    return _answer(result.harvest, pieces, syntax)


def _answer(result: Harvest, pieces: Iterator[str], format: TableFormat | Syntax) -> Response:
    response = streamed_response(pieces, format)
    response.headers["X-Precise-Last-Modified"] = format_time(result.through)
    response.last_modified = result.through
    if cursor := result.next:
        link_to_next(response, resume=f"{format_time(cursor.through)},{format_time(cursor.at)},{cursor.iri}")
    return response


def _request(given: Arguments) -> HarvestRequest:
    start, after = given.time("from"), given.time("after")
    if start and after:
        raise Malformed("Give `from` or `after`, not both.")
    return HarvestRequest(
        since=start or after,
        inclusive=start is not None,
        published_only=given.choice("view", (*USER_VIEWS, CURRENT_VIEW, *PUBLISHED_VIEWS), "user") in PUBLISHED_VIEWS,
        workspace=given.text("workspace"),
        limit=given.integer("limit"),
        resume=_cursor(text) if (text := given.text("resume")) else None,
    )


def _cursor(text: str) -> Cursor:
    try:
        through, at, iri = text.split(",", 2)
        return Cursor(parse_time(through, "`resume`"), parse_time(at, "`resume`"), iri)
    except (ValueError, Malformed):
        raise Malformed("`resume` is not one that this server gave out. Follow the Link header as it is.") from None


def _identifier_table(result: Harvest) -> Table:
    return Table(["subject"], ([item.iri if item.view else _deleted(item.iri)] for item in result.items))


def _deleted(iri: NamedNode) -> NamedNode:
    # A fragment cannot hold these characters. Escaping keeps the marker an IRI that every client can parse.
    return NamedNode(DELETED + iri.value.replace("#", "%23").replace("[", "%5B").replace("]", "%5D"))

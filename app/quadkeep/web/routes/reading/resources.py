"""Dissemination: /i/<id>, /resource and /versions."""

from datetime import datetime
from hashlib import sha256

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode
from werkzeug.http import http_date

from quadkeep.errors import Gone, NotFound
from quadkeep.model.resources.mementos import Memento, find_memento
from quadkeep.rdf.formats import Page, Syntax
from quadkeep.rdf.stored import rewrite_stored
from quadkeep.web.answers.links import LINK_FORMAT, memento_address, memento_links, signposts, timemap
from quadkeep.web.answers.responses import content_type, page_instead, table_response, tag_rdf
from quadkeep.web.answers.whole import WholeResponse
from quadkeep.web.pages.reading.resource import resource_page
from quadkeep.web.requests.arguments import arguments, parse_time
from quadkeep.web.requests.context import caller, link_to, repository, this_request
from quadkeep.web.requests.graphs import graph_argument
from quadkeep.web.requests.local_iris import known_spelling
from quadkeep.web.requests.negotiation import negotiate

routes = Blueprint("resources", __name__)

_FORMATS: list[Syntax | Page] = [*Syntax, Page.HTML]


@routes.get("/i/<identifier:identifier>")
def local(identifier: str) -> Response:
    return _disseminate(known_spelling(identifier))


@routes.get("/resource")
def resource() -> Response:
    return _disseminate(arguments().uri())


@routes.get("/store")
def graph() -> Response:
    return _disseminate(graph_argument())


@routes.get("/versions")
def versions() -> Response:
    if page := page_instead("/ui/history"):
        return page
    return table_response(repository().dissemination.history(caller(), arguments().uri()))


@routes.get("/timemap")
def time_map() -> Response:
    iri = arguments().uri()
    return Response(timemap(iri, _mementos(iri)), content_type=LINK_FORMAT)


def _disseminate(iri: NamedNode) -> Response:
    dissemination, given = repository().dissemination, arguments()
    version, origin_version, inferred = given.integer("version"), given.integer("originVersion"), given.flag("inferred")
    negotiated = version is None and "HTTP_ACCEPT_DATETIME" in this_request().environ
    try:
        if negotiated:
            chosen = _memento_at(iri, parse_time(request.headers["Accept-Datetime"], "Accept-Datetime"))
            version, origin_version = chosen.version, chosen.named_origin_version
        view = dissemination.read(caller(), iri, version, origin_version, inferred=inferred)
    except (NotFound, Gone):
        if (parent := dissemination.parent_of(caller(), iri)) is None:
            raise
        address = link_to(
            parent, version=version, format=arguments().first("format"), inferred="true" if inferred else None
        )
        return Response(status=303, headers={"Location": address})
    format = negotiate(_FORMATS)
    if isinstance(format, Syntax):
        text = rewrite_stored(view.text, format, iri, abbreviate=True)
        response: Response = WholeResponse(text.encode(), content_type(format))
        tag_rdf(response, view.fingerprint, format)
    else:
        page = resource_page(view, version, origin_version)
        response = Response(page)
        # The page also shows labels from elsewhere, which change without the resource.
        response.set_etag(f"{view.tag}-{sha256(page.encode()).hexdigest()[:8]}")
    response.headers.add("Last-Modified", http_date(view.last_changed))
    links = memento_links(iri)
    if format is Page.HTML:
        links += signposts(view, version, origin_version)
    response.headers.add("Link", ", ".join(links))
    if version is None or negotiated:
        response.headers.add("Vary", "Accept-Datetime")
    if version and (memento := find_memento(dissemination.mementos(caller(), iri), version, origin_version)):
        response.headers["Memento-Datetime"] = http_date(memento.at)
        response.content_location = memento_address(iri, memento)
    return response


def _mementos(iri: NamedNode) -> list[Memento]:
    if mementos := repository().dissemination.mementos(caller(), iri):
        return mementos
    raise NotFound(f"{iri} has no mementos: it has not been released, or it or its origin is not versioned.")


def _memento_at(iri: NamedNode, moment: datetime) -> Memento:
    """Before the first release RFC 7089 asks for the first. HTTP dates have whole seconds."""
    mementos = _mementos(iri)
    by_then = [memento for memento in mementos if memento.at.replace(microsecond=0) <= moment]
    return by_then[-1] if by_then else mementos[0]

"""Dissemination: /i/<id>, /resource and /versions."""

from hashlib import sha256

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from quadkeep.errors import Gone, NotFound
from quadkeep.rdf.formats import Page, Syntax
from quadkeep.web.arguments import arguments
from quadkeep.web.context import caller, link_to, repository
from quadkeep.web.negotiation import negotiate
from quadkeep.web.resource_page import resource_page
from quadkeep.web.responses import rdf_response, table_response

routes = Blueprint("reading", __name__)


@routes.get("/i/<path:identifier>")
def local(identifier: str) -> Response:
    iris = repository().iris
    try:
        return _disseminate(iris.local(identifier))
    except NotFound:
        if identifier.isascii():
            raise
        # Two IRIs share this address: one with the characters themselves, and one with their escapes.
        return _disseminate(iris.local(identifier, escaped=True))


@routes.get("/resource")
def resource() -> Response:
    return _disseminate(arguments().uri())


@routes.get("/versions")
def versions() -> Response:
    return table_response(repository().dissemination.history(caller(), arguments().uri()))


def _disseminate(iri: NamedNode) -> Response:
    dissemination, version = repository().dissemination, arguments().integer("version")
    try:
        view = dissemination.read(caller(), iri, version)
    except (NotFound, Gone):
        if (parent := dissemination.parent_of(caller(), iri)) is None:
            raise
        address = link_to(parent, version=version, format=next(iter(arguments().texts("format")), None))
        return Response(status=303, headers={"Location": address})
    offers: list[Syntax | Page] = [*Syntax, Page.HTML]
    format = negotiate(offers)
    if isinstance(format, Syntax):
        response = rdf_response(view.statements, iri, format)
        response.set_etag(
            view.fingerprint if format is Syntax.TURTLE else f"{view.fingerprint}-{format.oxigraph.file_extension}"
        )
    else:
        page = resource_page(view, dissemination.labels(caller(), view), version)
        response = Response(page)
        # The page also shows labels from elsewhere, which change without the resource.
        response.set_etag(f"{view.tag}-{sha256(page.encode()).hexdigest()[:8]}")
    response.last_modified = view.last_changed
    response.make_conditional(request)
    return response

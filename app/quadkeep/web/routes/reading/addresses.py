"""The addresses of users, of workspaces and of blank nodes' names."""

from collections.abc import Mapping
from contextlib import suppress

from flask import Blueprint, Response, render_template
from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.errors import NotFound
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import DCTERMS, PROV, QK, RDF, RDFS, SD
from quadkeep.web.answers.responses import rdf_response
from quadkeep.web.pages.reading.documents import syntax_unless_page
from quadkeep.web.pages.support import see_other
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, link, link_to, repository

routes = Blueprint("addresses", __name__)


@routes.get("/users/<name>")
@routes.get("/users/<name>/<int(min=2, max=999999):holder>")
def user(name: str, holder: int = 1) -> Response:
    iri = repository().addresses.user(name, holder)
    values: dict[NamedNode, Term] = {RDF.type: PROV.Agent, RDFS.label: Literal(name)}
    return _described(iri, values, "reading/user.html", name=name, holder=holder)


@routes.get("/workspaces/<name>")
def workspace(name: str) -> Response:
    found = repository().addresses.workspace(caller(), name)
    values: dict[NamedNode, Term] = {RDF.type: QK.Workspace, RDFS.label: Literal(found.label)}
    return _described(repository().iris.workspace(found.name), values, "reading/workspace.html", workspace=found)


@routes.get("/workspaces/<name>/published")
def published_graph(name: str) -> Response:
    found = repository().addresses.workspace(caller(), name)
    whole = repository().iris.workspace(found.name)
    iri = NamedNode(f"{whole.value}/published")
    values: dict[NamedNode, Term] = {
        RDF.type: SD.NamedGraph,
        RDFS.label: Literal(f"Published in {found.label}"),
        SD.name: iri,
        DCTERMS.isPartOf: whole,
    }
    return _described(iri, values, "reading/workspace.html", workspace=found, only_published=True)


@routes.get("/.well-known/genid/<identifier>")
def blank_node(identifier: str) -> Response:
    addresses, wanted_format = repository().addresses, arguments().first("format")
    if node := _blank_node(identifier):
        if name := addresses.ontology_holding(node):
            return see_other(link(f"/ontologies/{name}", [("format", wanted_format)] if wanted_format else []))
        if resource := addresses.resource_holding(caller(), node):
            return see_other(link_to(resource, format=wanted_format))
    raise NotFound(f"There is no blank node {identifier!r} in anything that you may read.")


def _blank_node(label: str) -> BlankNode | None:
    if label.isascii():
        with suppress(ValueError):
            return BlankNode(label)
    return None


def _described(iri: NamedNode, values: Mapping[NamedNode, Term], template: str, **shown: object) -> Response:
    if syntax := syntax_unless_page():
        return rdf_response([Triple(iri, predicate, value) for predicate, value in values.items()], syntax=syntax)
    return Response(render_template(template, iri=iri.value, **shown))

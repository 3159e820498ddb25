"""The writes of the SPARQL 1.1 Graph Store Protocol, at /store and at a resource's own address."""

from functools import partial

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.web.answers.responses import receipt_response
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.graphs import graph_argument, names_default_graph
from quadkeep.web.requests.local_iris import known_spelling

routes = Blueprint("graph_store", __name__)

_METHODS = ["PUT", "POST", "DELETE"]


@routes.route("/store", methods=_METHODS)
@RouteOptions(dry_run=True)
def graph() -> Response:
    given = arguments()
    if request.method != "POST" or given.text("graph") or names_default_graph():
        return _write(graph_argument())
    workspace, dry_run = given.text("workspace") or DEFAULT_WORKSPACE, given.flag("dry_run")
    guard = given.guard(required=False)
    editing, tell = repository().editing, partial(receipt_response, dry_run=dry_run, is_new=True)
    return editing.create_and_tell(caller(), None, given.document(), workspace, guard, dry_run=dry_run, tell=tell)


@routes.route("/i/<identifier:identifier>", methods=_METHODS)
@RouteOptions(dry_run=True)
def local(identifier: str) -> Response:
    return _write(known_spelling(identifier))


@routes.route("/resource", methods=_METHODS)
@RouteOptions(dry_run=True)
def resource() -> Response:
    return _write(arguments().uri())


def _write(iri: NamedNode) -> Response:
    given = arguments()
    guard, dry_run = given.guard(required=False), given.flag("dry_run")
    if request.method == "DELETE":
        return receipt_response(repository().editing.delete(caller(), iri, guard, dry_run=dry_run), dry_run=dry_run)
    store = repository().graph_store
    if request.method == "PUT":
        receipt, is_new = store.put(caller(), iri, given.document(), guard, dry_run=dry_run)
    else:
        receipt, is_new = store.merge(caller(), iri, given.documents(), guard, dry_run=dry_run)
    return receipt_response(receipt, dry_run=dry_run, is_new=is_new)

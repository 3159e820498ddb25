"""/new and /update."""

from functools import partial

from flask import Blueprint, Response
from pyoxigraph import NamedNode

from quadkeep.errors import Malformed
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.rdf.reading.parsing import Source
from quadkeep.web.answers.responses import receipt_response, table_response
from quadkeep.web.requests.arguments import Arguments, RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.local_iris import known_spelling, spellings
from quadkeep.web.requests.preconditions import guard_from_headers
from quadkeep.web.requests.updates import is_sparql_update
from quadkeep.web.routes.writing.updates import update_response

routes = Blueprint("editing", __name__)

_DOCUMENTS_OF_ACTION = {
    "create": {"insert"},
    "gettoken": set(),
    "update": {"insert", "delete"},
    "replace": {"insert"},
    "delete": set(),
}


@routes.post("/new")
def new() -> Response:
    return table_response(repository().editing.new_iris(caller(), arguments().integer("count") or 1))


@routes.post("/update")
@routes.post("/update/<identifier:identifier>")
@RouteOptions(dry_run=True)
def update(identifier: str | None = None) -> Response:
    if is_sparql_update():
        return update_response()
    given, editing = arguments(), repository().editing
    insert, delete = _insert(given), given.rdf("delete")
    if given.body is None and given.text("action") is None:
        raise Malformed("The body is empty and the argument `action` is missing. Send RDF, or name an action.")
    action = given.choice("action", _DOCUMENTS_OF_ACTION, "create" if given.body else None)
    iri = _target(given, identifier, action)
    for name, source in (("insert", insert), ("delete", delete)):
        if source and name not in _DOCUMENTS_OF_ACTION[action]:
            raise Malformed(f"action={action} takes no `{name}`. Use action=update.")
    dry_run = given.flag("dry_run")
    if action == "gettoken":
        return table_response(editing.token(caller(), iri or given.uri(), guard_from_headers()))
    if action == "delete":
        receipt = editing.delete(caller(), iri or given.uri(), given.guard(), dry_run=dry_run)
    elif action == "update":
        receipt = editing.update(caller(), iri, delete, insert, given.guard(), dry_run=dry_run)
    elif insert is None:
        raise Malformed("The argument `insert` is missing.")
    elif action == "replace":
        receipt = editing.replace(caller(), iri, insert, given.guard(), dry_run=dry_run)
    else:
        workspace = given.text("workspace") or DEFAULT_WORKSPACE
        tell, guard = partial(receipt_response, dry_run=dry_run, is_new=True), guard_from_headers()
        return editing.create_and_tell(caller(), iri, insert, workspace, guard, dry_run=dry_run, tell=tell)
    return receipt_response(receipt, dry_run=dry_run)


def _target(given: Arguments, identifier: str | None, action: str) -> NamedNode | None:
    named = given.iri("uri")
    if identifier is None:
        return named
    in_path = spellings(identifier)
    if named and named not in in_path:
        raise Malformed(f"The path names {in_path[0]}, and `uri` names {named}. Give one of them.")
    return named or (in_path[0] if action == "create" else known_spelling(identifier))


def _insert(given: Arguments) -> Source | None:
    named = given.rdf("insert")
    if named and given.body:
        raise Malformed("The RDF is given both as the body and as `insert`. Give one of them.")
    return given.source(given.body) if given.body else named

"""SPARQL Update, which both /sparql and /update take."""

from flask import Response, jsonify

from quadkeep.errors import Malformed
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.rdf.query_text import GraphChoice
from quadkeep.rdf.reading.decoding import decode_text
from quadkeep.services.reading.querying import CURRENT_VIEW
from quadkeep.services.writing.updates.applying import Change
from quadkeep.services.writing.updates.updating import UpdateOptions
from quadkeep.web.answers.responses import finding_json, receipt_json
from quadkeep.web.requests.arguments import Arguments, arguments
from quadkeep.web.requests.context import caller, repository, this_request
from quadkeep.web.requests.preconditions import guard_from_headers

# To pass over one of these would change more than the caller has meant, or something else.
_OF_OTHER_REQUESTS = ("query", "default-graph-uri", "named-graph-uri", "action", "uri", "token", "insert", "delete")


def update_response() -> Response:
    given = arguments()
    _refuse_other_arguments(given)
    options = UpdateOptions(
        workspace=given.text("workspace") or DEFAULT_WORKSPACE,
        release=given.choice("status", ("pending", "released"), "pending") == "released",
        dry_run=given.flag("dry_run"),
        using=GraphChoice(given.iris("using-graph-uri"), given.iris("using-named-graph-uri")),
        query_seconds=given.seconds("time"),
        guard=guard_from_headers(),
    )
    applied = repository().updating.update(caller(), _text(given), options)
    return jsonify(
        dry_run=options.dry_run,
        resources=[_change_json(change, dry_run=options.dry_run) for change in applied.changes],
        warnings=list(map(finding_json, applied.warnings)),
    )


def _refuse_other_arguments(given: Arguments) -> None:
    for name in _OF_OTHER_REQUESTS:
        if given.texts(name):
            raise Malformed(f"A SPARQL Update takes no `{name}`. Leave it out.")
    if this_request().view_args:
        raise Malformed("A SPARQL Update names its own resources. Send it to /update, without a name in the path.")
    if given.text("view") not in (None, CURRENT_VIEW) or given.flag("inferred"):
        raise Malformed(f"An update's WHERE always reads view={CURRENT_VIEW}, without inferred types.")


def _text(given: Arguments) -> str:
    if given.body is None:
        return given.text("update") or ""
    if given.text("update"):
        raise Malformed("The update is given both as the body and as `update`. Give one of them.")
    if (given.body.charset or "utf-8").lower() not in ("utf-8", "utf8", "us-ascii"):
        raise Malformed(f"An update must be in UTF-8, not in {given.body.charset}.")
    return decode_text(given.body.read(), "The update")


def _change_json(change: Change, *, dry_run: bool) -> dict[str, object]:
    body = receipt_json(change.receipt, dry_run=dry_run) | {"outcome": str(change.effect)}
    if dry_run:
        body |= {"deleted": change.deleted, "inserted": change.inserted}
    return body

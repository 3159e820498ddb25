"""The SPARQL page."""

from collections.abc import Callable
from dataclasses import asdict, replace
from itertools import islice
from typing import Any

import pyoxigraph
from flask import Blueprint, Response, jsonify, make_response, render_template, request
from pyoxigraph import QueryBoolean, QueryResultsFormat

from quadkeep.errors import Forbidden, Malformed, Refusal, Unauthenticated
from quadkeep.model.accounts import DEFAULT_WORKSPACE
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.rdf.query_text import QueryText
from quadkeep.services.importing.job import Destination
from quadkeep.services.reading.querying import CURRENT_VIEW, MAX_QUERY_CHARACTERS, VIEWS, Scope
from quadkeep.services.writing.updates.updating import UpdateOptions, extent_of
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.assets import yasgui_folder
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("querying", __name__)

_MAX_ROWS = 500
_LOG_IN = "Log in to run an update."


@routes.route("/ui/sparql", methods=["GET", "POST"])
def sparql() -> Response:
    text = arguments().text("query")
    if text and QueryText(text[:MAX_QUERY_CHARACTERS], "").is_update:
        # A link must not put a stranger's update one click from being applied.
        return _page(lambda: _update(text, dry_run=True) if request.method == "POST" else {}, is_for_update=True)
    return _page(lambda: _run(text, _scope()) if text else {})


@routes.post("/ui/sparql/update")
def update() -> Response:
    if not caller().name:
        raise Unauthenticated(_LOG_IN)
    return _page(lambda: _update(arguments().required("query"), dry_run=False), is_for_update=True)


def _scope() -> Scope:
    return Scope(arguments().choice("view", VIEWS, CURRENT_VIEW), inferred=arguments().flag("inferred"))


def _page(work: Callable[[], dict[str, Any]], *, is_for_update: bool = False) -> Response:
    try:
        outcome = work()
    except Refusal as refusal:
        outcome = {"problem": problem_of(refusal), "declarations": _usual_declarations(refusal)}
        details = [one["detail"] for one in outcome["problem"].get("refused", ())]
        outcome["reasons"] = repository().reviewing.in_words(caller(), details)
    if is_for_update:
        outcome |= {"destinations": _destinations(), "options": _update_options()}
    examples = repository().query_help.examples(caller())
    page = render_template(
        "sparql.html",
        query=arguments().text("query") or examples.queries[0].text,
        scope=_scope(),
        has_inferred_types=repository().querying.has_inferred_types,
        examples=examples,
        has_yasgui=(yasgui_folder() / "yasgui.min.js").exists(),
        limit=_MAX_ROWS,
        **outcome,
    )
    return make_response(page, outcome["problem"]["status"] if "problem" in outcome else 200)


def _destinations() -> list[Destination]:
    try:
        return repository().importing.destinations(caller())
    except (Forbidden, Unauthenticated):
        return []


def _update_options() -> UpdateOptions:
    names = [destination.workspace.name for destination in _destinations()]
    usual = DEFAULT_WORKSPACE if DEFAULT_WORKSPACE in names or not names else names[0]
    return UpdateOptions(arguments().text("workspace") or usual, release=arguments().flag("release"))


def _update(text: str, *, dry_run: bool) -> dict[str, Any]:
    if not caller().name:
        raise Forbidden(_LOG_IN)
    if _scope() != Scope(CURRENT_VIEW):
        raise Malformed("An update reads all that you may read, without inferred types. Choose that, and run it again.")
    extent = None if dry_run else arguments().required("extent")
    options = replace(_update_options(), dry_run=dry_run, expected_extent=extent)
    applied = repository().updating.update(caller(), text, options)
    review = repository().update_reviews.review(caller(), applied)
    return {"review": review, "extent": extent_of(applied), "is_applied": not dry_run}


@routes.get("/ui/sparql/completions")
def completions() -> Response:
    given = arguments()
    return jsonify(asdict(repository().query_help.suggest(caller(), given.text("q") or "", given.text("namespace"))))


def _usual_declarations(refusal: Refusal) -> str:
    """The lines that would declare those of the missing prefixes that have a usual IRI."""
    missing = refusal.details.get("prefixes")
    if not isinstance(missing, dict):
        return ""
    return "".join(f"PREFIX {prefix}: <{iri}>\n" for prefix, iri in missing.items() if iri)


def _run(query: str, scope: Scope) -> dict[str, Any]:
    answer = repository().querying.query(caller(), query, scope, TableFormat.JSON, Syntax.N_TRIPLES)
    with answer.content as content:
        if isinstance(answer.format, Syntax):
            columns = ["subject", "predicate", "object"]
            downloads = {"Turtle": "turtle", "JSON-LD": "jsonld"}
            found: Any = (quad.triple for quad in pyoxigraph.parse(content, answer.format.oxigraph))
        else:
            found = pyoxigraph.parse_query_results(content, QueryResultsFormat.JSON)
            if isinstance(found, QueryBoolean):
                return {"verdict": "Yes" if found else "No"}
            columns = [variable.value for variable in found.variables]
            downloads = {format.name: format.name.lower() for format in TableFormat}
        rows = [tuple(row) for row in islice(found, _MAX_ROWS + 1)]
    labels = repository().browsing.labels(caller(), (term for row in rows for term in row if term))
    return {"columns": columns, "rows": rows, "labels": labels, "downloads": downloads}

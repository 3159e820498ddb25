"""The SPARQL page."""

from dataclasses import asdict
from itertools import islice
from typing import Any

import pyoxigraph
from flask import Blueprint, Response, jsonify, make_response, render_template
from pyoxigraph import QueryBoolean, QueryResultsFormat

from quadkeep.errors import Refusal
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.services.reading.querying import CURRENT_VIEW, VIEWS, Scope
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.assets import yasgui_folder
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("querying", __name__)

_MAX_ROWS = 500


@routes.route("/ui/sparql", methods=["GET", "POST"])
def sparql() -> Response:
    query = arguments().text("query")
    scope = Scope(arguments().choice("view", VIEWS, CURRENT_VIEW), inferred=arguments().flag("inferred"))
    outcome: dict[str, Any] = {}
    try:
        outcome = _run(query, scope) if query else {}
    except Refusal as refusal:
        outcome = {"problem": problem_of(refusal), "declarations": _usual_declarations(refusal)}
    examples = repository().query_help.examples(caller())
    page = render_template(
        "sparql.html",
        query=query or examples.queries[0].text,
        scope=scope,
        has_inferred_types=repository().querying.has_inferred_types,
        examples=examples,
        has_yasgui=(yasgui_folder() / "yasgui.min.js").exists(),
        limit=_MAX_ROWS,
        **outcome,
    )
    return make_response(page, outcome["problem"]["status"] if "problem" in outcome else 200)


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

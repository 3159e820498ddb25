"""The SPARQL page."""

from functools import cache
from itertools import islice
from typing import Any

import pyoxigraph
from flask import Blueprint, Response, make_response, render_template
from pyoxigraph import QueryBoolean, QueryResultsFormat

from quadkeep import bundled
from quadkeep.errors import Refusal
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.services.reading.querying import VIEWS, Scope
from quadkeep.web.answers.problems import problem_of
from quadkeep.web.pages.assets import yasgui_folder
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("querying", __name__)

_MAX_ROWS = 500


@cache
def _examples() -> dict[str, str]:
    """Each query by the question in its first line."""
    texts = (path.read_text(encoding="utf-8") for path in sorted((bundled.QUERIES / "examples").glob("*.rq")))
    return {text.partition("\n")[0].lstrip("# "): text for text in texts}


@routes.route("/ui/sparql", methods=["GET", "POST"])
def sparql() -> Response:
    query, view = arguments().text("query"), arguments().choice("view", VIEWS, "user")
    outcome: dict[str, Any] = {}
    try:
        outcome = _run(query, view) if query else {}
    except Refusal as refusal:
        outcome = {"problem": problem_of(refusal)}
    has_editor = (yasgui_folder() / "yasgui.min.js").exists()
    text = query or next(iter(_examples().values()))
    page = render_template(
        "sparql.html", query=text, view=view, examples=_examples(), has_editor=has_editor, limit=_MAX_ROWS, **outcome
    )
    return make_response(page, outcome["problem"]["status"] if "problem" in outcome else 200)


def _run(query: str, view: str) -> dict[str, Any]:
    answer = repository().querying.query(caller(), query, Scope(view), TableFormat.JSON, Syntax.N_TRIPLES)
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

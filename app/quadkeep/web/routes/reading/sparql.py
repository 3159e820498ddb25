"""/sparql: the SPARQL 1.1 Protocol."""

from collections.abc import Iterator, Sequence

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode, Triple
from werkzeug.wsgi import wrap_file

from quadkeep.errors import Malformed
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.formats import Syntax, TableFormat
from quadkeep.rdf.query_text import RDFLIB_DEFAULT_GRAPH, GraphChoice
from quadkeep.rdf.reading.decoding import decode_text
from quadkeep.rdf.vocabulary import RDF, SD
from quadkeep.services.reading.querying import VIEWS, Scope
from quadkeep.web.answers.responses import content_type, page_instead, rdf_response
from quadkeep.web.answers.whole import WholeResponse
from quadkeep.web.requests.arguments import RouteOptions, arguments
from quadkeep.web.requests.context import caller, repository, this_request
from quadkeep.web.requests.negotiation import choose
from quadkeep.web.requests.updates import is_sparql_update
from quadkeep.web.routes.writing.updates import update_response

routes = Blueprint("sparql", __name__)

_TABLE_FORMATS, _SYNTAXES = list(TableFormat), list(Syntax)


@routes.route("/sparql", methods=["GET", "POST"])
@RouteOptions(dry_run=True)
def sparql() -> Response:
    given, querying, is_post = arguments(), repository().querying, this_request().method == "POST"
    if is_sparql_update():
        return update_response()
    if given.text("update"):
        raise Malformed("An update changes the repository, so it must be sent by POST.")
    default = given.iris("default-graph-uri")
    graphs = GraphChoice(() if default == (RDFLIB_DEFAULT_GRAPH,) else default, given.iris("named-graph-uri"))
    scope = Scope(given.choice("view", VIEWS, "user"), given.text("workspace"), graphs, given.flag("inferred"))
    if not is_post and given.text("query") is None:
        return page_instead("/ui/sparql") or rdf_response(list(_service_description(querying.graphs(caller(), scope))))
    text = decode_text(given.body.read(), "The query") if given.body else given.required("query")
    answer = querying.query(caller(), text, scope, choose(_TABLE_FORMATS), choose(_SYNTAXES), given.seconds("time"))
    if answer.is_small:
        response: Response = WholeResponse(answer.content.read(), content_type(answer.format))
    else:
        body = wrap_file(request.environ, answer.content)
        response = Response(body, content_type=content_type(answer.format), direct_passthrough=True)
        response.content_length = answer.size
    if given.flag("download"):
        if isinstance(answer.format, Syntax):
            extension = answer.format.oxigraph.file_extension
        else:
            extension = answer.format.name.lower()
        response.headers["Content-Disposition"] = f'attachment; filename="results.{extension}"'
    return response


@routes.after_request
def allow_other_origins(response: Response) -> Response:
    """Browsers send no credentials under the origin `*`, so other sites' pages can read only what is public."""
    response.headers.add("Access-Control-Allow-Origin", "*")
    if this_request().method == "OPTIONS":
        response.headers["Access-Control-Allow-Methods"] = "GET, POST"
        response.headers["Access-Control-Allow-Headers"] = "Accept, Content-Type"
        response.access_control_max_age = 86400
    return response


def _service_description(graphs: Sequence[NamedNode]) -> Iterator[Triple]:
    service, dataset, default = NamedNode(f"{repository().iris.base}/sparql"), new_blank_node(), new_blank_node()
    formats = list(dict.fromkeys(syntax.oxigraph.iri for syntax in Syntax))
    formats += [f"http://www.w3.org/ns/formats/SPARQL_Results_{format.name}" for format in TableFormat]
    named = {new_blank_node(): graph for graph in graphs}
    yield Triple(service, RDF.type, SD.Service)
    yield Triple(service, SD.endpoint, service)
    yield Triple(service, SD.supportedLanguage, SD.SPARQL11Query)
    yield Triple(service, SD.supportedLanguage, SD.SPARQL11Update)
    yield Triple(service, SD.feature, SD.UnionDefaultGraph)
    for format in formats:
        yield Triple(service, SD.resultFormat, NamedNode(format))
    yield Triple(service, SD.defaultDataset, dataset)
    yield Triple(dataset, RDF.type, SD.Dataset)
    yield Triple(dataset, SD.defaultGraph, default)
    for node in named:
        yield Triple(dataset, SD.namedGraph, node)
    yield Triple(default, RDF.type, SD.Graph)
    for node, graph in named.items():
        yield Triple(node, RDF.type, SD.NamedGraph)
        yield Triple(node, SD.name, graph)

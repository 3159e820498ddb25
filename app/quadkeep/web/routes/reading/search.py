"""/search and /terms."""

from flask import Blueprint, Response, jsonify

from quadkeep.errors import Malformed
from quadkeep.services.finding.facets import ClassCount, ValueCount, ValueFacet
from quadkeep.services.finding.searching import Facets, Hit
from quadkeep.services.finding.terms import FoundTerm, Scope, TermKind
from quadkeep.web.answers.responses import link_to_next, page_instead, page_wanted
from quadkeep.web.answers.sheets import sheet_response
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.searches import search_request
from quadkeep.web.requests.sheets import sheet_format_wanted

routes = Blueprint("search", __name__)

_Json = dict[str, object]


@routes.get("/search")
def search() -> Response:
    if page := page_instead("/ui/search"):
        return page
    offset, limit = page_wanted(default=20)
    if format := sheet_format_wanted():
        sheet = repository().sheets.of_search(caller(), search_request(), offset, arguments().integer("limit"))
        return sheet_response(sheet, format)
    results = repository().searching.search(caller(), search_request(), offset, limit)
    response = jsonify(
        total=results.total,
        offset=offset,
        hits=[_hit(hit) for hit in results.hits],
        facets=_facets(results.facets),
        suggestion=results.suggestion,
    )
    if offset + limit < results.total:
        link_to_next(response, offset=offset + limit)
    return response


@routes.get("/terms")
def terms() -> Response:
    given = arguments()
    kinds = given.texts("kind")
    if unknown := set(kinds).difference(TermKind):
        raise Malformed(f"`kind` cannot be {min(unknown)!r}. Use one of {', '.join(TermKind)}.")
    scope = Scope(given.iris("under"), given.iris("range"), [TermKind(kind) for kind in kinds], given.flag("held"))
    found = repository().terms.look_up(caller(), given.text("q") or "", scope, given.integer("limit") or 20)
    return jsonify(terms=[_term(term) for term in found])


def _hit(hit: Hit) -> _Json:
    resource = hit.resource
    return {
        "uri": resource.iri.value,
        "label": resource.label,
        "summary": resource.summary,
        "snippet": str(hit.snippet),
        "types": [type_.value for type_ in resource.types],
        "workspace": resource.workspace,
        "status": resource.status,
    }


def _facets(facets: Facets) -> _Json:
    spelt: _Json = {"type": facets.types, "workspace": facets.workspaces, "status": facets.statuses}
    # A site that has nothing to add gives just the three, as release 0.1.0 did.
    if facets.has_named_classes or facets.values:
        spelt["classes"] = [_class(class_) for class_ in facets.classes]
        spelt["values"] = [_value_facet(facet) for facet in facets.values]
    return spelt


def _class(class_: ClassCount) -> _Json:
    children = [_class(child) for child in class_.children]
    return {"uri": class_.iri.value, "label": class_.label, "count": class_.count, "children": children}


def _value_facet(facet: ValueFacet) -> _Json:
    return {"property": facet.property.value, "label": facet.label, "values": [_value(value) for value in facet.values]}


def _value(counted: ValueCount) -> _Json:
    value = counted.value if isinstance(counted.value, str) else counted.value.value
    return {"value": value, "label": counted.label, "count": counted.count}


def _term(term: FoundTerm) -> _Json:
    return {
        "uri": term.iri.value,
        "label": term.label,
        "description": term.description,
        "kind": term.kind,
        "ancestors": [{"uri": ancestor.iri.value, "label": ancestor.label} for ancestor in term.ancestors],
    }

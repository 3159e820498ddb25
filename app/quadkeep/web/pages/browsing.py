"""Home, search, and a resource's history."""

from flask import Blueprint, render_template
from pyoxigraph import NamedNode, Triple

from quadkeep.model.ontology.labels import best_labels
from quadkeep.rdf.terms import text_of
from quadkeep.services.reading.browsing import Labels
from quadkeep.services.reading.searching import SearchRequest
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("browsing", __name__)

_PAGE = 20


@routes.get("/")
def home() -> str:
    return _results("home.html", SearchRequest(), 0, 6)


@routes.get("/ui/search")
def search() -> str:
    return _results("search.html", arguments().search(), arguments().integer("offset", 0) or 0, _PAGE)


def _results(template: str, wanted: SearchRequest, offset: int, limit: int) -> str:
    results = repository().searching.search(caller(), wanted, offset, limit)
    iris = {"type": NamedNode, "workspace": repository().iris.workspace}
    terms = {value: to_iri(value) for facet, to_iri in iris.items() for value in results.facets[facet]}
    labels = repository().browsing.labels(caller(), terms.values())
    names = {value: labels(term) for value, term in terms.items()}
    return render_template(template, results=results, wanted=wanted, names=names, offset=offset, limit=limit)


@routes.get("/ui/history")
def history() -> str:
    given, dissemination = arguments(), repository().dissemination
    iri = given.uri()
    table = dissemination.history(caller(), iri)
    events = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    numbers = [
        int(text_of(number))
        for each in events
        if (number := each["version"]) and text_of(each["event"] or iri) == "version"
    ]
    new = given.integer("new") or numbers[-1]
    old = given.integer("old") or max((each for each in numbers if each < new), default=new)
    views = [dissemination.read(caller(), iri, number) for number in (old, new)]
    before, after = ([each for each in view.statements if each not in view.provenance] for view in views)
    changes = [("removed", each) for each in _less(before, after)] + [("added", each) for each in _less(after, before)]
    changes.sort(key=lambda change: (change[1].subject != iri, str(change[1].subject), change[1].predicate.value))
    labels = repository().browsing.labels(
        caller(), [iri, *(term for _, each in changes for term in (each.predicate, each.object))]
    )
    labels = Labels(labels.names | best_labels(before) | best_labels(after), labels.held_here)
    reordered = not changes and list(views[0].members) != list(views[1].members)
    return render_template(
        "history.html",
        iri=iri,
        events=events[::-1],
        numbers=numbers,
        old=old,
        new=new,
        changes=changes,
        labels=labels,
        reordered=reordered,
    )


def _less(statements: list[Triple], others: list[Triple]) -> list[Triple]:
    excluded = set(others)
    return [each for each in statements if each not in excluded]

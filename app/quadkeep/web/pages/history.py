"""A resource's history."""

from collections.abc import Iterable

from flask import Blueprint, render_template
from pyoxigraph import NamedNode, Triple

from quadkeep.rdf.terms import Term, text_of
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("history", __name__)


@routes.get("/ui/history")
def history() -> str:
    given, dissemination = arguments(), repository().dissemination
    iri = given.uri()
    table = dissemination.history(caller(), iri)
    events = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
    numbers = []
    for event in events:
        if event["version"] and event["event"] and text_of(event["event"]) == "version":
            numbers.append(int(text_of(event["version"])))
    new = given.integer("new") or numbers[-1]
    old = given.integer("old") or max((number for number in numbers if number < new), default=new)
    old_view = dissemination.read(caller(), iri, old)
    new_view = dissemination.read(caller(), iri, new)
    before = _without(old_view.statements, old_view.provenance)
    after = _without(new_view.statements, new_view.provenance)
    changes = _changes(iri, before, after)
    terms: list[Term] = [iri]
    for _, statement in changes:
        terms += [statement.predicate, statement.object]
    labels = repository().browsing.labels(caller(), terms, [old_view, new_view])
    reordered = not changes and list(old_view.members) != list(new_view.members)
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


def _changes(iri: NamedNode, before: list[Triple], after: list[Triple]) -> list[tuple[str, Triple]]:
    """The statements that were removed or added, those about the resource itself first."""

    def order(change: tuple[str, Triple]) -> tuple[bool, str, str]:
        _, statement = change
        return statement.subject != iri, str(statement.subject), statement.predicate.value

    removed = [("removed", statement) for statement in _without(before, after)]
    added = [("added", statement) for statement in _without(after, before)]
    return sorted(removed + added, key=order)


def _without(statements: Iterable[Triple], others: Iterable[Triple]) -> list[Triple]:
    excluded = set(others)
    return [statement for statement in statements if statement not in excluded]

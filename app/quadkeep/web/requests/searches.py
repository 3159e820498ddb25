"""Reads a search from a request's arguments."""

from quadkeep.errors import Malformed
from quadkeep.model.resources.lifecycle import Status
from quadkeep.model.text.order import Order
from quadkeep.rdf.terms import parse_iri
from quadkeep.services.finding.searching import Condition, SearchRequest
from quadkeep.web.requests.arguments import arguments

ORDERS = (Order.RELEVANCE, Order.NAME, Order.MODIFIED)


def search_request() -> SearchRequest:
    given = arguments()
    return SearchRequest(
        text=given.text("q") or "",
        type=given.iri("type"),
        workspace=given.text("workspace"),
        status=Status.named(name) if (name := given.text("status")) else None,
        where=[_condition(text) for text in dict.fromkeys(given.texts("where"))],
        order=Order(given.choice("sort", ORDERS, Order.RELEVANCE)),
    )


def _condition(text: str) -> Condition:
    """Either IRI may stand in angle brackets, as in Turtle."""
    property_, _, value = text.lstrip().partition(" ")
    if not value:
        raise Malformed(f"`where` must be a property's IRI, a space and a value, not {text!r}.")
    return Condition(parse_iri(_bare(property_), "The property in `where`"), _bare(value))


def _bare(text: str) -> str:
    is_bracketed = text.startswith("<") and text.endswith(">") and ":" in text and " " not in text
    return text[1:-1] if is_bracketed else text

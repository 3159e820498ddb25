"""The tree of the ontologies' terms, and the page of one term."""

from flask import Blueprint, Response, render_template

from quadkeep.services.exploring.outline import PAGE
from quadkeep.services.exploring.vocabulary import MAX_FOUND
from quadkeep.web.pages.reading.catalogue import PATIENCE
from quadkeep.web.pages.reading.search_addresses import SearchAddress
from quadkeep.web.pages.support import page_of, see_other
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

routes = Blueprint("ontology", __name__)


@routes.get("/ui/ontology")
def tree() -> Response | str:
    given, vocabulary = arguments(), repository().vocabulary
    if text := (given.text("q") or "").strip():
        matches = vocabulary.find(caller(), text, patience=PATIENCE)
        return render_template(
            "reading/found-terms.html", text=text, matches=matches, limit=MAX_FOUND, search=SearchAddress()
        )
    iri, offset = given.iri("uri"), given.integer("offset", 0) or 0
    if iri and vocabulary.is_resource(caller(), iri, patience=PATIENCE):
        return see_other(page_of(iri))
    outline = repository().outlines.opened_at(caller(), iri, given.iri("via"), offset, patience=PATIENCE)
    return render_template("reading/ontology.html", outline=outline, limit=PAGE, search=SearchAddress())


@routes.get("/ui/term")
def term() -> Response | str:
    iri, vocabulary = arguments().uri(), repository().vocabulary
    if vocabulary.is_resource(caller(), iri, patience=PATIENCE):
        return see_other(page_of(iri))
    described = vocabulary.describe(caller(), iri, patience=PATIENCE)
    return render_template("reading/term.html", term=described, search=SearchAddress())

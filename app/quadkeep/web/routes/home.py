"""/ and /health."""

from flask import Blueprint, Response, jsonify, render_template

from quadkeep import __version__
from quadkeep.model.ontology import best_labels
from quadkeep.services.harvest_plan import HarvestRequest
from quadkeep.web.context import caller, link_to, repository

routes = Blueprint("home", __name__)


@routes.get("/")
def home() -> str:
    first = repository().harvesting.harvest(caller(), HarvestRequest(published_only=True, limit=25)).items
    named = [
        (link_to(each.iri), best_labels(each.view.statements).get(each.iri, each.iri.value))
        for each in first
        if each.view
    ]
    return render_template("home.html", resources=sorted(named, key=lambda pair: pair[1].casefold()))


@routes.get("/health")
def health() -> Response:
    return jsonify(status="ok", version=__version__)

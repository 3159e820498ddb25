"""The home page and the search page."""

from flask import Blueprint, render_template

from quadkeep.model.text.order import Order
from quadkeep.services.sheets.downloads import MAX_RESULTS
from quadkeep.web.pages.reading.search_addresses import SearchAddress
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository
from quadkeep.web.requests.searches import search_request

routes = Blueprint("catalogue", __name__)

PATIENCE = 20.0
"""How many seconds a page waits for the search index before it says that the index is catching up."""

_PAGE = 20


@routes.app_template_global()
def site_language() -> str:
    return repository().settings.language


@routes.get("/")
def home() -> str:
    overview = repository().overviews.of_site(caller(), patience=PATIENCE)
    return render_template("reading/home.html", overview=overview, search=SearchAddress())


@routes.get("/ui/search")
def search() -> str:
    wanted, offset = search_request(), arguments().integer("offset", 0) or 0
    results = repository().refining.refinable(caller(), wanted, offset, _PAGE, patience=PATIENCE)
    address = SearchAddress(wanted, offset)
    # Without words there is no relevance, and the usual order is by name.
    orders = {"Best match": Order.RELEVANCE, "Name": Order.NAME} if wanted.text.strip() else {"Name": Order.RELEVANCE}
    orders["Newest"] = Order.MODIFIED
    return render_template(
        "reading/search.html",
        results=results,
        wanted=wanted,
        search=address,
        own_address=str(address),
        orders=orders,
        order=wanted.order if wanted.order in orders.values() else Order.RELEVANCE,
        limit=_PAGE,
        fits_a_sheet=results.total <= MAX_RESULTS,
    )

"""/robots.txt, /sitemap.xml and the sitemap's files."""

from collections.abc import Iterable

from flask import Blueprint, Response

from quadkeep.web.oai.answers import datestamp, element
from quadkeep.web.requests.context import base_path, link, link_to, repository
from quadkeep.web.requests.mounting import ALIAS

routes = Blueprint("crawling", __name__)

_MAX_ADDRESS = 2047
"""The protocol's limit."""

# What has no end, costs much, or needs a login. OAI-PMH is left open, since some harvesters heed this file.
_CLOSED_TO_CRAWLERS = (
    *("/ui/search?", "/search", "/terms", "/ui/sparql", "/sparql", "/relations", "/harvest", "/export", "/cite"),
    *("/ui/history", "/versions", "/timemap", "/*?*version=", "/*?*format=", "/*?*lang="),
    *("/ui/login", "/ui/keys", "/ui/queue", "/ui/new", "/ui/edit", "/ui/admin", "/admin/"),
)


@routes.get("/robots.txt")
def robots() -> Response:
    lines = ["User-agent: *"]
    lines += [f"Disallow: {base_path()}{path}" for path in (*_CLOSED_TO_CRAWLERS, f"{ALIAS}/")]
    lines += ["", f"Sitemap: {link('/sitemap.xml')}"]
    return Response("\n".join(lines) + "\n", content_type="text/plain; charset=utf-8")


@routes.get("/sitemap.xml")
def sitemap_index() -> Response:
    # A sitemap may list only what lies in or under its own folder, so the files are at the top.
    addresses = (link(f"/sitemap-{number}.xml") for number in range(1, repository().sitemap.files() + 1))
    return _document("sitemapindex", (f"<sitemap>{element('loc', address)}</sitemap>" for address in addresses))


@routes.get("/sitemap-<int(max=999999):number>.xml")
def sitemap_file(number: int) -> Response:
    pages = [(link_to(iri), changed) for iri, changed in repository().sitemap.file(number)]
    entries = [
        f"<url>{element('loc', address)}{element('lastmod', datestamp(changed))}</url>"
        for address, changed in pages
        if len(address) <= _MAX_ADDRESS
    ]
    if number == 1:
        entries.insert(0, f"<url>{element('loc', link('/'))}</url>")
    return _document("urlset", entries)


def _document(root: str, entries: Iterable[str]) -> Response:
    opening = f'<{root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">'
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', opening, *entries, f"</{root}>\n"]
    response = Response("\n".join(lines), content_type="application/xml; charset=utf-8")
    response.add_etag()
    return response

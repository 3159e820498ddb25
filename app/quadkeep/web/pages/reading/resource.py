"""A resource's page."""

from collections.abc import Iterable

from flask import render_template
from pyoxigraph import NamedNode

from quadkeep.model.resources.files import File
from quadkeep.model.views import View
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.terms import Term, local_name, text_of
from quadkeep.services.finding.searching import Condition
from quadkeep.services.landing import incoming, trees
from quadkeep.services.landing.outline import Paging
from quadkeep.web.answers.links import file_link
from quadkeep.web.pages.reading.citing import citing
from quadkeep.web.pages.support import page_of, url, without_host
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, repository

_FORMAT_NAMES = {
    Syntax.TURTLE: "Turtle",
    Syntax.JSON_LD: "JSON-LD",
    Syntax.RDF_XML: "RDF/XML",
    Syntax.N_TRIPLES: "N-Triples",
}
_PICTURE_TYPES = ("image/png", "image/jpeg", "image/gif", "image/webp")
# A preview is the file itself, drawn small.
_MAX_PREVIEW_BYTES = 5_000_000
_MAX_THUMBNAIL_BYTES = 1_000_000


def resource_page(view: View, version: int | None, origin_version: int | None) -> str:
    iri = view.description.iri
    given = arguments()
    paging = Paging(given.iri("incoming"), given.integer("offset", 0) or 0, given.integer("narrower", 0) or 0)
    landing = repository().landings.of(caller(), view, paging)
    files = [shown.file for shown in landing.files]
    pictures = _pictures(files, _MAX_PREVIEW_BYTES)
    return render_template(
        "reading/resource.html",
        iri=iri,
        view=view,
        version=version,
        landing=landing,
        citing=citing(view, version),
        downloads={file: without_host(file_link(iri, file, version, origin_version)) for file in files},
        cover=pictures[0] if pictures else None,
        further_pictures=set(pictures[1:]),
        thumbnail_of=_thumbnail_of,
        search_for=_search_for,
        page_sizes={"incoming": incoming.PAGE, "narrower": trees.PAGE},
        record={local_name(statement.predicate): statement.object for statement in view.provenance},
        formats={
            name: page_of(iri, version=version, originVersion=origin_version, format=syntax.value, lang=None)
            for syntax, name in _FORMAT_NAMES.items()
        },
    )


def _pictures(files: Iterable[File], max_bytes: int) -> list[File]:
    return [file for file in files if file.media_type in _PICTURE_TYPES and file.size <= max_bytes]


def _thumbnail_of(iri: NamedNode, files: Iterable[File]) -> str | None:
    pictures = _pictures(files, _MAX_THUMBNAIL_BYTES)
    return without_host(file_link(iri, pictures[0])) if pictures else None


def _search_for(property_: NamedNode, value: Term) -> str:
    return url("/ui/search", where=Condition(property_, text_of(value)))

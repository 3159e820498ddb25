"""/cite."""

from flask import Blueprint, Response, request

from quadkeep.model.bibliographic import styles
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import caller, link_to, repository

routes = Blueprint("citations", __name__)

_FORMATS = {
    "text/plain": "text",
    "application/x-bibtex": "bibtex",
    "application/x-research-info-systems": "ris",
}
_MEDIA_TYPES = {name: media_type for media_type, name in _FORMATS.items()}
_FILES = {"bibtex": (styles.as_bibtex, "citation.bib"), "ris": (styles.as_ris, "citation.ris")}


@routes.get("/cite")
def cite() -> Response:
    iri, version, format = arguments().uri(), arguments().integer("version"), _format()
    citation = repository().citing.cite(caller(), iri, version).citation
    address = link_to(iri, version=version)
    response = Response(content_type=f"{_MEDIA_TYPES[format]}; charset=utf-8")
    if format in _FILES:
        write, file_name = _FILES[format]
        response.set_data(write(citation, address, version))
        response.headers.set("Content-Disposition", "attachment", filename=file_name)
    else:
        response.set_data(styles.as_text(citation, address, version) + "\n")
    response.vary.add("Accept-Language")
    response.add_etag()
    return response


def _format() -> str:
    """That which `format` gives by its name or its media type, or else that which `Accept` prefers, or else text."""
    given = arguments().text("format") or request.accept_mimetypes.best_match(_FORMATS, "text/plain")
    return _FORMATS.get(given) or arguments().choice("format", _MEDIA_TYPES)

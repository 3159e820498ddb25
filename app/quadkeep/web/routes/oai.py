"""/oai: OAI-PMH 2.0."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.writing import fits_rdf_xml, write_rdf
from quadkeep.services.harvest_plan import Bookmark
from quadkeep.services.harvesting import Item
from quadkeep.services.oai import Selection
from quadkeep.settings import Settings
from quadkeep.web import oai_xml
from quadkeep.web.arguments import arguments
from quadkeep.web.context import link, repository
from quadkeep.web.oai_requests import FORMATS, OaiError, checked, selection_of, set_spec, token_for, unpacked
from quadkeep.web.oai_xml import element

routes = Blueprint("oai", __name__)


@routes.route("/oai", methods=["GET", "POST"])
def oai() -> Response:
    now = repository().oai.now()
    pairs = [(part.name or "", part.read().decode(errors="replace")) for part in arguments().sent]
    given: Mapping[str, str] = {}
    try:
        given = checked(pairs)
        body = f"<{given['verb']}>{_VERBS[given['verb']](given)}</{given['verb']}>"
    except OaiError as error:
        body = element("error", str(error), code=error.code)
        given = {} if error.code in ("badVerb", "badArgument") else given
    return Response(oai_xml.envelope(now, link(request.path), given, body), content_type="text/xml; charset=utf-8")


def _identify(_: Mapping[str, str]) -> str:
    settings = repository().settings
    emails = oai_xml.admin_emails(settings.admin_email) or [Settings.model_fields["admin_email"].default]
    facts = [
        ("repositoryName", settings.name),
        ("baseURL", link("/oai")),
        ("protocolVersion", "2.0"),
        *(("adminEmail", email) for email in emails),
        ("earliestDatestamp", oai_xml.datestamp(repository().oai.earliest)),
        ("deletedRecord", "persistent"),
        ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
    ]
    return "".join(element(name, text) for name, text in facts)


def _list_metadata_formats(given: Mapping[str, str]) -> str:
    item = _item(given["identifier"]) if "identifier" in given else None
    if item and item.view is None:
        raise OaiError("noMetadataFormats", "This item is deleted, and has no metadata.")
    offered = {prefix: each for prefix, each in FORMATS.items() if item is None or _is_available(item, prefix)}
    return "".join(
        f"<metadataFormat>{element('metadataPrefix', prefix)}{element('schema', schema)}"
        f"{element('metadataNamespace', namespace)}</metadataFormat>"
        for prefix, (schema, namespace) in offered.items()
    )


def _list_sets(given: Mapping[str, str]) -> str:
    if "resumptionToken" in given:
        raise OaiError("badResumptionToken", "The list of sets comes whole, so it has no tokens.")
    if not (sets := repository().oai.sets()):
        raise OaiError("noSetHierarchy", "No workspace is public.")
    return "".join(
        f"<set>{element('setSpec', set_spec(each.name))}{element('setName', each.label)}</set>" for each in sets
    )


def _get_record(given: Mapping[str, str]) -> str:
    prefix, item = _prefix(given), _item(given["identifier"])
    if _is_available(item, prefix):
        return _record(item, prefix)
    raise OaiError("cannotDisseminateFormat", "RDF/XML cannot spell this item. Ask for oai_dc, or use /harvest.")


def _list(given: Mapping[str, str]) -> str:
    original, bookmark = (
        unpacked(given["resumptionToken"], given["verb"]) if "resumptionToken" in given else (given, None)
    )
    selection, prefix = selection_of(original, bookmark), _prefix(original)
    pages = _pages(selection, prefix)
    items, bookmark = next(pages, ([], None))
    if not items:
        raise OaiError("noRecordsMatch", "No record matches.")
    # A token that led to nothing would end the harvest in an error.
    if bookmark and next(pages, None) is None:
        bookmark = None
    is_full = given["verb"] == "ListRecords"
    entries = [_record(item, prefix) if is_full else oai_xml.header(item) for item in items]
    if bookmark or "resumptionToken" in given:
        entries.append(element("resumptionToken", token_for(original, bookmark) if bookmark else ""))
    return "".join(entries)


def _pages(selection: Selection, prefix: str) -> Iterator[tuple[list[Item], Bookmark | None]]:
    """The items that have a record in the format, in pages that are never empty, each with the start of the next."""
    while True:
        try:
            items, bookmark = repository().oai.page(selection)
        except NotFound:  # There is no such set.
            return
        if available := [item for item in items if _is_available(item, prefix)]:
            yield available, bookmark
        if bookmark is None:
            return
        selection = replace(selection, resume=bookmark)


def _is_available(item: Item, prefix: str) -> bool:
    return prefix != "rdf" or item.view is None or fits_rdf_xml(item.view.statements)


def _prefix(given: Mapping[str, str]) -> str:
    if given["metadataPrefix"] not in FORMATS:
        raise OaiError("cannotDisseminateFormat", f"The formats are: {', '.join(FORMATS)}.")
    return given["metadataPrefix"]


def _item(identifier: str) -> Item:
    try:
        item = repository().oai.item(NamedNode(identifier))
    except ValueError:
        item = None
    if item is None:
        raise OaiError("idDoesNotExist", "No published resource has this IRI.")
    return item


def _record(item: Item, prefix: str) -> str:
    if item.view is None:
        return f"<record>{oai_xml.header(item)}</record>"
    if prefix == "rdf":
        metadata = write_rdf(item.view.statements, Syntax.RDF_XML).partition("?>")[2]
    else:
        metadata = oai_xml.dublin_core(item, repository().oai.dublin_core(item))
    return f"<record>{oai_xml.header(item)}<metadata>{metadata}</metadata></record>\n"


_VERBS = {
    "Identify": _identify,
    "ListMetadataFormats": _list_metadata_formats,
    "ListSets": _list_sets,
    "GetRecord": _get_record,
    "ListIdentifiers": _list,
    "ListRecords": _list,
}

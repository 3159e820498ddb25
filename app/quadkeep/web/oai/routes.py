"""/oai: OAI-PMH 2.0."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from flask import Blueprint, Response, request
from pyoxigraph import NamedNode

from quadkeep.errors import NotFound
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.writing import fits_rdf_xml, write_rdf
from quadkeep.services.harvesting.harvest import Item
from quadkeep.services.harvesting.oai import DatedItem, Selection
from quadkeep.services.harvesting.plan import Cursor
from quadkeep.settings import Settings
from quadkeep.web.oai import answers
from quadkeep.web.oai.answers import element
from quadkeep.web.oai.requests import (
    FORMATS,
    OaiError,
    checked_arguments,
    read_token,
    selection_of,
    set_spec,
    token_for,
)
from quadkeep.web.requests.arguments import arguments
from quadkeep.web.requests.context import link, repository

routes = Blueprint("oai", __name__)


@routes.route("/oai", methods=["GET", "POST"])
def oai() -> Response:
    now = repository().oai.now()
    pairs = [(part.name or "", part.read().decode(errors="replace")) for part in arguments().sent]
    given: Mapping[str, str] = {}
    try:
        given = checked_arguments(pairs)
        verb = given["verb"]
        body = f"<{verb}>{_VERBS[verb](given)}</{verb}>"
    except OaiError as error:
        body = element("error", str(error), code=error.code)
        if error.code in ("badVerb", "badArgument"):
            given = {}  # The protocol forbids echoing the arguments of such a request.
    return Response(answers.envelope(now, link(request.path), given, body), content_type="text/xml; charset=utf-8")


def _identify(_: Mapping[str, str]) -> str:
    settings = repository().settings
    emails = answers.admin_emails(settings.admin_email) or [Settings.model_fields["admin_email"].default]
    facts = [
        ("repositoryName", repository().appearance.site_name()),
        ("baseURL", link("/oai")),
        ("protocolVersion", "2.0"),
        *(("adminEmail", email) for email in emails),
        ("earliestDatestamp", answers.datestamp(repository().oai.earliest)),
        ("deletedRecord", "persistent"),
        ("granularity", "YYYY-MM-DDThh:mm:ssZ"),
    ]
    return "".join(element(name, text) for name, text in facts)


def _list_metadata_formats(given: Mapping[str, str]) -> str:
    item = _item(given["identifier"]) if "identifier" in given else None
    if item and item.view is None:
        raise OaiError("noMetadataFormats", "This item is deleted, and has no metadata.")
    offered = {prefix: format for prefix, format in FORMATS.items() if item is None or _is_available(item, prefix)}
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
        f"<set>{element('setSpec', set_spec(workspace.name))}{element('setName', workspace.label)}</set>"
        for workspace in sets
    )


def _get_record(given: Mapping[str, str]) -> str:
    prefix, item = _prefix(given), _item(given["identifier"])
    if _is_available(item, prefix):
        return _record(item, prefix)
    raise OaiError("cannotDisseminateFormat", "RDF/XML cannot spell this item. Ask for oai_dc, or use /harvest.")


def _list(given: Mapping[str, str]) -> str:
    original, cursor = given, None
    if "resumptionToken" in given:
        original, cursor = read_token(given["resumptionToken"], given["verb"])
    selection, prefix = selection_of(original, cursor), _prefix(original)
    pages = _pages(selection, prefix)
    items, cursor = next(pages, ([], None))
    if not items:
        raise OaiError("noRecordsMatch", "No record matches.")
    # A token that led to nothing would end the harvest in an error.
    if cursor and next(pages, None) is None:
        cursor = None
    is_full = given["verb"] == "ListRecords"
    entries = [_record(item, prefix) if is_full else answers.header(item) for item in items]
    if cursor or "resumptionToken" in given:
        entries.append(element("resumptionToken", token_for(original, cursor) if cursor else ""))
    return "".join(entries)


def _pages(selection: Selection, prefix: str) -> Iterator[tuple[list[DatedItem], Cursor | None]]:
    """The items that have a record in the format, in pages that are never empty, each with the start of the next."""
    while True:
        try:
            items, cursor = repository().oai.page(selection)
        except NotFound:  # There is no such set.
            return
        if available := [item for item in items if _is_available(item, prefix)]:
            yield available, cursor
        if cursor is None:
            return
        selection = replace(selection, resume=cursor)


def _is_available(item: Item, prefix: str) -> bool:
    return prefix != "rdf" or item.view is None or fits_rdf_xml(item.view.statements)


def _prefix(given: Mapping[str, str]) -> str:
    if given["metadataPrefix"] not in FORMATS:
        raise OaiError("cannotDisseminateFormat", f"The formats are: {', '.join(FORMATS)}.")
    return given["metadataPrefix"]


def _item(identifier: str) -> DatedItem:
    try:
        item = repository().oai.item(NamedNode(identifier))
    except ValueError:
        item = None
    if item is None:
        raise OaiError("idDoesNotExist", "No published resource has this IRI.")
    return item


def _record(item: DatedItem, prefix: str) -> str:
    if item.view is None:
        return f"<record>{answers.header(item)}</record>"
    if prefix == "rdf":
        metadata = write_rdf(item.view.statements, Syntax.RDF_XML).partition("?>")[2]
    else:
        metadata = answers.dublin_core(item, repository().oai.dublin_core(item))
    return f"<record>{answers.header(item)}<metadata>{metadata}</metadata></record>\n"


_VERBS = {
    "Identify": _identify,
    "ListMetadataFormats": _list_metadata_formats,
    "ListSets": _list_sets,
    "GetRecord": _get_record,
    "ListIdentifiers": _list,
    "ListRecords": _list,
}

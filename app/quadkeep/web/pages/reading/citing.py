"""What a resource's page needs to be cited and indexed. `reading/cite.html` and `reading/head.html` show it."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from quadkeep.errors import Unavailable
from quadkeep.model.bibliographic.citation import Agent, Citation
from quadkeep.model.bibliographic.genres import Genre
from quadkeep.model.bibliographic.styles import as_text
from quadkeep.model.resources.files import File, FileKind, files_in
from quadkeep.model.views import View
from quadkeep.web.answers.links import file_link
from quadkeep.web.pages.support import url
from quadkeep.web.requests.context import caller, link_to, repository

_MAX_SUMMARY = 300
_MAX_FILES = 100
_NO_WORKS = (Genre.PERSON, Genre.ORGANISATION, Genre.OTHER)
_CONTAINER_TAGS = {
    Genre.ARTICLE: "citation_journal_title",
    Genre.CONFERENCE_PAPER: "citation_conference_title",
    Genre.CHAPTER: "citation_inbook_title",
}
_PUBLISHER_TAGS = {
    Genre.THESIS: "citation_dissertation_institution",
    Genre.REPORT: "citation_technical_report_institution",
}


@dataclass(frozen=True)
class Indexing:
    """What a public page tells search engines."""

    canonical: str
    summary: str
    json_ld: dict[str, object]
    tags: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Citing:
    text: str
    downloads: dict[str, str]
    """The address of each format, by its name."""
    indexing: Indexing | None
    """None for a page that the public may not read."""


def citing(view: View, version: int | None) -> Citing | None:
    """None while no worker is free for a model's own mapping. The rest of the page does not need one."""
    iri = view.description.iri
    try:
        cited = repository().citing.cite(caller(), iri, version)
    except Unavailable:
        return None
    text = as_text(cited.citation, link_to(iri, version=version), version)
    downloads = {name: url("/cite", uri=iri.value, version=version, format=name.lower()) for name in ("BibTeX", "RIS")}
    return Citing(text, downloads, _indexing(cited.citation, view, version, text) if cited.is_public else None)


def _indexing(citation: Citation, view: View, version: int | None, text: str) -> Indexing:
    canonical = link_to(citation.iri)
    public = [file for file in files_in(view.description) if file.kind is FileKind.COMPONENT and not file.private]
    files = {file_link(citation.iri, file, version): file for file in public}
    summary = citation.description or text
    if len(summary) > _MAX_SUMMARY:
        summary = textwrap.wrap(summary[: 2 * _MAX_SUMMARY], _MAX_SUMMARY - 1)[0] + "…"
    tags = _tags(citation, canonical, files) if citation.is_titled and citation.creators else []
    return Indexing(canonical, summary, _json_ld(citation, canonical, files), tags)


def _tags(citation: Citation, canonical: str, files: dict[str, File]) -> list[tuple[str, str]]:
    """The `citation_*` tags that Google Scholar and reference managers read."""
    pdfs = (address for address, file in files.items() if file.media_type == "application/pdf")
    tags = [
        ("citation_title", citation.title),
        *(("citation_author", creator.name) for creator in citation.creators),
        ("citation_publication_date", citation.date.replace("-", "/")),
        (_CONTAINER_TAGS.get(citation.genre, "citation_series_title"), citation.container),
        (_PUBLISHER_TAGS.get(citation.genre, "citation_publisher"), citation.publisher.name),
        ("citation_doi", citation.doi),
        ("citation_keywords", "; ".join(citation.subjects)),
        ("citation_language", citation.language),
        ("citation_abstract_html_url", canonical),
        ("citation_pdf_url", next(pdfs, None)),
    ]
    return [(name, content) for name, content in tags if content]


def _json_ld(citation: Citation, canonical: str, files: dict[str, File]) -> dict[str, object]:
    """In schema.org's terms. A person or an instrument is no work, and so has no publisher or date of publication."""
    is_work = citation.genre not in _NO_WORKS or (citation.genre is Genre.OTHER and bool(citation.creators))
    is_some_work = is_work and citation.genre is Genre.OTHER
    described: dict[str, object] = {
        "@context": "https://schema.org",
        "@type": "CreativeWork" if is_some_work else citation.genre.schema_org,
        "@id": citation.iri.value,
        "url": canonical,
        "name": citation.title if citation.is_titled else None,
        "description": citation.description,
        "identifier": citation.doi_address or citation.pid,
    }
    if is_work:
        downloads = [_download(address, file) for address, file in list(files.items())[:_MAX_FILES]]
        described |= {
            "author": [_agent(creator) for creator in citation.creators],
            "contributor": [_agent(contributor) for contributor in citation.contributors],
            "publisher": {"@type": "Organization", "name": citation.publisher.name},
            "datePublished": citation.date,
            "isPartOf": citation.container and {"@type": "CreativeWork", "name": citation.container},
            "keywords": list(citation.subjects),
            "inLanguage": citation.language,
            "license": citation.licence,
            "distribution" if citation.genre is Genre.DATASET else "encoding": downloads,
        }
    return {name: value for name, value in described.items() if value}


def _agent(agent: Agent) -> dict[str, str]:
    described = {"@id": agent.iri} if agent.iri else {}
    if agent.name != agent.iri:
        described |= {"@type": "Organization" if agent.is_organisation else "Person", "name": agent.name}
    return described


def _download(address: str, file: File) -> dict[str, str]:
    return {"@type": "DataDownload", "name": file.name, "contentUrl": address, "encodingFormat": file.media_type}

"""Typed links about a resource: Memento (RFC 7089) and FAIR Signposting."""

import re
from collections.abc import Iterator, Sequence
from urllib.parse import quote

from pyoxigraph import NamedNode
from werkzeug.http import http_date

from quadkeep.model.resources.files import File, FileKind, files_in
from quadkeep.model.resources.mementos import Memento
from quadkeep.model.views import View
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.terms import text_of
from quadkeep.rdf.vocabulary import DCTERMS, QK, RDF
from quadkeep.web.requests.context import link, link_to

LINK_FORMAT = "application/link-format"

# Proxies limit the size of headers.
_MAX_FILE_LINKS = 10
_MAX_LINKS_OF_A_RELATION = 3
_IRI_LENGTH_LIMIT = 300

_SAFE_IN_ADDRESS = "%/:?#[]@!$&()*+,;=~"
_PLAIN_ADDRESS = re.compile(rf"[\w.{re.escape(_SAFE_IN_ADDRESS)}-]*", re.ASCII)
_ASCII_ESCAPES = [quote(chr(code), safe="") for code in range(128)]
_DESCRIPTION_SYNTAXES = (Syntax.TURTLE, Syntax.JSON_LD, Syntax.RDF_XML)
_PREDICATE_OF_RELATION = {"type": RDF.type, "author": DCTERMS.creator, "license": DCTERMS.license}


def typed_link(target: str, relation: str, **attributes: str) -> str:
    """One link as a Link header or a TimeMap spells it (RFC 8288)."""
    address = target if _PLAIN_ADDRESS.fullmatch(target) else quote(target, safe=_SAFE_IN_ADDRESS)
    parameters = "".join(f'; {name}="{value}"' for name, value in attributes.items())
    return f'<{address}>; rel="{relation}"{parameters}'


def file_link(iri: NamedNode, file: File, version: int | None = None, origin_version: int | None = None) -> str:
    folder = "files" if file.kind is FileKind.COMPONENT else "streams"
    arguments: list[tuple[str, object]] = [("uri", iri.value)]
    if version:
        arguments.append(("version", version))
    if origin_version:
        arguments.append(("originVersion", origin_version))
    return link(f"/{folder}/{quote(file.name, safe='')}", arguments)


def memento_links(iri: NamedNode) -> list[str]:
    return [_original_link(iri), typed_link(_timemap_address(iri), "timemap", type=LINK_FORMAT)]


def memento_address(iri: NamedNode, memento: Memento) -> str:
    return link_to(iri, version=memento.version, originVersion=memento.named_origin_version)


def timemap(iri: NamedNode, mementos: Sequence[Memento]) -> str:
    first, last = mementos[0], mementos[-1]
    period = {"from": http_date(first.at), "until": http_date(last.at)}
    lines = [_original_link(iri), typed_link(_timemap_address(iri), "self", type=LINK_FORMAT, **period)]
    for memento in mementos:
        relations = []
        if memento is first:
            relations.append("first")
        if memento is last:
            relations.append("last")
        relations.append("memento")
        lines.append(typed_link(memento_address(iri, memento), " ".join(relations), datetime=http_date(memento.at)))
    return ",\n".join(lines) + "\n"


def signposts(view: View, version: int | None, origin_version: int | None) -> Iterator[str]:
    """The FAIR Signposting links of a resource's page: how to cite it, its RDF, type, authors, licence and files."""
    description, iri = view.description, view.description.iri
    yield typed_link(_citation_address(view), "cite-as")
    for syntax in _DESCRIPTION_SYNTAXES:
        address = link_to(iri, version=version, originVersion=origin_version, format=syntax.value)
        yield typed_link(address, "describedby", type=syntax.value)
    yield typed_link("https://schema.org/AboutPage", "type")
    for relation, predicate in _PREDICATE_OF_RELATION.items():
        iris = [term.value for term in description.values(iri, predicate) if isinstance(term, NamedNode)]
        targets = [target for target in iris if len(target) < _IRI_LENGTH_LIMIT]
        for target in targets[:_MAX_LINKS_OF_A_RELATION]:
            yield typed_link(target, relation)
    for file in files_in(description)[:_MAX_FILE_LINKS]:
        yield typed_link(file_link(iri, file, version, origin_version), "item", type=file.media_type)


def _original_link(iri: NamedNode) -> str:
    return typed_link(link_to(iri), "original timegate")


def _timemap_address(iri: NamedNode) -> str:
    return link(f"/timemap?uri={_escaped(iri.value)}")


def _escaped(text: str) -> str:
    return text.translate(_ASCII_ESCAPES) if text.isascii() else quote(text, safe="")


def _citation_address(view: View) -> str:
    """The URL that resolves the resource's persistent identifier, or else the resource's IRI."""
    pids = [text_of(statement.object) for statement in view.provenance if statement.predicate == QK.pid]
    pid = pids[0] if pids else ""
    if pid.startswith("ark:"):
        return link(f"/{pid}")
    if pid.startswith("doi:"):
        return "https://doi.org/" + pid.removeprefix("doi:")
    if pid.startswith("hdl:"):
        return "https://hdl.handle.net/" + pid.removeprefix("hdl:")
    if pid.startswith("http"):
        return pid
    return view.description.iri.value

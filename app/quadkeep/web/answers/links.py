"""Typed links about a resource: Memento (RFC 7089) and FAIR Signposting."""

from collections.abc import Iterator, Sequence
from urllib.parse import quote

from pyoxigraph import NamedNode
from werkzeug.http import http_date

from quadkeep.model.resources.files import File, FileKind, files_in
from quadkeep.model.resources.mementos import Memento
from quadkeep.model.views import View
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.vocabulary import DCTERMS, QK, RDF
from quadkeep.web.requests.context import link, link_to

LINK_FORMAT = "application/link-format"

_MAX_OF_A_KIND = 10
_DESCRIPTIONS = (Syntax.TURTLE, Syntax.JSON_LD, Syntax.RDF_XML)
_SIGNPOSTS = {"type": RDF.type, "author": DCTERMS.creator, "license": DCTERMS.license}


def typed_link(target: str, relation: str, **attributes: str) -> str:
    spelt = "".join(f'; {name}="{value}"' for name, value in attributes.items())
    return f'<{quote(target, safe="%/:?#[]@!$&()*+,;=~")}>; rel="{relation}"{spelt}'


def file_link(iri: NamedNode, file: File, version: int | None = None, origin_version: int | None = None) -> str:
    folder = "files" if file.kind is FileKind.COMPONENT else "streams"
    arguments = {"uri": iri.value, "version": version, "originVersion": origin_version}
    return link(f"/{folder}/{quote(file.name, safe='')}", [pair for pair in arguments.items() if pair[1]])


def memento_links(iri: NamedNode) -> list[str]:
    return [typed_link(link_to(iri), "original timegate"), typed_link(_timemap(iri), "timemap", type=LINK_FORMAT)]


def memento_address(iri: NamedNode, memento: Memento) -> str:
    return link_to(iri, version=memento.version, originVersion=memento.named_origin_version)


def timemap(iri: NamedNode, mementos: Sequence[Memento]) -> str:
    span = {"from": http_date(mementos[0].at), "until": http_date(mementos[-1].at)}
    lines = [memento_links(iri)[0], typed_link(_timemap(iri), "self", type=LINK_FORMAT, **span)]
    for memento in mementos:
        relation = "first " * (memento is mementos[0]) + "last " * (memento is mementos[-1]) + "memento"
        lines.append(typed_link(memento_address(iri, memento), relation, datetime=http_date(memento.at)))
    return ",\n".join(lines) + "\n"


def signposts(view: View, version: int | None, origin_version: int | None) -> Iterator[str]:
    """Few of each kind, since proxies limit the size of headers."""
    description, iri = view.description, view.description.iri
    pid = next((str(each.object.value) for each in view.provenance if each.predicate == QK.pid), "")  # type: ignore[union-attr]
    yield typed_link(_resolvable(pid) or iri.value, "cite-as")
    yield from (
        typed_link(
            link_to(iri, version=version, originVersion=origin_version, format=each.value),
            "describedby",
            type=each.value,
        )
        for each in _DESCRIPTIONS
    )
    yield typed_link("https://schema.org/AboutPage", "type")
    for relation, predicate in _SIGNPOSTS.items():
        targets = [
            each.value
            for each in description.values(iri, predicate)
            if isinstance(each, NamedNode) and len(each.value) < 300
        ]
        yield from (typed_link(target, relation) for target in targets[:3])
    for file in files_in(description)[:_MAX_OF_A_KIND]:
        yield typed_link(file_link(iri, file, version, origin_version), "item", type=file.media_type)


def _timemap(iri: NamedNode) -> str:
    return link("/timemap", [("uri", iri.value)])


def _resolvable(pid: str) -> str | None:
    resolvers = {"ark:": link("/ark:"), "doi:": "https://doi.org/", "hdl:": "https://hdl.handle.net/", "http": "http"}
    return resolvers[pid[:4]] + pid[4:] if pid[:4] in resolvers else None

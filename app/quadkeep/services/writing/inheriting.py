"""Keeps a write that only adds statements from hiding what a surrogate inherits."""

from collections.abc import Iterator, Sequence

from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.errors import Finding, Invalid
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.parts import DEFAULT_RECORD, Parts
from quadkeep.model.resources.resource import Resource
from quadkeep.rdf.vocabulary import QK
from quadkeep.services.write_path.writer import Writer


def require_inherited_kept(writer: Writer, resource: Resource, statements: Sequence[Triple]) -> None:
    """An own record takes the place of an inherited one, so its first statement would remove all the others."""
    if resource.origin is None or (view := writer.access.view(resource)) is None:
        return
    iri, parts_of = resource.iri, writer.change.site.schema.parts_of
    own, _ = writer.without_inherited(iri, statements, resource)
    shown, before, after = parts_of(view.description), parts_of(view.own), parts_of(Description.of(iri, own))
    for name in _record_names(after):
        if not before.record(name) and not set(shown.record(name)) <= set(own):
            message = (
                f"{iri} inherits its record '{name}', and a statement of its own would hide all of that. "
                f"Change the origin, or PUT the whole record to /resource/records/{name}. "
                "To leave surrogates out of a WHERE, add FILTER NOT EXISTS { ?s qk:origin [] }."
            )
            raise Invalid([Finding(iri, message)])


def _record_names(parts: Parts) -> Iterator[str]:
    """Also of new records, which are still blank nodes."""
    description = parts.description
    if parts.default_record:
        yield DEFAULT_RECORD
    for node in description.values(description.iri, QK.record):
        if isinstance(node, NamedNode | BlankNode) and (name := description.text_value(QK.name, node)):
            yield name

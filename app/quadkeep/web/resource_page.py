"""Lays a view out for the resource page."""

import re
from dataclasses import dataclass, field

from flask import render_template
from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.views import View
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import XSD
from quadkeep.services.dissemination import Labels
from quadkeep.web.context import link, link_to

_MAX_DEPTH = 4
_FORMAT_NAMES = {
    Syntax.TURTLE: "Turtle",
    Syntax.JSON_LD: "JSON-LD",
    Syntax.RDF_XML: "RDF/XML",
    Syntax.N_TRIPLES: "N-Triples",
}


@dataclass
class Item:
    """A term as the page shows it, with its statements if they are shown in its place."""

    text: str
    iri: str | None = None
    href: str | None = None
    language: str | None = None
    anchor: str | None = None
    rows: list[tuple["Item", list["Item"]]] = field(default_factory=list)


def resource_page(view: View, labels: Labels, version: int | None) -> str:
    iri = view.description.iri
    layout = _Layout(view, labels)
    root, *further = layout.sections()
    return render_template(
        "resource.html",
        root=root,
        further=further,
        status=str(view.status),
        provenance=[(layout.item(each.predicate), [layout.fact(each.object)]) for each in view.provenance],
        formats={name: link_to(iri, version=version, format=syntax.value) for syntax, name in _FORMAT_NAMES.items()},
        history=link("/versions", [("uri", iri.value), ("format", "json")]),
    )


class _Layout:
    def __init__(self, view: View, labels: Labels) -> None:
        self._description, self._labels = view.description, labels
        self._anchors = {node: f"part-{number}" for number, node in enumerate(view.description.nodes)}
        self._placed: set[Term] = set()

    def sections(self) -> list[Item]:
        """The resource, and then each part that lies too deep to be shown inside it."""
        return [self._described(node, 0) for node in self._description.nodes if node not in self._placed]

    def item(self, term: Term) -> Item:
        if isinstance(term, Literal):
            return Item(term.value, language=term.language)
        if isinstance(term, NamedNode):
            text = self._labels.names.get(term) or re.split(r"[/#]", term.value.rstrip("/#"))[-1]
            return Item(text, term.value, self._href(term))
        return Item(self._labels.names.get(term, "(unnamed)"), href=self._href(term))

    def fact(self, term: Term) -> Item:
        if isinstance(term, Literal) and term.datatype == XSD.dateTime:
            return Item(f"{term.value[:10]} {term.value[11:16]} UTC")
        return Item(self._labels.names.get(term, text_of(term)))

    def _described(self, node: Node, depth: int) -> Item:
        self._placed.add(node)
        values: dict[NamedNode, list[Item]] = {}
        for each in self._description.nodes[node]:
            values.setdefault(each.predicate, []).append(self._value(each.object, depth))
        item = self.item(node)
        item.anchor, item.rows = self._anchors[node], [(self.item(name), items) for name, items in values.items()]
        return item

    def _value(self, term: Term, depth: int) -> Item:
        is_part = isinstance(term, NamedNode | BlankNode) and term in self._anchors and term not in self._placed
        if is_part and depth < _MAX_DEPTH and isinstance(term, NamedNode | BlankNode):
            return self._described(term, depth + 1)
        item = self.item(term)
        if isinstance(term, NamedNode) and term not in self._labels.names:
            item.text = term.value
        return item

    def _href(self, term: Term) -> str | None:
        if isinstance(term, NamedNode | BlankNode) and term in self._anchors:
            return f"#{self._anchors[term]}"
        if isinstance(term, NamedNode) and term in self._labels.held_here:
            return link_to(term)
        # Any other scheme, javascript: above all, stays text.
        return term.value if isinstance(term, NamedNode) and term.value.startswith(("https://", "http://")) else None

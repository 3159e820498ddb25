"""Lays a resource out for its page."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flask import render_template
from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.model.resources.files import files_in
from quadkeep.model.views import View
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import QK, RDF, RDFS
from quadkeep.services.reading.browsing import Labels, Neighbourhood
from quadkeep.web.answers.links import file_link
from quadkeep.web.pages.support import DisplayTerm, display_term, page_of, without_host
from quadkeep.web.requests.context import caller, repository

_MAX_DEPTH = 4
_MAX_MEMBERS = 100
_MAX_NEIGHBOURS_A_SIDE = 5
_FORMAT_NAMES = {
    Syntax.TURTLE: "Turtle",
    Syntax.JSON_LD: "JSON-LD",
    Syntax.RDF_XML: "RDF/XML",
    Syntax.N_TRIPLES: "N-Triples",
}
_SHOWN_APART = {QK.component, QK.stream, QK.inherited, QK.inheritsDefaultRecord, QK.position}

_Link = tuple[Term, NamedNode]
"""The other end of a link, and its predicate."""


@dataclass
class Row:
    name: DisplayTerm
    values: list["DisplayTerm | Part"]
    inherited: bool = False


@dataclass
class Part:
    anchor: str
    inherited: bool = False
    rows: list[Row] = field(default_factory=list)


def resource_page(view: View, version: int | None, origin_version: int | None) -> str:
    description, iri = view.description, view.description.iri
    around = repository().browsing.around(caller(), iri)
    members = view.members[:_MAX_MEMBERS]
    labels = repository().browsing.labels(caller(), _terms_to_label(view, members, around), [view])
    files = files_in(description)
    root, *further = _Layout(view, labels, {file.node for file in files}).sections()
    tags, relations = [], []
    for resource, relation in around.relations:
        if relation.predicate == QK.taggedWith and relation.subject.target == iri:
            tags.append((resource.iri, relation.object.target))
        else:
            relations.append((resource, relation))
    file_rows = []
    for file in files:
        address = without_host(file_link(iri, file, version, origin_version))
        file_rows.append((file, address, description.text_value(QK.inherited, file.node)))
    return render_template(
        "resource.html",
        iri=iri,
        view=view,
        version=version,
        labels=labels,
        types=description.values(iri, RDF.type),
        root=root,
        further=further,
        files=file_rows,
        members=members,
        around=around,
        tags=tags,
        relations=relations,
        neighbours_in=_neighbours(iri, _inward_links(iri, around), labels),
        neighbours_out=_neighbours(iri, _outward_links(view, around), labels),
        record={statement.predicate.value.rpartition("#")[2]: statement.object for statement in view.provenance},
        formats={
            name: page_of(iri, version=version, originVersion=origin_version, format=syntax.value)
            for syntax, name in _FORMAT_NAMES.items()
        },
    )


def _terms_to_label(view: View, members: Sequence[NamedNode], around: Neighbourhood) -> list[Term]:
    terms: list[Term] = []
    for statement in (*view.description.statements, *view.provenance):
        terms += [statement.predicate, statement.object]
    terms += [*members, *around.parents]
    for source, predicate in around.links_in:
        terms += [source, predicate]
    for _, relation in around.relations:
        terms += [relation.predicate, *relation.ends]
    return terms


def _inward_links(iri: NamedNode, around: Neighbourhood) -> list[_Link]:
    links: list[_Link] = [(parent, QK.member) for parent in around.parents]
    links += around.links_in
    for _, relation in around.relations:
        if relation.subject.target != iri:
            links.append((relation.subject.target, relation.predicate))
    return links


def _outward_links(view: View, around: Neighbourhood) -> list[_Link]:
    links: list[_Link] = [(statement.object, statement.predicate) for statement in view.statements]
    for _, relation in around.relations:
        if relation.subject.target == view.description.iri:
            links.append((relation.object.target, relation.predicate))
    return links


def _neighbours(iri: NamedNode, links: list[_Link], labels: Labels) -> list[tuple[DisplayTerm, str]]:
    """One side of the page's diagram: the first few other resources held here, each once, with its link's name."""
    predicates = {term: predicate for term, predicate in links if term in labels.held_here and term != iri}
    neighbours = [(display_term(term, labels), labels(predicate)) for term, predicate in predicates.items()]
    return neighbours[:_MAX_NEIGHBOURS_A_SIDE]


class _Layout:
    def __init__(self, view: View, labels: Labels, files: set[NamedNode]) -> None:
        self._description, self._labels = view.description, labels
        self._own = set(view.own.statements)
        self._anchors: dict[Term, str] = {node: f"part-{number}" for number, node in enumerate(view.description.nodes)}
        self._placed: set[Term] = {*files}

    def sections(self) -> list[Part]:
        """The resource, and then each part that lies too deep to be shown inside it."""
        return [self._part(node, 0) for node in self._description.nodes if node not in self._placed]

    def _part(self, node: Node, depth: int) -> Part:
        self._placed.add(node)
        is_root = node == self._description.iri
        rows: dict[NamedNode, Row] = {}
        for statement in sorted(self._description.nodes[node], key=self._order):
            predicate = statement.predicate
            if predicate in _SHOWN_APART or (is_root and predicate == RDF.type):
                continue
            if predicate not in rows:
                name = DisplayTerm(self._labels(predicate), title=predicate.value)
                inherited = is_root and statement not in self._own and predicate != QK.record
                rows[predicate] = Row(name, [], inherited)
            rows[predicate].values.append(self._value(statement.object, depth))
        is_inherited = bool(self._description.text_value(QK.inherited, node))
        return Part(self._anchors[node], is_inherited, list(rows.values()))

    def _order(self, statement: Triple) -> tuple[bool, bool, bool, int]:
        """Names first and parts last, with the entries of a table of contents by their position."""
        value = statement.object
        positions = self._description.values(value, QK.position) if isinstance(value, BlankNode) else []
        position = text_of(positions[0]) if positions and statement.predicate == QK.entry else "0"
        return (
            statement.predicate != RDFS.label,
            value in self._anchors,
            statement.predicate in QK,
            int(position),
        )

    def _value(self, term: Term, depth: int) -> DisplayTerm | Part:
        if term not in self._anchors or not isinstance(term, NamedNode | BlankNode):
            return display_term(term, self._labels)
        if term not in self._placed and depth < _MAX_DEPTH:
            return self._part(term, depth + 1)
        return DisplayTerm(self._labels.names.get(term, "see its place"), f"#{self._anchors[term]}")

"""Lays a resource out for its page."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from flask import render_template
from pyoxigraph import BlankNode, NamedNode, Triple

from quadkeep.model.ontology.labels import best_labels
from quadkeep.model.resources.files import files_in
from quadkeep.model.resources.relations import Relation
from quadkeep.model.views import View
from quadkeep.rdf.formats import Syntax
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import LABEL_PROPERTIES, QK, RDF
from quadkeep.services.reading.browsing import Labels, Neighbourhood
from quadkeep.web.answers.links import file_link
from quadkeep.web.pages.support import Shown, page_of, shown, without_host
from quadkeep.web.requests.context import caller, repository

_MAX_DEPTH = 4
_MAX_MEMBERS = 100
_IN_THE_PICTURE = 5
_FORMAT_NAMES = {
    Syntax.TURTLE: "Turtle",
    Syntax.JSON_LD: "JSON-LD",
    Syntax.RDF_XML: "RDF/XML",
    Syntax.N_TRIPLES: "N-Triples",
}
_SHOWN_APART = {QK.component, QK.stream, QK.inherited, QK.inheritsDefaultRecord, QK.position}


@dataclass
class Row:
    name: Shown
    values: list["Shown | Part"]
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
    terms = [term for each in (*description.statements, *view.provenance) for term in (each.predicate, each.object)]
    terms += [*members, *around.parents, *(term for pair in around.links_in for term in pair)]
    terms += [term for _, each in around.relations for term in (each.predicate, *each.ends)]
    found = repository().browsing.labels(caller(), terms)
    labels = Labels(found.names | best_labels(description.statements), found.held_here)
    files = files_in(description)
    root, *further = _Layout(view, labels, {file.node for file in files}).sections()
    return render_template(
        "resource.html",
        iri=iri,
        view=view,
        version=version,
        labels=labels,
        types=description.values(iri, RDF.type),
        root=root,
        further=further,
        files=[
            (
                file,
                without_host(file_link(iri, file, version, origin_version)),
                description.text_value(QK.inherited, file.node),
            )
            for file in files
        ],
        members=members,
        around=around,
        tags=[(each.iri, relation.object.target) for each, relation in around.relations if _is_tag_of(iri, relation)],
        relations=[(each, relation) for each, relation in around.relations if not _is_tag_of(iri, relation)],
        picture=_picture(view, around, labels),
        record={each.predicate.value.rpartition("#")[2]: each.object for each in view.provenance},
        formats={
            name: page_of(iri, version=version, originVersion=origin_version, format=syntax.value)
            for syntax, name in _FORMAT_NAMES.items()
        },
    )


def _is_tag_of(iri: NamedNode, relation: Relation) -> bool:
    return relation.predicate == QK.taggedWith and relation.subject.target == iri


def _picture(view: View, around: Neighbourhood, labels: Labels) -> tuple[Sequence[tuple[Shown, str]], ...]:
    """The neighbours that link here and those that are linked to, each with the name of the link."""
    iri = view.description.iri
    inward: list[tuple[Term, NamedNode]] = [*((each, QK.member) for each in around.parents), *around.links_in]
    outward = [(each.object, each.predicate) for each in view.statements]
    for _, each in around.relations:
        (outward if each.subject.target == iri else inward).append(
            (each.object.target if each.subject.target == iri else each.subject.target, each.predicate)
        )
    sides = (
        {term: link for term, link in side if term in labels.held_here and term != iri} for side in (inward, outward)
    )
    return tuple(
        [(shown(term, labels), labels(link)) for term, link in side.items()][:_IN_THE_PICTURE] for side in sides
    )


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
        for each in sorted(self._description.nodes[node], key=self._order):
            if each.predicate not in _SHOWN_APART and not (is_root and each.predicate == RDF.type):
                inherited = is_root and each not in self._own and each.predicate != QK.record
                name = Shown(self._labels(each.predicate), title=each.predicate.value)
                rows.setdefault(each.predicate, Row(name, [], inherited)).values.append(self._value(each.object, depth))
        return Part(self._anchors[node], bool(self._description.text_value(QK.inherited, node)), list(rows.values()))

    def _order(self, statement: Triple) -> tuple[bool, bool, bool, int]:
        """Names first and parts last, with the entries of a table of contents by their position."""
        value = statement.object
        positions = self._description.values(value, QK.position) if isinstance(value, BlankNode) else []
        position = text_of(positions[0]) if positions and statement.predicate == QK.entry else "0"
        return (
            statement.predicate not in LABEL_PROPERTIES,
            value in self._anchors,
            statement.predicate in QK,
            int(position),
        )

    def _value(self, term: Term, depth: int) -> Shown | Part:
        if term not in self._anchors or not isinstance(term, NamedNode | BlankNode):
            return shown(term, self._labels)
        if term not in self._placed and depth < _MAX_DEPTH:
            return self._part(term, depth + 1)
        return Shown(self._labels.names.get(term, "see its place"), f"#{self._anchors[term]}")

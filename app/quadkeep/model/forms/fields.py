"""Reads the fields of an input form from SHACL shapes."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from hashlib import sha256

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.ontology.labels import best_labels
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import BySubject
from quadkeep.rdf.terms import Node, Term, local_name, text_of
from quadkeep.rdf.vocabulary import DCTERMS, QK, RDF, RDFS, SH, SKOS, XSD

_MAX_DEPTH = 4
_NAMES = (RDFS.label, DCTERMS.title, SKOS.prefLabel)
_LONG_TEXTS = (RDFS.comment, DCTERMS.description, DCTERMS.abstract, SKOS.definition)


@dataclass(frozen=True)
class Field:
    path: NamedNode
    name: str
    help: str = ""
    required: bool = False
    most: int | None = None
    datatype: NamedNode | None = None
    choices: tuple[Term, ...] = ()
    is_link: bool = False
    class_: NamedNode | None = None
    has_language: bool = False
    languages: tuple[str, ...] = ()
    group: str | None = None
    fields: tuple["Field", ...] | None = None
    """Those of the embedded instance or blank node that each value is."""

    @property
    def key(self) -> str:
        return sha256(self.path.value.encode()).hexdigest()[:8]

    @property
    def is_long(self) -> bool:
        return self.path in _LONG_TEXTS


def objects(node: Term, predicate: NamedNode, nodes: BySubject) -> list[Term]:
    about = nodes.get(node, ()) if isinstance(node, NamedNode | BlankNode) else ()
    return [each.object for each in about if each.predicate == predicate]


def list_items(head: Term, nodes: BySubject) -> Iterator[Term]:
    seen = set()
    while head not in seen and (first := objects(head, RDF.first, nodes)):
        seen.add(head)
        yield first[0]
        head = next(iter(objects(head, RDF.rest, nodes)), RDF.nil)


def property_shapes(shape: Term, nodes: BySubject) -> list[Node]:
    """By `sh:order`, and otherwise as they were written."""

    def order(field: Term) -> float:
        text = next(map(text_of, objects(field, SH.order, nodes)), "")
        return float(text) if re.fullmatch(r"[+-]?\d+(\.\d*)?", text) else float("inf")

    fields = [each for each in objects(shape, SH.property, nodes) if objects(each, SH.path, nodes)]
    return sorted((each for each in fields if isinstance(each, NamedNode | BlankNode)), key=order)


class FormReader:
    def __init__(self, nodes: BySubject, ontology: Ontology) -> None:
        self._nodes, self._ontology = nodes, ontology

    def targeted_classes(self) -> set[NamedNode]:
        found = (each for shape in self._nodes for each in objects(shape, SH.targetClass, self._nodes))
        return {each for each in found if isinstance(each, NamedNode)}

    def for_types(self, types: Iterable[NamedNode], further: Sequence[Term] = (), depth: int = 0) -> tuple[Field, ...]:
        """From the shapes that target the types, or else from the properties whose domain they are in."""
        classes = self._ontology.with_superclasses(types)
        shapes = [each for each in self._nodes if not classes.isdisjoint(objects(each, SH.targetClass, self._nodes))]
        fields = self.of_shapes([*further, *shapes], depth)
        if not fields:
            by_domain = (self._by_range(path, depth) for path in self._ontology.properties_of(classes))
            fields = (*sorted(by_domain, key=lambda field: field.name.casefold()), self._by_range(RDFS.comment, depth))
        if not any(field.path in _NAMES for field in fields):
            fields = (Field(RDFS.label, "Label"), *fields)
        return tuple(
            {field.path: field for field in sorted(fields, key=lambda field: field.path not in _NAMES)}.values()
        )

    def of_shapes(self, shapes: Iterable[Term], depth: int = 0) -> tuple[Field, ...]:
        """Shapes that constrain the same property make one field. A longer path makes none."""
        by_path: dict[NamedNode, list[Node]] = {}
        for each in (field for shape in shapes for field in property_shapes(shape, self._nodes)):
            path = objects(each, SH.path, self._nodes)[0]
            if isinstance(path, NamedNode) and path != RDF.type and path not in QK:
                by_path.setdefault(path, []).append(each)
        fields = (self._field(path, constraints, depth) for path, constraints in by_path.items())
        return tuple(field for field in fields if field.most != 0)

    def _field(self, path: NamedNode, shapes: Sequence[Node], depth: int) -> Field:
        def all_of(name: str, among: Iterable[Term] = shapes) -> list[Term]:
            return [value for shape in among for value in objects(shape, SH[name], self._nodes)]

        def listed(name: str) -> list[Term]:
            return [item for head in all_of(name)[:1] for item in list_items(head, self._nodes)]

        binding = [shape for shape in shapes if all_of("severity", [shape]) in ([], [SH.Violation])]
        datatypes = [each for each in all_of("datatype", [*shapes, *listed("or")]) if isinstance(each, NamedNode)]
        class_ = next((each for each in all_of("class") if isinstance(each, NamedNode)), None)
        kinds, inner = all_of("nodeKind"), all_of("node")
        fields = None
        if class_ and self._ontology.is_embedded([class_]) and depth < _MAX_DEPTH:
            fields = self.of_shapes(inner, depth + 1) or self.for_types([class_], depth=depth + 1)
        elif inner and not class_ and SH.IRI not in kinds and depth < _MAX_DEPTH:
            fields = self.of_shapes(inner, depth + 1) or None
        takes_language = (
            RDF.langString in datatypes or bool(all_of("languageIn")) or Literal(True) in all_of("uniqueLang")
        )
        return Field(
            path=path,
            name=next(map(text_of, all_of("name")), None) or self._label(path),
            help=next(map(text_of, all_of("description")), ""),
            required=any(int(text_of(each)) for each in all_of("minCount", binding)),
            most=min((int(text_of(each)) for each in all_of("maxCount", binding)), default=None),
            datatype=None if takes_language else next(iter(datatypes), None),
            choices=tuple(listed("in")),
            is_link=bool(class_) or SH.IRI in kinds or SH.BlankNodeOrIRI in kinds,
            class_=class_,
            has_language=takes_language,
            languages=tuple(map(text_of, listed("languageIn"))),
            group=next(map(self._label, all_of("group")), None),
            fields=fields,
        )

    def _by_range(self, path: NamedNode, depth: int) -> Field:
        range_ = min(self._ontology.ranges_of(path), key=str, default=None)
        if range_ is None or range_ == RDFS.Literal or range_ in XSD:
            return Field(path, self._label(path), datatype=range_ if range_ in XSD else None)
        is_nested = self._ontology.is_embedded([range_]) and depth < 1
        fields = self.for_types([range_], depth=depth + 1) if is_nested else None
        return Field(path, self._label(path), is_link=True, class_=range_, fields=fields)

    def _label(self, term: Term) -> str:
        own = best_labels(self._nodes.get(term, ())) if isinstance(term, NamedNode | BlankNode) else {}
        return own.get(term) or self._ontology.labels.get(term) or local_name(term)

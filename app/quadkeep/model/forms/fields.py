"""Reads the fields of an input form from SHACL shapes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from hashlib import sha256

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import BySubject
from quadkeep.rdf.lookup import items_of, lookup_in, values_of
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
    max_count: int | None = None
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
    return values_of(node, predicate, lookup_in(nodes))


def property_shapes(shape: Term, nodes: BySubject) -> list[Node]:
    """The shape's property shapes, by `sh:order` and otherwise as they were written."""

    def order(field: Term) -> float:
        text = next(map(text_of, objects(field, SH.order, nodes)), "")
        return float(text) if re.fullmatch(r"[+-]?\d+(\.\d*)?", text) else float("inf")

    fields = [field for field in objects(shape, SH.property, nodes) if objects(field, SH.path, nodes)]
    return sorted((field for field in fields if isinstance(field, NamedNode | BlankNode)), key=order)


class FormReader:
    def __init__(self, nodes: BySubject, ontology: Ontology, languages: Languages) -> None:
        self._nodes, self._ontology, self._languages = nodes, ontology, languages

    def targeted_classes(self) -> set[NamedNode]:
        return {target for target in self._values(self._nodes, SH.targetClass) if isinstance(target, NamedNode)}

    def for_types(self, types: Iterable[NamedNode], further: Sequence[Term] = (), depth: int = 0) -> tuple[Field, ...]:
        """The fields of the shapes that target the types, or else of the properties whose domain they are in."""
        classes = self._ontology.with_superclasses(types)
        shapes = [shape for shape in self._nodes if not classes.isdisjoint(objects(shape, SH.targetClass, self._nodes))]
        fields = self.of_shapes([*further, *shapes], depth)
        if not fields:
            by_domain = (self._by_range(path, depth) for path in self._ontology.properties_of(classes))
            fields = (*sorted(by_domain, key=lambda field: field.name.casefold()), self._by_range(RDFS.comment, depth))
        if not any(field.path in _NAMES for field in fields):
            fields = (Field(RDFS.label, "Label"), *fields)
        names_first = sorted(fields, key=lambda field: field.path not in _NAMES)
        one_per_path = {field.path: field for field in names_first}
        return tuple(one_per_path.values())

    def of_shapes(self, shapes: Iterable[Term], depth: int = 0) -> tuple[Field, ...]:
        """Shapes that constrain the same property make one field. A longer path makes none."""
        by_path: dict[NamedNode, list[Node]] = {}
        for shape in shapes:
            for property_shape in property_shapes(shape, self._nodes):
                path = objects(property_shape, SH.path, self._nodes)[0]
                if isinstance(path, NamedNode) and path != RDF.type and path not in QK:
                    by_path.setdefault(path, []).append(property_shape)
        fields = (self._field(path, constraints, depth) for path, constraints in by_path.items())
        return tuple(field for field in fields if field.max_count != 0)

    def _field(self, path: NamedNode, shapes: Sequence[Node], depth: int) -> Field:
        # Only a shape whose results are violations can make a field required, or limit its values.
        binding = [shape for shape in shapes if self._values([shape], SH.severity) in ([], [SH.Violation])]
        minimums = self._values(binding, SH.minCount)
        maximums = self._values(binding, SH.maxCount)
        with_alternatives = [*shapes, *self._first_list(shapes, SH["or"])]
        datatypes = [value for value in self._values(with_alternatives, SH.datatype) if isinstance(value, NamedNode)]
        classes = [value for value in self._values(shapes, SH["class"]) if isinstance(value, NamedNode)]
        class_ = classes[0] if classes else None
        kinds = self._values(shapes, SH.nodeKind)
        takes_language = (
            RDF.langString in datatypes
            or bool(self._values(shapes, SH.languageIn))
            or Literal(True) in self._values(shapes, SH.uniqueLang)
        )
        groups = self._values(shapes, SH.group)
        return Field(
            path=path,
            name=self._first_text(shapes, SH.name) or self._label(path),
            help=self._first_text(shapes, SH.description),
            required=any(int(text_of(minimum)) != 0 for minimum in minimums),
            max_count=min((int(text_of(maximum)) for maximum in maximums), default=None),
            datatype=datatypes[0] if datatypes and not takes_language else None,
            choices=tuple(self._first_list(shapes, SH["in"])),
            is_link=bool(class_) or SH.IRI in kinds or SH.BlankNodeOrIRI in kinds,
            class_=class_,
            has_language=takes_language,
            languages=tuple(map(text_of, self._first_list(shapes, SH.languageIn))),
            group=self._label(groups[0]) if groups else None,
            fields=self._nested_fields(shapes, class_, depth),
        )

    def _nested_fields(self, shapes: Sequence[Node], class_: NamedNode | None, depth: int) -> tuple[Field, ...] | None:
        """The fields of each value, if the values are embedded instances or blank nodes."""
        if depth >= _MAX_DEPTH:
            return None
        node_shapes = self._values(shapes, SH.node)
        if class_ and self._ontology.is_embedded([class_]):
            return self.of_shapes(node_shapes, depth + 1) or self.for_types([class_], depth=depth + 1)
        if node_shapes and not class_ and SH.IRI not in self._values(shapes, SH.nodeKind):
            return self.of_shapes(node_shapes, depth + 1) or None
        return None

    def _values(self, shapes: Iterable[Term], predicate: NamedNode) -> list[Term]:
        return [value for shape in shapes for value in objects(shape, predicate, self._nodes)]

    def _first_text(self, shapes: Iterable[Term], predicate: NamedNode) -> str:
        values = self._values(shapes, predicate)
        return text_of(values[0]) if values else ""

    def _first_list(self, shapes: Iterable[Term], predicate: NamedNode) -> list[Term]:
        heads = self._values(shapes, predicate)
        return items_of(heads[0], lookup_in(self._nodes)) if heads else []

    def _by_range(self, path: NamedNode, depth: int) -> Field:
        range_ = min(self._ontology.ranges_of(path), key=str, default=None)
        if range_ is None or range_ == RDFS.Literal or range_ in XSD:
            return Field(path, self._label(path), datatype=range_ if range_ in XSD else None)
        is_nested = self._ontology.is_embedded([range_]) and depth < 1
        fields = self.for_types([range_], depth=depth + 1) if is_nested else None
        return Field(path, self._label(path), is_link=True, class_=range_, fields=fields)

    def _label(self, term: Term) -> str:
        if not isinstance(term, NamedNode | BlankNode):
            return local_name(term)
        own = self._ontology.naming.names_of(term, lookup_in(self._nodes)).names
        name = self._languages.best(own or self._ontology.names_of(term).names)
        return name.value if name else local_name(term)

"""Reads what SHACL shapes say about the fields of a form."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.ontology import Ontology
from quadkeep.model.resources.description import BySubject
from quadkeep.rdf.lookup import items_of, lookup_in, values_of
from quadkeep.rdf.terms import Node, Term, local_name, text_of
from quadkeep.rdf.vocabulary import RDF, SH
from quadkeep.rdf.walks import breadth_first

_TRUE = Literal(True)


def objects(node: Term, predicate: NamedNode, nodes: BySubject) -> list[Term]:
    return values_of(node, predicate, lookup_in(nodes))


def property_shapes(shape: Term, nodes: BySubject) -> list[Node]:
    """The shape's property shapes, by `sh:order` and otherwise as they were written."""

    def order(field: Term) -> float:
        stated = _number(objects(field, SH.order, nodes))
        return float("inf") if stated is None else stated

    fields = [field for field in objects(shape, SH.property, nodes) if objects(field, SH.path, nodes)]
    return sorted((field for field in fields if isinstance(field, NamedNode | BlankNode)), key=order)


def _number(values: Sequence[Term]) -> float | None:
    text = text_of(values[0]) if values else ""
    return float(text) if re.fullmatch(r"[+-]?\d{1,15}(\.\d*)?", text) else None


class ShapeReader:
    def __init__(self, nodes: BySubject, ontology: Ontology, languages: Languages) -> None:
        self._nodes, self._ontology, self._languages = nodes, ontology, languages

    def targeted_classes(self) -> set[NamedNode]:
        return set(self._iris(self._active(self._nodes), SH.targetClass))

    def targeting(self, types: Iterable[NamedNode]) -> list[Term]:
        """As in validation, a target keeps to the stated hierarchy, and a shape that is a class targets itself."""
        classes = self._ontology.with_superclasses(types)
        return [shape for shape in self._nodes if not classes.isdisjoint([shape, *self._iris([shape], SH.targetClass)])]

    def by_path(self, shapes: Iterable[Term]) -> dict[NamedNode, list[Node]]:
        """The property shapes of these shapes and of those that they include. A longer path is left out."""
        found: dict[NamedNode, list[Node]] = {}
        for shape in self._with_included(shapes):
            for property_shape in property_shapes(shape, self._nodes):
                path = objects(property_shape, SH.path, self._nodes)[0]
                if isinstance(path, NamedNode) and self._active([property_shape]):
                    found.setdefault(path, []).append(property_shape)
        return found

    def alternative_paths(self, shapes: Iterable[Term]) -> list[NamedNode]:
        """The properties in the shapes' `sh:or` and `sh:xone`. A user may need any of them, and no one binds."""
        included = self._with_included(shapes)
        alternatives = [*self._items(included, SH["or"]), *self._items(included, SH.xone)]
        return [*self._iris(alternatives, SH.path), *self.by_path(alternatives)]

    def allowed_paths(self, shapes: Iterable[Term]) -> set[Term] | None:
        """The properties that the closed ones among the shapes allow. None if none is closed."""
        allowed = [
            {*self._values(property_shapes(shape, self._nodes), SH.path), *self._items([shape], SH.ignoredProperties)}
            for shape in self._with_included(shapes)
            if _TRUE in self._values([shape], SH.closed)
        ]
        return set.intersection(*allowed) if allowed else None

    def refined(self, field: Field, shapes: Sequence[Node]) -> Field:
        """The field with what its property shapes say. Where they are silent, it stays as it is."""
        # Only a shape whose results are violations can make a field required, or limit its values.
        binding = [shape for shape in shapes if self._values([shape], SH.severity) in ([], [SH.Violation])]
        maximums = [int(text_of(maximum)) for maximum in self._values(binding, SH.maxCount)]
        groups = self._values(shapes, SH.group)
        field = replace(
            field,
            name=self._text(shapes, SH.name) or field.name,
            help=self._text(shapes, SH.description) or field.help,
            required=any(int(text_of(minimum)) != 0 for minimum in self._values(binding, SH.minCount)),
            max_count=min(maximums, default=field.max_count),
            choices=tuple(self._first_list(shapes, SH["in"])) or field.choices,
            is_leading=True,
            order=_number(self._values(shapes, SH.order)),
            group=self._group_name(groups[0]) if groups else None,
        )
        return self._with_values(field, shapes)

    def _with_values(self, field: Field, shapes: Sequence[Node]) -> Field:
        with_alternatives = [*shapes, *self._items(shapes, SH["or"])]
        datatypes = self._iris(with_alternatives, SH.datatype)
        classes = self._iris(with_alternatives, SH["class"])
        node_kinds = self._values(with_alternatives, SH.nodeKind)
        languages = self._first_list(shapes, SH.languageIn)
        has_language = RDF.langString in datatypes or bool(languages) or _TRUE in self._values(shapes, SH.uniqueLang)
        field = replace(
            field, has_language=field.has_language or has_language, languages=tuple(map(text_of, languages))
        )
        if datatypes:
            field = replace(field, datatypes=tuple(datatypes))
        if classes:
            embedded = tuple(class_ for class_ in classes if self._ontology.is_embedded([class_]))
            linked = tuple(class_ for class_ in classes if class_ not in embedded)
            field = replace(field, classes=linked, taxonomies=(), part_classes=embedded, has_shape_class=True)
        node_shapes = tuple(shape for shape in self._values(shapes, SH.node) if self.by_path([shape]))
        is_named = bool(classes) or SH.IRI in node_kinds
        kinds = []
        if (field.part_classes and (classes or node_shapes or node_kinds)) or (node_shapes and not is_named):
            kinds.append(ValueKind.PART)
            field = replace(field, part_shapes=node_shapes)
        if datatypes or has_language or SH.Literal in node_kinds or SH.IRIOrLiteral in node_kinds:
            kinds.append(ValueKind.TEXT)
        takes_iri = not {SH.IRI, SH.BlankNodeOrIRI, SH.IRIOrLiteral}.isdisjoint(node_kinds)
        if (classes and field.classes) or (takes_iri and ValueKind.PART not in kinds):
            kinds.append(ValueKind.LINK)
        return replace(field, kinds=tuple(kinds) or field.kinds)

    def _with_included(self, shapes: Iterable[Term]) -> list[Term]:
        def included(shape: Term) -> list[Term]:
            return self._active([*self._values([shape], SH.node), *self._items([shape], SH["and"])])

        return list(breadth_first(self._active(shapes), included))

    def _active(self, shapes: Iterable[Term]) -> list[Term]:
        return [shape for shape in shapes if _TRUE not in self._values([shape], SH.deactivated)]

    def _values(self, shapes: Iterable[Term], predicate: NamedNode) -> list[Term]:
        return [value for shape in shapes for value in objects(shape, predicate, self._nodes)]

    def _iris(self, shapes: Iterable[Term], predicate: NamedNode) -> list[NamedNode]:
        return list(dict.fromkeys(value for value in self._values(shapes, predicate) if isinstance(value, NamedNode)))

    def _items(self, shapes: Iterable[Term], predicate: NamedNode) -> list[Term]:
        return [item for head in self._values(shapes, predicate) for item in items_of(head, lookup_in(self._nodes))]

    def _first_list(self, shapes: Iterable[Term], predicate: NamedNode) -> list[Term]:
        heads = self._values(shapes, predicate)
        return items_of(heads[0], lookup_in(self._nodes)) if heads else []

    def _text(self, shapes: Iterable[Term], predicate: NamedNode) -> str:
        best = self._languages.best(value for value in self._values(shapes, predicate) if isinstance(value, Literal))
        return best.value if best else ""

    def _group_name(self, group: Term) -> str:
        if not isinstance(group, NamedNode | BlankNode):
            return local_name(group)
        own = self._ontology.naming.names_of(group, lookup_in(self._nodes)).names
        name = self._languages.best(own or self._ontology.names_of(group).names)
        return name.value if name else local_name(group)

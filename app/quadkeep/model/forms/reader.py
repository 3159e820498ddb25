"""Makes the fields of a form: the ontology's, refined property by property by the shapes."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pyoxigraph import Literal, NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.forms.shapes import ShapeReader
from quadkeep.model.forms.usage import CONCEPT_PROPERTIES, STANDARD_PROPERTIES, Usage
from quadkeep.model.ontology.languages import Languages
from quadkeep.model.ontology.naming import Role
from quadkeep.model.ontology.ontology import TECHNICAL_TYPES, Ontology
from quadkeep.model.resources.description import BySubject
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF, RDFS, SKOS, XSD

_MAX_USUAL = 100
_MAX_SUBCLASSES_TO_MAKE = 40
_PLAIN_NAMES = {RDFS.label: "Name", SKOS.prefLabel: "Name", RDFS.comment: "Description"}


@dataclass(frozen=True)
class Layout:
    """The fields that are foreseen for one node, in order."""

    fields: Sequence[Field]
    is_closed: bool = False
    """Whether a closed shape or a resource map has settled the fields, so that no other is offered."""


class FormReader:
    """It serves one request. `usage` is that of the resource whose form it is."""

    def __init__(self, shapes: BySubject, ontology: Ontology, languages: Languages, usage: Usage) -> None:
        self.ontology = ontology
        self._usage = usage
        self._nodes = shapes
        self._shapes = ShapeReader(shapes, ontology, languages)
        self._languages = languages
        self._parts: dict[object, Layout] = {}
        self._fields: dict[object, Field] = {}
        self._constraints: dict[object, dict[NamedNode, list[Node]]] = {}

    def of_resource(
        self, types: Collection[NamedNode], further: Sequence[Term], used: Collection[NamedNode], *, is_new: bool
    ) -> Layout:
        """`further` are shapes that apply without a target, and `used` the properties that the resource has.

        A name is required, but for a resource that exists without one.
        """
        shapes = [*further, *self._shapes.targeting(types)]
        declared = self.ontology.properties.of_classes(types)
        usual = [] if declared else self._usage.frequent[:_MAX_USUAL]
        is_concept = _is_concept(types)
        sources = (used, self._shapes.by_path(shapes), declared, usual)
        name = self._best(Role.NAME, sources) or (SKOS.prefLabel if is_concept else RDFS.label)
        description = self._best(Role.DESCRIPTION, sources) or (SKOS.definition if is_concept else RDFS.comment)
        layout = self._layout(types, shapes, [*declared, *usual], first=[name, description], has_plain_names=True)
        needs_name = is_new or name in used
        fields = [
            replace(field, required=True) if field.path == name and needs_name else field for field in layout.fields
        ]
        return replace(layout, fields=fields)

    def sources_of(self, types: Collection[NamedNode]) -> Hashable:
        """All that a resource's fields take from its types. The classes of a large taxonomy mostly have the same."""
        declared = self.ontology.properties.of_classes(types)
        restrictions = self.ontology.hierarchy.expressions_above(types)
        return tuple(declared), frozenset(restrictions), tuple(self._shapes.targeting(types)), _is_concept(types)

    def of_linked(self, types: Collection[NamedNode]) -> Layout:
        """The least that makes a resource of these types: its name, and what the shapes require."""
        fields = self._inner.of_resource(types, (), (), is_new=True).fields
        return Layout([replace(field, max_count=1) if field.role else field for field in fields if field.required])

    def of_part(self, holder: Field, types: Collection[NamedNode]) -> Layout:
        key = (holder.part_shapes, frozenset(types))
        if key not in self._parts:
            shapes = [*holder.part_shapes, *self._shapes.targeting(types)]
            declared = self.ontology.properties.of_classes(types)
            first = []
            if self.ontology.is_embedded(types) and not any(type_ in QK for type_ in types):
                first = [self._best(Role.NAME, (self._shapes.by_path(shapes), declared)) or RDFS.label]
            self._parts[key] = self._inner._layout(types, shapes, declared, first)
        return self._parts[key]

    def of_shape(self, shape: Term, types: Collection[NamedNode]) -> Layout:
        """The shape's own fields in its own order, as for a form that a resource map has chosen."""
        fields = (
            self._shapes.refined(self.of_path(path, types), constraints)
            for path, constraints in self._shapes.by_path([shape]).items()
            if is_offered(path)
        )
        return Layout([field for field in fields if field.max_count != 0], is_closed=True)

    def of_path(self, path: NamedNode, types: Collection[NamedNode]) -> Field:
        """The field for any property, by the ontology alone."""
        key = (path, frozenset(types))
        if key not in self._fields:
            self._fields[key] = self._read(path, types)
        return self._fields[key]

    def of_unforeseen(self, path: NamedNode, types: Collection[NamedNode]) -> Field:
        """The field for a property that a layout lacks. The shapes that will check its values refine it."""
        key = frozenset(types)
        if key not in self._constraints:
            self._constraints[key] = self._shapes.by_path(self._shapes.targeting(types))
        field, constraints = self.of_path(path, types), self._constraints[key].get(path)
        return self._shapes.refined(field, constraints) if constraints and is_offered(path) else field

    def usual_paths(self, types: Collection[NamedNode]) -> list[NamedNode]:
        """Properties that a user may want to add: those of similar resources, and some standard ones."""
        paths = [*list(self._usage.examples)[:_MAX_USUAL], *STANDARD_PROPERTIES]
        if _is_concept(types):
            paths += CONCEPT_PROPERTIES
        return [path for path in dict.fromkeys(paths) if path not in self.ontology.left_out]

    def is_frequent(self, path: NamedNode) -> bool:
        """Whether half of the similar resources have the property."""
        return path in self._usage.frequent

    def label_of(self, term: NamedNode) -> str:
        label = self.ontology.label_of(term, self._languages)
        return label[:1].upper() + label[1:] if label[1:2].islower() else label

    def can_be_made(self, class_: NamedNode) -> bool:
        """Whether a form may offer to create a resource of the class, or of one under it.

        A class with very many under it means nothing to a user, unless the ontology marks it as creatable.
        """
        ontology = self.ontology
        if class_ in QK or class_ in ontology.left_out or ontology.is_embedded([class_]):
            return False
        is_marked = not ontology.creatable_classes.isdisjoint(ontology.hierarchy.ancestors(class_))
        return is_marked or len(ontology.hierarchy.descendants([class_])) <= _MAX_SUBCLASSES_TO_MAKE

    @cached_property
    def _inner(self) -> "FormReader":
        """For parts and linked resources, of which the resource's usage says nothing."""
        return FormReader(self._nodes, self.ontology, self._languages, Usage())

    def _layout(
        self,
        types: Collection[NamedNode],
        shapes: Sequence[Term],
        paths: Sequence[NamedNode],
        first: Sequence[NamedNode],
        *,
        has_plain_names: bool = False,
    ) -> Layout:
        constraints = self._shapes.by_path(shapes)
        alternatives = self._shapes.alternative_paths(shapes)
        allowed = self._shapes.allowed_paths(shapes)
        fields = []
        for path in dict.fromkeys([*first, *paths, *constraints, *alternatives]):
            if not is_offered(path) or (allowed is not None and path not in allowed):
                continue
            field = self.of_path(path, types)
            if has_plain_names and path in first:
                field = replace(field, name=_PLAIN_NAMES.get(path, field.name))
            if path in constraints:
                field = self._shapes.refined(field, constraints[path])
            if field.max_count != 0:
                fields.append(replace(field, is_leading=field.is_leading or path in first or path in alternatives))

        def place(field: Field) -> tuple[object, ...]:
            return (
                field.path not in first[:1],
                float("inf") if field.order is None else field.order,
                field.path not in first,
                self.ontology.properties.block_of(field.path),
                not field.is_leading,
                field.name.casefold(),
            )

        return Layout(sorted(fields, key=place), is_closed=allowed is not None)

    def _best(self, role: Role, sources: Iterable[Collection[NamedNode]]) -> NamedNode | None:
        """The best property with that role, in the first source that has one."""
        naming = self.ontology.naming
        best_first = [path for path, its in naming.roles.items() if its is role and path not in naming.links_to_names]
        return next((path for source in sources for path in best_first if path in source), None)

    def _read(self, path: NamedNode, types: Collection[NamedNode]) -> Field:
        ontology, properties = self.ontology, self.ontology.properties
        ranges = properties.range_for(path, types)
        literals = [range_ for range_ in ranges if properties.is_literal_range(range_)]
        classes = [
            class_
            for range_ in ranges
            if range_ not in literals and range_ not in TECHNICAL_TYPES and range_ != RDF.List
            for class_ in properties.classes_meant_by(range_)
        ]
        classes = list(dict.fromkeys(classes))
        embedded = tuple(class_ for class_ in classes if ontology.is_embedded([class_]))
        taxonomies = tuple(class_ for class_ in classes if ontology.is_in_taxonomy(class_))
        linked = tuple(class_ for class_ in classes if class_ not in embedded and class_ not in taxonomies)
        role = None if path in ontology.naming.links_to_names else ontology.naming.roles.get(path)
        kinds = []
        if RDF.List in ranges:
            kinds.append(ValueKind.LIST)
        if embedded:
            kinds.append(ValueKind.PART)
        is_object = properties.is_object_property(path)
        takes_text = not is_object and bool(literals or role or properties.is_datatype_property(path))
        if takes_text:
            kinds.append(ValueKind.TEXT)
        if (linked or taxonomies or (is_object and not kinds)) and not properties.is_datatype_property(path):
            kinds.append(ValueKind.LINK)
        datatypes = [datatype for range_ in literals if (datatype := properties.datatype_of(range_))]
        if datatypes and len(datatypes) < len(literals):  # One of the ranges takes any text.
            datatypes = list(dict.fromkeys([*datatypes, XSD.string]))
        example = self._usage.examples.get(path)
        if not literals and isinstance(example, Literal) and example.datatype in XSD and example.datatype != XSD.string:
            datatypes = [example.datatype]
        language = example.language if isinstance(example, Literal) and not literals else None
        definition = self._languages.best(ontology.names_of(path).descriptions)
        return Field(
            path,
            self.label_of(path),
            help=definition.value if definition else "",
            kinds=tuple(kinds) or self._usage.kinds_of(path),
            max_count=1 if properties.takes_one(path, types) else None,
            datatypes=tuple(datatypes),
            has_language=RDF.langString in datatypes or bool(language),
            usual_language=language or "",
            choices=tuple(properties.choices_for(path, types)),
            classes=linked,
            taxonomies=taxonomies,
            part_classes=embedded,
            role=role,
            is_hidden=path in ontology.hidden_properties,
            is_leading=bool(embedded) or properties.is_ranked(path) or path in ontology.facet_properties,
        )


def _is_concept(types: Collection[NamedNode]) -> bool:
    return any(type_ in SKOS for type_ in types)


def is_offered(path: NamedNode) -> bool:
    """The type has a field of its own, and the repository's properties have their own pages."""
    return path != RDF.type and path not in QK

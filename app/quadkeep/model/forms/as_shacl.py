"""Spells a form as a SHACL node shape."""

from collections.abc import Iterator, Sequence

from pyoxigraph import BlankNode, Literal, NamedNode, Triple

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.forms.reader import FormReader, Layout
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import QK, RDF, RDFS, SH, XSD, Namespace

# SHACL has no words for "a subclass of" and "a list", and form libraries read these.
_DASH = Namespace("http://datashapes.org/dash#")
_NODE_KINDS = {(ValueKind.TEXT,): SH.Literal, (ValueKind.LINK,): SH.IRI, (ValueKind.PART,): SH.BlankNodeOrIRI}
_MAX_NESTED = 200

_Pair = tuple[NamedNode, Term]


def as_shacl(type_: NamedNode, layout: Layout, reader: FormReader) -> list[Triple]:
    """The form's shape comes first. Parts of one kind share one shape, so a class may hold itself."""
    return _Speller(reader).form(type_, layout)


class _Speller:
    def __init__(self, reader: FormReader) -> None:
        self._reader = reader
        self._statements: list[Triple] = []
        self._groups: dict[str, Node] = {}
        self._part_shapes: dict[object, BlankNode] = {}
        self._waiting: list[tuple[BlankNode, Layout]] = []

    def form(self, type_: NamedNode, layout: Layout) -> list[Triple]:
        root = new_blank_node()
        self._statements += [
            Triple(root, SH.targetClass, type_),
            Triple(root, RDFS.label, Literal(self._reader.label_of(type_))),
        ]
        self._waiting.append((root, layout))
        while self._waiting:
            shape, layout = self._waiting.pop()
            self._statements.append(Triple(shape, RDF.type, SH.NodeShape))
            for order, field in enumerate(layout.fields, 1):
                property_shape = self._node([(SH.order, Literal(order)), *self._said_of(field)])
                self._statements.append(Triple(shape, SH.property, property_shape))
        return sorted(self._statements, key=lambda statement: statement.subject != root)

    def _said_of(self, field: Field) -> Iterator[_Pair]:
        yield SH.path, field.path
        yield SH.name, Literal(field.name)
        if field.help:
            yield SH.description, Literal(field.help)
        if field.required:
            yield SH.minCount, Literal(1)
        if field.max_count is not None:
            yield SH.maxCount, Literal(field.max_count)
        if field.is_hidden:
            yield QK.visibility, Literal("private")
        if field.group:
            if field.group not in self._groups:
                self._groups[field.group] = self._node(
                    [(RDF.type, SH.PropertyGroup), (RDFS.label, Literal(field.group))]
                )
            yield SH.group, self._groups[field.group]
        yield from self._said_of_values(field)

    def _said_of_values(self, field: Field) -> Iterator[_Pair]:
        if field.kinds in _NODE_KINDS:
            yield SH.nodeKind, _NODE_KINDS[field.kinds]
        if ValueKind.LIST in field.kinds:
            yield SH.node, _DASH.ListShape
            return
        if field.choices:
            yield SH["in"], self._list(field.choices)
        if field.languages:
            yield SH.languageIn, self._list([Literal(language) for language in field.languages])
        alternatives: list[_Pair] = []
        if ValueKind.TEXT in field.kinds:
            datatypes = [*field.datatypes, XSD.string, RDF.langString] if field.has_language else field.datatypes
            alternatives += [(SH.datatype, datatype) for datatype in dict.fromkeys(datatypes)]
            if not datatypes and ValueKind.LINK in field.kinds and (field.classes or field.taxonomies):
                alternatives.append((SH.nodeKind, SH.Literal))
        if ValueKind.LINK in field.kinds:
            alternatives += [(SH["class"], class_) for class_ in field.classes]
            alternatives += [(_DASH.rootClass, class_) for class_ in field.taxonomies]
        if ValueKind.PART in field.kinds:
            alternatives += [(SH["class"], class_) for class_ in field.part_classes]
            if len(self._part_shapes) < _MAX_NESTED:
                yield SH.node, self._part_shape(field)
        if len(alternatives) > 1:
            yield SH["or"], self._list([self._node([alternative]) for alternative in alternatives])
        else:
            yield from alternatives

    def _part_shape(self, field: Field) -> BlankNode:
        types = field.part_classes[:1]
        key = (field.part_shapes, types)
        if key not in self._part_shapes:
            self._part_shapes[key] = new_blank_node()
            self._waiting.append((self._part_shapes[key], self._reader.of_part(field, types)))
        return self._part_shapes[key]

    def _node(self, pairs: Sequence[_Pair]) -> BlankNode:
        node = new_blank_node()
        self._statements += [Triple(node, predicate, value) for predicate, value in pairs]
        return node

    def _list(self, items: Sequence[Term]) -> Node:
        head: Node = RDF.nil
        for item in reversed(items):
            head = self._node([(RDF.first, item), (RDF.rest, head)])
        return head

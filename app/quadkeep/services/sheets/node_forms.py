"""The fields that a sheet has for each kind of row, and for each kind of part."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import replace

from pyoxigraph import NamedNode

from quadkeep.model.forms.fields import Field, ValueKind
from quadkeep.model.forms.reader import FormReader
from quadkeep.rdf.terms import Term
from quadkeep.rdf.vocabulary import RDF


class NodeForm:
    """The fields of the nodes that have some types."""

    def __init__(
        self,
        reader: FormReader,
        types: Collection[NamedNode],
        foreseen: Sequence[Field],
        classes: tuple[NamedNode, ...],
        mapped: Sequence[Field] = (),
    ) -> None:
        """A part's type lies under `classes`. `mapped` are the fields of a form that a resource map has chosen."""
        self.foreseen, self.mapped = foreseen, mapped
        self._reader, self._types = reader, types
        self._fields = {field.path: field for field in foreseen}
        for field in mapped:
            plain = self.field(field.path)
            self._fields[field.path] = replace(
                field, datatypes=field.datatypes or plain.datatypes, choices=field.choices or plain.choices
            )
        self._fields[RDF.type] = Field(RDF.type, "type", kinds=(ValueKind.LINK,), classes=classes)
        self._parts: dict[tuple[NamedNode, frozenset[NamedNode]], NodeForm] = {}

    def field(self, path: NamedNode) -> Field:
        """For any property, foreseen or not."""
        if path not in self._fields:
            self._fields[path] = self._reader.of_unforeseen(path, self._types)
        return self._fields[path]

    def of_part(self, path: NamedNode, types: Collection[NamedNode] = ()) -> "NodeForm":
        """Without `types`, for a part of the usual class."""
        key = (path, frozenset(types))
        if key not in self._parts:
            holder = self.field(path)
            types = types or holder.part_classes[:1]
            fields = self._reader.of_part(holder, types).fields
            self._parts[key] = NodeForm(self._reader, types, fields, holder.part_classes)
        return self._parts[key]


class RowForms:
    """The forms of a sheet's rows. A row has that of its own types, which may be narrower than the sheet's."""

    def __init__(
        self, reader: FormReader, type_: NamedNode | None, of_model: Sequence[Term] = (), mapped: Sequence[Field] = ()
    ) -> None:
        self.type = type_
        self.label_of = reader.label_of
        self._reader, self._of_model, self._mapped = reader, of_model, mapped
        self._forms: dict[frozenset[NamedNode], NodeForm] = {}
        self._by_sources: dict[Hashable, NodeForm] = {}

    @property
    def main(self) -> NodeForm:
        return self.of([self.type] if self.type else [])

    def shared_by(self, types_of_rows: Iterable[Collection[NamedNode]]) -> list[Field]:
        """The fields that each of the rows has."""
        first, *others = dict.fromkeys(map(self.of, types_of_rows)) or [self.main]
        paths = [{field.path for field in form.foreseen} for form in others]
        return [field for field in first.foreseen if all(field.path in own for own in paths)]

    def of(self, types: Collection[NamedNode]) -> NodeForm:
        key = frozenset(types)
        if key not in self._forms:
            sources = self._reader.sources_of(key)
            if sources not in self._by_sources:
                fields = self._reader.of_resource(key, self._of_model, (), is_new=True).fields
                self._by_sources[sources] = NodeForm(self._reader, key, fields, (), self._mapped)
            self._forms[key] = self._by_sources[sources]
        return self._forms[key]

"""What an input form holds: its fields bound to values, from a description or from what a browser posted."""

import dataclasses
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from pyoxigraph import BlankNode, Literal, NamedNode

from quadkeep.errors import Finding, Malformed
from quadkeep.model.forms.fields import Field
from quadkeep.model.resources.description import Description
from quadkeep.model.resources.iris import new_blank_node
from quadkeep.rdf.reading.parsing import read_term
from quadkeep.rdf.terms import Node, Term, text_of
from quadkeep.rdf.vocabulary import RDF

_MAX_VALUES = 100


@dataclass
class FieldValue:
    """One value of a field: either the text of an input, or a subform for a blank node or an embedded instance."""

    text: str = ""
    language: str = ""
    original: Term | None = None
    """The stored term that this was loaded from. The page carries it in the hidden input `<name>.was`."""
    removed: bool = False
    subform: "BoundForm | None" = None


@dataclass
class BoundField:
    """One field of one node, with its values and errors. `name` starts the names of its inputs."""

    name: str
    field: Field
    values: list[FieldValue] = dataclasses.field(default_factory=list)
    errors: list[str] = dataclasses.field(default_factory=list)

    def value_name(self, index: int) -> str:
        return f"{self.name}.{index}"

    @property
    def next_value_name(self) -> str:
        return self.value_name(len(self.values))

    @property
    def has_errors(self) -> bool:
        """Whether it has any, or one of its subforms does."""
        return bool(self.errors) or any(value.subform.has_errors for value in self.values if value.subform)


@dataclass
class BoundForm:
    """The fields of one node: the resource itself, or in a subform one of its parts."""

    node: Node
    fields: list[BoundField]
    errors: list[str] = dataclasses.field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return bool(self.errors) or any(bound_field.has_errors for bound_field in self.fields)

    def all_forms(self) -> Iterator["BoundForm"]:
        """This form, and its subforms at any depth that have not been removed."""
        yield self
        for bound_field in self.fields:
            for value in bound_field.values:
                if value.subform and not value.removed:
                    yield from value.subform.all_forms()

    def all_fields(self) -> list[BoundField]:
        return [bound_field for form in self.all_forms() for bound_field in form.fields]

    def attach_errors(self, findings: Sequence[Finding]) -> list[Finding]:
        """Puts each message on its field, or else on its subform. Returns the findings that have neither."""
        forms: dict[object, BoundForm] = {form.node: form for form in self.all_forms()}
        unattached = []
        for finding in findings:
            form = forms.get(finding.node)
            if form and (bound_field := form._field_for(finding)):
                bound_field.errors.append(finding.message)
            elif form and form is not self:
                form.errors.append(finding.message)
            else:
                unattached.append(finding)
        return unattached

    def _field_for(self, finding: Finding) -> BoundField | None:
        return next((bound_field for bound_field in self.fields if bound_field.field.path == finding.path), None)


class FormBinder:
    """Binds fields to values. `mint` names a new embedded instance at once, so that a violation can be traced to it."""

    def __init__(self, mint: Callable[[], NamedNode]) -> None:
        self._mint = mint

    def from_description(self, fields: Sequence[Field], source: Description, *, is_stored: bool) -> BoundForm:
        """`source` is a stored resource, or else the starting statements of a new one."""
        return BoundForm(source.iri, self._bind_fields(source.iri, fields, source, "f", is_stored=is_stored))

    def from_post(self, node: Node, fields: Sequence[Field], posted: Mapping[str, str], prefix: str = "f") -> BoundForm:
        bound_fields = []
        for field in fields:
            bound_field = BoundField(f"{prefix}.{field.key}", field)
            while f"{bound_field.next_value_name}.was" in posted:
                bound_field.values.append(self._posted_value(bound_field.next_value_name, field, posted))
            bound_fields.append(bound_field)
        return BoundForm(node, bound_fields)

    def add_value(self, bound_field: BoundField) -> str:
        """Adds an empty value, and returns the name of its first input."""
        name, field = bound_field.next_value_name, bound_field.field
        if field.fields is None:
            bound_field.values.append(FieldValue())
            return name
        node = self._new_node(field)
        subfields = self._bind_fields(node, field.fields, Description(RDF.nil), name, is_stored=False)
        bound_field.values.append(FieldValue(subform=BoundForm(node, subfields)))
        return subfields[0].value_name(0) if subfields else name

    def _bind_fields(
        self, node: Node, fields: Sequence[Field], source: Description, prefix: str, *, is_stored: bool
    ) -> list[BoundField]:
        bound_fields = []
        for field in fields:
            bound_field = BoundField(f"{prefix}.{field.key}", field)
            for term in source.values(node, field.path)[:_MAX_VALUES]:
                original = term if is_stored else None
                if isinstance(term, NamedNode | BlankNode) and term in source.parts:
                    if field.fields is not None:
                        # Each new resource gets parts of its own, and not those of the starting statements.
                        part = term if is_stored else self._new_node(field)
                        name = bound_field.next_value_name
                        subfields = self._bind_fields(term, field.fields, source, name, is_stored=is_stored)
                        bound_field.values.append(FieldValue(original=original, subform=BoundForm(part, subfields)))
                elif field.fields is None:
                    bound_field.values.append(FieldValue(input_text(term, field), language_of(term), original))
            if not bound_field.values and (field.fields is None or field.required):
                self.add_value(bound_field)
            bound_fields.append(bound_field)
        return bound_fields

    def _posted_value(self, name: str, field: Field, posted: Mapping[str, str]) -> FieldValue:
        original = posted[f"{name}.was"]
        value = FieldValue(
            text=posted.get(name, "").replace("\r\n", "\n"),
            language=posted.get(f"{name}.language", "").strip(),
            original=read_term(original) if original else None,
            removed=f"{name}.removed" in posted,
        )
        if field.fields is not None:
            node = _read_node(posted.get(f"{name}.node", ""))
            value.subform = self.from_post(node, field.fields, posted, name)
        return value

    def _new_node(self, field: Field) -> Node:
        return self._mint() if field.class_ else new_blank_node()


def input_text(term: Term, field: Field) -> str:
    """The term as the field's input holds it."""
    if field.choices:
        return str(term)
    return text_of(term).replace("\r\n", "\n").replace("\r", "\n")


def language_of(term: Term) -> str:
    if isinstance(term, Literal) and term.language:
        return term.language
    return ""


def _read_node(text: str) -> Node:
    node = read_term(text)
    if not isinstance(node, NamedNode | BlankNode):
        raise Malformed("The form is damaged. Reload it.")
    return node

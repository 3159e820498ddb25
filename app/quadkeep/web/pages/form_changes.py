"""The statements that saving a form deletes and inserts.

Each value remembers the term that it was loaded from. So only what the user changed is written: spellings survive, and
so does all that the form does not show or that someone else has changed meanwhile.
"""

from pyoxigraph import Literal, NamedNode, Triple

from quadkeep.errors import Finding, Malformed
from quadkeep.model.editing.patches import ANYTHING
from quadkeep.model.forms.fields import Field
from quadkeep.model.resources.description import Description
from quadkeep.rdf.reading.parsing import read_term
from quadkeep.rdf.terms import Node, Term
from quadkeep.rdf.vocabulary import RDF, XSD
from quadkeep.web.pages.form_state import BoundForm, FieldValue, input_text, language_of


class FormChanges:
    """The difference between a form and the stored description. `errors` has the inputs that spell no term."""

    def __init__(self, form: BoundForm, stored: Description) -> None:
        self.delete: list[Triple] = []
        self.insert: list[Triple] = []
        self.errors: list[Finding] = []
        self._stored = stored
        self._compare_form(form)

    def _compare_form(self, form: BoundForm) -> None:
        for bound_field in form.fields:
            for value in bound_field.values:
                if value.subform is None:
                    self._compare_value(form.node, bound_field.field, value)
                elif value.removed:
                    self._delete_subform(form.node, bound_field.field, value.subform)
                else:
                    self._compare_subform(form.node, bound_field.field, value.subform)

    def _compare_value(self, node: Node, field: Field, value: FieldValue) -> None:
        if _is_unchanged(value, field):
            return
        if value.original is not None and value.original in self._stored.values(node, field.path):
            self.delete.append(Triple(node, field.path, value.original))
        if value.removed or not value.text.strip():
            return
        try:
            self.insert.append(Triple(node, field.path, _term_of(value, field)))
        except (ValueError, Malformed):
            if value.language:
                message = "This is not a language tag. Try en or de-CH."
            else:
                message = "This is not an IRI. Choose from the list, or paste a whole one."
            self.errors.append(Finding(node, message, field.path))

    def _compare_subform(self, node: Node, field: Field, subform: BoundForm) -> None:
        count_before = len(self.insert)
        self._compare_form(subform)
        is_filled_in = len(self.insert) > count_before
        link = Triple(node, field.path, subform.node)
        if is_filled_in and not self._has_link(node, link):
            self.insert.append(link)
            if field.class_:
                self.insert.append(Triple(subform.node, RDF.type, field.class_))

    def _delete_subform(self, node: Node, field: Field, subform: BoundForm) -> None:
        link = Triple(node, field.path, subform.node)
        if not self._has_link(node, link):
            return
        parts = {statement.subject for statement in self._stored.following([link])} - {self._stored.iri}
        self.delete.append(link)
        self.delete += [Triple(part, ANYTHING, ANYTHING) for part in parts]

    def _has_link(self, node: Node, link: Triple) -> bool:
        return link in self._stored.nodes.get(node, ())


def _is_unchanged(value: FieldValue, field: Field) -> bool:
    if value.original is None or value.removed:
        return False
    # A browser turns a NUL into U+FFFD.
    loaded_text = input_text(value.original, field).replace("\0", "\ufffd")
    return value.text == loaded_text and value.language == language_of(value.original)


def _term_of(value: FieldValue, field: Field) -> Term:
    """What the field leaves open, such as the datatype, stays as it was in the original."""
    original = value.original
    if field.choices:
        return read_term(value.text)
    if field.is_link or (isinstance(original, NamedNode) and not field.datatype and not field.has_language):
        return NamedNode(value.text.strip())
    if value.language:
        return Literal(value.text, language=value.language)
    datatype = field.datatype
    if datatype is None and isinstance(original, Literal) and not original.language:
        datatype = original.datatype
    is_plain_text = datatype in (None, XSD.string)
    return Literal(value.text if is_plain_text else value.text.strip(), datatype=datatype)
